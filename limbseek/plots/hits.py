"""A search's example above its best hits, each as a strip of poses with its scores."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path

from limbseek.hierarchy import tree
from limbseek.library.hits import Hit
from limbseek.motion.joints import other_side
from limbseek.motion.motion import Motion
from limbseek.plots.canvas import INK, picture, shortened
from limbseek.plots.strips import draw_motion
from limbseek.retrieval.ranking.emphasis import MAIN_PARTS

MOST_HITS = 10
_POSES = 8
_ROW_INCHES = 1.25
# The caption, the strip, and the bars of the parts' scores.
_COLUMN_INCHES = (2.6, 6.6, 2.2)
_CAPTION_CHARACTERS = 34


def _caption(rank: int, hit: Hit) -> str:
    flags = [word for word, holds in (("copy", hit.copy), ("mirrored", hit.mirrored)) if holds]
    facts = "  ".join([f"{hit.start:.2f}–{hit.end:.2f} s", f"score {hit.score:.2f}"])
    lines = [f"{rank}. {hit.clip}", facts, ", ".join(flags), hit.label, hit.why and f"by {hit.why}"]
    return "\n".join(shortened(line, _CAPTION_CHARACTERS) for line in lines if line)


def plot_hits(
    hits: Sequence[Hit],
    motion_of: Callable[[Hit], Motion],
    title: str,
    example: Motion | None,
    parts: Sequence[str],
    path: Path,
) -> None:
    """Draw the example, if there is one, and the first MOST_HITS hits, with the `parts` in colour."""
    parts = list(parts) or [tree.ROOT]
    rows: list[tuple[str, Motion, Hit | None]] = []
    if example is not None:
        rows.append(
            (f"Example\n{shortened(example.name or '', _CAPTION_CHARACTERS)}\n{example.duration:.2f} s", example, None)
        )
    rows += [(_caption(rank, hit), motion_of(hit), hit) for rank, hit in enumerate(hits[:MOST_HITS], 1)]
    with picture(path, sum(_COLUMN_INCHES), 0.5 + _ROW_INCHES * max(len(rows), 1)) as figure:
        figure.suptitle(shortened(title, 100) + ("" if hits else ": no hits"), weight="bold", size=13)
        grid = figure.add_gridspec(max(len(rows), 1), len(_COLUMN_INCHES), width_ratios=_COLUMN_INCHES)
        for row, (caption, motion, hit) in enumerate(rows):
            words, strip = figure.add_subplot(grid[row, 0]), figure.add_subplot(grid[row, 1])
            words.text(0, 0.5, caption, va="center", weight="normal" if hit else "bold")
            lit = [other_side(part) for part in parts] if hit and hit.mirrored else parts
            draw_motion(strip, motion, lit, _POSES, _COLUMN_INCHES[1] / _ROW_INCHES)
            words.set_axis_off()
            strip.set_axis_off()
            scores = {part: hit.part_scores[part] for part in MAIN_PARTS if part in hit.part_scores} if hit else {}
            if len(scores) > 1:
                bars = figure.add_subplot(grid[row, 2], xlim=(0, 1), xticks=[0, 0.5, 1])
                bars.barh(list(scores)[::-1], list(scores.values())[::-1], color=INK, height=0.6)
                bars.tick_params(labelsize=7, labelbottom=row == len(rows) - 1)

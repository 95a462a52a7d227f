"""A sheet of a part's patterns: movements and phrases as strips of stick figures, and held poses apart."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from limbseek.library.hits import Hit, Pattern, PatternPhrase
from limbseek.motion.motion import Motion
from limbseek.plots.canvas import FAINT, picture, shortened
from limbseek.plots.strips import draw_motion

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

_WIDTH_INCHES = 14
_ROW_INCHES = 1.75
_HEADING_INCHES = 0.4
_CAPTION_CHARACTERS = 200


class _Card(NamedTuple):
    part: str
    example: Hit
    facts: str
    labels: Mapping[str, int]
    description: str


class _Section(NamedTuple):
    heading: str
    cards: Sequence[_Card]
    columns: int
    poses: int

    @property
    def inches(self) -> float:
        """How high it is."""
        return _HEADING_INCHES + _ROW_INCHES * math.ceil(len(self.cards) / self.columns)


def _draw_section(figure: SubFigure, section: _Section, motion_of: Callable[[str], Motion]) -> None:
    """Each card is a framed picture with its caption inside the frame, so that it is plain which is whose."""
    from matplotlib.patches import Rectangle

    figure.text(0.006, 1 - 0.65 * _HEADING_INCHES / section.inches, section.heading, weight="bold", size=12)
    width = 1 / section.columns
    height = _ROW_INCHES / section.inches
    for place, card in enumerate(section.cards):
        row, column = divmod(place, section.columns)
        left = column * width + 0.005
        bottom = 1 - _HEADING_INCHES / section.inches - (row + 1) * height + 0.03 * height
        inner = width - 0.01
        frame = Rectangle(
            (left, bottom), inner, 0.94 * height, fill=False, color=FAINT, transform=figure.transSubfigure
        )
        figure.add_artist(frame)
        axes = figure.add_axes((left + 0.003, bottom + 0.2 * height, inner - 0.006, 0.73 * height))
        axes.set_axis_off()
        motion = motion_of(card.example.clip).slice(card.example.start, card.example.end)
        draw_motion(axes, motion, [card.part], section.poses, (inner - 0.006) * _WIDTH_INCHES / (0.73 * _ROW_INCHES))
        source = ", ".join(card.labels) or f"{card.example.clip} at {card.example.start:.1f} s"
        if card.description:
            source = f"{card.description} · {source}"
        caption = f"{card.facts}\n{shortened(source, _CAPTION_CHARACTERS // section.columns)}"
        figure.text(left + 0.004, bottom + 0.03 * height, caption, size=8, va="bottom")


def _sections(patterns: Sequence[Pattern], phrases: Sequence[PatternPhrase]) -> list[_Section]:
    families: dict[tuple[str, int], list[Pattern]] = {}
    for pattern in patterns:
        if not pattern.still:
            families.setdefault((pattern.part, pattern.family), []).append(pattern)
    movements = []
    for first, *others in families.values():
        count = first.count + sum(other.count for other in others)
        more = f" and {len(others)} more" if others else ""
        facts = f"family {first.family}  ×{count}  {first.duration:.2f} s  (pattern {first.number}{more})"
        movements.append(_Card(first.part, first.example, facts, first.labels, first.description))
    holds = [
        _Card(
            hold.part,
            hold.example,
            f"family {hold.family}  ×{hold.count}  {hold.duration:.1f} s",
            hold.labels,
            hold.description,
        )
        for hold in patterns
        if hold.still
    ]
    sequences = []
    for phrase in phrases:
        spelling = " → ".join(map(str, phrase.families))
        facts = f"phrase {phrase.number}  ×{phrase.count}  {phrase.duration:.2f} s  (families {spelling})"
        sequences.append(_Card(phrase.part, phrase.example, facts, phrase.labels, phrase.description))

    def section(name: str, cards: list[_Card], columns: int, rows: int, poses: int) -> _Section:
        shown = cards[: columns * rows]
        heading = name if shown == cards else f"{name}: the first {len(shown)} of {len(cards)}"
        return _Section(heading, shown, columns, poses)

    sections = [
        section("Families of movements", movements, columns=4, rows=5, poses=4),
        section("Held poses", holds, columns=8, rows=1, poses=1),
        section("Recurring phrases", sequences, columns=3, rows=4, poses=7),
    ]
    return [one for one in sections if one.cards]


def plot_patterns(
    patterns: Sequence[Pattern], phrases: Sequence[PatternPhrase], motion_of: Callable[[str], Motion], path: Path
) -> None:
    """Draw the first pattern of each family, the held poses and the phrases, of which there must be some.

    `motion_of` gives a clip's motion by its name.
    """
    sections = _sections(patterns, phrases)
    heights = [_HEADING_INCHES, *(section.inches for section in sections)]
    parts = " and ".join(dict.fromkeys(card.part for section in sections for card in section.cards))
    with picture(path, _WIDTH_INCHES, sum(heights)) as figure:
        figure.set_layout_engine("none")
        title, *areas = figure.subfigures(len(heights), 1, height_ratios=heights, hspace=0, squeeze=False).ravel()
        title.text(0.5, 0.3, f"Patterns of {parts}", weight="bold", size=14, ha="center")
        for area, section in zip(areas, sections):
            _draw_section(area, section, motion_of)

"""Tables with a row for each joint of each frame, turned into a row for each frame."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from limbseek.compute.types import Array
from limbseek.errors import FormatError
from limbseek.formats import limits
from limbseek.formats.parsing.delimited_text import Grid
from limbseek.formats.tables.clocks import COUNTER, TIME
from limbseek.motion.notes import Note, warning

_JOINT = re.compile(r"(joint|landmark|key_?point|marker|point|bone|node|body_?part|lm|kp)[ _]?(\w*)|name|id|label")
_PERSON = re.compile(r"(person|subject|body|skeleton|track|pose|player)[ _]?(id|idx|index|name|no)?")
_LEAST_JOINTS = 5
_MOST_JOINTS = 600
_WIDEST_BLOCK = 8
_SAMPLED_ROWS = 5000
# In a repeating block, a row differs this many times less from the row one block on than from the next.
_BLOCK_CONTRAST = 4
# And it differs from the next by this share of the table's spread, where a recording's rows are alike.
_LEAST_ROUGHNESS = 0.35
_MOST_ABSENT = 20


class Pivoted(NamedTuple):
    """A table with a row for each frame."""

    names: list[str]
    values: Array
    note: Note


def _frame_column(names: list[str], grid: Grid) -> int | None:
    """A frame number or a time that stays the same for several rows."""
    if any(re.fullmatch(r"sub[ _]?frame", name) for name in names):
        return None
    for column, name in enumerate(names):
        is_clock = (
            COUNTER.fullmatch(name)
            or TIME.fullmatch(name)
            or (not name and column == 0 and len(names) <= _WIDEST_BLOCK)
        )
        steps = np.diff(grid.values[:, column])
        if (
            is_clock
            and (name or steps.any())
            and (steps >= 0).all()
            and _LEAST_JOINTS * (np.count_nonzero(steps) + 1) <= len(grid.values)
        ):
            return column
    return None


def _codes(grid: Grid, column: int) -> tuple[list[str], Array]:
    """The different cells of a column, and which of them each row has."""
    if column in grid.text_columns:
        texts, codes = np.unique(grid.texts(column), return_inverse=True)
        return texts.tolist(), codes
    numbers, codes = np.unique(grid.values[:, column], return_inverse=True)
    return [f"joint{number:g}" for number in numbers], codes


def _joint_labels(names: list[str], grid: Grid, frame: int, frames: Array) -> tuple[list[str], Array, list[int]] | None:
    """The points' names, each row's point, and the columns that say so. No point comes twice in a frame."""
    others = [column for column in range(len(names)) if column != frame]
    person = next((column for column in others if _PERSON.fullmatch(names[column])), None)
    named = [
        column for column in others if _JOINT.fullmatch(names[column]) and not re.search(r"_[xyz]$", names[column])
    ]
    candidates = named or [column for column in others[:2] if not names[column]]
    for column in sorted(candidates, key=lambda one: one not in grid.text_columns):
        labels, codes = _codes(grid, column)
        if not _LEAST_JOINTS <= len(labels) <= min(_MOST_JOINTS, 2 * np.bincount(frames).max()):
            continue
        if person is not None and len((people := _codes(grid, person))[0]) in range(2, _WIDEST_BLOCK):
            codes = codes + len(labels) * people[1]
            labels = [f"{who.replace('joint', 'person')}:{label}" for who in people[0] for label in labels]
        if len(np.unique(frames * len(labels) + codes)) == len(codes):
            return labels, codes, [*named, column, *([] if person is None else [person])]
    return None


def _block_length(values: Array) -> int | None:
    """After how many rows a table comes back to nearly the same values, if the rows between are unlike."""
    sample = np.nan_to_num(values[:_SAMPLED_ROWS])
    lengths = range(_LEAST_JOINTS, min(_MOST_JOINTS, len(sample) // 3) + 1)
    if not lengths or not 2 <= values.shape[1] <= _WIDEST_BLOCK:
        return None
    to_next = np.abs(np.diff(sample, axis=0)).mean()
    if not to_next > _LEAST_ROUGHNESS * sample.std(axis=0).mean():
        return None
    differences = (np.abs(sample[length:] - sample[:-length]).mean() for length in lengths)
    return next((length for length, apart in zip(lengths, differences) if _BLOCK_CONTRAST * apart < to_next), None)


def _widened(names: list[str], grid: Grid, frames: Array, labels: list[str], joints: Array, used: list[int]) -> Pivoted:
    """`used` are the columns that name the joint. Clocks stay one column each."""
    values = grid.values
    columns = [column for column in range(len(names)) if column not in (*used, *grid.text_columns)]
    firsts = np.unique(frames, return_index=True)[1]
    clocks = [column for column in columns if (values[firsts[frames], column] == values[:, column]).all()]
    clocks = [column for column in clocks if np.ptp(values[:, column]) or (len(firsts) == 1 and column == 0)]
    measured = [column for column in columns if column not in clocks and not COUNTER.fullmatch(names[column])]
    wide = np.full((len(firsts), len(labels), len(measured)), np.nan)
    wide[frames, joints] = values[:, measured]
    quantities = [
        names[column] or ("xyz"[place] if place < 3 else f"value{place}") for place, column in enumerate(measured)
    ]
    wide_names = [names[column] or "frame" for column in clocks]
    wide_names += [f"{label}_{quantity}" for label in labels for quantity in quantities]
    note = Note(f"each row is one of {len(labels)} joints, so {len(values):,} rows are {len(firsts):,} frames")
    return Pivoted(wide_names, np.hstack([values[firsts][:, clocks], wide.reshape(len(firsts), -1)]), note)


def pivoted(names: list[str], grid: Grid, where: str) -> Pivoted | None:
    """The table with a row for each frame; None if it has that already.

    Raises:
        FormatError: Its rows seem to be joints, but it does not show which.
    """
    names = [name.lower() for name in names]
    rows = len(grid.values)
    frame = _frame_column(names, grid)
    if frame is not None:
        frames = np.unique(grid.values[:, frame], return_inverse=True)[1]
        if found := _joint_labels(names, grid, frame, frames):
            limits.check(where, "places for joints", (frames[-1] + 1) * len(found[0]), _MOST_ABSENT * rows)
            return _widened(names, grid, frames, *found)
    counting = [column for column in range(len(names)) if rows > 1 and (np.diff(grid.values[:, column]) >= 0).all()]
    has_own_times = any(TIME.fullmatch(names[column]) for column in counting) and frame is None
    block = None if has_own_times else _block_length(np.delete(grid.values, counting, axis=1))
    if block and rows % block == 0:
        frames, joints = np.divmod(np.arange(rows), block)
        numbering = [column for column in range(len(names)) if np.ptp(grid.values[:, column] - joints) == 0]
        result = _widened(names, grid, frames, [f"joint{number}" for number in range(block)], joints, numbering)
        return result if frame is not None else result._replace(note=warning(result.note))
    if block or (frame is not None and names[frame].startswith("frame")):
        raise FormatError(
            f"{where}: its rows may be joints, not frames, but they do not form even blocks. "
            "Give it the columns frame and joint, or one row for each frame."
        )
    return None

"""Tables of numbers as motions: which columns are time, and which are channels."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from limbseek.compute.types import Array
from limbseek.errors import FormatError, NotMotionError
from limbseek.formats import limits
from limbseek.formats.parsing.delimited_text import Grid, read_grid
from limbseek.formats.parsing.point_columns import point_columns, stated_rate
from limbseek.formats.parsing.points import point_takes
from limbseek.formats.source import Source
from limbseek.formats.take import ReadOptions, Take
from limbseek.motion.notes import Note, warning
from limbseek.motion.signal import sample_at

_TIME = re.compile(
    r"(?:t|time|time ?stamp|elapsed|(?=sec|ms$))[ _]*[(\[]?(s|sec|secs|seconds|ms|msec|milliseconds)?[)\]]?"
)
_COUNTER = re.compile(r"((sub)?[ _]?frames?|samples?|index|row)[ _]?(#|no\.?|number|id|idx|index)?|unnamed: 0")
_HEADER_ROWS = 3  # how far above the numbers the column names may be
_UNNAMED_CLOCK_COLUMNS = 2  # a frame number and a time
_LEAST_CLOCK_ROWS = 4
_EVEN_STEPS = 0.8  # the least ratio of an unnamed clock's shortest step to its longest
_JITTER = 0.5  # of the usual step; a step that is further off is a dropped or repeated frame
_WHOLE_RATE_SLACK = 5e-4
_MOST_FRAMES_PER_ROW = 20
_LEAST_POINTS = 3


def _column_names(grid: Grid) -> list[str]:
    """The last header row, unless it holds the units of a row above it that names the time."""
    width = grid.values.shape[1]
    nearest_first = reversed(grid.head[-_HEADER_ROWS:])
    headers = [row[:width] for row in nearest_first if len(row) >= width and sum(map(bool, row)) > width / 2]
    if not headers:
        return [""] * width
    timed = [row for row in headers if any(_TIME.fullmatch(cell.lower()) for cell in row)]
    if len(timed) == 1 and headers[0] is not timed[0]:
        return [f"{name} ms" if unit.strip("()[]") == "ms" else name for name, unit in zip(timed[0], headers[0])]
    return headers[0]


def _counts(column: Array) -> bool:
    """Whether a column is whole numbers that never fall. A name is not enough: a glove's `index` is a finger."""
    return bool((column == np.round(column)).all() and (np.diff(column) >= 0).all())


class _Clocks(NamedTuple):
    """The columns that tell when a row was recorded, and so are not measurements."""

    times: dict[int, float]  # seconds per unit, by column
    counters: list[int]
    notes: list[Note]


def _clock_columns(names: list[str], values: Array) -> _Clocks:
    """Find the time and frame columns: by name, or else as unnamed leading columns that rise evenly."""
    clocks = _Clocks({}, [], [])
    for column, name in enumerate(map(str.lower, names)):
        if match := _TIME.fullmatch(name):
            unit = match[1] or "s"
            clocks.times[column] = 1e-3 if unit.startswith("m") else 1.0
        elif _COUNTER.fullmatch(name) and _counts(values[:, column]):
            clocks.counters.append(column)
    if len(values) < _LEAST_CLOCK_ROWS:
        return clocks
    for column in range(min(_UNNAMED_CLOCK_COLUMNS, values.shape[1] - 1)):
        steps = np.diff(values[:, column])
        rises_evenly = steps.min() > _EVEN_STEPS * steps.max()
        if names[column] or clocks.times or not rises_evenly:
            break
        if (steps == 1).all():
            clocks.counters.append(column)
            clocks.notes.append(Note(f"column {column + 1} counts up by one, so it was taken as the frame number"))
        else:
            clocks.times[column] = 1.0
            clocks.notes.append(Note(f"column {column + 1} rises evenly, so it was taken as time in seconds"))
    return clocks


def evenly_timed(values: Array, seconds: Array, where: str) -> tuple[Array, float | None, list[Note]]:
    """Rows at one rate, that rate, and notes. Dropped or jittered frames are interpolated."""
    steps = np.diff(seconds)
    if not len(steps):
        return values, None, []
    if not (np.isfinite(seconds).all() and (steps >= 0).all() and np.median(steps) > 1e-9):
        raise FormatError(f"{where}: its time column does not rise from row to row. Give the rate with --fps.")
    span = seconds[-1] - seconds[0]
    usual_step = np.median(steps)
    if np.abs(steps - usual_step).max() < _JITTER * usual_step:
        rate = len(steps) / span
        if abs(rate - round(rate)) < _WHOLE_RATE_SLACK * rate:
            rate = round(rate)
        return values, float(rate), []
    step = steps[steps < (1 + _JITTER) * usual_step].mean()
    most_frames = min(limits.FRAMES, _MOST_FRAMES_PER_ROW * len(values))
    limits.check(where, "frames, once the gaps in time are filled,", span / step, most_frames)
    count = round(span / step) + 1
    places = np.interp(np.linspace(seconds[0], seconds[-1], count), seconds, np.arange(len(values)))
    return sample_at(values, places), (count - 1) / span, [warning("rows are unevenly timed and were resampled")]


def read_table(content: bytes, source: Source, options: ReadOptions) -> list[Take]:
    """One take of plain channels; or, if the columns are the x, y and z of points, one take for each subject."""
    where = str(source)
    grid = read_grid(content, where)
    names = _column_names(grid)
    clocks = _clock_columns(names, grid.values)
    notes = clocks.notes + grid.notes
    if grid.text_columns:
        notes.append(Note(f"text columns left out: {', '.join(str(column + 1) for column in grid.text_columns)}"))

    values = grid.values
    fps = None
    time_column = next((column for column in clocks.times if column not in grid.text_columns), None)
    if time_column is not None and options.fps is None:
        seconds = values[:, time_column] * clocks.times[time_column]
        values, fps, timing_notes = evenly_timed(values, seconds, where)
        notes += timing_notes
    fps = fps or stated_rate(grid.head)

    left_out = {*clocks.times, *clocks.counters, *grid.text_columns}
    channels = values[:, [column for column in range(len(names)) if column not in left_out]]
    if not channels.size:
        raise NotMotionError(f"{where}: the table has no columns of measurements")
    points = point_columns(grid.head, names)
    if len(points) < _LEAST_POINTS:
        return [Take(source.stem, channels, fps, tuple(notes))]
    positions = values[:, np.array(list(points.values()))]
    return [replace(take, channels=channels) for take in point_takes(list(points), positions, fps, notes, source)]

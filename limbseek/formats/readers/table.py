"""Tables of numbers as motions: which columns are time, and which are channels."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from limbseek.compute.types import Array
from limbseek.errors import FormatError, NotMotionError
from limbseek.formats import limits
from limbseek.formats.parsing.delimited_text import Grid, read_grid
from limbseek.formats.parsing.point_columns import point_columns, stated_rate
from limbseek.formats.parsing.points import point_takes
from limbseek.formats.source import Source
from limbseek.formats.take import ReadOptions, Take
from limbseek.motion.notes import warning
from limbseek.motion.signal import sample_at

_TIME = re.compile(
    r"(?:t|time|time ?stamp|elapsed|(?=sec|ms$))[ _]*[(\[]?(s|sec|secs|seconds|ms|msec|milliseconds)?[)\]]?"
)
_COUNTER = re.compile(r"((sub)?[ _]?frames?|samples?|index|row)[ _]?(#|no\.?|number|id|idx|index)?|unnamed: 0")


def _column_names(grid: Grid) -> list[str]:
    """The last header row, unless it holds the units of a row above it that names the time."""
    width = grid.values.shape[1]
    headers = [row[:width] for row in grid.head[:-4:-1] if len(row) >= width and sum(map(bool, row)) > width / 2]
    timed = [row for row in headers if any(_TIME.fullmatch(cell.lower()) for cell in row)]
    if len(timed) == 1 and headers[0] is not timed[0]:
        return [f"{name} ms" if unit.strip("()[]") == "ms" else name for name, unit in zip(timed[0], headers[0])]
    return headers[0] if headers else [""] * width


def _counts(column: Array) -> bool:
    """A glove's `index` is a finger, so a counter's name is not enough."""
    return bool((column == np.round(column)).all() and (np.diff(column) >= 0).all())


def _clock_columns(names: list[str], values: Array) -> tuple[dict[int, float], list[int], list[str]]:
    """Time columns with their seconds per unit, frame counters, and notes."""
    times, counters, notes = {}, [], []
    for column, name in enumerate(name.lower() for name in names):
        if match := _TIME.fullmatch(name):
            times[column] = 1e-3 if (match[1] or "").startswith("m") else 1.0
        elif _COUNTER.fullmatch(name) and _counts(values[:, column]):
            counters.append(column)
    for column in range(min(2, values.shape[1] - 1) if len(values) > 3 else 0):
        steps = np.diff(values[:, column])
        if names[column] or times or not steps.min() > 0.8 * steps.max():
            break
        if (steps == 1).all():
            counters.append(column)
            notes.append(f"column {column + 1} counts up by one, so it was taken as the frame number")
        else:
            times[column] = 1.0
            notes.append(f"column {column + 1} rises evenly, so it was taken as time in seconds")
    return times, counters, notes


def evenly_timed(values: Array, seconds: Array, where: str) -> tuple[Array, float | None, list[str]]:
    """Rows at one rate, that rate, and notes. Dropped or jittered frames are interpolated."""
    steps = np.diff(seconds)
    if not len(steps):
        return values, None, []
    if not (np.isfinite(seconds).all() and (steps >= 0).all() and np.median(steps) > 1e-9):
        raise FormatError(f"{where}: its time column does not rise from row to row. Give the rate with --fps.")
    span, usual = seconds[-1] - seconds[0], np.median(steps)
    if np.abs(steps - usual).max() < 0.5 * usual:
        rate = len(steps) / span
        return values, float(round(rate) if abs(rate - round(rate)) < 5e-4 * rate else rate), []
    step = steps[steps < 1.5 * usual].mean()
    limits.check(where, "frames, once the gaps in time are filled,", span / step, min(limits.FRAMES, 20 * len(values)))
    count = round(span / step) + 1
    places = np.interp(np.linspace(seconds[0], seconds[-1], count), seconds, np.arange(len(values)))
    return (
        sample_at(values, places),
        (count - 1) / span,
        [warning("rows are unevenly timed and were resampled")],
    )


def read_table(content: bytes, source: Source, options: ReadOptions) -> list[Take]:
    where = str(source)
    grid = read_grid(content, where)
    names, values, fps = _column_names(grid), grid.values, None
    times, counters, notes = _clock_columns(names, values)
    notes += grid.notes
    if grid.text_columns:
        notes.append(f"text columns left out: {', '.join(str(column + 1) for column in grid.text_columns)}")
    clock = next((column for column in times if column not in grid.text_columns), None)
    if clock is not None and options.fps is None:
        values, fps, timing_notes = evenly_timed(values, values[:, clock] * times[clock], where)
        notes += timing_notes
    kept = [c for c in range(len(names)) if c not in {*times, *counters, *grid.text_columns}]
    if not kept or not len(values):
        raise NotMotionError(f"{where}: the table has no columns of measurements")
    fps = fps or stated_rate(grid.head)
    points = point_columns(grid.head, names)
    if len(points) < 3:
        return [Take(source.stem, values[:, kept], fps, tuple(notes))]
    takes = point_takes(list(points), values[:, np.array(list(points.values()))], fps, notes, source)
    return [replace(take, channels=values[:, kept]) for take in takes]

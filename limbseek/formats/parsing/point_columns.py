"""Columns of a table that are the x, y and z of named points."""

from __future__ import annotations

import re
from collections import defaultdict

_AXIS_LAST = re.compile(r"(?i)(.+?)(?:[ _.:-]*pos(?:ition)?)?[ _.:-]*\(?([xyz])\)?(?:\s*[(\[]\w+[)\]])?")
_AXIS_FIRST = re.compile(r"(?i)([xyz])[ _.:-]+(.+)")

_LONGEST_NAME = 200  # bounds the time that the patterns take
_LEAST_AXIS_CELLS = 6  # two points


def _is_axis_row(row: list[str]) -> bool:
    return sum(cell.lower() in ("x", "y", "z") for cell in row) >= _LEAST_AXIS_CELLS


def _stacked_names(head: list[list[str]], width: int) -> list[str] | None:
    """Column names such as `LKNE_X`, where a row of X, Y and Z lies under a row of points, as from Vicon and Motive."""
    rows = [(row + [""] * width)[:width] for row in head]
    axis_row = next((place for place in range(1, len(rows)) if _is_axis_row(rows[place])), None)
    if axis_row is None:
        return None
    row_above = rows[axis_row - 1]
    titles = next((row for row in rows[:axis_row] if "name" in map(str.lower, row[:2])), row_above)
    names = []
    title = ""
    for column, axis in enumerate(rows[axis_row]):
        title = titles[column] or title
        is_rotation = row_above[column].lower() == "rotation"
        names.append("" if is_rotation else f"{title}_{axis}")
    return names


def point_columns(head: list[list[str]], names: list[str]) -> dict[str, list[int]]:
    """For each point that has all three, the columns of its x, y and z."""
    found: dict[str, dict[str, int]] = defaultdict(dict)
    for column, name in enumerate(_stacked_names(head, len(names)) or names):
        if match := _AXIS_FIRST.fullmatch(name[:_LONGEST_NAME]):
            found[match[2]].setdefault(match[1].lower(), column)
        elif match := _AXIS_LAST.fullmatch(name[:_LONGEST_NAME]):
            found[match[1]].setdefault(match[2].lower(), column)
    return {point: [axes[axis] for axis in "xyz"] for point, axes in found.items() if len(axes) == 3}


def stated_rate(head: list[list[str]]) -> float | None:
    """A rate in a title row, as in `fps,120`, or under Vicon's `Trajectories`."""
    text = "\n".join(" ".join(filter(None, row)) for row in head)
    match = re.search(
        r"(?i)\b(?:fps|export frame rate|frame ?rate|sampl\w+ rate|trajectories)[\s:=]+(\d+(?:\.\d+)?)\b", text
    )
    return float(match[1]) if match else None

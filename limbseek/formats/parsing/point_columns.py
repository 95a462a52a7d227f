"""Columns of a table that are the x, y and z of named points."""

from __future__ import annotations

import re
from collections import defaultdict

_AXIS_LAST = re.compile(r"(?i)(.+?)(?:[ _.:-]*pos(?:ition)?)?[ _.:-]*\(?([xyz])\)?(?:\s*[(\[]\w+[)\]])?")
_AXIS_FIRST = re.compile(r"(?i)([xyz])[ _.:-]+(.+)")


def _stacked_names(head: list[list[str]], width: int) -> list[str] | None:
    """Vicon and Motive put a row of X, Y and Z under a row of point names."""
    rows = [[*row, *[""] * width][:width] for row in head]
    place = next(
        (p for p, row in enumerate(rows) if p and sum(cell.lower() in ("x", "y", "z") for cell in row) >= 6), None
    )
    if place is None:
        return None
    titles = next((row for row in rows[:place] if "name" in map(str.lower, row[:2])), rows[place - 1])
    names, title = [], ""
    for column, axis in enumerate(rows[place]):
        title = titles[column] or title
        names.append("" if rows[place - 1][column].lower() == "rotation" else f"{title}_{axis}")
    return names


def point_columns(head: list[list[str]], names: list[str]) -> dict[str, list[int]]:
    """For each point that has all three, the columns of its x, y and z."""
    found: dict[str, dict[str, int]] = defaultdict(dict)
    for column, name in enumerate(_stacked_names(head, len(names)) or names):
        if match := _AXIS_FIRST.fullmatch(name[:200]):
            found[match[2]].setdefault(match[1].lower(), column)
        elif match := _AXIS_LAST.fullmatch(name[:200]):
            found[match[1]].setdefault(match[2].lower(), column)
    return {point: [axes[axis] for axis in "xyz"] for point, axes in found.items() if len(axes) == 3}


def stated_rate(head: list[list[str]]) -> float | None:
    """A rate in a title row, as in `fps,120`, or under Vicon's `Trajectories`."""
    text = "\n".join(" ".join(filter(None, row)) for row in head)
    match = re.search(
        r"(?i)\b(?:fps|export frame rate|frame ?rate|sampl\w+ rate|trajectories)[\s:=]+(\d+(?:\.\d+)?)\b", text
    )
    return float(match[1]) if match else None

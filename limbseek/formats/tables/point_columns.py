"""Columns of a table that are the x, y and z of named points."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable

_AXIS_LAST = re.compile(r"(?i)(.+?)(?:[ _.:-]*pos(?:ition)?)?[ _.:-]*\(?([xyz])\)?(?:\s*[(\[]\w+[)\]])?")
_AXIS_FIRST = re.compile(r"(?i)([xyz])(?:[ _.:-]+|(?=\d+$))(.+)")
_CONFIDENCE = re.compile(r"(?i)(.+?)[ _.:-]+(?:visibility|confidence|conf|score|likelihood)")
# What Motive and Visual3D call columns that are no positions.
_OTHER_KINDS = {"rotation", "link_model_based"}

_LONGEST_NAME = 200  # bounds the time that the patterns take
_MOST_TITLE_ROWS = 6
_LEAST_AXIS_CELLS = 6  # two points


def _is_axis_row(row: list[str]) -> bool:
    return sum(cell.lower() in ("x", "y", "z") for cell in row) >= _LEAST_AXIS_CELLS


def _stacked_names(head: list[list[str]], width: int) -> list[str] | None:
    """Column names such as `LKNE_X`, where a row of X, Y and Z lies under a row of points, as from Vicon and Motive."""
    rows = [(row + [""] * width)[:width] for row in head]
    axis_row = next((place for place in range(1, len(rows)) if _is_axis_row(rows[place])), None)
    if axis_row is None:
        return None
    above = rows[max(axis_row - _MOST_TITLE_ROWS, 0) : axis_row]
    # Visual3D also has rows for the file, the kind and the folder, each with few different cells.
    most_varied = max(reversed(above), key=lambda row: len(set(row)))
    titles = next((row for row in above if "name" in map(str.lower, row[:2])), most_varied)
    names = []
    title = ""
    for column, axis in enumerate(rows[axis_row]):
        title = titles[column] or title
        is_position = not any(row[column].lower() in _OTHER_KINDS for row in above)
        names.append(f"{title}_{axis}" if is_position else "")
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


def confidence_columns(points: Iterable[str], names: list[str]) -> dict[str, int]:
    """The column that says how well a point was seen, for each that has one."""
    matches = [(_CONFIDENCE.fullmatch(name[:_LONGEST_NAME]), column) for column, name in enumerate(names)]
    found = {match[1]: column for match, column in matches if match}
    return {point: found[point] for point in points if point in found}


def is_flat(names: list[str]) -> bool:
    """Whether the columns are of points that have an x and a y, but no z."""
    axes = Counter(match[2].lower() for name in names if (match := _AXIS_LAST.fullmatch(name[:_LONGEST_NAME])))
    return axes["x"] >= _LEAST_AXIS_CELLS and axes["y"] >= _LEAST_AXIS_CELLS and not axes["z"]

"""The headers and sections of Vicon's, Qualisys's, Motive's and OpenSim's text files."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from limbseek.compute.types import Array
from limbseek.errors import FormatError
from limbseek.motion.notes import Note

Head = Sequence[Sequence[str]]

_VICON_TITLES = "Trajectories|Devices|Joints|Model Outputs|Segments|Events"
_VICON_SECTION = re.compile(rf'(?im)^"?({_VICON_TITLES})[",;\t ]*\r?$'.encode())
_RATE_WORDS = r"fps|frame ?rate|sampl\w+ (?:rate|frequency)|frequency|datarate"
_RATE = re.compile(rf"(?i)\b(?:{_RATE_WORDS}|{_VICON_TITLES})(?: \(hz\))?[\s:=]+(\d+(?:[.,]\d+)?)\b")
_OPENSIM_END = re.compile(rb"(?im)^endheader[^\n]*\n\s*([^\n]*)\n")
_OPENSIM_COMPONENTS = {b"quaternion": "wxyz", b"vec3": "xyz"}
_HEADER_BYTES = 2**16
_ANGLE = re.compile(r"angle|flex|ext\b|extension|[ad][bd]d|rot|tilt|list|bend|pro_sup|dev\b|_dev|_r[xyz]\b")
_NO_ANGLE = re.compile(r"_t[xyz123]\b|_t[xyz]_|trans|force|moment|torque|activation|length|power|reserve")


def _text(head: Head) -> str:
    return "\n".join(" ".join(filter(None, row)) for row in head)


def stated_rate(head: Head) -> float | None:
    """A rate in a title row, as in `fps,120`, or under the title of a Vicon section."""
    text = _text(head)
    # Motive gives the rate of the capture before that of the export.
    match = re.search(r"(?i)export frame rate\s+(\d+(?:[.,]\d+)?)", text) or _RATE.search(text)
    return float(match[1].replace(",", ".")) if match else None


def marker_section(content: bytes) -> tuple[bytes, list[Note]]:
    """Of a Vicon export with several sections, only the markers', or else the first. Lines keep their numbers."""
    titles = list(_VICON_SECTION.finditer(content)) if _VICON_SECTION.match(content.lstrip()[:200]) else []
    if len(titles) < 2:
        return content, []
    names = [title[1].decode() for title in titles]
    measured = [place for place, name in enumerate(names) if name.lower() != "events"] or [0]
    place = next((place for place in measured if names[place].lower() == "trajectories"), measured[0])
    start, stop = [*(title.start() for title in titles), len(content)][place : place + 2]
    section = b"\n" * content.count(b"\n", 0, start) + content[start:stop]
    return section, [Note(f"of its {len(titles)} sections, {names[place]} was read")]


def qualisys_names(head: Head, width: int, text_columns: list[int], where: str) -> list[str] | None:
    """Column names from the row MARKER_NAMES. The rows may or may not start with a frame and a time."""
    markers = next((list(filter(None, row[1:])) for row in head if row[0].upper() == "MARKER_NAMES"), None)
    numeric = [column for column in range(width) if column not in text_columns]
    clocks = len(numeric) - 3 * len(markers or ())
    if not markers:
        return None
    if clocks not in range(3):
        raise FormatError(f"{where}: it names {len(markers)} markers, but its rows have {len(numeric)} numbers")
    own = [*["frame", "time"][:clocks], *(f"{marker}_{axis}" for marker in markers for axis in "xyz")]
    by_column = dict(zip(numeric, own))
    return [by_column.get(column, "") for column in range(width)]


def refuse_local_bones(head: Head, where: str) -> None:
    """Motive can give each bone from its parent, and does not say which that is."""
    if re.search(r"(?i)coordinate space local", _text(head[:1])) and any("Bone" in row for row in head):
        raise FormatError(f"{where}: its bones are in local coordinates. Export it with world coordinates, or as BVH.")


def with_opensim_components(content: bytes) -> tuple[bytes, bool]:
    """A column for each number of OpenSim's quaternions and vectors, and whether they are quaternions."""
    end = _OPENSIM_END.search(content, 0, _HEADER_BYTES)
    stated = re.search(rb"(?im)^DataType=(\w+)", content[: end.start()]) if end else None
    components = _OPENSIM_COMPONENTS.get(stated[1].lower()) if stated else None
    if end is None or components is None:
        return content, False
    time, *labels = end[1].split() or [b"time"]
    names = [time, *(label + b"_" + axis.encode() for label in labels for axis in components)]
    body = content[end.end() :].replace(b",", b"\t")
    return content[: end.start(1)] + b"\t".join(names) + b"\n" + body, len(components) == 4


def with_steady_signs(quaternions: Array) -> Array:
    """(frames, 4 × sensors) values in which one rotation always has one sign, since q and −q are the same."""
    each = quaternions.reshape(len(quaternions), -1, 4).copy()
    each[1:] *= np.cumprod(np.where(np.vecdot(each[1:], each[:-1]) < 0, -1, 1), axis=0)[..., None]
    usual = np.nan_to_num(each).sum(axis=0)
    largest = np.take_along_axis(usual, np.abs(usual).argmax(axis=1, keepdims=True), axis=1)
    return np.where(largest < 0, -each, each).reshape(quaternions.shape)


def radian_columns(head: Head, names: Sequence[str]) -> list[int]:
    """The angles of an OpenSim file that says `inDegrees=no`. Files of forces and muscles say that too."""
    text = _text(head).lower()
    if not re.search(r"indegrees\s*=?\s*no", text):
        return []
    all_are_coordinates = re.match(r"coordinates|.*kinematics", text) is not None
    return [
        column
        for column, name in enumerate(map(str.lower, names))
        if name != "time" and not _NO_ANGLE.search(name) and (all_are_coordinates or _ANGLE.search(name))
    ]

"""The `.skeleton` files of NTU RGB+D: for each frame its bodies, and for each body its Kinect joints."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from limbseek.compute.types import Array
from limbseek.errors import FormatError, NotMotionError
from limbseek.formats import limits
from limbseek.formats.parsing.encodings import narrowed
from limbseek.formats.parsing.number_rows import Rows, parse_rows
from limbseek.formats.parsing.points import laid_out, point_cloud
from limbseek.formats.rigs.layouts import LAYOUTS
from limbseek.formats.source import Source
from limbseek.formats.take import ReadOptions, Take
from limbseek.motion.notes import Note, NoteKind, warning

_KINECT_FPS = 30.0
_LAYOUT = LAYOUTS["kinect25"]
# A body takes a line of its own facts, a count, and a line for each joint.
_BODY_ROWS = 2 + _LAYOUT.size
# One that is seen in less than this share of the frames that the best is seen in is the tracker's mistake.
_LEAST_SEEN = 0.3


def _frames(rows: Rows, lines: list[bytes], where: str) -> tuple[dict[bytes, dict[int, Array]], int]:
    """Each body's joints by its tracking number and frame, and the number of whole frames."""
    widths = np.diff(rows.offsets)
    firsts = rows.values[np.minimum(rows.offsets[:-1], len(rows.values) - 1)]
    bodies: dict[bytes, dict[int, Array]] = defaultdict(dict)
    row = 1
    frame = 0
    while row < len(widths):
        if widths[row] != 1 or firsts[row] not in range(limits.TAKES):
            raise FormatError(f"{where}: line {rows.lines[row]}: expected the number of bodies in a frame")
        stop = row + 1 + _BODY_ROWS * int(firsts[row])
        if stop > len(widths) or (stop > row + 1 and widths[stop - 1] < 3):
            break
        for start in range(row + 1, stop, _BODY_ROWS):
            joints = slice(start + 2, start + _BODY_ROWS)
            if firsts[start + 1] != _LAYOUT.size or widths[joints].min() < 3:
                raise FormatError(f"{where}: line {rows.lines[start + 1]}: expected {_LAYOUT.size} joints")
            # The tracking number has more digits than a float keeps.
            identity = lines[rows.lines[start] - 1].split()[0]
            bodies[identity][frame] = rows.values[rows.offsets[joints, None] + np.arange(3)]
        row = stop
        frame += 1
    return bodies, frame


def read_ntu(content: bytes, source: Source, options: ReadOptions) -> list[Take]:
    """One take for each person."""
    where = str(source)
    content = narrowed(content, where)
    rows = parse_rows(content, 0, where)
    if len(rows.lines) < 2 or rows.offsets[1] != 1:
        raise FormatError(f"{where}: not an NTU skeleton file: it does not start with a number of frames")
    bodies, frames = _frames(rows, content.split(b"\n"), where)
    if not bodies:
        raise NotMotionError(f"{where}: no whole frame of it has a body")
    limits.check(where, "takes", len(bodies), limits.TAKES)
    limits.check(where, "values", frames * len(bodies) * 3 * _LAYOUT.size, limits.VALUES)
    notes = []
    if frames != rows.values[0]:
        notes.append(warning(f"it states {rows.values[0]:g} frames, but {frames} whole ones were read"))
    if options.fps is None:
        notes.append(
            Note(f"no frame rate; taken as Kinect's {_KINECT_FPS:g} fps (--fps overrides)", NoteKind.ASSUMED_RATE)
        )
    most_seen = max(map(len, bodies.values()))
    takes: list[Take] = []
    for seen in bodies.values():
        if len(seen) >= _LEAST_SEEN * most_seen:
            positions = np.full((frames, _LAYOUT.size, 3), np.nan)
            positions[list(seen)] = list(seen.values())
            cloud, _ = laid_out(point_cloud([f"joint{place}" for place in range(_LAYOUT.size)], positions), _LAYOUT)
            takes.append(Take(str(len(takes) + 1), cloud, _KINECT_FPS, tuple(notes)))
    return takes

"""C3D marker files, through ezc3d."""

from __future__ import annotations

import struct

from limbseek.errors import FormatError
from limbseek.formats.parsing.points import point_takes
from limbseek.formats.parsing.reader_subprocess import read_isolated
from limbseek.formats.source import Source
from limbseek.formats.take import ReadOptions, Take
from limbseek.motion.notes import warning

_BLOCK, _KEY, _MIPS = 512, 0x50, 86


def _stated_frames(content: bytes, where: str) -> int:
    """From the header block, whose counts have 16 bits."""
    if (
        len(content) < 2 * _BLOCK
        or content[1] != _KEY
        or not 0 < (parameters := (content[0] - 1) * _BLOCK) < len(content) - 4
    ):
        raise FormatError(f"{where}: not a C3D file, or cut off within its header")
    first, last = struct.unpack_from(">HH" if content[parameters + 3] == _MIPS else "<HH", content, 6)
    return int(last - first + 1)


def read_c3d(content: bytes, source: Source, options: ReadOptions) -> list[Take]:
    where = str(source)
    stated = _stated_frames(content, where)
    file = read_isolated("c3d", "ezc3d", content, where)
    frames = len(file["positions"])
    notes = [warning(f"the header states {stated} frames, but {frames} were read")] if frames < stated else []
    return point_takes(file["names"].tolist(), file["positions"], round(float(file["fps"]), 4) or None, notes, source)

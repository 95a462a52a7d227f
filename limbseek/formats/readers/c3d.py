"""C3D marker files, through ezc3d."""

from __future__ import annotations

import struct

from limbseek.errors import FormatError
from limbseek.formats.parsing.points import point_takes
from limbseek.formats.parsing.reader_subprocess import read_in_subprocess
from limbseek.formats.source import Source
from limbseek.formats.take import ReadOptions, Take
from limbseek.motion.notes import warning

_BLOCK_BYTES = 512
_SIGNATURE = 0x50  # the second byte of every file
_FRAME_RANGE_OFFSET = 6  # in the header block
_PROCESSOR_OFFSET = 3  # in the parameter section
_BIG_ENDIAN_PROCESSOR = 86  # MIPS


def _stated_frames(content: bytes, where: str) -> int:
    """The number of frames according to the header block, whose counts have 16 bits."""
    is_c3d = len(content) >= 2 * _BLOCK_BYTES and content[1] == _SIGNATURE
    parameters_start = (content[0] - 1) * _BLOCK_BYTES if is_c3d else 0
    if not 0 < parameters_start < len(content) - 4:
        raise FormatError(f"{where}: not a C3D file, or cut off within its header")
    is_big_endian = content[parameters_start + _PROCESSOR_OFFSET] == _BIG_ENDIAN_PROCESSOR
    first, last = struct.unpack_from(">HH" if is_big_endian else "<HH", content, _FRAME_RANGE_OFFSET)
    return int(last - first + 1)


def read_c3d(content: bytes, source: Source, options: ReadOptions) -> list[Take]:
    """One take for each subject's markers."""
    where = str(source)
    stated = _stated_frames(content, where)
    file = read_in_subprocess("c3d", "ezc3d", content, where)
    frames = len(file["positions"])
    notes = [warning(f"the header states {stated} frames, but {frames} were read")] if frames < stated else []
    fps = round(float(file["fps"]), 4) or None
    return point_takes(file["names"].tolist(), file["positions"], fps, notes, source)

"""A body's positions in few bytes.

They are rounded to a grid. Each is then predicted from the two frames before it, and what is left is deflated.
"""

from __future__ import annotations

import struct
import zlib

import numpy as np

from limbseek.compute.types import Array

# The grid has this many steps across the body, whatever the unit. One of 2 m moves by at most a tenth of a millimetre.
STEPS_ACROSS = 10_000
# The step, and how many residuals are too large for 16 bits. Those follow whole, and _LARGE marks their places.
_HEADER = struct.Struct("<dI")
_LARGE = -(2**15)
_MOST_STEPS = 2**28
_SIZED_FRAMES = 16


def packed(positions: Array) -> bytes | None:
    """(frames, joints, 3) as bytes; None if they have no size to go by, or travel too far beside it."""
    some = positions[:: len(positions) // _SIZED_FRAMES + 1]
    step = float(np.median(np.ptp(some, axis=1).max(axis=1))) / STEPS_ACROSS
    if not float(np.abs(positions).max()) < step * _MOST_STEPS:
        return None
    grid = np.rint(positions.reshape(len(positions), -1).T / np.float64(step)).astype(np.int32, order="C")
    residuals = np.diff(grid, 2, prepend=np.zeros((len(grid), 2), np.int32)).ravel()
    is_large = np.abs(residuals) >= -_LARGE
    short = np.where(is_large, _LARGE, residuals).astype(np.int16)
    # With the sign in the lowest bit, the upper byte is nearly always zero.
    folded = ((short << 1) ^ (short >> 15)).astype("<i2")
    deflater = zlib.compressobj(strategy=zlib.Z_RLE)
    low, high = folded.view(np.uint8).reshape(-1, 2).T
    stream = deflater.compress(low.tobytes()) + deflater.flush(zlib.Z_BLOCK) + deflater.compress(high.tobytes())
    large = residuals[is_large].astype("<i4")
    return _HEADER.pack(step, len(large)) + large.tobytes() + stream + deflater.flush()


def unpacked(content: bytes, shape: tuple[int, ...]) -> Array:
    """The positions that `packed` gave these bytes for. Any bytes after its own are ignored."""
    step, count = _HEADER.unpack_from(content)
    large = np.frombuffer(content, "<i4", count, _HEADER.size)
    stream = content[_HEADER.size + large.nbytes :]
    low, high = np.frombuffer(zlib.decompressobj().decompress(stream), np.uint8).reshape(2, -1)
    folded = high.astype(np.int32) << 8 | low
    residuals = (folded >> 1) ^ -(folded & 1)
    if count:
        residuals[residuals == _LARGE] = large
    grid = residuals.reshape(-1, shape[0]).cumsum(axis=1, dtype=np.int32).cumsum(axis=1, dtype=np.int32)
    return np.asarray((grid.T * step).astype(np.float32, order="C").reshape(shape))

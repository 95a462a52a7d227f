"""Floats in half precision, kept as their 16 bits since numba has no such type."""

from __future__ import annotations

import numpy as np

from limbseek.compute.arrays import offsets_of
from limbseek.compute.kernels import kernel
from limbseek.compute.types import Array

SIGN = 0x8000
MAGNITUDE = 0x7FFF
# Single precision has this many more bits of mantissa, and its exponent's bias is larger by so much.
MORE_MANTISSA = 13
MORE_BIAS = 112
_SMALLEST_NORMAL = 0x0400
_LARGEST = 65504.0
_BATCH_ROWS = 4096


def to_halves(values: Array) -> Array:
    """The bits of (rows, columns) finite values. Those under 6e-5 become zero, so that widening needs no branch."""
    bits = np.empty(values.shape, np.uint16)
    for first in range(0, len(values), _BATCH_ROWS):
        rows = slice(first, first + _BATCH_ROWS)
        own = values[rows].clip(-_LARGEST, _LARGEST).astype(np.float16).view(np.uint16)
        bits[rows] = own * (own & MAGNITUDE >= _SMALLEST_NORMAL)
    return bits


@kernel
def _widen(bits: Array, starts: Array, offsets: Array, wide: Array) -> None:
    """Fill `wide[offsets[n]:offsets[n + 1]]` with the single-precision bits of the halves from `bits[starts[n]]` on."""
    for piece in range(len(starts)):
        source = bits[starts[piece] :]
        target = wide[offsets[piece] : offsets[piece + 1]]
        for place in range(len(target)):
            half = np.uint32(source[place])
            magnitude = np.uint32(half & MAGNITUDE)
            rebiased = np.uint32((magnitude << MORE_MANTISSA) + (MORE_BIAS << 23)) if magnitude else np.uint32(0)
            target[place] = np.uint32((half & SIGN) << 16) | rebiased


def widened(bits: Array, regions: Array) -> tuple[Array, Array]:
    """Some regions (start, stop) of rows in single precision, end to end; and where each lies in those."""
    width = bits.shape[1]
    offsets = offsets_of(regions[:, 1] - regions[:, 0])
    wide = np.empty((offsets[-1], width), np.float32)
    _widen(bits.reshape(-1), regions[:, 0].astype(np.int64) * width, offsets * width, wide.reshape(-1).view(np.uint32))
    return wide, np.column_stack([offsets[:-1], offsets[1:]])

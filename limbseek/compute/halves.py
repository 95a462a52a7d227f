"""Floats in half precision, kept as their 16 bits since numba has no such type."""

from __future__ import annotations

import numpy as np

from limbseek.compute.kernels import kernel
from limbseek.compute.simd import LANES, MAGNITUDE, load, store
from limbseek.compute.types import Array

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
def widened(bits: Array, regions: Array, first_column: int, width: int) -> tuple[Array, Array]:
    """Some columns of some regions (start, stop) of rows in single precision, end to end; and where each lies there."""
    places = np.empty((len(regions), 2), np.int64)
    rows = 0
    for region in range(len(regions)):
        places[region, 0] = rows
        rows += regions[region, 1] - regions[region, 0]
        places[region, 1] = rows
    wide = np.empty(rows * width + LANES, np.float32)
    last = np.zeros(LANES, np.uint16)
    stride = bits.shape[1]
    for region in range(len(regions)):
        runs = regions[region, 1] - regions[region, 0]
        runs, size = (1, runs * width) if width == stride else (runs, width)
        for run in range(runs):
            source = (regions[region, 0] + run) * stride + first_column
            target = (places[region, 0] + run) * width
            # A vector may go past its run, which the next one overwrites, but not past the array.
            for step in range(0, size, LANES):
                if source + step + LANES <= bits.size:
                    store(wide, target + step, load(bits, source + step))
                    continue
                for place in range(source + step, bits.size):
                    last[place - source - step] = bits[place // stride, place % stride]
                store(wide, target + step, load(last, 0))
    return wide[: rows * width].reshape(rows, width), places


def to_floats(bits: Array) -> Array:
    """(rows, columns) of halves in single precision."""
    return widened(bits, np.array([[0, len(bits)]], np.int64), 0, bits.shape[1])[0]

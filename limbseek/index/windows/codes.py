"""Windows' vectors in four bits a dimension, for the inverted lists. Products with them are rough, and quick."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from limbseek.compute.axes import leading_axes
from limbseek.compute.kernels import fast_kernel
from limbseek.compute.simd import LANES, load, load_nibbles, multiply_add, spread, total
from limbseek.compute.types import Array
from limbseek.index.windows.inverted_lists import NUMBER_BYTES, Lists, fit_centres

# A run of LANES bytes holds twice as many dimensions: the first in their low halves, and the rest in their high ones.
RUN = 2 * LANES
MOST_DIMENSIONS = 3 * RUN
STEPS_PER_DEVIATION = 3
_LEVELS = 16


class Coder(NamedTuple):
    """How one embedding's vectors become codes.

    Attributes:
        projection: (vector's size, dimensions), in units of a code's steps.
        shift: (dimensions,): the projection of the library's mean.
        centres: (lists, dimensions), of the inverted lists.
    """

    projection: Array
    shift: Array
    centres: Array

    @classmethod
    def fit(cls, vectors: Array) -> Coder:
        """Learn from a sample of the library's vectors."""
        dimensions = min(-(-vectors.shape[1] // RUN) * RUN, MOST_DIMENSIONS)
        mean = vectors.mean(axis=0)
        # A random rotation gives all dimensions about the same spread, so that one step suits them all.
        rotation = np.linalg.qr(np.random.default_rng(0).normal(size=(dimensions, dimensions))).Q.astype(np.float32)
        projection = leading_axes(vectors - mean, dimensions) @ rotation
        points = (vectors - mean) @ projection
        projection *= STEPS_PER_DEVIATION / (points.std() + np.float32(1e-6))
        return cls(projection, mean @ projection, fit_centres(points))

    def lists(self, vectors: Array, windows: Array) -> Lists:
        """The lists of some windows, given by their vectors and their numbers."""
        points = vectors @ self.projection - self.shift
        levels = np.clip(points + _LEVELS / 2, 0, _LEVELS - 1).astype(np.uint8)
        halves = levels.reshape(len(levels), len(self.shift) // RUN, 2, LANES)
        codes = (halves[:, :, 0] | halves[:, :, 1] << 4).reshape(len(levels), len(self.shift) // 2)
        return Lists.of(points, self.centres, codes.view(np.int8), windows)


@fast_kernel
def code_distances(entries: Array, point: Array) -> Array:
    """Less for each of the `Lists.entries` whose code has a larger product with a projected vector."""
    distances = np.empty(len(entries), np.float32)
    width = entries.shape[1]
    for row in range(len(entries)):
        sums = spread(0)
        for place in range(0, width - NUMBER_BYTES, LANES):
            low, high = load_nibbles(entries, row * width + place)
            sums = multiply_add(low, load(point, 2 * place), sums)
            sums = multiply_add(high, load(point, 2 * place + LANES), sums)
        distances[row] = -total(sums)
    return distances

"""The interval tree of Li and Prabhakaran (2006), stored as bitsets.

Each level of the tree cuts one component of the feature vectors into intervals, which the paper calls entries. Every
node of a level has the same intervals, so the leaf that a query reaches holds exactly the IDs that are in its interval
at every level. One bitset per interval per level therefore gives the same answers as the tree, in which an ID would be
in up to 3^levels leaves.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from limbseek.compute.kernels import kernel
from limbseek.compute.types import Array

MOST_INTERVALS = 32
_LEAST_WIDTH = 1e-9
_WORD_BYTES = 8


class Intervals(NamedTuple):
    """How each level is cut into intervals of equal width. Every field is (levels,).

    The first and last interval are open-ended, so that later additions and queries always fall in one.
    """

    low: Array  # where the first interval would start
    width: Array
    last: Array  # the number of the last interval, from 0
    reach: Array  # εδ: a vector is found by every query whose component is this close to its own

    @classmethod
    def fit(cls, vectors: Array, delta: Array, epsilon: float = 1.0) -> Intervals:
        """Cut the range of some vectors into intervals that are εδ wide, or wider if those would be too many.

        Args:
            vectors: (vectors, levels).
            delta: δ, for each level the most by which similar motions differ.
            epsilon: ε, the share of δ that is allowed for. Less prunes more, and loses more similar motions.
        """
        extent = np.ptp(vectors, axis=0)
        reach = epsilon * delta
        width = np.maximum(np.maximum(reach, extent / MOST_INTERVALS), _LEAST_WIDTH)
        counts = np.clip(np.ceil(extent / width), 1, MOST_INTERVALS)
        return cls(
            low=vectors.min(axis=0).astype(np.float64),
            width=width.astype(np.float64),
            last=counts.astype(np.int64) - 1,
            reach=reach.astype(np.float64),
        )

    def _holding(self, vectors: Array) -> Array:
        """(levels, vectors): the interval that each component falls in."""
        places = np.floor((vectors - self.low) / self.width)
        return np.asarray(np.clip(places, 0, self.last).T, np.int64)

    def insert(self, vectors: Array, everywhere: Array | None = None) -> Array:
        """Put each vector's ID, which is its row, in every interval that comes within εδ of it.

        Args:
            vectors: (vectors, levels).
            everywhere: (vectors,) of which IDs go in all intervals, so that no query prunes them.

        Returns:
            (levels, intervals, words) of bitsets, with 64 IDs to a word.
        """
        lowest = self._holding(vectors - self.reach)[:, None]
        highest = self._holding(vectors + self.reach)[:, None]
        intervals = np.arange(self.last.max() + 1)[:, None]
        inside = (lowest <= intervals) & (intervals <= highest)
        if everywhere is not None:
            inside |= everywhere
        packed = np.packbits(inside, axis=2, bitorder="little")
        padding = -packed.shape[2] % _WORD_BYTES
        padded = np.pad(packed, ((0, 0), (0, 0), (0, padding)))
        return np.ascontiguousarray(padded).view(np.uint64)

    def search(self, bitsets: Array, vector: Array, id_count: int) -> Array:
        """Which of the `id_count` IDs that `insert` put in `bitsets` are in the leaf that `vector` reaches."""
        leaf = walk(bitsets, self, vector.astype(np.float64))
        return np.unpackbits(leaf.view(np.uint8), count=id_count, bitorder="little").view(np.bool_)


@kernel
def walk(bitsets: Array, intervals: Intervals, vector: Array) -> Array:
    """Keep the IDs that are in the vector's interval at every level, and return them as (words,) of bits."""
    leaf = np.full(bitsets.shape[2], ~np.uint64(0), np.uint64)
    for level in range(len(vector)):
        place = np.floor((vector[level] - intervals.low[level]) / intervals.width[level])
        interval = int(min(max(place, 0), intervals.last[level]))
        members = bitsets[level, interval]
        for word in range(len(leaf)):
            leaf[word] &= members[word]
    return leaf

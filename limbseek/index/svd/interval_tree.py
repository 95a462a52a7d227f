"""The interval tree of Li and Prabhakaran (2006), stored as bitsets.

Every node of a level has the same entries, so the leaf that a query reaches holds exactly the IDs that
are in its entry at every level. One bitset per entry per level therefore gives the same answers as the
tree, in which an ID would be in up to 3^levels leaves.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from limbseek.compute.kernels import kernel
from limbseek.compute.types import Array

MAX_ENTRIES = 32
_LOW, _WIDTH, _COUNT, _REACH = range(4)


@dataclass(frozen=True)
class Intervals:
    """(4, levels): where each level's entries start, their width, their number, and εδ."""

    table: Array

    @classmethod
    def fit(cls, vectors: Array, delta: Array, epsilon: float = 1.0) -> Intervals:
        low, extent = vectors.min(axis=0), np.ptp(vectors, axis=0)
        reach = epsilon * delta
        width = np.maximum(np.maximum(reach, extent / MAX_ENTRIES), 1e-9)
        return cls(np.array([low, width, np.clip(np.ceil(extent / width), 1, MAX_ENTRIES), reach], np.float64))

    @property
    def reach(self) -> Array:
        return np.asarray(self.table[_REACH])

    def entry(self, vectors: Array) -> Array:
        """The first and last entry are open-ended, so later additions and queries always have one."""
        places = np.floor((vectors - self.table[_LOW]) / self.table[_WIDTH])
        return np.asarray(np.clip(places, 0, self.table[_COUNT] - 1), np.int64)

    def insert(self, vectors: Array, everywhere: Array | None = None) -> Array:
        """(levels, entries, words): each ID in every entry that overlaps c ± εδ, or in all if `everywhere`."""
        first, last = (self.entry(vectors + sign * self.table[_REACH]).T[:, None] for sign in (-1, 1))
        entries = np.arange(int(self.table[_COUNT].max()))[:, None]
        inside = (first <= entries) & (entries <= last)
        if everywhere is not None:
            inside |= everywhere
        bits = np.packbits(inside, axis=2, bitorder="little")
        return np.ascontiguousarray(np.pad(bits, ((0, 0), (0, 0), (0, -bits.shape[2] % 8)))).view(np.uint64)

    def search(self, bitsets: Array, vector: Array, count: int) -> Array:
        """(count,): the IDs in the leaf that `vector` reaches."""
        leaf = walk(bitsets, self.table, vector.astype(np.float64))
        return np.unpackbits(leaf.view(np.uint8), count=count, bitorder="little").view(np.bool_)


@kernel
def walk(bitsets: Array, table: Array, vector: Array) -> Array:
    leaf = np.full(bitsets.shape[2], ~np.uint64(0), np.uint64)
    for level in range(len(vector)):
        place = np.floor((vector[level] - table[_LOW, level]) / table[_WIDTH, level])
        entry = bitsets[level, int(min(max(place, 0), table[_COUNT, level] - 1))]
        for word in range(len(leaf)):
            leaf[word] &= entry[word]
    return leaf

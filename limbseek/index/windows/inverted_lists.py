"""Inverted lists over vectors: a query reads only the lists whose centres are nearest to it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import evenly_spaced, offsets_of, unit
from limbseek.compute.types import Array

# There is a list for each so many vectors of a sample, so a larger library, which has a larger sample, has more.
LEAST_MEMBERS = 12
MOST_LISTS = 2048
ROUNDS = 6
# Vectors within ±1 are stored as bytes, times this.
QUANTUM = 127
NUMBER_BYTES = 4
_BATCH = 2048


class Lists(NamedTuple):
    """A shard's inverted lists in one index.

    Attributes:
        offsets: List n has the entries `offsets[n]:offsets[n + 1]`.
        entries: (entries, bytes): a short vector, and last the number of its window or frame as an int32.
    """

    offsets: Array
    entries: Array

    @classmethod
    def of(cls, vectors: Array, centres: Array, stored: Array, numbers: Array) -> Lists:
        """Sort `vectors` into lists. `stored` are their bytes, in rows of a multiple of NUMBER_BYTES."""
        order, offsets = fill_lists(vectors, centres)
        number_bytes = numbers.astype(np.int32).view(np.int8).reshape(-1, NUMBER_BYTES)
        return cls(offsets.astype(np.int32), np.hstack([stored, number_bytes])[order])


def quantised(vectors: Array) -> Array:
    """Values within ±1 as bytes."""
    return np.asarray(np.rint(vectors * QUANTUM), np.int8)


def _nearest(vectors: Array, centres: Array) -> Array:
    batches = np.array_split(vectors, len(vectors) // _BATCH + 1)
    return np.concatenate([(batch @ centres.T).argmax(axis=1) for batch in batches])


def fit_centres(vectors: Array, most: int = MOST_LISTS) -> Array:
    """Spherical k-means from evenly spaced starts; (lists, dimensions)."""
    centres = unit(vectors[evenly_spaced(len(vectors), min(most, len(vectors) // LEAST_MEMBERS + 1))])
    for _ in range(ROUNDS):
        # A centre with no members stays where it is.
        sums = np.float32(1e-3) * centres
        order, offsets = fill_lists(vectors, centres)
        has_members = np.diff(offsets) > 0
        sums[has_members] += np.add.reduceat(vectors[order], offsets[:-1][has_members])
        centres = unit(sums)
    return centres


def fill_lists(vectors: Array, centres: Array) -> tuple[Array, Array]:
    """The rows of `vectors` in the order of their lists, and the lists' offsets in that order."""
    nearest = _nearest(vectors, centres)
    return np.argsort(nearest, kind="stable").astype(np.int32), offsets_of(np.bincount(nearest, minlength=len(centres)))


def nearest_lists(centres: Array, vector: Array) -> Array:
    """The numbers of all lists, the one to read first for `vector` first."""
    return (centres @ -vector).argsort()

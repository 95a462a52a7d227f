"""Inverted lists over vectors: a query reads only the lists whose centres are nearest to it."""

from __future__ import annotations

import numpy as np

from limbseek.compute.arrays import evenly_spaced, offsets_of, unit
from limbseek.compute.types import Array

LISTS = 256
ROUNDS = 6
# Vectors within ±1 are stored as bytes, times this.
QUANTUM = 127
_LEAST_MEMBERS = 8
_BATCH = 2048


def quantised(vectors: Array) -> Array:
    """Values within ±1 as bytes."""
    return np.asarray(np.rint(vectors * QUANTUM), np.int8)


def fit_centres(vectors: Array) -> Array:
    """Spherical k-means from evenly spaced starts; (LISTS, dimensions). Spare centres are zero."""
    count = min(LISTS, len(vectors) // _LEAST_MEMBERS + 1)
    centres = unit(vectors[evenly_spaced(len(vectors), count)])
    for _ in range(ROUNDS):
        nearest = (vectors @ centres.T).argmax(axis=1)
        members = (nearest == np.arange(len(centres))[:, None]).astype(np.float32)
        # A centre with no members stays where it is.
        centres = unit(members @ vectors + np.float32(1e-3) * centres)
    return np.pad(centres, ((0, LISTS - len(centres)), (0, 0)))


def fill_lists(vectors: Array, centres: Array) -> tuple[Array, Array]:
    """The rows of `vectors` in the order of their lists, and the lists' offsets in that order."""
    batches = np.array_split(vectors, len(vectors) // _BATCH + 1)
    nearest = np.concatenate([(batch @ centres.T).argmax(axis=1) for batch in batches])
    return np.argsort(nearest, kind="stable").astype(np.int32), offsets_of(np.bincount(nearest, minlength=LISTS))


def nearest_lists(centres: Array, vector: Array) -> Array:
    """The numbers of all lists, the one to read first for `vector` first."""
    return np.argsort(centres @ -vector)

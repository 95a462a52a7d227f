"""Inverted lists over window vectors: a query reads only the lists whose centres are nearest to it."""

from __future__ import annotations

import numpy as np

from limbseek.compute.arrays import evenly_spaced, offsets_of, unit
from limbseek.compute.types import Array

LISTS = 256
_ROUNDS = 6


def fit_centres(vectors: Array) -> Array:
    """(LISTS, dimensions), by spherical k-means from evenly spaced starts. Spare centres are zero."""
    centres = unit(vectors[evenly_spaced(len(vectors), min(LISTS, len(vectors) // 8 + 1))])
    for _ in range(_ROUNDS):
        members = (vectors @ centres.T).argmax(axis=1) == np.arange(len(centres))[:, None]
        centres = unit(members.astype(np.float32) @ vectors + np.float32(1e-3) * centres)
    return np.pad(centres, ((0, LISTS - len(centres)), (0, 0)))


def fill_lists(vectors: Array, centres: Array, usable: Array) -> tuple[Array, Array]:
    """The windows in order of their lists, and the lists' offsets. One more list has those that are not `usable`."""
    nearest = np.concatenate(
        [(batch @ centres.T).argmax(axis=1) for batch in np.array_split(vectors, len(vectors) // 2048 + 1)]
    )
    nearest[~usable] = LISTS
    return np.argsort(nearest, kind="stable").astype(np.int32), offsets_of(np.bincount(nearest, minlength=LISTS + 1))

"""The nearest stored vectors to each of many, at a cost that grows little faster than their number."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import evenly_spaced
from limbseek.compute.threads import thread_map
from limbseek.compute.types import Array
from limbseek.index.windows.inverted_lists import fill_lists, fit_centres

NEIGHBOURS = 6
# This many stored vectors are simply compared with all; more are divided into lists first.
DIRECT_COUNT = 4096
# A vector near the edge of a list has neighbours in the next.
LISTS = 256
LISTS_READ = 3
_TRAINING_VECTORS = 8192
_BATCH = 2048


class Vectors(NamedTuple):
    """Unit vectors, (n, dimensions), and the clip of each, (n,)."""

    values: Array
    clips: Array

    def taken(self, rows: Array) -> Vectors:
        """Some of them."""
        return Vectors(self.values[rows], self.clips[rows])


class Pairs(NamedTuple):
    """Rows of sought and of stored vectors, and the cosine of each pair."""

    sought: Array
    stored: Array
    cosines: Array


def _joined(groups: list[Pairs]) -> Pairs:
    empty = Pairs(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0, np.float32))
    return Pairs(*map(np.concatenate, zip(empty, *groups)))


def _direct(sought: Vectors, stored: Vectors, least_cosine: float) -> Pairs:
    found = []
    count = min(NEIGHBOURS, len(stored.clips))
    if not count:
        return _joined([])
    for first in range(0, len(sought.clips), _BATCH):
        batch = slice(first, first + _BATCH)
        cosines = sought.values[batch] @ stored.values.T
        cosines[sought.clips[batch, None] == stored.clips] = -1
        nearest = np.argpartition(cosines, -count, axis=1)[:, -count:]
        best = np.take_along_axis(cosines, nearest, axis=1)
        rows, ranks = np.nonzero(best >= least_cosine)
        found.append(Pairs(first + rows, nearest[rows, ranks], best[rows, ranks]))
    return _joined(found)


def _nearest_lists(vectors: Array, centres: Array) -> Array:
    batches = np.array_split(vectors, len(vectors) // _BATCH + 1)
    return np.concatenate(
        [np.argpartition(batch @ centres.T, -LISTS_READ, axis=1)[:, -LISTS_READ:] for batch in batches]
    )


def near_pairs(sought: Vectors, stored: Vectors, least_cosine: float) -> Pairs:
    """For each sought vector, at least about its NEIGHBOURS nearest in other clips, if they reach `least_cosine`."""
    if len(stored.clips) <= DIRECT_COUNT or not len(sought.clips):
        return _direct(sought, stored, least_cosine)
    centres = fit_centres(stored.values[evenly_spaced(len(stored.clips), _TRAINING_VECTORS)], LISTS)
    order, offsets = fill_lists(stored.values, centres)
    wanted = _nearest_lists(sought.values, centres)

    def in_list(number: int) -> Pairs:
        members = order[offsets[number] : offsets[number + 1]]
        askers = np.flatnonzero((wanted == number).any(axis=1))
        # Equal vectors cannot be divided, and any of them is as near as the rest.
        if len(members) > len(order) // 2:
            members = members[evenly_spaced(len(members), DIRECT_COUNT)]
        pairs = near_pairs(sought.taken(askers), stored.taken(members), least_cosine)
        return Pairs(askers[pairs.sought], members[pairs.stored], pairs.cosines)

    return _joined(list(thread_map(in_list, range(len(centres)))))

"""Reading one index's inverted lists across all shards. A shard with nothing in the nearest lists is not touched."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import group_of, offsets_of
from limbseek.compute.kernels import kernel
from limbseek.compute.records import stored_names
from limbseek.compute.types import Array
from limbseek.index.windows.inverted_lists import Lists
from limbseek.retrieval.clip_table import Served, clip_table
from limbseek.retrieval.query import Collection, Shard
from limbseek.retrieval.ranking.propose.regions import Effort, about_smallest

# If too few of the entries that were read are of served clips, this many times as many are read.
WIDENING = 4


class Directory(NamedTuple):
    """Where the lists lie among the entries of all shards.

    Attributes:
        offsets: (lists + 1, shards): shard s has the entries `offsets[n, s]:offsets[n + 1, s]` of list n.
        bases: (shards,): what is added to an entry's number to count it through the library.
        numbering: Clip c has the numbers `numbering[c]:numbering[c + 1]`.
    """

    offsets: Array
    bases: Array
    numbering: Array


class Nearest(NamedTuple):
    """Some entries in the order of time: the number of each one's window or frame, its clip and its distance."""

    numbers: Array
    clips: Array
    distances: Array


def _offsets_in(shard: Shard, scope: str) -> Array:
    return shard.index[stored_names(Lists, scope)[0]]


def _directory(collection: Collection, scope: str, numbering: Array) -> Directory:
    offsets = np.array(collection.map(_offsets_in, scope), np.int64).T
    offsets = np.ascontiguousarray(offsets + offsets_of(offsets[-1])[:-1])
    return Directory(offsets, numbering[clip_table(collection).shard_firsts], numbering)


@kernel
def list_pieces(directory: Directory, order: Array, budget: int) -> Array:
    """Whole lists in `order`, until they have `budget` entries; (3, pieces) of starts, stops and bases."""
    offsets = directory.offsets
    lists = entries = 0
    while lists < len(order) and entries < budget:
        for shard in range(offsets.shape[1]):
            entries += offsets[order[lists] + 1, shard] - offsets[order[lists], shard]
        lists += 1
    pieces = np.empty((3, lists * offsets.shape[1]), np.int64)
    for place in range(lists):
        for shard in range(offsets.shape[1]):
            pieces[0, place * offsets.shape[1] + shard] = offsets[order[place], shard]
            pieces[1, place * offsets.shape[1] + shard] = offsets[order[place] + 1, shard]
            pieces[2, place * offsets.shape[1] + shard] = directory.bases[shard]
    return pieces


@kernel
def served_entries(
    directory: Directory, pieces: Array, words: Array, distances: Array, rows: Array, served: Array
) -> Nearest:
    """Those of some ascending `rows` that are of `served` clips. `words` are the entries of the `pieces`, as int32."""
    found = Nearest(np.empty(len(rows), np.int64), np.empty(len(rows), np.int64), np.empty(len(rows), np.float32))
    count = end = 0
    piece = -1
    for row in rows:
        while row >= end:
            piece += 1
            end += pieces[1, piece] - pieces[0, piece]
        found.numbers[count] = words[row, -1] + pieces[2, piece]
        found.clips[count] = group_of(directory.numbering, found.numbers[count])
        found.distances[count] = distances[row]
        count += served[found.clips[count]]
    return Nearest(found.numbers[:count], found.clips[:count], found.distances[:count])


def nearest_entries(
    collection: Collection,
    scope: str,
    numbering: Array,
    order: Array,
    distances_of: Callable[[Array], Array],
    served: Served,
    effort: Effort,
) -> Nearest:
    """About the nearest entries of the served clips.

    Args:
        collection: The library.
        scope: Under which the `Lists` are stored.
        numbering: The `Timeline`'s frames or windows, whichever the entries are.
        order: The numbers of the lists, nearest first.
        distances_of: Measures some `Lists.entries`.
        served: Which clips are wanted.
        effort: How many to read and to keep.
    """
    directory = collection.remember(("directory", scope), lambda: _directory(collection, scope, numbering))
    total = int(directory.offsets[-1, -1])
    # An index that few clips are in is read as closely as one that all are in.
    read, kept = effort.counts(max(total, clip_table(collection).window_count))
    share = max(served.share, 1 / (total + 1))
    while True:
        pieces = list_pieces(directory, order, math.ceil(read / share))
        entries = collection.gather(stored_names(Lists, scope)[1], pieces[0], pieces[1])
        distances = distances_of(entries)
        rows = about_smallest(distances, math.ceil(kept / share))
        found = served_entries(directory, pieces, entries.view(np.int32), distances, rows, served.clips)
        if 2 * len(found.numbers) >= kept or len(rows) == total:
            break
        share /= WIDENING
    rows = found.numbers.argsort()
    if share < 1:
        rows = rows[about_smallest(found.distances[rows], kept)]
    return Nearest(found.numbers[rows], found.clips[rows], found.distances[rows])

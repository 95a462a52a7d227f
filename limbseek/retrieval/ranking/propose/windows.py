"""Regions from the window index.

The nearest lists give some thousands of windows, the embedding that was looked up keeps some hundreds, and all
embeddings and the path together choose among those.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from limbseek.compute.kernels import fast_kernel
from limbseek.compute.simd import prefetch
from limbseek.compute.types import Array
from limbseek.hierarchy.path import path_mismatches
from limbseek.index.windows.embeddings import HOP_SECONDS, WINDOW_SECONDS
from limbseek.index.windows.encoding import WindowLists, WindowTable
from limbseek.index.windows.inverted_lists import nearest_lists
from limbseek.retrieval.query import Query, Shard
from limbseek.retrieval.ranking.plan import Plan
from limbseek.retrieval.ranking.propose.regions import (
    Effort,
    Entries,
    Regions,
    about_smallest,
    room_for,
    served_clips,
    thinned,
)
from limbseek.retrieval.ranking.settings import SETTINGS
from limbseek.retrieval.ranking.vectors import ABSENT, FIRST_PLACE, QueryVectors, dot, window_distances

# One window in one embedding says less about the whole query, so several look-ups each bring more than is kept.
SURPLUS = 2
# The windows of a shorter query overlap so much that its middle one finds what the others would.
LEAST_SHIFT = 3
_PREFETCH_BYTES = 1024


class Lookup(NamedTuple):
    """One query window, to look up in one embedding's lists.

    Attributes:
        name: The embedding's.
        kinds: The kinds of clip that it is for.
        shift: How many windows it is from the query's middle.
        descriptor: Its descriptor.
        places: The query's places in the graphs, each times its weight beside the descriptor; empty for a small part.
        lists: The numbers of the lists, nearest first.
    """

    name: str
    kinds: tuple[int, ...]
    shift: int
    descriptor: Array
    places: Array
    lists: Array


class WindowGoal(NamedTuple):
    """What the window index is asked for. Its costs estimate distances, in units of the half distance.

    Attributes:
        vectors: The query's.
        lookups: What to look up.
        term_weights: (4,): the weight of each of `window_distances`.
        weights: (embeddings,): how much each counts.
        lookup_weights: The same, for those that are looked up alone.
        path: The query's path, if it counts.
        path_weight: What a wholly different path costs.
    """

    vectors: QueryVectors
    lookups: list[Lookup]
    term_weights: Array
    weights: Array
    lookup_weights: Array
    path: Array | None
    path_weight: float


def lookups_of(
    vectors: QueryVectors, plan: Plan, chosen: dict[int, tuple[int, ...]], term_weights: Array
) -> list[Lookup]:
    """The look-ups for some of a plan's embeddings, given with their kinds as `Plan.looked_up` does."""
    shifts = vectors.shifts.tolist()
    windows = range(len(shifts)) if shifts[-1] >= LEAST_SHIFT else [len(shifts) // 2]
    named = list(plan.embeddings.items())
    lookups = []
    for row, kinds in chosen.items():
        name, embedding = named[row]
        size = len(embedding.statistics.shift)
        # Lists do not hold the memberships, so the statistics and the memberships' place stand in.
        places = vectors.places[row, : embedding.listed_size - size] / (term_weights[0] + term_weights[3] / 2)
        places[:FIRST_PLACE] *= term_weights[1]
        places[FIRST_PLACE:] *= term_weights[2] + term_weights[3] / 4
        for window in windows:
            descriptor = vectors.descriptors[row, window, :size]
            lists = nearest_lists(embedding.lists.centres, np.concatenate([descriptor, places]))
            lookups.append(Lookup(name, kinds, shifts[window], descriptor, places, lists))
    return lookups


@fast_kernel
def read_lists(
    lists: WindowLists, order: Array, clips: Array, served: Array, descriptor: Array, places: Array, budget: int
) -> tuple[Array, Array]:
    """Windows of `served` clips from whole lists, in `order`, until there are `budget`; and their distances."""
    windows = np.empty(len(lists.windows), np.int32)
    cosines = np.empty(len(lists.windows), np.float32)
    similarities = np.empty(len(lists.windows), np.float32)
    width = lists.vectors.shape[1]
    count = 0
    for number in order:
        if count >= budget:
            break
        for entry in range(lists.offsets[number], lists.offsets[number + 1]):
            window = lists.windows[np.uint64(entry)]
            if served[np.uint32(clips[np.uint32(window)])]:
                prefetch(lists.vectors, entry * width + _PREFETCH_BYTES)
                cosine = dot(lists.vectors, entry * width, descriptor, 0, len(descriptor))
                similarity = dot(lists.vectors, entry * width + len(descriptor), places, 0, len(places))
                windows[count] = window
                cosines[count] = cosine
                similarities[count] = similarity
                count += 1
    distances = np.empty(count, np.float32)
    for row in range(count):
        apart = np.sqrt(max(np.float32(2) - np.float32(2) * cosines[row], np.float32(0)))
        distances[row] = apart - similarities[row]
    return windows[:count], distances


@fast_kernel
def mean_distances(distances: Array, term_weights: Array, weights: Array) -> Array:
    """One distance for each window from `window_distances`, over the embeddings that it has."""
    means = np.empty(distances.shape[1], np.float32)
    for row in range(len(means)):
        total = 0.0
        weight = 1e-20
        for embedding in range(len(weights)):
            if distances[0, row, embedding] != ABSENT:
                for term in range(len(term_weights)):
                    total += weights[embedding] * term_weights[term] * distances[term, row, embedding]
                weight += weights[embedding]
        means[row] = total / weight
    return means


@fast_kernel
def paths_around(table: WindowTable, windows: Array, reach: int) -> Array:
    """The path from the start of the window `reach` before each, to the end of the one `reach` after."""
    paths = np.empty((len(windows), table.paths.shape[2]), np.float32)
    for row, window in enumerate(windows):
        clip = table.clips[window]
        first = max(window - reach, table.offsets[clip])
        last = min(window + reach, table.offsets[clip + 1] - 1)
        for column in range(paths.shape[1]):
            paths[row, column] = table.paths[last, 1, column] - table.paths[first, 0, column]
    return paths


def _looked_up(shard: Shard, query: Query, table: WindowTable, lookup: Lookup, read: int, kept: int) -> Array:
    """The windows at which the query's middle would be, for about the `kept` nearest of one look-up."""
    served = served_clips(shard, query, lookup.kinds)
    lists = shard.stored(WindowLists, lookup.name)
    windows, distances = read_lists(lists, lookup.lists, table.clips, served, lookup.descriptor, lookup.places, read)
    if kept >= len(table.clips) or not lookup.shift:
        return np.asarray(windows[about_smallest(distances, kept)], np.int64)
    windows = windows[about_smallest(distances, kept)]
    clips = table.clips[windows]
    return np.asarray(np.clip(windows - lookup.shift, table.offsets[clips], table.offsets[clips + 1] - 1))


def _distances(shard: Shard, goal: WindowGoal, windows: Array, weights: Array) -> Array:
    table = shard.windows
    shard.verify_windows(windows)
    by_embedding = window_distances(table, windows, shard.corpus.kinds, goal.vectors, weights > 0)
    return mean_distances(by_embedding, goal.term_weights, weights)


def distinct(groups: Sequence[Array]) -> Array:
    """The windows of all groups, ascending and once each."""
    windows = np.sort(np.concatenate(groups))
    return np.asarray(windows[np.diff(windows, prepend=-1) > 0])


def nearest_windows(shard: Shard, query: Query, goal: WindowGoal, effort: Effort) -> Array:
    """The windows of a shard that the goal's look-ups find, ascending."""
    table = shard.windows
    read, kept = effort.counts(len(table.clips))
    if len(goal.lookups) == 1:
        return np.sort(_looked_up(shard, query, table, goal.lookups[0], read, kept))
    windows = distinct([_looked_up(shard, query, table, lookup, read, SURPLUS * kept) for lookup in goal.lookups])
    if len(windows) > SURPLUS * kept:
        windows = windows[about_smallest(_distances(shard, goal, windows, goal.lookup_weights), SURPLUS * kept)]
    return windows


def window_costs(shard: Shard, query: Query, goal: WindowGoal, windows: Array) -> Array:
    """How far the query is when it is centred on each of some windows, by all embeddings and the path."""
    table = shard.windows
    distances = _distances(shard, goal, windows, goal.weights)
    if goal.path is not None:
        paths = paths_around(table, windows, goal.vectors.shifts[-1])
        distances += goal.path_weight * path_mismatches(goal.path, paths)
    if shard.has_partial_clips:
        distances += SETTINGS.missing * (~shard.corpus.present[table.clips[windows]] @ query.block_weights)
    return distances


def regions_of(shard: Shard, query: Query, windows: Array, distances: Array, effort: Effort) -> Regions:
    """The regions around the best of some ascending windows."""
    table = shard.windows
    # Windows this close to a better one would give the same hit.
    hop = shard.corpus.layout.frames(HOP_SECONDS)
    radius = len(query) // ((8 if effort.is_dense else 2) * hop)
    # The query fits at the window if played slower, and at its own speed at any window that was suppressed.
    reach = max((room_for(len(query)) + hop) // 2, (len(query) + hop + 1) // 2 + radius * hop, 2 * hop)
    if len(query) < shard.corpus.layout.frames(WINDOW_SECONDS):
        reach += hop // 2  # it may lie anywhere in the window
    entries = Entries(windows, table.clips[windows], table.middles[windows], distances)
    return thinned(shard, query, entries, radius, reach, effort)


def window_regions(shard: Shard, query: Query, goal: WindowGoal, effort: Effort) -> Regions:
    """The regions in a shard where the query's windows fit best."""
    windows = nearest_windows(shard, query, goal, effort)
    return regions_of(shard, query, windows, window_costs(shard, query, goal, windows), effort)

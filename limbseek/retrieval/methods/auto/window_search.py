"""Candidates from the window index.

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
from limbseek.index.windows.embeddings import HOP_SECONDS
from limbseek.index.windows.encoding import WindowLists, WindowTable
from limbseek.index.windows.inverted_lists import nearest_lists
from limbseek.retrieval.methods.auto.candidates import (
    Candidates,
    Effort,
    Entries,
    about_smallest,
    served_clips,
    thinned,
)
from limbseek.retrieval.methods.auto.plan import Plan
from limbseek.retrieval.methods.auto.query_vectors import DESCRIPTOR, DIFFUSION, QueryVectors, dot, window_distances
from limbseek.retrieval.methods.auto.scoring import MISSING_WEIGHT, PathGoal
from limbseek.retrieval.query import Query, Shard

# Before warping, descriptors also stand in for what warping will find, so they weigh more than in the score.
DESCRIPTOR_WEIGHT = 0.8
DIFFUSION_WEIGHT = 0.8
PATH_SHARE = 0.5
# One window in one embedding says less about the whole query, so several look-ups each bring more than is kept.
SURPLUS = 2
# The windows of a shorter query overlap so much that its middle one finds what the others would.
LEAST_SHIFT = 3
_ABSENT = -1.0
_PREFETCH_BYTES = 1024


class Lookup(NamedTuple):
    """One query window, to look up in one embedding's lists.

    Attributes:
        name: The embedding's.
        kinds: The kinds of clip that it is for.
        shift: How many windows it is from the query's middle.
        descriptor: Its descriptor.
        diffused: The query's diffusion vector; empty for a small part.
        lists: The numbers of the lists, nearest first.
    """

    name: str
    kinds: tuple[int, ...]
    shift: int
    descriptor: Array
    diffused: Array
    lists: Array


class WindowGoal(NamedTuple):
    """What the window index is asked for.

    Attributes:
        vectors: The query's.
        lookups: What to look up.
        weights: (embeddings,): how much each counts.
        lead_weights: The same, for those that are looked up alone.
        path: The query's path, if it counts.
    """

    vectors: QueryVectors
    lookups: list[Lookup]
    weights: Array
    lead_weights: Array
    path: PathGoal | None


def lookups_of(vectors: QueryVectors, plan: Plan, leads: dict[int, tuple[int, ...]]) -> list[Lookup]:
    """The look-ups for some of a plan's embeddings, given with their kinds as `Plan.leads` does."""
    shifts = vectors.shifts.tolist()
    places = range(len(shifts)) if shifts[-1] >= LEAST_SHIFT else [len(shifts) // 2]
    named = list(plan.embeddings.items())
    lookups = []
    for row, kinds in leads.items():
        name, embedding = named[row]
        diffused = vectors.diffused[row, : embedding.places.shape[1]]
        for place in places:
            descriptor = vectors.descriptors[row, place, : len(embedding.shift)]
            lists = nearest_lists(embedding.centres, np.concatenate([descriptor, diffused]))
            lookups.append(Lookup(name, kinds, shifts[place], descriptor, diffused, lists))
    return lookups


@fast_kernel
def read_lists(
    lists: WindowLists, order: Array, clips: Array, served: Array, descriptor: Array, diffused: Array, budget: int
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
                similarity = cosine
                if len(diffused):
                    similarity = dot(lists.vectors, entry * width + len(descriptor), diffused, 0, len(diffused))
                windows[count] = window
                cosines[count] = cosine
                similarities[count] = similarity
                count += 1
    distances = np.empty(count, np.float32)
    for row in range(count):
        apart = np.sqrt(max(np.float32(2) - np.float32(2) * cosines[row], np.float32(0)))
        distances[row] = np.float32(DESCRIPTOR_WEIGHT) * apart - np.float32(DIFFUSION_WEIGHT) * similarities[row]
    return windows[:count], distances


@fast_kernel
def mean_distances(distances: Array, weights: Array) -> Array:
    """One distance for each window from `window_distances`, over the embeddings that it has."""
    means = np.empty(distances.shape[1], np.float32)
    for row in range(len(means)):
        total = 0.0
        weight = 1e-20
        for embedding in range(len(weights)):
            if distances[DESCRIPTOR, row, embedding] != _ABSENT:
                own = DESCRIPTOR_WEIGHT * distances[DESCRIPTOR, row, embedding]
                own += DIFFUSION_WEIGHT * distances[DIFFUSION, row, embedding]
                total += weights[embedding] * own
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
    windows, distances = read_lists(lists, lookup.lists, table.clips, served, lookup.descriptor, lookup.diffused, read)
    if kept >= len(table.clips) or not lookup.shift:
        return np.asarray(windows[about_smallest(distances, kept)], np.int64)
    windows = windows[about_smallest(distances, kept)]
    clips = table.clips[windows]
    return np.asarray(np.clip(windows - lookup.shift, table.offsets[clips], table.offsets[clips + 1] - 1))


def _distances(shard: Shard, goal: WindowGoal, windows: Array, weights: Array) -> Array:
    table = shard.windows
    shard.verify_windows(windows)
    by_embedding = window_distances(table, windows, shard.corpus.kinds, goal.vectors, weights > 0, _ABSENT)
    return mean_distances(by_embedding, weights)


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
        windows = windows[about_smallest(_distances(shard, goal, windows, goal.lead_weights), SURPLUS * kept)]
    return windows


def window_costs(shard: Shard, query: Query, goal: WindowGoal, windows: Array) -> Array:
    """How far the query is when it is centred on each of some windows, by all embeddings and the path."""
    table = shard.windows
    distances = _distances(shard, goal, windows, goal.weights)
    if goal.path is not None:
        paths = paths_around(table, windows, goal.vectors.shifts[-1])
        distances += PATH_SHARE * goal.path.weight * path_mismatches(goal.path.path, paths)
    if shard.has_partial_clips:
        distances += MISSING_WEIGHT * (~shard.corpus.present[table.clips[windows]] @ query.block_weights)
    return distances


def regions_of(shard: Shard, query: Query, windows: Array, distances: Array, effort: Effort) -> Candidates:
    """The regions around the best of some ascending windows."""
    table = shard.windows
    # Windows this close to a better one would give the same hit.
    hop = shard.corpus.layout.frames(HOP_SECONDS)
    radius = len(query) // (2 * hop)
    # There is room for the query, played slower, at a window or at any that it suppressed.
    reach = max(round(2 / 3 * len(query) + (radius + 0.5) * hop), 2 * hop)
    entries = Entries(windows, table.clips[windows], table.middles[windows], distances)
    return thinned(shard, query, entries, radius, reach, effort)


def window_candidates(shard: Shard, query: Query, goal: WindowGoal, effort: Effort) -> Candidates:
    """The places in a shard where the query's windows fit best."""
    windows = nearest_windows(shard, query, goal, effort)
    return regions_of(shard, query, windows, window_costs(shard, query, goal, windows), effort)

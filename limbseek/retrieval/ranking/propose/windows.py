"""Regions from the window index.

The nearest lists give some thousands of windows, their codes keep some hundreds, and all embeddings and the path
together choose among those.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import concatenated_ranges
from limbseek.compute.kernels import fast_kernel, kernel
from limbseek.compute.types import Array
from limbseek.hierarchy.path import PATH_SIZE, path_mismatches
from limbseek.index.windows.codes import code_distances
from limbseek.index.windows.embeddings import HOP_SECONDS
from limbseek.index.windows.encoding import lists_scope
from limbseek.index.windows.inverted_lists import nearest_lists
from limbseek.retrieval.clip_table import ClipTable, Timeline, clip_table, served_clips, window_middle
from limbseek.retrieval.query import Collection, Query
from limbseek.retrieval.ranking.plan import IndexUse
from limbseek.retrieval.ranking.propose.lists import nearest_entries
from limbseek.retrieval.ranking.propose.neighbourhoods import Neighbourhoods, neighbourhoods
from limbseek.retrieval.ranking.propose.regions import Effort, Entries, Regions, about_smallest, room_for, thinned
from limbseek.retrieval.ranking.settings import SETTINGS
from limbseek.retrieval.ranking.vectors import (
    ABSENT,
    FIRST,
    LAST,
    MIDDLE,
    QueryVectors,
    weighted_vector,
    window_distances,
)

# If several look-ups find more than this many times what one keeps, their own embeddings sift those first.
SURPLUS = 2
# The windows of a shorter query overlap so much that its middle one finds what the others would.
LEAST_SHIFT = 3
# Measuring a window costs about as much as reading this many entries of the lists.
WINDOW_COST = 50


class Lookup(NamedTuple):
    """One query window, to look up in one embedding's lists.

    Attributes:
        name: The embedding's.
        kinds: The kinds of clip that it is for.
        shift: How many windows it is from the query's middle.
        point: Its weighted vector, projected as the codes are.
        lists: The numbers of the lists, nearest first.
    """

    name: str
    kinds: tuple[int, ...]
    shift: int
    point: Array
    lists: Array


class WindowGoal(NamedTuple):
    """What the window index is asked for. Its costs estimate distances, in units of the half distance.

    Attributes:
        vectors: The query's.
        use: Which embeddings those are in.
        lookups: What to look up.
        term_weights: (4,): the weight of each of `window_distances`.
        path: The query's path, if it counts.
        path_weight: What a wholly different path costs.
    """

    vectors: QueryVectors
    use: IndexUse
    lookups: list[Lookup]
    term_weights: Array
    path: Array | None
    path_weight: float


class Candidates(NamedTuple):
    """Ascending windows at which a query's middle may be, and the clip of each."""

    windows: Array
    clips: Array

    @classmethod
    def joined(cls, groups: Sequence[Candidates]) -> Candidates:
        """Those of one or more groups, once each."""
        windows, clips = map(np.concatenate, zip(*groups))
        order = windows.argsort()
        ordered = windows[order]
        is_new = np.ones(len(order), np.bool_)
        is_new[1:] = ordered[1:] != ordered[:-1]
        return cls(ordered[is_new], clips[order[is_new]])

    def taken(self, rows: Array) -> Candidates:
        """Some of them."""
        return Candidates(self.windows[rows], self.clips[rows])


def lookups_of(vectors: QueryVectors, use: IndexUse, term_weights: Array) -> list[Lookup]:
    """A look-up in each embedding that has kinds of clip to serve; and for each window of a long query."""
    shifts = vectors.shifts.tolist()
    windows = range(len(shifts)) if shifts[-1] >= LEAST_SHIFT else [len(shifts) // 2]
    lookups = []
    for row, kinds in use.looked_up.items():
        coder = use.coders[row]
        for window in windows:
            point = weighted_vector(vectors, row, window, term_weights) @ coder.projection
            lookups.append(Lookup(use.names[row], kinds, shifts[window], point, nearest_lists(coder.centres, point)))
    return lookups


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


@kernel
def paths_around(paths: Array, rows: Array, reach: int) -> Array:
    """The path from the start of the window `reach` before each, to the end of the one `reach` after."""
    around = np.empty((len(rows), PATH_SIZE), np.float32)
    for place in range(len(rows)):
        first = max(rows[place, MIDDLE] - reach, rows[place, FIRST])
        last = min(rows[place, MIDDLE] + reach, rows[place, LAST])
        for column in range(PATH_SIZE):
            around[place, column] = paths[last, PATH_SIZE + column] - paths[first, column]
    return around


@kernel
def window_middles(timeline: Timeline, windows: Array, clips: Array) -> Array:
    """The frame of its clip at each window's middle."""
    middles = np.empty(len(windows), np.int64)
    for place in range(len(windows)):
        middles[place] = window_middle(timeline, clips[place], windows[place])
    return middles


def _looked_up(collection: Collection, query: Query, lookup: Lookup, effort: Effort) -> Candidates:
    table = clip_table(collection)
    offsets = table.timeline.windows
    served = served_clips(collection, query, lookup.kinds)
    read, kept = effort.counts(table.window_count)
    count = served.share * table.window_count
    if count <= kept or WINDOW_COST * count <= min(read / served.share, table.window_count):
        clips = np.flatnonzero(served.clips)
        starts = offsets[clips]
        stops = offsets[clips + 1]
        return Candidates(concatenated_ranges(starts, stops), clips.repeat(stops - starts))
    windows, clips, _ = nearest_entries(
        collection,
        lists_scope(lookup.name),
        offsets,
        lookup.lists,
        lambda entries: code_distances(entries, lookup.point),
        served,
        effort,
    )
    if lookup.shift:
        windows = np.clip(windows - lookup.shift, offsets[clips], offsets[clips + 1] - 1)
    return Candidates(windows, clips)


def _distances(table: ClipTable, goal: WindowGoal, near: Neighbourhoods, weights: Array) -> Array:
    by_embedding = window_distances(near.vectors, near.rows, table.kinds[near.clips], goal.vectors, weights)
    return mean_distances(by_embedding, goal.term_weights, weights)


def nearest_windows(collection: Collection, query: Query, goal: WindowGoal, effort: Effort) -> Candidates:
    """What the goal's look-ups find."""
    if len(goal.lookups) == 1:
        return _looked_up(collection, query, goal.lookups[0], effort)
    table = clip_table(collection)
    found = Candidates.joined([_looked_up(collection, query, lookup, effort) for lookup in goal.lookups])
    most = SURPLUS * effort.counts(table.window_count)[1]
    if len(found.windows) <= most:
        return found
    batches = neighbourhoods(collection, *found, goal.vectors.reach, goal.use.columns, with_paths=False)
    distances = np.concatenate([_distances(table, goal, near, goal.use.lookup_weights) for near in batches])
    return found.taken(about_smallest(distances, most))


def window_costs(table: ClipTable, query: Query, goal: WindowGoal, near: Neighbourhoods) -> Array:
    """How far the query is when it is centred on each of some windows, by all embeddings and the path."""
    distances = _distances(table, goal, near, goal.use.weights)
    if goal.path is not None:
        assert near.paths is not None  # they are read for any goal with a path
        paths = paths_around(near.paths, near.rows, goal.vectors.shifts[-1])
        distances += goal.path_weight * path_mismatches(goal.path, paths)
    if table.has_partial_clips:
        distances += SETTINGS.missing * (~table.present[near.clips] @ query.block_weights)
    return distances


def regions_of(table: ClipTable, query: Query, found: Candidates, distances: Array, effort: Effort) -> Regions:
    """The regions around the best of some windows."""
    # Windows this close to a better one would give the same hit.
    hop = query.selection.layout.frames(HOP_SECONDS)
    radius = len(query) // ((8 if effort.is_dense else 2) * hop)
    # The query fits at the window if played slower, and at its own speed at any window that was suppressed.
    reach = max((room_for(len(query)) + hop) // 2, (len(query) + hop + 1) // 2 + radius * hop, 2 * hop)
    if len(query) < table.timeline.window_frames:
        reach += hop // 2  # it may lie anywhere in the window
    entries = Entries(*found, window_middles(table.timeline, *found), distances)
    return thinned(table, query, entries, radius, reach, effort)


def window_regions(collection: Collection, query: Query, goal: WindowGoal, effort: Effort) -> Regions:
    """The regions where the query's windows fit best."""
    table = clip_table(collection)
    found = nearest_windows(collection, query, goal, effort)
    batches = neighbourhoods(collection, *found, goal.vectors.reach, goal.use.columns, goal.path is not None)
    costs = np.concatenate([window_costs(table, query, goal, near) for near in batches])
    return regions_of(table, query, found, costs, effort)

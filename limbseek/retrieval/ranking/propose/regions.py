"""Regions that are worth warping, and the rules that every source of them shares."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import rank_within, stable_order
from limbseek.compute.kernels import fast_kernel, kernel
from limbseek.compute.types import Array
from limbseek.retrieval.clip_table import ClipTable
from limbseek.retrieval.query import Query

# With a cap on hits per clip, a clip gets this many more candidates, which do not count.
SPARES = 3
_BINS = 2048


class Effort(NamedTuple):
    """How hard to look.

    Attributes:
        spans: How many candidates to warp.
        read: The share of an index's entries to read.
        kept: The share to look at more closely.
        is_dense: Whether to propose regions so close together that no occurrence hides behind its neighbour.
    """

    spans: int
    read: float
    kept: float
    is_dense: bool = False

    def times(self, factor: float) -> Effort:
        """The same reading, for `factor` times as many candidates."""
        return self._replace(spans=math.ceil(factor * self.spans), kept=factor * self.kept)

    def counts(self, entries: int) -> tuple[int, int]:
        """How many of an index's entries to read, and to keep."""
        return math.ceil(min(self.read, 1) * entries), math.ceil(min(self.kept, 1) * entries)


class Regions(NamedTuple):
    """Stretches of clips to align a query in. Every field is (regions,), and frames count from the clip's first.

    Attributes:
        clips: The number of each one's clip in the `ClipTable`.
        starts: Its first frame.
        stops: The frame past its last. It may lie beyond the clip's end, where the region then ends.
    """

    clips: Array
    starts: Array
    stops: Array

    @classmethod
    def joined(cls, groups: Sequence[Regions]) -> Regions:
        """The rows of any number of groups, end to end."""
        if len(groups) == 1:
            return groups[0]
        return cls(*map(np.concatenate, zip([np.empty(0, np.int64)] * len(cls._fields), *groups)))

    def taken(self, rows: Array | slice) -> Regions:
        """Some of the rows."""
        return Regions(*[np.ascontiguousarray(field[rows]) for field in self])


def room_for(frames: int) -> int:
    """How long a region must be for a query of so many frames, played somewhat slower."""
    return 4 * frames // 3 + 2


def within_cap(clips: Array, count: int, per_clip: int | None) -> Array | slice:
    """Of candidates in order of distance, in these `clips`, the rows that are worth warping."""
    if per_clip is None:
        return slice(count)
    ranks = rank_within(clips)
    return np.flatnonzero((ranks < per_clip + SPARES) & (np.cumsum(ranks < per_clip) <= count))


@fast_kernel
def about_smallest(distances: Array, count: int) -> Array:
    """The rows of at least the `count` smallest distances, and of few more, in one pass over a histogram."""
    low = np.float32(np.inf)
    high = -low
    for distance in distances:
        low = min(low, distance)
        high = max(high, distance)
    # Fast arithmetic may reorder a sum, so a small term added to the range could be lost.
    scale = np.float32(_BINS - 1) / max(high - low, np.float32(1e-6))
    histogram = np.zeros(_BINS, np.int64)
    for distance in distances:
        histogram[np.uint64((distance - low) * scale)] += 1
    bins = 0
    below = 0
    while bins < _BINS and below < count:
        below += histogram[bins]
        bins += 1
    rows = np.empty(len(distances), np.int64)
    kept = 0
    for row in range(len(distances)):
        rows[kept] = row
        kept += (distances[row] - low) * scale < bins
    return rows[:kept]


@kernel
def best_nearby(positions: Array, clips: Array, order: Array, radius: int) -> Array:
    """`order` without the rows that are within `radius` of an earlier kept row of their clip. `positions` ascend."""
    kept = np.empty(len(order), np.int64)
    is_removed = np.zeros(len(positions), np.bool_)
    count = 0
    for row in order:
        if is_removed[row]:
            continue
        kept[count] = row
        count += 1
        for step in (-1, 1):
            other = row + step
            while 0 <= other < len(positions) and clips[other] == clips[row]:
                if abs(positions[other] - positions[row]) > radius:
                    break
                is_removed[other] = True
                other += step
    return kept[:count]


class Entries(NamedTuple):
    """Entries of an index that are close to a query, in the order of time. Every field is (entries,).

    Attributes:
        positions: What tells how near two entries are to each other, such as their frames.
        clips: The clip of each.
        anchors: The frame of that clip at which the query's middle would be.
        distances: From the query.
    """

    positions: Array
    clips: Array
    anchors: Array
    distances: Array


@kernel
def regions_around(frames: Array, entries: Entries, rows: Array, reach: int, least: int) -> Regions:
    """Regions that go `reach` frames each way from the anchors of some `rows`. `frames` is the `Timeline`'s.

    One that an end of its clip cuts to fewer than `least` frames grows on its other side.
    """
    clips, starts, stops = np.empty(len(rows), np.int64), np.empty(len(rows), np.int64), np.empty(len(rows), np.int64)
    for place, row in enumerate(rows):
        clips[place] = entries.clips[row]
        length = frames[clips[place] + 1] - frames[clips[place]]
        starts[place] = max(min(entries.anchors[row] - reach, length - least), 0)
        stops[place] = min(max(entries.anchors[row] + reach, least), length)
    return Regions(clips, starts, stops)


def _within_spans(table: ClipTable, query: Query, regions: Regions) -> Regions:
    """Regions cut down to the spans of the query's scope, so that warping cannot leave those."""
    rows, pieces = query.scope.narrowed(table.places(*regions), len(query) // 4)
    return Regions(regions.clips[rows], *pieces.T)


def thinned(table: ClipTable, query: Query, entries: Entries, radius: int, reach: int, effort: Effort) -> Regions:
    """The regions worth warping, nearest first: `reach` frames each way from the best entry within each `radius`."""
    order = stable_order(entries.distances)
    # With more room, the occurrence at a clip's end would have to share every region with its neighbour.
    least = room_for(len(query)) if effort.is_dense else 2 * reach
    if not query.scope.is_within_spans:
        rows = best_nearby(entries.positions, entries.clips, order, radius)
        rows = rows[within_cap(entries.clips[rows], effort.spans, query.per_clip)]
        return regions_around(table.timeline.frames, entries, rows, reach, least)
    # An entry outside the spans must not stand in for one inside, so none is dropped for its neighbour.
    found = _within_spans(table, query, regions_around(table.timeline.frames, entries, order, reach, least))
    return found.taken(within_cap(found.clips, effort.spans, query.per_clip))

"""Regions that are worth warping, and the rules that every source of them shares."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import rank_within, smallest
from limbseek.compute.kernels import fast_kernel, kernel
from limbseek.compute.types import Array
from limbseek.retrieval.query import Query, Shard

# With a cap on hits per clip, a clip gets this many more candidates, which do not count.
SPARES = 3
_BINS = 2048


class Effort(NamedTuple):
    """How hard to look.

    Attributes:
        spans: How many candidates to warp, of all shards together.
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
        """How many of a shard's entries to read, and to keep. Even a small shard may hold many of the best."""
        least = self.spans // 4
        return int(min(self.read, 1) * entries) + least, int(min(self.kept, 1) * entries) + least


class Regions(NamedTuple):
    """Stretches of clips to align a query in. Every field is (regions,), and frames count from the clip's first.

    Attributes:
        shards: The number of each one's shard.
        clips: Its clip in that shard.
        starts: Its first frame.
        stops: The frame past its last. It may lie beyond the clip's end, where the region then ends.
        costs: How unlikely a match is. They compare only within one source of regions.
    """

    shards: Array
    clips: Array
    starts: Array
    stops: Array
    costs: Array

    @classmethod
    def around(cls, shard: Shard, clips: Array, anchors: Array, reach: int, least: int, costs: Array) -> Regions:
        """Regions that go `reach` frames each way from `anchors`, which are frames of the shard.

        One that an end of its clip cuts to fewer than `least` frames grows on its other side.
        """
        clips = clips.astype(np.int64)
        firsts = shard.corpus.offsets[clips]
        lengths = shard.corpus.offsets[clips + 1] - firsts
        starts = np.maximum(np.minimum(anchors - firsts - reach, lengths - least), 0)
        stops = np.minimum(np.maximum(anchors - firsts + reach, least), lengths)
        return cls(np.full(len(clips), shard.number), clips, starts, stops, costs)

    @classmethod
    def joined(cls, groups: Sequence[Regions]) -> Regions:
        """The rows of any number of groups, end to end."""
        if len(groups) == 1:
            return groups[0]
        return cls(*map(np.concatenate, zip([np.empty(0, np.int64)] * len(cls._fields), *groups)))

    def taken(self, rows: Array | slice) -> Regions:
        """Some of the rows."""
        return Regions(*[field[rows] for field in self])


def room_for(frames: int) -> int:
    """How long a region must be for a query of so many frames, played somewhat slower."""
    return 4 * frames // 3 + 2


def served_clips(shard: Shard, query: Query, kinds: tuple[int, ...]) -> Array:
    """Which clips can be hits and are of one of the `kinds`; (clips,)."""
    key = ("of kinds", kinds)
    if key not in shard.cache:
        shard.cache[key] = np.isin(shard.corpus.kinds, kinds)
    return np.asarray(shard.cache[key] & query.admitted(shard))


def within_cap(clips: Array, count: int, per_clip: int | None) -> Array | slice:
    """Of candidates in order of distance, in these `clips`, the rows that are worth warping."""
    if per_clip is None:
        return slice(count)
    ranks = rank_within(clips)
    return np.flatnonzero((ranks < per_clip + SPARES) & (np.cumsum(ranks < per_clip) <= count))


def cheapest(found: Sequence[Regions], count: int, per_clip: int | None) -> Regions:
    """The `count` cheapest regions that one source found in all shards."""
    if len(found) == 1:
        return found[0]
    regions = Regions.joined(found)
    order = smallest(regions.costs, len(regions.costs) if per_clip else count)
    return regions.taken(order[within_cap(regions.shards[order] << 32 | regions.clips[order], count, per_clip)])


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


def _within_spans(query: Query, regions: Regions) -> Regions:
    """Regions cut down to the spans of the query's scope, so that warping cannot leave those."""
    rows, pieces = query.scope.narrowed(np.column_stack(regions[:4]), len(query) // 4)
    return regions.taken(rows)._replace(starts=pieces[:, 0], stops=pieces[:, 1])


class Entries(NamedTuple):
    """Entries of an index that are close to a query, in the order of time. Every field is (entries,).

    Attributes:
        positions: What tells how near two entries are to each other, such as their frames.
        clips: The clip of each.
        anchors: The frame at which the query's middle would be.
        distances: From the query.
    """

    positions: Array
    clips: Array
    anchors: Array
    distances: Array


def thinned(shard: Shard, query: Query, entries: Entries, radius: int, reach: int, effort: Effort) -> Regions:
    """The regions worth warping, nearest first: `reach` frames each way from the best entry within each `radius`."""
    positions, clips, anchors, distances = entries
    order = np.argsort(distances, kind="stable")
    # With more room, the occurrence at a clip's end would have to share every region with its neighbour.
    least = room_for(len(query)) if effort.is_dense else 2 * reach
    if not query.scope.is_within_spans:
        rows = best_nearby(positions, clips, order, radius)
        rows = rows[within_cap(clips[rows], effort.spans, query.per_clip)]
        return Regions.around(shard, clips[rows], anchors[rows], reach, least, distances[rows])
    # An entry outside the spans must not stand in for one inside, so none is dropped for its neighbour.
    found = _within_spans(query, Regions.around(shard, clips[order], anchors[order], reach, least, distances[order]))
    return found.taken(within_cap(found.clips, effort.spans, query.per_clip))

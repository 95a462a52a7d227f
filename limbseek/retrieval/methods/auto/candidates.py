"""Places that are worth warping, and the rules that every source of them shares."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import rank_within, smallest
from limbseek.compute.kernels import fast_kernel, kernel
from limbseek.compute.types import Array
from limbseek.retrieval.query import Query, Shard
from limbseek.retrieval.scope import clip_keys

# The columns of `Candidates.places`. Frames are the shard's. The anchor is where the query's middle is expected.
SHARD, CLIP, START, STOP, ANCHOR = range(5)
# With a cap on hits per clip, a clip gets this many more candidates, which do not count.
SPARES = 3
_BINS = 2048


class Effort(NamedTuple):
    """How hard to look.

    Attributes:
        spans: How many candidates to warp, of all shards together.
        read: The share of an index's entries to read.
        kept: The share to look at more closely.
    """

    spans: int
    read: float
    kept: float

    def times(self, factor: float) -> Effort:
        """The same reading, for `factor` times as many candidates."""
        return Effort(math.ceil(factor * self.spans), self.read, factor * self.kept)

    def counts(self, entries: int) -> tuple[int, int]:
        """How many of a shard's entries to read, and to keep. Even a small shard may hold many of the best."""
        least = self.spans // 4
        return int(min(self.read, 1) * entries) + least, int(min(self.kept, 1) * entries) + least


class Candidates(NamedTuple):
    """Regions to warp the query in: (n, 5) places, and a distance for each, comparable within one source."""

    places: Array
    distances: Array

    @classmethod
    def around(cls, shard: Shard, clips: Array, anchors: Array, reach: int, distances: Array) -> Candidates:
        """Regions that go `reach` frames each way from the `anchors`, within their clips."""
        return cls(_regions(shard.number, shard.corpus.offsets, clips.astype(np.int64), anchors, reach), distances)


@kernel
def _regions(shard: int, offsets: Array, clips: Array, anchors: Array, reach: int) -> Array:
    places = np.empty((len(clips), 5), np.int64)
    for row, clip in enumerate(clips):
        # What would pass one end of the clip goes to the other side.
        start = max(min(anchors[row] - reach, offsets[clip + 1] - 2 * reach), offsets[clip])
        places[row, SHARD] = shard
        places[row, CLIP] = clip
        places[row, START] = start
        places[row, STOP] = min(start + 2 * reach, offsets[clip + 1])
        places[row, ANCHOR] = anchors[row]
    return places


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


def best_places(found: Sequence[Candidates], count: int, per_clip: int | None) -> Array:
    """The places of the `count` nearest candidates that one source found in all shards."""
    if len(found) == 1:
        return found[0].places
    places = np.concatenate([candidates.places for candidates in found])
    distances = np.concatenate([candidates.distances for candidates in found])
    places = places[smallest(distances, len(distances) if per_clip else count)]
    return places[within_cap(clip_keys(places), count, per_clip)]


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


def _within_spans(shard: Shard, query: Query, found: Candidates) -> Candidates:
    """Regions cut down to the spans of the query's scope, so that warping cannot leave those."""
    offsets = shard.corpus.offsets[found.places[:, CLIP], None]
    regions = found.places[:, :ANCHOR].copy()
    regions[:, START:] -= offsets
    rows, pieces = query.scope.narrowed(regions, len(query) // 4)
    places = found.places[rows]
    places[:, START:ANCHOR] = pieces + offsets[rows]
    places[:, ANCHOR] = np.clip(places[:, ANCHOR], places[:, START], places[:, STOP] - 1)
    return Candidates(places, found.distances[rows])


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


def thinned(shard: Shard, query: Query, entries: Entries, radius: int, reach: int, effort: Effort) -> Candidates:
    """The regions worth warping, nearest first: `reach` frames each way from the best entry within each `radius`."""
    positions, clips, anchors, distances = entries
    order = np.argsort(distances, kind="stable")
    if not query.scope.is_within_spans:
        rows = best_nearby(positions, clips, order, radius)
        rows = rows[within_cap(clips[rows], effort.spans, query.per_clip)]
        return Candidates.around(shard, clips[rows], anchors[rows], reach, distances[rows])
    # An entry outside the spans must not stand in for one inside, so none is dropped for its neighbour.
    found = _within_spans(shard, query, Candidates.around(shard, clips[order], anchors[order], reach, distances[order]))
    rows = np.arange(len(found.places))[within_cap(found.places[:, CLIP], effort.spans, query.per_clip)]
    return Candidates(found.places[rows], found.distances[rows])

"""The clips and spans of a library that a search is kept to, or kept out of."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from limbseek.compute.arrays import concatenated_ranges
from limbseek.compute.types import Array

# The columns of an array of places. Its rows are sorted, joined and sent between processes as one array.
SHARD, CLIP, START, STOP = range(4)
# A shard, a clip in it, a first frame in the clip, and the frame past the last.
Place = tuple[int, int, int, int]
# The stop of a place that is a whole clip.
CLIP_END = 2**40
# Two hits in a clip may share this much of the shorter one, and so may a hit and an excluded span.
MAX_OVERLAP = 0.2
# A hit is within a span if they share this much of the shorter one.
LEAST_WITHIN = 0.5


def clip_keys(places: Array) -> Array:
    """One number for each (shard, clip, …) that is equal only for the same clip."""
    keys: Array = places[:, SHARD] << 32 | places[:, CLIP]
    return keys


def _by_clip(places: Sequence[Place] | Array) -> Array:
    rows = np.array(places, np.int64).reshape(-1, 4)
    return rows[np.argsort(clip_keys(rows), kind="stable")]


def _overlaps(places: Array, spans: Array) -> tuple[Array, Array, Array]:
    """For each place and span in one clip: their rows, and the share of the shorter one that they have in common.

    `spans` are in the order of their clips.
    """
    keys = clip_keys(spans)
    firsts = np.searchsorted(keys, clip_keys(places), side="left")
    stops = np.searchsorted(keys, clip_keys(places), side="right")
    place_rows = np.repeat(np.arange(len(places)), stops - firsts)
    span_rows = concatenated_ranges(firsts, stops)
    one = places[place_rows]
    other = spans[span_rows]
    shared = np.minimum(one[:, STOP], other[:, STOP]) - np.maximum(one[:, START], other[:, START])
    shorter = np.minimum(one[:, STOP] - one[:, START], other[:, STOP] - other[:, START])
    return place_rows, span_rows, shared / np.maximum(shorter, 1)


def _largest_overlap(places: Array, spans: Array) -> Array:
    rows, _, shares = _overlaps(places, spans)
    largest = np.zeros(len(places))
    np.maximum.at(largest, rows, shares)
    return largest


@dataclass(frozen=True, eq=False)
class Scope:
    """Where hits may lie. Both fields are (n, 4) places, in the order of their clips.

    Attributes:
        within: A hit must lie in one of these; None for anywhere.
        excluded: No hit may overlap these.
    """

    within: Array | None
    excluded: Array
    _clips: dict[tuple[int, int], Array] = field(default_factory=dict)

    @classmethod
    def of(cls, within: Sequence[Place] | Array | None, excluded: Sequence[Place] | Array) -> Scope:
        """Make a scope from places in any order."""
        return cls(None if within is None else _by_clip(within), _by_clip(excluded))

    def without(self, places: Sequence[Place]) -> Scope:
        """The same scope, with more places excluded."""
        if not places:
            return self
        return Scope(self.within, _by_clip(np.vstack([self.excluded, places])))

    @cached_property
    def is_within_spans(self) -> bool:
        """Whether hits are kept to a part of any clip."""
        return self.within is not None and bool((self.within[:, STOP] < CLIP_END).any())

    @cached_property
    def has_spans(self) -> bool:
        """Whether it takes more than `clips` to tell what is allowed."""
        return self.is_within_spans or bool((self.excluded[:, STOP] < CLIP_END).any())

    def clips(self, shard: int, count: int) -> Array:
        """Which of a shard's `count` clips can hold a hit."""
        if (shard, count) not in self._clips:
            allowed = np.full(count, self.within is None)
            if self.within is not None:
                allowed[self.within[self.within[:, SHARD] == shard, CLIP]] = True
            is_whole = (self.excluded[:, SHARD] == shard) & (self.excluded[:, STOP] == CLIP_END)
            allowed[self.excluded[is_whole, CLIP]] = False
            self._clips[shard, count] = allowed
        return self._clips[shard, count]

    def allows(self, places: Array) -> Array:
        """Which of (n, 4) places can be hits."""
        allowed = _largest_overlap(places, self.excluded) <= MAX_OVERLAP
        if self.within is not None:
            allowed &= _largest_overlap(places, self.within) >= LEAST_WITHIN
        return np.asarray(allowed)

    def narrowed(self, regions: Array, margin: int) -> tuple[Array, Array]:
        """Cut (n, 4) regions down to the spans that they overlap, give or take `margin` frames.

        Returns:
            The row of the region that each piece is from, and the (pieces, 2) starts and stops.
        """
        assert self.within is not None  # callers ask `is_within_spans`
        rows, span_rows, shares = _overlaps(regions, self.within)
        rows = rows[shares > 0]
        spans = self.within[span_rows[shares > 0]]
        starts = np.maximum(regions[rows, START], spans[:, START] - margin)
        stops = np.minimum(regions[rows, STOP], spans[:, STOP] + margin)
        return rows, np.column_stack([starts, stops])


EVERYWHERE = Scope.of(None, [])

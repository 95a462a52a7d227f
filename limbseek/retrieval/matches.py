"""Scored spans as columns, and the rules that choose hits among them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import rank_within, smallest
from limbseek.compute.kernels import helper, kernel
from limbseek.compute.types import Array
from limbseek.retrieval.query import Query, Shard
from limbseek.retrieval.scope import CLIP, MAX_OVERLAP, SHARD, START, STOP, Place, clip_keys

# The hits of a query of up to POSE_FRAMES are kept about POSE_SPACING frames apart.
POSE_FRAMES = 6
POSE_SPACING = 15
_NOWHERE = (-1, -1, 0, 0)
_NO_ROW = -1


@dataclass(frozen=True)
class Matches:
    """Scored spans of a library's clips. Index it with row numbers or a mask to take some of them.

    Attributes:
        places: (n, 4): the shard, the clip in it, the first frame in the clip, and the frame past the last.
        scores: (n,), from 0 to 1.
        node_scores: (n, nodes); NaN for a node that was not compared.
        mirrored: (n,): whether it was the query's mirror image that matched.
        copies: (n,): whether it is the query's own take; None if that was not looked into. Copies come first.
    """

    places: Array
    scores: Array
    node_scores: Array
    mirrored: Array
    copies: Array | None = None

    @classmethod
    def in_shard(cls, shard: Shard, spans: Array, scores: Array, node_scores: Array) -> Matches:
        """Make matches from (n, 2) spans in the shard's flat frames."""
        places = shard.places(spans)
        return cls(places, scores.astype(np.float64), node_scores, np.zeros(len(spans), np.bool_))

    @classmethod
    def none(cls, nodes: int) -> Matches:
        """No matches, with columns for this many nodes."""
        return cls(np.empty((0, 4), np.int64), np.empty(0), np.empty((0, nodes)), np.empty(0, np.bool_))

    @classmethod
    def joined(cls, groups: Sequence[Matches]) -> Matches:
        """The rows of one or more groups, end to end."""
        return cls(
            np.concatenate([group.places for group in groups]),
            np.concatenate([group.scores for group in groups]),
            np.concatenate([group.node_scores for group in groups]),
            np.concatenate([group.mirrored for group in groups]),
            np.concatenate([group.are_copies for group in groups]),
        )

    def __len__(self) -> int:
        return len(self.scores)

    def __getitem__(self, rows: Array) -> Matches:
        return Matches(
            self.places[rows], self.scores[rows], self.node_scores[rows], self.mirrored[rows], self.are_copies[rows]
        )

    @property
    def are_copies(self) -> Array:
        """(n,): which are known to be copies."""
        return np.zeros(len(self), np.bool_) if self.copies is None else self.copies

    def as_mirrored(self) -> Matches:
        """The same matches, marked as those of the query's mirror image."""
        return replace(self, mirrored=np.ones(len(self), np.bool_))

    def best(self, top: int, per_clip: int | None, own_span: Place | None = None, least_frames: int = 0) -> Matches:
        """The best matches, best first and without overlaps.

        Args:
            top: The most to keep.
            per_clip: The most to keep in one clip, or None for no limit.
            own_span: A place that no match may overlap, as a row of `places`.
            least_frames: A shorter match keeps others away as if it were this long.
        """
        return self[self.best_rows(top, per_clip, own_span, least_frames)]

    def best_rows(self, top: int, per_clip: int | None, own_span: Place | None, least_frames: int) -> Array:
        """The rows that `best` keeps."""
        order = (-self.scores - self.are_copies).argsort(kind="stable")
        places = self.places.take(order, axis=0)
        keys = clip_keys(places)
        clips = np.sort(keys).searchsorted(keys)
        own_place = np.array(own_span or _NOWHERE, np.int64)
        kept = _suppress_overlaps(places, clips, own_place, top, per_clip or top, least_frames)
        return np.asarray(order[kept])


class Ranking(NamedTuple):
    """The best matches, best first. If they are fewer than was asked, `is_exhaustive` tells whether no more exist."""

    matches: Matches
    is_exhaustive: bool


# Gives at most so many matches.
Ranker = Callable[[int], Ranking]


@helper
def _widened(place: Array, least_frames: int) -> tuple[float, float]:
    margin = max(least_frames - (place[STOP] - place[START]), 0) / 2
    return place[START] - margin, place[STOP] + margin


@helper
def _overlaps(one: Array, other: Array, least_frames: int) -> bool:
    start, stop = _widened(one, least_frames)
    other_start, other_stop = _widened(other, least_frames)
    shared = min(stop, other_stop) - max(start, other_start)
    return bool(shared > MAX_OVERLAP * min(stop - start, other_stop - other_start))


@kernel
def _suppress_overlaps(
    places: Array, clips: Array, own_place: Array, top: int, per_clip: int, least_frames: int
) -> Array:
    """The rows that overlap no earlier kept row of their clip. `clips` numbers the clips, below the rows' count."""
    kept = np.empty(len(places), np.int64)
    count = 0
    # A clip's kept rows form a linked list, from its newest through each one's earlier.
    newest = np.full(len(places), _NO_ROW, np.int64)
    earlier = np.empty(len(places), np.int64)
    for row in range(len(places)):
        if count == top:
            break
        place = places[row]
        in_own_clip = place[SHARD] == own_place[SHARD] and place[CLIP] == own_place[CLIP]
        if in_own_clip and _overlaps(place, own_place, least_frames):
            continue
        other = newest[clips[row]]
        kept_in_clip = 0
        while other != _NO_ROW and not _overlaps(place, places[other], least_frames):
            other = earlier[other]
            kept_in_clip += 1
        if other == _NO_ROW and kept_in_clip < per_clip:
            earlier[row] = newest[clips[row]]
            newest[clips[row]] = row
            kept[count] = row
            count += 1
    return kept[:count]


def _least_frames(query: Query) -> int:
    """Without this, one held pose would fill the hits of a very brief query with its own frames."""
    return POSE_SPACING if len(query) <= POSE_FRAMES else 0


def hit_rows(matches: Matches, query: Query) -> Array:
    """The rows of the best matches within the query's limits, best first."""
    limits = query.top, query.per_clip, query.own_span, _least_frames(query)
    if not query.scope.has_spans:
        return matches.best_rows(*limits)
    allowed = np.flatnonzero(query.scope.allows(matches.places))
    return np.asarray(allowed[matches[allowed].best_rows(*limits)])


def best_of_shards(found: Sequence[Matches], query: Query) -> Matches:
    """The best of every shard's matches, within the query's limits."""
    matches = found[0] if len(found) == 1 else Matches.joined([Matches.none(len(query.selection.layout.parts)), *found])
    return matches[hit_rows(matches, query)]


def refine_best(costs: Array, clips: Array, refine: Callable[[Array], Matches], query: Query) -> Matches:
    """Turn the cheapest candidates into matches, a batch at a time, until there are enough hits.

    Args:
        costs: (candidates,): a cheap estimate for each; lower is better.
        clips: (candidates,): the clip of each.
        refine: Makes matches from the numbers of some candidates.
        query: Gives the limits on hits.
    """
    candidates = np.arange(len(costs))
    if query.per_clip == 1 and query.own_span is None and not query.scope.has_spans:
        # Only the cheapest candidate in each clip can be a hit.
        order = np.argsort(costs, kind="stable")
        candidates = order[rank_within(clips[order]) == 0]
    found = best = Matches.none(len(query.selection.layout.parts))
    done = 0
    while done < len(candidates) and len(best) < query.top:
        depth = max(query.top + 2, 3 * done)
        batch = candidates[smallest(costs[candidates], depth)[done:]]
        found = Matches.joined([found, refine(batch)])
        best = best_of_shards([found], query)
        done += len(batch)
    return best

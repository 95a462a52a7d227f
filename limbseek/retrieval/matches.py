"""Scored spans as columns, and the rules that choose hits among them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from limbseek.compute.arrays import rank_within, smallest
from limbseek.compute.kernels import kernel
from limbseek.compute.types import Array
from limbseek.retrieval.query import Query, Shard

# Two hits in a clip may share this much of the shorter one.
MAX_OVERLAP = 0.2


def clip_keys(places: Array) -> Array:
    """One number for each (shard, clip, …) that is equal only for the same clip."""
    keys: Array = places[:, 0] << 32 | places[:, 1]
    return keys


@dataclass(frozen=True)
class Matches:
    places: Array  # (n, 4): shard, clip, first frame in the clip, frame past the last
    scores: Array  # (n,)
    node_scores: Array  # (n, nodes); NaN for a node that was not compared
    mirrored: Array  # (n,)

    @classmethod
    def in_shard(cls, shard: Shard, spans: Array, scores: Array, node_scores: Array) -> Matches:
        """From (n, 2) spans in the shard's flat frames."""
        places = np.empty((len(spans), 4), np.int64)
        places[:, 0], places[:, 1] = shard.number, shard.corpus.clip_at(spans[:, 0])
        places[:, 2:] = spans - shard.corpus.offsets[places[:, 1], None]
        return cls(places, scores.astype(np.float64), node_scores, np.zeros(len(spans), np.bool_))

    @classmethod
    def none(cls, nodes: int) -> Matches:
        return cls(np.empty((0, 4), np.int64), np.empty(0), np.empty((0, nodes)), np.empty(0, np.bool_))

    @classmethod
    def joined(cls, groups: Sequence[Matches]) -> Matches:
        columns = zip(*((m.places, m.scores, m.node_scores, m.mirrored) for m in groups))
        return cls(*map(np.concatenate, columns))

    def __len__(self) -> int:
        return len(self.scores)

    def __getitem__(self, rows: Array) -> Matches:
        return Matches(self.places[rows], self.scores[rows], self.node_scores[rows], self.mirrored[rows])

    def as_mirrored(self) -> Matches:
        return replace(self, mirrored=np.ones(len(self), np.bool_))

    def best(self, top: int, per_clip: int | None, own_span: tuple[int, int, int, int] | None = None) -> Matches:
        """Best first, without overlaps."""
        order = np.argsort(-self.scores, kind="stable")
        places = self.places[order]
        _, groups = np.unique(clip_keys(places), return_inverse=True)
        own = np.array(own_span or (-1, -1, 0, 0), np.int64)
        return self[order[_apart(places, groups, own, top, per_clip or top)]]


@kernel
def _overlaps(one: Array, other: Array) -> bool:
    shared = min(one[3], other[3]) - max(one[2], other[2])
    return bool(shared > MAX_OVERLAP * min(one[3] - one[2], other[3] - other[2]))


@kernel
def _apart(places: Array, groups: Array, own: Array, top: int, per_clip: int) -> Array:
    """Keep each row that overlaps no kept row of its group. A group's kept rows form a linked list."""
    kept, count = np.empty(len(places), np.int64), 0
    newest, earlier = np.full(len(places), -1, np.int64), np.empty(len(places), np.int64)
    for row in range(len(places)):
        if count == top:
            break
        if places[row, 0] == own[0] and places[row, 1] == own[1] and _overlaps(places[row], own):
            continue
        other, seen = newest[groups[row]], 0
        while other >= 0 and not _overlaps(places[row], places[other]):
            other, seen = earlier[other], seen + 1
        if other < 0 and seen < per_clip:
            earlier[row], newest[groups[row]], kept[count] = newest[groups[row]], row, row
            count += 1
    return kept[:count]


def best_of_shards(found: Sequence[Matches], query: Query) -> Matches:
    empty = Matches.none(len(query.selection.layout.nodes))
    return Matches.joined([empty, *found]).best(query.top, query.per_clip, query.own_span)


def refine_best(costs: Array, clips: Array, refine: Callable[[Array], Matches], query: Query) -> Matches:
    """Turn the cheapest candidates into matches, a batch at a time, until there are enough hits."""
    worth = np.arange(len(costs))
    if query.per_clip == 1 and query.own_span is None:
        order = np.argsort(costs, kind="stable")
        worth = order[rank_within(clips[order]) == 0]
    found = best = Matches.none(len(query.selection.layout.nodes))
    done = 0
    while done < len(worth) and len(best) < query.top:
        batch = worth[smallest(costs[worth], max(query.top + 2, 3 * done))[done:]]
        found = Matches.joined([found, refine(batch)])
        best, done = found.best(query.top, query.per_clip, query.own_span), done + len(batch)
    return best

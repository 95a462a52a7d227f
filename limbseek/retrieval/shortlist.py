"""Choosing which of a shard's spans the papers' methods score in full."""

from __future__ import annotations

import numpy as np

from limbseek.compute.arrays import rank_within, smallest
from limbseek.compute.types import Array
from limbseek.retrieval.query import Query, Shard

SPANS_PER_HIT = 4
# With a cap on hits per clip, a clip gets this many more spans.
SPARES = 2


def best_rows(shard: Shard, query: Query, spans: Array, costs: Array, least: int) -> Array:
    """The rows of the cheapest (start, stop) in a shard: at least `least`, and enough for the query's hits."""
    if not query.scope.has_spans:
        return _cheapest(shard, query, spans, costs, least)
    allowed = np.flatnonzero(query.scope.allows(shard.places(spans)))
    return np.asarray(allowed[_cheapest(shard, query, spans[allowed], costs[allowed], least)])


def _cheapest(shard: Shard, query: Query, spans: Array, costs: Array, least: int) -> Array:
    count = max(least, SPANS_PER_HIT * query.top)
    if query.per_clip is None:
        return smallest(costs, count)
    order = np.argsort(costs, kind="stable")
    ranks = rank_within(shard.corpus.clip_at(spans[order, 0]))
    # Spares do not count, so that every clip is reached when the query asks for as many hits.
    return order[(ranks < query.per_clip + SPARES) & (np.cumsum(ranks < query.per_clip) <= count)]

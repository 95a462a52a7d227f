"""Pattern and kWAS scores for the same windows, blended per node and fused up the hierarchy."""

from __future__ import annotations

import numpy as np

from limbseek.index import trees
from limbseek.retrieval import kwas, patterns
from limbseek.retrieval.context import Collection, Query, Shard
from limbseek.retrieval.dtw import regions_around
from limbseek.retrieval.matches import Matches, best_of_shards

PATTERN_SHARE = 0.5


def search_shard(shard: Shard, query: Query, spelling: patterns.Spelling) -> Matches:
    entries = shard.index["tree.entries"]
    admitted = query.admitted(shard)[shard.corpus.clip_at(entries[:, 0])]
    rows = np.flatnonzero(trees.comparable(entries, len(query), shard.corpus.layout) & admitted)
    spans = entries[rows, :2]
    by_patterns = patterns.node_coverage(shard, spelling, spans)

    # A window that the tree prunes gets nothing from kWAS, but its patterns can still rank it.
    passed = kwas.survivors(shard, query)
    order = kwas.order_factors(shard, query, regions_around(shard, query, entries[passed]))
    by_kwas = np.where(np.isnan(by_patterns), np.nan, 0.0)
    by_kwas[np.searchsorted(rows, passed)] = (
        kwas.node_similarities(shard, query, passed, query.selection.scored_nodes) * order[:, None]
    )
    blend = PATTERN_SHARE * by_patterns + (1 - PATTERN_SHARE) * by_kwas
    return patterns.best_windows(shard, query, spans, np.where(np.isnan(by_patterns), by_kwas, blend))


def search(collection: Collection, query: Query) -> Matches:
    return best_of_shards(collection.map(search_shard, query, patterns.spell(collection.model, query)), query)

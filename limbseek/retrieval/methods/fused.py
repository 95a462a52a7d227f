"""Pattern and kWAS scores for the same windows, blended per node and fused up the hierarchy."""

from __future__ import annotations

import numpy as np

from limbseek.compute.arrays import smallest
from limbseek.hierarchy.fusion import fuse, overall
from limbseek.index.svd import trees
from limbseek.retrieval.matches import Matches, best_of_shards
from limbseek.retrieval.methods import kwas, patterns
from limbseek.retrieval.methods.dtw import regions_around
from limbseek.retrieval.query import Collection, Query, Shard

PATTERN_SHARE = 0.5
# kWAS on every node is costly, so in a large shard only the windows with the best patterns get it.
MOST_WINDOWS = 500
WINDOWS_PER_HIT = 20


def search_shard(shard: Shard, query: Query, spelling: patterns.Spelling) -> Matches:
    entries = shard.index["tree.entries"]
    admitted = query.admitted(shard)[shard.corpus.clip_at(entries[:, 0])]
    rows = np.flatnonzero(trees.comparable(entries, len(query), shard.corpus.layout) & admitted)
    spans = entries[rows, :2]
    by_patterns = patterns.node_coverage(shard, spelling, spans)

    if len(rows) > (most := max(MOST_WINDOWS, WINDOWS_PER_HIT * query.top)):
        kept = np.sort(smallest(-np.nan_to_num(overall(fuse(by_patterns, query.selection), query.selection)), most))
        rows, spans, by_patterns = rows[kept], spans[kept], by_patterns[kept]
    # A window that the tree prunes gets nothing from kWAS, but its patterns can still rank it.
    passed = np.intersect1d(kwas.survivors(shard, query), rows)
    order = kwas.order_factors(shard, query, regions_around(shard, query, entries[passed]))
    by_kwas = np.where(np.isnan(by_patterns), np.nan, 0.0)
    by_kwas[np.searchsorted(rows, passed)] = (
        kwas.node_similarities(shard, query, passed, query.selection.scored_nodes) * order[:, None]
    )
    blend = PATTERN_SHARE * by_patterns + (1 - PATTERN_SHARE) * by_kwas
    return patterns.best_windows(shard, query, spans, np.where(np.isnan(by_patterns), by_kwas, blend))


def search(collection: Collection, query: Query) -> Matches:
    return best_of_shards(collection.map(search_shard, query, patterns.spell(collection.model, query)), query)

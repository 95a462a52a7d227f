"""Pattern and kWAS scores for the same windows, blended per node and fused up the hierarchy."""

from __future__ import annotations

import numpy as np

from limbseek.compute.arrays import smallest
from limbseek.compute.records import unpack
from limbseek.hierarchy.fusion import fuse, overall
from limbseek.index.svd.trees import Entries
from limbseek.retrieval.matches import Matches, best_of_shards
from limbseek.retrieval.methods import kwas, patterns
from limbseek.retrieval.methods.dtw import regions_around
from limbseek.retrieval.query import Collection, Query, Shard

PATTERN_SHARE = 0.5
# kWAS on every node is costly, so in a large shard only the windows with the best patterns get it.
MOST_WINDOWS = 500
WINDOWS_PER_HIT = 20


def search_shard(shard: Shard, query: Query, spelling: patterns.Spelling) -> Matches:
    """Rank the trees' entries by the blend of both scores, or by kWAS alone on a node that has no patterns."""
    selection = query.selection
    entries = unpack(Entries, shard.index)
    admitted = query.admitted(shard)[shard.corpus.clip_at(entries.starts)]
    rows = np.flatnonzero(entries.comparable(len(query), shard.corpus.layout) & admitted)
    by_patterns = patterns.node_coverage(shard, spelling, entries.spans[rows])

    most = max(MOST_WINDOWS, WINDOWS_PER_HIT * query.top)
    if len(rows) > most:
        pattern_scores = np.nan_to_num(overall(fuse(by_patterns, selection), selection))
        kept = np.sort(smallest(-pattern_scores, most))
        rows = rows[kept]
        by_patterns = by_patterns[kept]

    # A window that the tree prunes gets nothing from kWAS, but its patterns can still rank it.
    passed = np.intersect1d(kwas.survivors(shard, query), rows)
    order_factors = kwas.order_factors(shard, query, regions_around(shard, query, entries.spans[passed]))
    similarities = kwas.node_similarities(shard, query, passed, selection.scored_nodes)
    by_kwas = np.where(np.isnan(by_patterns), np.nan, 0.0)
    by_kwas[np.searchsorted(rows, passed)] = similarities * order_factors[:, None]

    blend = PATTERN_SHARE * by_patterns + (1 - PATTERN_SHARE) * by_kwas
    node_scores = np.where(np.isnan(by_patterns), by_kwas, blend)
    return patterns.best_windows(shard, query, entries.spans[rows], node_scores)


def search(collection: Collection, query: Query) -> Matches:
    """The best matches by patterns and kWAS together in all shards."""
    return best_of_shards(collection.map(search_shard, query, patterns.spell(collection.model, query)), query)

"""Pattern and kWAS scores for the same spans, blended per node and fused up the hierarchy."""

from __future__ import annotations

import numpy as np

from limbseek.hierarchy.fusion import fuse, overall
from limbseek.retrieval.matches import Matches, best_of_shards
from limbseek.retrieval.methods import kwas, patterns
from limbseek.retrieval.query import Collection, Query, Shard

PATTERN_SHARE = 0.35
# Each method proposes this many of a shard's spans, so one that the tree prunes can still be found by its patterns.
SHORTLIST = 80


def search_shard(shard: Shard, query: Query, spectra: kwas.QuerySpectra, spelling: patterns.Spelling) -> Matches:
    """Score what either method proposes by both."""
    selection = query.selection
    proposed = [
        kwas.candidate_spans(shard, query, spectra, SHORTLIST),
        patterns.candidate_windows(shard, query, spelling, SHORTLIST),
    ]
    spans, order = kwas.warped(shard, query, np.concatenate(proposed))
    _, distinct = np.unique(spans[:, 0] << 32 | spans[:, 1], return_index=True)
    spans = spans[distinct]

    by_kwas = kwas.similarities(shard, spectra, spans, kwas.lifted_parts(shard, query, spectra, spans))
    by_patterns = patterns.node_scores(shard, query, spelling, spans)
    blend = PATTERN_SHARE * by_patterns + (1 - PATTERN_SHARE) * by_kwas
    # A part that was added after one of the two last learned has only the other's score.
    blend = np.where(np.isnan(blend), np.fmax(by_patterns, by_kwas), blend)
    node_scores = fuse(blend * order[distinct], selection)
    scores = overall(node_scores, selection)
    return best_of_shards([Matches.in_shard(shard, spans, scores, node_scores)[~np.isnan(scores)]], query)


def search(collection: Collection, query: Query) -> Matches:
    """The best matches by patterns and kWAS together in all shards."""
    spectra = kwas.QuerySpectra.of(collection.model, query)
    return best_of_shards(collection.map(search_shard, query, spectra, patterns.spell(collection.model, query)), query)

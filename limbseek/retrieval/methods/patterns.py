"""Pattern strings matched with KMP, node by node, and fused up the hierarchy (Zhang and Guo)."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from limbseek.compute.types import Array, Arrays
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.fusion import fuse, overall
from limbseek.hierarchy.groups import comparable_parts, groups_of, leading_parts, part_groups, scored_groups
from limbseek.patterns.alphabet import Alphabet, PatternString
from limbseek.patterns.matching import Word, ordered_matches, soft_matches
from limbseek.retrieval.matches import Matches, best_of_shards, refine_best
from limbseek.retrieval.methods.dtw import aligned, regions_around
from limbseek.retrieval.query import Collection, Query, Shard
from limbseek.retrieval.shortlist import best_rows

# Windows as long as the query start this many times within its length, and at least this many frames apart.
HOPS_PER_WINDOW = 4
LEAST_HOP = 4
# This many windows of a shard, the best on the chosen nodes, are matched on all nodes.
SHORTLIST = 600

# The query's word for each group of blocks that has one.
Spelling = dict[str, Word]


def spell(model: Arrays, query: Query) -> Spelling:
    """Spell the query in the alphabet of every part that it is scored on."""
    selection = query.selection
    layout = selection.layout
    corpus = Corpus(layout, query.features, np.array([0, len(query)]), selection.present[None])
    blocks = groups_of(layout)
    alphabets = {group: Alphabet.load(model, group, blocks[group]) for group in scored_groups(selection)}
    return {group: Word.of(alphabet, corpus) for group, alphabet in alphabets.items() if alphabet is not None}


def _spelt_parts(shard: Shard, query: Query, spelling: Spelling) -> Array:
    """(clips, parts): where both the query and the clip have a string."""
    has_word = [group in spelling for group in part_groups(shard.corpus.layout).values()]
    return np.asarray(comparable_parts(query.selection, shard.corpus.present) & has_word)


def node_scores(shard: Shard, query: Query, spelling: Spelling, spans: Array) -> Array:
    """How well each (start, stop) matches the query's word; (spans, parts), NaN where either has no string."""
    by_group = {
        group: ordered_matches(word, shard.stored(PatternString, group), spans) for group, word in spelling.items()
    }
    scores = np.full((len(spans), len(shard.corpus.layout.parts)), np.nan)
    for place, group in enumerate(part_groups(shard.corpus.layout).values()):
        if group in by_group:
            scores[:, place] = by_group[group]
    return np.where(_spelt_parts(shard, query, spelling)[shard.corpus.clip_at(spans[:, 0])], scores, np.nan)


def candidate_windows(shard: Shard, query: Query, spelling: Spelling, count: int) -> Array:
    """About `count` (start, stop) of a shard that hold most of the query's words for its chosen parts, in any order."""
    corpus = shard.corpus
    selection = query.selection
    leading = leading_parts(selection, _spelt_parts(shard, query, spelling))
    clips = np.flatnonzero(query.admitted(shard) & leading.any(axis=1))
    spans = np.column_stack(corpus.windows(len(query), max(LEAST_HOP, len(query) // HOPS_PER_WINDOW), clips))
    span_clips = corpus.clip_at(spans[:, 0])
    weights = leading * (corpus.layout.node_blocks @ selection.block_weights)
    totals = np.zeros(len(spans))
    for place, group in enumerate(part_groups(corpus.layout).values()):
        if leading[clips, place].any():
            text = shard.stored(PatternString, group)
            totals += weights[span_clips, place] * soft_matches(
                spelling[group], text.starts, text.stops, text.patterns, spans
            )
    return np.asarray(spans[best_rows(shard, query, spans, -totals / weights.sum(axis=1)[span_clips], count)])


def search_shard(shard: Shard, query: Query, spelling: Spelling) -> Matches:
    """Rank windows by their fused scores, and tighten the best to the spans that the query warps onto."""
    spans = candidate_windows(shard, query, spelling, SHORTLIST)
    fused = fuse(node_scores(shard, query, spelling, spans), query.selection)
    scores = overall(fused, query.selection)

    def refine(rows: Array) -> Matches:
        matches = aligned(shard, query, regions_around(shard, query, spans[rows]))
        return replace(matches, scores=scores[rows], node_scores=fused[rows])

    return refine_best(-scores, shard.corpus.clip_at(spans[:, 0]), refine, query)


def search(collection: Collection, query: Query) -> Matches:
    """The best matches by pattern strings in all shards."""
    return best_of_shards(collection.map(search_shard, query, spell(collection.model, query)), query)

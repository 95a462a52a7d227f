"""Pattern strings matched with KMP, node by node, and fused up the hierarchy (Zhang and Guo)."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from limbseek.compute.records import unpack
from limbseek.compute.types import Array, Arrays
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.fusion import fuse, overall
from limbseek.patterns.alphabet import Alphabet, PatternString, node_blocks
from limbseek.patterns.kmp import coverage
from limbseek.retrieval.matches import Matches, best_of_shards, refine_best
from limbseek.retrieval.methods.dtw import aligned, regions_around
from limbseek.retrieval.query import Collection, Query, Shard

# What a symbol earns in a matched substring of 0, 1, 2 and 3 or more symbols.
CREDITS = np.array([0.0, 0.7, 0.9, 1.0])
# The share of a score that comes from matching families, the coarser symbols.
FAMILY_SHARE = 0.5
# Windows as long as the query start this many times within its length.
HOPS_PER_WINDOW = 4


class Word(NamedTuple):
    """One node of a query, spelt. Long and rare symbols weigh most, and each set of weights sums to 1."""

    string: PatternString
    pattern_weights: Array
    family_weights: Array


# The query's word for each node that has one, by the node's place in the layout.
Spelling = dict[int, Word]


def spell(model: Arrays, query: Query) -> Spelling:
    """Spell the query in the alphabet of every node that it is scored on."""
    selection = query.selection
    corpus = Corpus(selection.layout, query.features, np.array([0, len(query)]), selection.present[None])
    spelling = {}
    for place in np.flatnonzero(selection.scored_nodes).tolist():
        node = selection.layout.parts[place]
        alphabet = Alphabet.load(model, node)
        if alphabet is None:
            continue
        string = alphabet.spell(corpus, node)
        if not len(string.starts):
            continue
        lengths = string.stops - string.starts
        pattern_weights = lengths * alphabet.pattern_rarity(string.patterns)
        family_weights = lengths * alphabet.family_rarity(string.families)
        spelling[place] = Word(string, pattern_weights / pattern_weights.sum(), family_weights / family_weights.sum())
    return spelling


def node_coverage(shard: Shard, spelling: Spelling, spans: Array) -> Array:
    """How much of the query's word is found among the segments that each span overlaps, as (spans, nodes).

    It is NaN where the query or the span's clip has no string for the node.
    """
    corpus = shard.corpus
    layout = corpus.layout
    scores = np.full((len(spans), len(layout.parts)), np.nan)
    starts, stops = spans.T
    clips = corpus.clip_at(starts)
    is_first_frame = np.zeros(len(corpus.features), np.bool_)
    is_first_frame[corpus.offsets[:-1]] = True
    for place, word in spelling.items():
        node = layout.parts[place]
        text = unpack(PatternString, shard.index, node)
        opens_clip = is_first_frame[text.starts]
        firsts = np.searchsorted(text.stops, starts, side="right")
        ranges = np.stack([firsts, np.searchsorted(text.starts, stops)], axis=1)
        by_pattern = coverage(word.string.patterns, word.pattern_weights, text.patterns, opens_clip, ranges, CREDITS)
        by_family = coverage(word.string.families, word.family_weights, text.families, opens_clip, ranges, CREDITS)
        blended = (1 - FAMILY_SHARE) * by_pattern + FAMILY_SHARE * by_family
        has_node = corpus.has(node_blocks(layout, node))[clips]
        scores[has_node, place] = blended[has_node]
    return scores


def best_windows(shard: Shard, query: Query, spans: Array, node_scores: Array) -> Matches:
    """The windows with the best fused scores, each tightened to the span that the query warps onto."""
    fused = fuse(node_scores, query.selection)
    scores = np.minimum(overall(fused, query.selection), 1)
    found = np.flatnonzero(scores > 0)

    def refine(picked: Array) -> Matches:
        rows = found[picked]
        matches = aligned(shard, query, regions_around(shard, query, spans[rows]))
        return replace(matches, scores=scores[rows], node_scores=fused[rows])

    return refine_best(-scores[found], shard.corpus.clip_at(spans[found, 0]), refine, query)


def search_shard(shard: Shard, query: Query, spelling: Spelling) -> Matches:
    """Rank a shard's windows by how much of the query's spelling they hold."""
    clips = np.flatnonzero(query.admitted(shard))
    starts, stops = shard.corpus.windows(len(query), max(1, len(query) // HOPS_PER_WINDOW), clips)
    spans = np.stack([starts, stops], axis=1)
    return best_windows(shard, query, spans, node_coverage(shard, spelling, spans))


def search(collection: Collection, query: Query) -> Matches:
    """The best matches by pattern strings in all shards."""
    return best_of_shards(collection.map(search_shard, query, spell(collection.model, query)), query)

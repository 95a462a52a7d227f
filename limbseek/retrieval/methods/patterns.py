"""Pattern strings matched with KMP, node by node, and fused up the hierarchy (Zhang and Guo)."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from limbseek.compute.types import Array, Arrays
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.fusion import fuse, overall
from limbseek.patterns.alphabet import FAMILY, PATTERN, START, STOP, Alphabet, node_blocks
from limbseek.patterns.kmp import coverage
from limbseek.retrieval.matches import Matches, best_of_shards, refine_best
from limbseek.retrieval.methods.dtw import aligned, regions_around
from limbseek.retrieval.query import Collection, Query, Shard

# What a symbol earns in a matched substring of 0, 1, 2 and 3 or more symbols.
CREDITS = np.array([0.0, 0.7, 0.9, 1.0])
FAMILY_SHARE = 0.5

# For each node: the query's string, and the weight of each of its symbols in both alphabets.
Spelling = dict[int, tuple[Array, dict[int, Array]]]


def spell(model: Arrays, query: Query) -> Spelling:
    selection, spelling = query.selection, {}
    corpus = Corpus(selection.layout, query.features, np.array([0, len(query)]), selection.present[None])
    for place in np.flatnonzero(selection.scored_nodes).tolist():
        node = selection.layout.nodes[place]
        if (alphabet := Alphabet.load(model, node)) and len(word := alphabet.spell(corpus, node)[0]):
            weights = {a: (word[:, STOP] - word[:, START]) * alphabet.rarity(a)[word[:, a]] for a in (PATTERN, FAMILY)}
            spelling[place] = word, {a: weight / weight.sum() for a, weight in weights.items()}
    return spelling


def node_coverage(shard: Shard, spelling: Spelling, spans: Array) -> Array:
    """(spans, nodes): how much of the query's string is found among the segments that each span overlaps."""
    corpus, layout = shard.corpus, shard.corpus.layout
    scores, clips = np.full((len(spans), len(layout.nodes)), np.nan), corpus.clip_at(spans[:, 0])
    opens_clip = np.zeros(len(corpus.features), np.bool_)
    opens_clip[corpus.offsets[:-1]] = True
    for place, (word, weights) in spelling.items():
        text = shard.index[f"string.{layout.nodes[place]}"]
        firsts = np.searchsorted(text[:, STOP], spans[:, 0], side="right")
        ranges = np.stack([firsts, np.searchsorted(text[:, START], spans[:, 1])], axis=1)
        fine, coarse = (
            coverage(word[:, a].copy(), weights[a], text[:, a].copy(), opens_clip[text[:, START]], ranges, CREDITS)
            for a in (PATTERN, FAMILY)
        )
        spelt = corpus.has(node_blocks(layout, layout.nodes[place]))[clips]
        scores[spelt, place] = ((1 - FAMILY_SHARE) * fine + FAMILY_SHARE * coarse)[spelt]
    return scores


def best_windows(shard: Shard, query: Query, spans: Array, node_scores: Array) -> Matches:
    """The windows with the best fused scores, each tightened to the span that the query warps onto."""
    fused = fuse(node_scores, query.selection)
    scores = np.minimum(overall(fused, query.selection), 1)
    found = np.flatnonzero(scores > 0)

    def refine(picked: Array) -> Matches:
        rows = found[picked]
        return replace(
            aligned(shard, query, regions_around(shard, query, spans[rows])),
            scores=scores[rows],
            node_scores=fused[rows],
        )

    return refine_best(-scores[found], shard.corpus.clip_at(spans[found, 0]), refine, query)


def search_shard(shard: Shard, query: Query, spelling: Spelling) -> Matches:
    windows = shard.corpus.windows(len(query), max(1, len(query) // 4), np.flatnonzero(query.admitted(shard)))
    spans = np.stack(windows, axis=1)
    return best_windows(shard, query, spans, node_coverage(shard, spelling, spans))


def search(collection: Collection, query: Query) -> Matches:
    return best_of_shards(collection.map(search_shard, query, spell(collection.model, query)), query)

"""The sub-body's interval tree, then kWAS with a check of the frames' order (Li and Prabhakaran).

Survivors of the tree are ranked by their stored signatures. Only the best are warped and decomposed.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from limbseek.compute.types import Array, Arrays
from limbseek.hierarchy.fusion import fuse, node_means, overall
from limbseek.hierarchy.groups import comparable_parts, leading_parts, part_groups, scored_groups
from limbseek.index.svd.entries import Entries
from limbseek.index.svd.lifting import ROWS, Lifting
from limbseek.index.svd.spectra import Spectra, decompose, kwas
from limbseek.index.svd.trees import SUMMARY_LEVELS, Leaves, Tree
from limbseek.patterns.codebook import gathered
from limbseek.retrieval.matches import Matches, best_of_shards, refine_best
from limbseek.retrieval.methods import dtw
from limbseek.retrieval.query import Collection, Query, Shard
from limbseek.retrieval.scope import CLIP, START
from limbseek.retrieval.shortlist import SPANS_PER_HIT, best_rows
from limbseek.retrieval.warping import MISMATCH, VARIANCE, align

# This many of a shard's survivors are decomposed.
SHORTLIST = 160
# Trees that see no more than this share of the chosen weight would choose by what matters least.
LEAST_COVERED = 0.5
# The share of a score that depends on frames coming in the same order. Variance below STILL has no order.
ORDER_SHARE = 0.95
STILL = 0.02


@dataclass(frozen=True)
class QuerySpectra:
    """A query as kWAS sees it.

    Attributes:
        liftings: Of each group of blocks that it is scored on.
        spectra: Its own, for each of those.
        trees: Of the sub-bodies within its parts, largest first.
        vectors: Its feature vector in each of those.
    """

    liftings: dict[str, Lifting]
    spectra: dict[str, Spectra]
    trees: dict[str, Tree]
    vectors: dict[str, Array]

    @classmethod
    def of(cls, model: Arrays, query: Query) -> QuerySpectra:
        """Decompose a query."""
        selection = query.selection
        layout = selection.layout
        whole = np.array([[0, len(query)]])
        liftings = {group: lifting for group in scored_groups(selection) if (lifting := Lifting.load(model, group))}
        spectra = {
            group: decompose(lifting.matrices(query.features, whole), ROWS) for group, lifting in liftings.items()
        }

        within = [name for name, blocks in layout.sub_bodies.items() if selection.blocks[blocks].all()]
        within.sort(key=lambda name: -layout.sub_bodies[name].sum())
        trees = {name: tree for name in within if (tree := Tree.load(model, layout, name))}
        vectors = {name: tree.vectors(query.features, whole)[0] for name, tree in trees.items()}
        return cls(liftings, spectra, trees, vectors)


def _trees_for(shard: Shard, wanted: QuerySpectra, present: Array) -> list[str]:
    """The fewest trees that cover as much as can be of the chosen parts that a clip has."""
    names = []
    free = present.copy()
    for name in wanted.trees:
        blocks = shard.corpus.layout.sub_bodies[name]
        if free[blocks].all():
            names.append(name)
            free &= ~blocks
    return names


def _survivors(shard: Shard, query: Query, wanted: QuerySpectra, clips: Array, count: int) -> Array:
    """The nearest (start, stop) that pass every tree, among the `clips`, which all have the same blocks."""
    corpus = shard.corpus
    entries = shard.stored(Entries)
    present = corpus.present[clips.argmax()]
    names = _trees_for(shard, wanted, present)
    weights = query.selection.block_weights * present
    covered = sum(weights[corpus.layout.sub_bodies[name]].sum() for name in names)
    if covered <= LEAST_COVERED * weights.sum():
        return _scanned(shard, query, clips, count)
    passed = entries.comparable(len(query), corpus.layout)
    for name in names:
        passed &= wanted.trees[name].survivors(shard.stored(Leaves, name), wanted.vectors[name])
    rows = np.flatnonzero(passed)
    rows = rows[clips[corpus.clip_at(entries.starts[rows])]]
    costs = np.zeros(len(rows), np.float32)
    for name in names:
        gaps = shard.stored(Leaves, name).summaries[rows] - wanted.vectors[name][:SUMMARY_LEVELS]
        costs += query.selection.block_weights[corpus.layout.sub_bodies[name]].sum() * np.vecdot(gaps, gaps)
    spans = entries.spans[rows].astype(np.int64)
    return np.asarray(spans[best_rows(shard, query, spans, costs, count)])


def _scanned(shard: Shard, query: Query, clips: Array, count: int) -> Array:
    """For parts with no tree, such as the head or the path: the spans of the `clips` that the query warps onto best."""
    deeper = replace(query, top=max(count, SPANS_PER_HIT * query.top), own_span=None)
    found = dtw.search_shard(replace(shard, alive=clips, cache={}), deeper)
    return np.asarray(found.places[:, START:] + shard.corpus.offsets[found.places[:, CLIP], None])


def candidate_spans(shard: Shard, query: Query, wanted: QuerySpectra, count: int) -> Array:
    """About `count` (start, stop) for each kind of clip in a shard, by the trees that that kind has."""
    shared = shard.corpus.kinds & shard.corpus.layout.bits(query.selection.blocks)
    admitted = query.admitted(shard)
    found = [np.empty((0, 2), np.int64)]
    for kind in np.unique(shared[admitted]).tolist():
        found.append(_survivors(shard, query, wanted, admitted & (shared == kind), count))
    return np.concatenate(found)


class Warped(NamedTuple):
    """Spans that the query warps onto.

    Attributes:
        spans: (n, 2), in the shard's frames.
        order: (n, parts): a factor of up to 1 for how well each part keeps the query's order.
    """

    spans: Array
    order: Array


def warped(shard: Shard, query: Query, spans: Array) -> Warped:
    """Tighten spans by warping. kWAS all but ignores the order of frames, which what warping leaves over shows."""
    corpus = shard.corpus
    present = corpus.present[corpus.clip_at(spans[:, 0])]
    regions = dtw.regions_around(shard, query, spans)
    frames, within = corpus.around(regions)
    tight, _, moments = align(query.features, frames, within, query.weights(present), corpus.layout.edges, False)
    tight += (regions - within)[:, :1]
    mismatch = node_means(moments[MISMATCH], present, query.selection)
    variance = node_means(moments[VARIANCE], present, query.selection)
    return Warped(tight, 1 - ORDER_SHARE * np.sqrt(np.minimum(mismatch / (variance + STILL), 1)))


def lifted_parts(shard: Shard, query: Query, wanted: QuerySpectra, spans: Array) -> Array:
    """(spans, parts): where kWAS can compare the query with each span's clip."""
    corpus = shard.corpus
    has_lifting = [group in wanted.liftings for group in part_groups(corpus.layout).values()]
    return np.asarray(comparable_parts(query.selection, corpus.present[corpus.clip_at(spans[:, 0])]) & has_lifting)


def similarities(shard: Shard, wanted: QuerySpectra, spans: Array, needed: Array) -> Array:
    """Ψ between the query and each (start, stop), for the (spans, parts) that are `needed`, and NaN for the others."""
    frames, within = gathered(*shard.corpus.around(spans))
    scores = np.full(needed.shape, np.nan)
    by_group: dict[str, Array] = {}
    for place, group in enumerate(part_groups(shard.corpus.layout).values()):
        if needed[:, place].any():
            if group not in by_group:
                spectra = decompose(wanted.liftings[group].matrices(frames, within), ROWS)
                by_group[group] = np.minimum(kwas(wanted.spectra[group], spectra, ROWS)[0], 1)
            scores[:, place] = by_group[group]
    return np.where(needed, scores, np.nan)


def search_shard(shard: Shard, query: Query, wanted: QuerySpectra) -> Matches:
    """Rank the best survivors by kWAS on the chosen parts. The parts below those are scored for the hits alone."""
    selection = query.selection
    spans, order = warped(shard, query, candidate_spans(shard, query, wanted, SHORTLIST))
    lifted = lifted_parts(shard, query, wanted, spans)
    leading = similarities(shard, wanted, spans, leading_parts(selection, lifted)) * order
    scores = overall(fuse(leading, selection), selection)
    scored = np.flatnonzero(~np.isnan(scores))

    def refine(picked: Array) -> Matches:
        rows = scored[picked]
        by_node = similarities(shard, wanted, spans[rows], lifted[rows]) * order[rows]
        return Matches.in_shard(shard, spans[rows], scores[rows], fuse(by_node, selection))

    return refine_best(-scores[scored], shard.corpus.clip_at(spans[scored, 0]), refine, query)


def search(collection: Collection, query: Query) -> Matches:
    """The best matches by kWAS in all shards."""
    return best_of_shards(collection.map(search_shard, query, QuerySpectra.of(collection.model, query)), query)

"""The sub-body's interval tree, then kWAS with the frame-order check (Li and Prabhakaran)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from limbseek.compute.records import unpack
from limbseek.compute.types import Array
from limbseek.hierarchy.fusion import fuse, overall
from limbseek.index.svd.spectra import K, Matrix, Spectra, decompose, kwas
from limbseek.index.svd.trees import Bitsets, Entries, MeanFrame, Tree
from limbseek.retrieval.matches import Matches, best_of_shards, refine_best
from limbseek.retrieval.methods.dtw import aligned, regions_around
from limbseek.retrieval.query import Collection, Query, Shard
from limbseek.retrieval.warping import align

# The share of a score that depends on frames coming in the same order, and the DTW cost at which half of it is lost.
ORDER_SHARE = 0.75
HALF_ORDER_COST = 0.5
# Added to the spread of the query's projection, so that the noise of a still query is not magnified.
STILL_SPREAD = 0.3
# Shards with more entries than this decompose their survivors anew, so that memory stays bounded.
CACHED_ENTRIES = 20_000
_TINY = 1e-9


def survivors(shard: Shard, query: Query) -> Array:
    """The rows of the entries that could be hits, and that every tree of the chosen parts lets through."""
    corpus = shard.corpus
    entries = unpack(Entries, shard.index)
    passed = entries.comparable(len(query), corpus.layout)
    for sub_body in query.selection.sub_bodies:
        tree = Tree.load(shard.model, corpus.layout, sub_body)
        if tree is not None:
            passed &= tree.search(unpack(Bitsets, shard.index, sub_body), query.features, len(passed))
    rows = np.flatnonzero(passed)
    return rows[query.admitted(shard)[corpus.clip_at(entries.starts[rows])]]


def _matrix(shard: Shard, blocks: Array) -> Matrix:
    """Measured from the library's mean pose, or the first eigenvector would be that pose for every motion."""
    columns, factors = shard.corpus.layout.weighted_columns(blocks)
    return Matrix(columns, unpack(MeanFrame, shard.model).features[columns], factors)


def _spectra(shard: Shard, blocks: Array, rows: Array) -> Spectra:
    """The spectra of some entries over some blocks. A small shard remembers them."""
    matrix = _matrix(shard, blocks)
    entries = unpack(Entries, shard.index)
    entry_count = len(entries.spans)
    if entry_count > CACHED_ENTRIES:
        return matrix.spectra(shard.corpus.features, entries.starts[rows], entries.stops[rows])
    key = ("spectra", blocks.tobytes())
    if key not in shard.cache:
        shard.cache[key] = (Spectra.zeros(entry_count, K, len(matrix.columns)), np.zeros(entry_count, np.bool_))
    known, is_known = shard.cache[key]
    missing = rows[~is_known[rows]]
    if len(missing):
        known[missing] = matrix.spectra(shard.corpus.features, entries.starts[missing], entries.stops[missing])
        is_known[missing] = True
    wanted: Spectra = known[rows]
    return wanted


def _by_shared_blocks(shard: Shard, query: Query, frames: Array) -> Iterator[tuple[Array, Array]]:
    """Group the rows of `frames` by the chosen blocks that their clips have. Yields the rows and those blocks."""
    shared = shard.corpus.present[shard.corpus.clip_at(frames)] & query.selection.blocks
    codes = shared @ (1 << np.arange(shared.shape[1]))
    for code in np.unique(codes):
        group = np.flatnonzero(codes == code)
        yield group, shared[group[0]]


def node_similarities(shard: Shard, query: Query, rows: Array, nodes: Array) -> Array:
    """kWAS between the query and the entries in `rows`, over the blocks that both have, as (rows, nodes).

    `nodes` marks the nodes wanted. The others, and those with no block on both sides, get NaN.
    """
    scores = np.full((len(rows), len(nodes)), np.nan)
    starts = unpack(Entries, shard.index).starts[rows]
    for group, shared in _by_shared_blocks(shard, query, starts):
        for node in np.flatnonzero(nodes):
            blocks = shared & shard.corpus.layout.node_blocks[node]
            if not blocks.any():
                continue
            query_spectrum = decompose(_matrix(shard, blocks).of(query.features)[None])
            (similarity,) = kwas(query_spectrum, _spectra(shard, blocks, rows[group]))
            # Against itself the query scores the share of its first k eigenvalues, which is made 1.
            scores[group, node] = np.minimum(similarity / max(query_spectrum.shares.sum(), _TINY), 1)
    return scores


def _first_axis(matrix: Matrix, features: Array) -> Array:
    """(features, 1): projects frames on the first eigenvector of `features`, scaled by their spread along it."""
    eigenvector = decompose(matrix.of(features)[None], k=1).vectors[0, 0]
    axis = np.zeros((features.shape[1], 1), np.float32)
    axis[matrix.columns, 0] = eigenvector * matrix.factors
    axis /= (features @ axis).std() + STILL_SPREAD
    return axis


def order_factors(shard: Shard, query: Query, regions: Array) -> Array:
    """For each of (regions, 2), a factor of up to 1 for how well its frames keep the query's order.

    kWAS ignores frame order; DTW of the projections on the query's first eigenvector does not.
    """
    costs = np.empty(len(regions))
    one_block = np.array([0, 1])
    for group, shared in _by_shared_blocks(shard, query, regions[:, 0]):
        axis = _first_axis(_matrix(shard, shared), query.features)
        query_curve = query.features @ axis
        shard_curve = shard.corpus.features @ axis
        weights = np.ones((len(group), 1), np.float32)
        _, costs[group], _ = align(query_curve, shard_curve, regions[group], weights, one_block, False)
    factors: Array = 1 - ORDER_SHARE + ORDER_SHARE / (1 + (costs / HALF_ORDER_COST) ** 2)
    return factors


def search_shard(shard: Shard, query: Query) -> Matches:
    """Rank the entries that survive the trees, and tighten the best to the spans that the query warps onto."""
    selection = query.selection
    rows = survivors(shard, query)
    regions = regions_around(shard, query, unpack(Entries, shard.index).spans[rows])
    chosen = np.array([node in selection.nodes for node in selection.layout.parts])
    factors = order_factors(shard, query, regions)
    scores = overall(node_similarities(shard, query, rows, chosen), selection) * factors

    def refine(picked: Array) -> Matches:
        by_node = node_similarities(shard, query, rows[picked], selection.scored_nodes) * factors[picked, None]
        matches = aligned(shard, query, regions[picked])
        return replace(matches, scores=scores[picked], node_scores=fuse(by_node, selection))

    return refine_best(-scores, shard.corpus.clip_at(regions[:, 0]), refine, query)


def search(collection: Collection, query: Query) -> Matches:
    """The best matches by kWAS in all shards."""
    return best_of_shards(collection.map(search_shard, query), query)

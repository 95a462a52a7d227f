"""The sub-body's interval tree, then kWAS with the frame-order check (Li and Prabhakaran)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from limbseek.compute.types import Array
from limbseek.hierarchy.fusion import fuse, overall
from limbseek.index.svd import trees
from limbseek.index.svd.spectra import K, Matrix, Spectra, decompose, kwas
from limbseek.retrieval.matches import Matches, best_of_shards, refine_best
from limbseek.retrieval.methods.dtw import aligned, regions_around
from limbseek.retrieval.query import Collection, Query, Shard
from limbseek.retrieval.warping import align

# The share of a score that depends on frames coming in the same order.
ORDER_SHARE = 0.75
# Shards with more entries than this decompose their survivors anew, so that memory stays bounded.
CACHED_ENTRIES = 20_000


def survivors(shard: Shard, query: Query) -> Array:
    """The entries that every tree of the chosen parts lets through."""
    corpus, entries = shard.corpus, shard.index["tree.entries"]
    passed = trees.comparable(entries, len(query), corpus.layout)
    for sub_body in query.selection.sub_bodies:
        if tree := trees.Tree.load(shard.model, corpus.layout, sub_body):
            passed &= tree.search(shard.index[f"tree.{sub_body}"], query.features, len(entries))
    rows = np.flatnonzero(passed)
    return rows[query.admitted(shard)[corpus.clip_at(entries[rows, 0])]]


def _matrix(shard: Shard, blocks: Array) -> Matrix:
    """Measured from the library's mean pose, or the first eigenvector would be that pose for every motion."""
    columns, factors = shard.corpus.layout.weighted_columns(blocks)
    return Matrix(columns, shard.model["tree.mean"][columns], factors)


def _spectra(shard: Shard, blocks: Array, rows: Array) -> Spectra:
    matrix, entries = _matrix(shard, blocks), shard.index["tree.entries"]
    if len(entries) > CACHED_ENTRIES:
        return matrix.spectra(shard.corpus.features, entries[rows, 0], entries[rows, 1])
    key = ("spectra", blocks.tobytes())
    if key not in shard.cache:
        shard.cache[key] = (
            Spectra.zeros(len(entries), K, len(matrix.columns)),
            np.zeros(len(entries), np.bool_),
        )
    known, done = shard.cache[key]
    if (missing := rows[~done[rows]]).size:
        known[missing] = matrix.spectra(shard.corpus.features, entries[missing, 0], entries[missing, 1])
        done[missing] = True
    wanted: Spectra = known[rows]
    return wanted


def _by_shared_blocks(shard: Shard, query: Query, frames: Array) -> Iterator[tuple[Array, Array]]:
    """Rows of `frames`, grouped by the chosen blocks that their clips have."""
    shared = shard.corpus.present[shard.corpus.clip_at(frames)] & query.selection.blocks
    codes = shared @ (1 << np.arange(shared.shape[1]))
    for code in np.unique(codes):
        group = np.flatnonzero(codes == code)
        yield group, shared[group[0]]


def node_similarities(shard: Shard, query: Query, rows: Array, nodes: Array) -> Array:
    """(entries, nodes): kWAS over the blocks that both sides have, for the nodes in the mask."""
    scores = np.full((len(rows), len(nodes)), np.nan)
    for group, shared in _by_shared_blocks(shard, query, shard.index["tree.entries"][rows, 0]):
        for node in np.flatnonzero(nodes):
            if (blocks := shared & shard.corpus.layout.node_blocks[node]).any():
                wanted = decompose(_matrix(shard, blocks).of(query.features)[None])
                # Against itself the query scores the share of its first k eigenvalues, which is made 1.
                similarity = kwas(wanted, _spectra(shard, blocks, rows[group]))[0]
                scores[group, node] = np.minimum(similarity / max(wanted.shares.sum(), 1e-9), 1)
    return scores


def order_factors(shard: Shard, query: Query, regions: Array) -> Array:
    """kWAS ignores frame order; DTW of the projections on the query's first eigenvector does not."""
    costs = np.empty(len(regions))
    for group, shared in _by_shared_blocks(shard, query, regions[:, 0]):
        matrix, axis = _matrix(shard, shared), np.zeros((query.features.shape[1], 1), np.float32)
        axis[matrix.columns, 0] = decompose(matrix.of(query.features)[None], 1).vectors[0, 0] * matrix.factors
        axis /= (query.features @ axis).std() + 0.3
        weights, one_block = np.ones((len(group), 1), np.float32), np.arange(2)
        curves = query.features @ axis, shard.corpus.features @ axis
        costs[group] = align(*curves, regions[group], weights, one_block, False)[1]
    factors: Array = 1 - ORDER_SHARE + ORDER_SHARE / (1 + (2 * costs) ** 2)
    return factors


def search_shard(shard: Shard, query: Query) -> Matches:
    selection, rows = query.selection, survivors(shard, query)
    regions = regions_around(shard, query, shard.index["tree.entries"][rows])
    chosen = np.array([node in selection.nodes for node in selection.layout.nodes])
    factors = order_factors(shard, query, regions)
    scores = overall(node_similarities(shard, query, rows, chosen), selection) * factors

    def refine(picked: Array) -> Matches:
        per_node = node_similarities(shard, query, rows[picked], selection.scored_nodes) * factors[picked, None]
        return replace(
            aligned(shard, query, regions[picked]), scores=scores[picked], node_scores=fuse(per_node, selection)
        )

    return refine_best(-scores, shard.corpus.clip_at(regions[:, 0]), refine, query)


def search(collection: Collection, query: Query) -> Matches:
    return best_of_shards(collection.map(search_shard, query), query)

"""Exact subsequence DTW over the whole library."""

from __future__ import annotations

import numpy as np

from limbseek.compute.threads import thread_map
from limbseek.compute.types import Array
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.fusion import fuse, node_means
from limbseek.retrieval.context import Collection, Query, Shard
from limbseek.retrieval.matches import Matches, best_of_shards, refine_best
from limbseek.retrieval.warping import DISTANCE, align, end_costs, local_minima, weighted_norms

# The cost at which a score is one half.
HALF_SCORE_COST = 0.6
# Frames per matrix product: small enough for its result to stay in the cache.
CHUNK_FRAMES = 2048
CHUNKS_PER_TASK = 8


def score_of(cost: Array) -> Array:
    score: Array = 1 / (1 + (cost / HALF_SCORE_COST) ** 2)
    return score


def regions_around(shard: Shard, query: Query, spans: Array) -> Array:
    """Room for the true span, which a window only overlaps."""
    offsets, clips = shard.corpus.offsets, shard.corpus.clip_at(spans[:, 0])
    margin = len(query) // 2 + np.maximum(len(query) - (spans[:, 1] - spans[:, 0]), 0)
    starts, stops = spans[:, 0] - margin, spans[:, 1] + margin
    return np.stack([np.maximum(starts, offsets[clips]), np.minimum(stops, offsets[clips + 1])], axis=1)


def aligned(shard: Shard, query: Query, regions: Array, *, pinned: bool = False) -> Matches:
    """The best warp of the query inside each region, with every part scored along that one path."""
    corpus = shard.corpus
    present = corpus.present[corpus.clip_at(regions[:, 0])]
    spans, costs, moments = align(
        query.features, corpus.features, regions, query.weights(present), corpus.layout.edges, pinned
    )
    node_scores = fuse(score_of(np.sqrt(node_means(moments[DISTANCE], present, query.selection))), query.selection)
    return Matches.in_shard(shard, spans, score_of(costs), node_scores)


class _Scan:
    """The cost of ending at every frame. Long clips are cut into pieces that overlap by a whole match."""

    def __init__(self, corpus: Corpus, query: Query) -> None:
        self.corpus, self.reach = corpus, 2 * len(query)
        layout, block_weights = corpus.layout, query.selection.block_weights
        weights = block_weights[layout.column_blocks]
        used = np.flatnonzero(weights)
        self.columns = slice(int(used[0]), int(used[-1]) + 1)
        self.weights = weights[self.columns]
        self.factors = -2 * self.weights * query.features[:, self.columns]
        self.block_norms = np.add.reduceat(query.features**2, layout.edges[:-1], axis=1).T * block_weights[:, None]
        self.block_weights = block_weights
        self.costs = np.empty(len(self.corpus.features), np.float32)

    def chunks(self) -> list[tuple[int, int]]:
        total, step = len(self.costs), max(CHUNK_FRAMES, 2 * self.reach)
        return [(start, min(start + step, total)) for start in range(0, total, step)]

    def fill(self, chunks: list[tuple[int, int]]) -> None:
        offsets, features = self.corpus.offsets, self.corpus.features
        for first_new, stop in chunks:
            first, last = np.searchsorted(offsets, [first_new, stop - 1], side="right") - 1
            start = max(int(offsets[first]), first_new - self.reach)
            edges = offsets[first : last + 2] - start
            edges[0], edges[-1] = 0, stop - start
            present = self.corpus.present[first : last + 1].astype(np.float32)
            costs = end_costs(
                self.factors @ features[start:stop, self.columns].T,
                weighted_norms(features, self.columns.start, self.weights, start, stop),
                present @ self.block_norms,
                1 / np.maximum(present @ self.block_weights, 1e-6),
                edges,
            )
            self.costs[first_new:stop] = costs[first_new - start :]


def costs_of_ending(corpus: Corpus, query: Query) -> Array:
    """(frames,): the cost of the best match that ends at each."""
    scan = _Scan(corpus, query)
    chunks = scan.chunks()
    tasks = [chunks[first : first + CHUNKS_PER_TASK] for first in range(0, len(chunks), CHUNKS_PER_TASK)]
    list(thread_map(scan.fill, tasks))
    return scan.costs


def search_shard(shard: Shard, query: Query) -> Matches:
    corpus, costs = shard.corpus, costs_of_ending(shard.corpus, query)
    ends = local_minima(costs, corpus.offsets, max(1, len(query) // 3))
    clips = corpus.clip_at(ends)
    admitted = query.admitted(shard)[clips]
    ends, clips = ends[admitted], clips[admitted]

    def refine(rows: Array) -> Matches:
        starts = np.maximum(ends[rows] + 1 - 2 * len(query), corpus.offsets[clips[rows]])
        return aligned(shard, query, np.stack([starts, ends[rows] + 1], axis=1), pinned=True)

    return refine_best(costs[ends], clips, refine, query)


def search(collection: Collection, query: Query) -> Matches:
    return best_of_shards(collection.map(search_shard, query), query)

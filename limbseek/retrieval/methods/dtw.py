"""Exact subsequence DTW over the whole library."""

from __future__ import annotations

import itertools

import numpy as np

from limbseek.compute.threads import thread_count, thread_map
from limbseek.compute.types import Array
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.fusion import fuse, node_means
from limbseek.retrieval.matches import Matches, best_of_shards, refine_best
from limbseek.retrieval.query import Collection, Query, Shard
from limbseek.retrieval.warping import DISTANCE, NO_CEILING, align, end_costs, local_minima

# The cost at which a score is one half.
HALF_SCORE_COST = 0.6
# Fewer frames than this are not worth a thread.
CHUNK_FRAMES = 16_384
EVERY_COST = 2**40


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


def costs_of_ending(corpus: Corpus, query: Query, wanted: int = EVERY_COST) -> tuple[Array, float]:
    """(frames,): the cost of the best match that ends at each, exact up to a ceiling that `wanted` matches are under.

    The work is cut where clips have other parts, and into chunks that overlap by the longest possible match.
    """
    offsets, weights = corpus.offsets, query.selection.block_weights
    kinds = corpus.kinds & (query.selection.blocks @ (1 << np.arange(len(weights))))
    step = max(CHUNK_FRAMES, -(-int(offsets[-1]) // thread_count()), 4 * len(query))
    cuts = sorted(
        {*range(0, offsets[-1], step), *offsets[1 + np.flatnonzero(np.diff(kinds))].tolist(), int(offsets[-1])}
    )
    costs, (frames, first_column) = np.empty(offsets[-1], np.float32), corpus.narrowed(query.selection.blocks)
    wanted_frames = np.ascontiguousarray(query.features[:, first_column : first_column + frames.shape[1]])

    def fill(chunk: tuple[int, int]) -> float:
        begin, stop = chunk
        first, last = corpus.clip_at(np.array([begin, stop - 1])).tolist()
        if not kinds[first]:
            costs[begin:stop] = np.inf
            return NO_CEILING
        starts, shared = offsets[first : last + 1].copy(), weights * corpus.present[first]
        starts[0] = max(starts[0], begin - 2 * len(query))
        edges = corpus.layout.edges - first_column
        found, ceiling = end_costs(wanted_frames, frames, starts, stop, shared / shared.sum(), edges, wanted)
        costs[begin:stop] = found[begin - starts[0] :]
        return ceiling

    ceiling = min(thread_map(fill, itertools.pairwise(cuts)))
    return costs, ceiling


def search_shard(shard: Shard, query: Query) -> Matches:
    corpus, admitted = shard.corpus, query.admitted(shard)

    def best_under_ceiling(wanted: int) -> tuple[Matches, bool]:
        costs, ceiling = costs_of_ending(corpus, query, wanted)
        ends = local_minima(costs, corpus.offsets, max(1, len(query) // 3), ceiling)
        ends = ends[admitted[corpus.clip_at(ends)]]
        clips = corpus.clip_at(ends)

        def refine(rows: Array) -> Matches:
            starts = np.maximum(ends[rows] + 1 - 2 * len(query), corpus.offsets[clips[rows]])
            return aligned(shard, query, np.stack([starts, ends[rows] + 1], axis=1), pinned=True)

        return refine_best(costs[ends], clips, refine, query), ceiling >= NO_CEILING

    # Too few hits under the ceiling means that it was too low: the cheap matches overlapped, or shared a clip.
    wanted = 2 * query.top + 4
    while True:
        best, saw_all = best_under_ceiling(wanted)
        if saw_all or len(best) == query.top:
            return best
        wanted *= 16


def search(collection: Collection, query: Query) -> Matches:
    return best_of_shards(collection.map(search_shard, query), query)

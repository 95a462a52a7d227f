"""Exact subsequence DTW over the whole library."""

from __future__ import annotations

import itertools

import numpy as np

from limbseek.compute.threads import thread_count, thread_map
from limbseek.compute.types import Array
from limbseek.hierarchy.corpus import Around, Corpus
from limbseek.hierarchy.fusion import fuse, node_means
from limbseek.retrieval.matches import Matches, best_of_shards, refine_best
from limbseek.retrieval.query import Collection, Query, Shard
from limbseek.retrieval.warping import DISTANCE, NO_CEILING, Alignment, align, end_costs, local_minima

# The cost at which a score is one half.
HALF_SCORE_COST = 0.6
# Fewer frames than this are not worth a thread.
CHUNK_FRAMES = 16_384
# More matches than any library holds, so that no path is given up.
EVERY_COST = 2**40


def score_of(cost: Array) -> Array:
    """A score from 1 down towards 0, for a mean cost from 0 upwards."""
    score: Array = 1 / (1 + (cost / HALF_SCORE_COST) ** 2)
    return score


def regions_around(shard: Shard, query: Query, spans: Array) -> Array:
    """Widen spans within their clips, to make room for the true span, which a window only overlaps.

    Each row of `spans` begins with a start and a stop; any further columns are ignored.
    """
    starts = spans[:, 0]
    stops = spans[:, 1]
    offsets = shard.corpus.offsets
    clips = shard.corpus.clip_at(starts)
    margin = len(query) // 2 + np.maximum(len(query) - (stops - starts), 0)
    wide_starts = np.maximum(starts - margin, offsets[clips])
    wide_stops = np.minimum(stops + margin, offsets[clips + 1])
    return np.stack([wide_starts, wide_stops], axis=1)


def warp_within(query: Query, around: Around, present: Array, pinned: bool = False) -> Alignment:
    """The best warp of the query inside each region that was read, whose clips have the blocks `present`."""
    columns = around.columns
    features = np.ascontiguousarray(query.features[:, columns.start : columns.stop])
    edges = query.selection.layout.edges - columns.start
    return align(features, around.frames, around.regions, query.weights(present), edges, pinned)


def aligned(shard: Shard, query: Query, regions: Array, *, pinned: bool = False) -> Matches:
    """The best warp of the query inside each region, with every part scored along that one path.

    `regions` is (n, 2) in the shard's flat frames. With `pinned`, each match ends where its region does.
    """
    corpus = shard.corpus
    present = corpus.present[corpus.clip_at(regions[:, 0])]
    around = corpus.around(regions, query.selection.blocks)
    spans, costs, moments = warp_within(query, around, present, pinned)
    spans += (regions - around.regions)[:, :1]
    node_costs = np.sqrt(node_means(moments[DISTANCE], present, query.selection))
    node_scores = fuse(score_of(node_costs), query.selection)
    return Matches.in_shard(shard, spans, score_of(costs), node_scores)


def _chunk_edges(corpus: Corpus, query: Query, shared_blocks: Array) -> list[int]:
    """Frames at which to cut the scan: a chunk for each thread, and wherever the clips' `shared_blocks` change."""
    frames = int(corpus.offsets[-1])
    frames_per_thread = -(-frames // thread_count())
    step = max(CHUNK_FRAMES, frames_per_thread, 4 * len(query))
    changes = corpus.offsets[1 + np.flatnonzero(np.diff(shared_blocks))]
    return sorted({*range(0, frames, step), *changes.tolist(), frames})


def costs_of_ending(corpus: Corpus, query: Query, wanted: int = EVERY_COST) -> tuple[Array, float]:
    """The cost of the best match that ends at each frame, and a ceiling that `wanted` matches are under.

    Costs up to the ceiling are exact. The work is cut into chunks, which overlap by the longest possible match.
    """
    selection = query.selection
    shared_blocks = corpus.kinds & corpus.layout.bits(selection.blocks)
    frames, first_column = corpus.narrowed(selection.blocks)
    query_frames = np.ascontiguousarray(query.features[:, first_column : first_column + frames.shape[1]])
    block_edges = corpus.layout.edges - first_column
    costs = np.empty(len(frames), np.float32)

    def fill(chunk: tuple[int, int]) -> float:
        start, stop = chunk
        first_clip, last_clip = corpus.clip_at(np.array([start, stop - 1])).tolist()
        if not shared_blocks[first_clip]:
            costs[start:stop] = np.inf
            return NO_CEILING
        clip_starts = corpus.offsets[first_clip : last_clip + 1].copy()
        clip_starts[0] = max(clip_starts[0], start - 2 * len(query))
        weights = selection.block_weights * corpus.present[first_clip]
        weights = weights / weights.sum()
        found, ceiling = end_costs(query_frames, frames, clip_starts, stop, weights, block_edges, wanted)
        costs[start:stop] = found[start - clip_starts[0] :]
        return ceiling

    chunks = itertools.pairwise(_chunk_edges(corpus, query, shared_blocks))
    ceiling = min(thread_map(fill, chunks))
    return costs, ceiling


def search_shard(shard: Shard, query: Query) -> Matches:
    """The best matches in one shard: scan for the frames at which they end, then trace the cheapest ones back."""
    corpus = shard.corpus
    admitted = query.admitted(shard)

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
    """The best matches in the whole library, best first."""
    return best_of_shards(collection.map(search_shard, query), query)

"""The default ranking: window statistics, diffusion and warping, scored per node and fused up the hierarchy.

The index's lists give some thousands of windows, the leading views keep some hundreds, all views keep a
shortlist, and only that is warped.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import rank_within, smallest
from limbseek.compute.types import Array
from limbseek.hierarchy.fusion import fuse, node_means, overall
from limbseek.index.windows import embeddings
from limbseek.retrieval.matches import Matches, clip_keys
from limbseek.retrieval.methods.auto.candidates import (
    Windows,
    best_nearby,
    distances_at,
    growth,
    probed_windows,
    regions_at,
    share_to_probe,
)
from limbseek.retrieval.methods.auto.query_vectors import Plan, QueryVectors, vectors_of
from limbseek.retrieval.query import Collection, Query, Shard
from limbseek.retrieval.warping import align

# Along the warping path: the squared distance, and the mismatch of shape that is left once each side's mean is removed.
WARP_WEIGHT = 0.27
SHAPE_WEIGHT = 0.35
# Variance below this is stillness, which has no shape.
STILL = 0.02
# Below about this warping cost a span is a copy, perhaps on another rig, and what was learned stops counting.
COPY_COST = 0.3
# Among hits this close, where the frames happen to fall decides the order, so the best are warped in both phases.
CLOSE_SCORE = 0.99
MOST_CLOSE = 24

SHORTLIST = 170
SHORTLIST_POWER = 0.42
SPANS_PER_HIT = 3
WINDOWS_PER_SPAN = 4
LOOKUP_SURPLUS = 3
SPARES = 3


class Effort(NamedTuple):
    spans: int  # to warp
    probed: float  # the share of the library's windows to read
    kept: float  # the share to compare in all views


def _windows(shard: Shard) -> Windows:
    index, corpus = shard.index, shard.corpus
    return index["windows.vectors"], index["windows"], index["windows.offsets"], corpus.offsets, corpus.kinds


def _radius(query: Query) -> int:
    """Windows this close to a better one would give the same hit."""
    return len(query) // (2 * query.selection.layout.frames(embeddings.HOP_SECONDS))


def _within_cap(clips: Array, count: int, per_clip: int | None) -> Array | slice:
    """Of rows in order, those worth warping. With a cap per clip, a clip gets a few spares that do not count."""
    if per_clip is None:
        return slice(count)
    ranks = rank_within(clips)
    return np.flatnonzero((ranks < per_clip + SPARES) & (np.cumsum(ranks < per_clip) <= count))


def shortlist(shard: Shard, query: Query, wanted: QueryVectors, effort: Effort) -> tuple[Array, Array, Array]:
    """(n, 3) of shard, clip and window; how far the query is there in each view; and overall."""
    windows, index = _windows(shard), shard.index
    table = windows[1]
    budget, kept = (int(min(share, 1) * len(table)) + effort.spans // 4 for share in (effort.probed, effort.kept))
    # One window of one view says less about the whole query, so several lookups each bring more than is kept.
    several = len(wanted.lookups) > 1
    lists = index["windows.listed"], index["windows.lists"], index["windows.list_offsets"]
    chosen = probed_windows(
        windows, lists, query.admitted(shard), wanted, budget, kept * (LOOKUP_SURPLUS if several else 1)
    )
    if several and len(chosen) > kept:
        first_pass = distances_at(windows, chosen, wanted, wanted.weights[0])[1]
        chosen = chosen[first_pass <= np.partition(first_pass, kept)[kept]]
    by_embedding, distances = distances_at(windows, chosen, wanted, wanted.weights[1])
    clips = table[chosen, 1].astype(np.int64)
    rows = best_nearby(chosen, clips, np.argsort(distances, kind="stable"), _radius(query))
    rows = rows[_within_cap(clips[rows], effort.spans, query.per_clip)]
    places = np.empty((len(rows), 3), np.int64)
    places[:, 0], places[:, 1], places[:, 2] = shard.number, clips[rows], chosen[rows]
    return places, by_embedding[rows], distances[rows]


def examine(shard: Shard, query: Query, places: Array) -> tuple[Array, Array, Array]:
    """For this shard's `places`: the spans in their clips, their clips' blocks, and the moments along their paths."""
    corpus, radius = shard.corpus, _radius(query)
    _, clips, chosen = places[places[:, 0] == shard.number].T.copy()
    # Room for the query, played slower, at a window or at any that it suppressed.
    reach = round(0.7 * len(query) + (radius + 0.5) * corpus.layout.frames(embeddings.HOP_SECONDS))
    regions, present = regions_at(_windows(shard), chosen, radius, reach), corpus.present[clips]
    frames, within = shard.fetch(regions) if shard.fetch else (corpus.features, regions)
    spans, _, moments = align(query.features, frames, within, query.weights(present), corpus.layout.edges, False)
    return spans + (regions[:, 0] - within[:, 0] - corpus.offsets[clips])[:, None], present, moments.swapaxes(0, 1)


def node_scores(query: Query, plan: Plan, by_embedding: Array, present: Array, moments: Array) -> Array:
    selection = query.selection
    scored = np.flatnonzero(selection.scored_nodes)
    distance, mismatch, variance = (node_means(moments[:, kind], present, selection)[:, scored] for kind in range(3))
    learned = fuse(np.where(plan.node_embeddings >= 0, by_embedding[:, plan.node_embeddings], np.nan), selection)[
        :, scored
    ]
    warp = np.sqrt(distance)
    apart = WARP_WEIGHT * distance + SHAPE_WEIGHT * np.sqrt(mismatch / (variance + STILL))
    apart = (apart + np.where(np.isnan(learned), warp, learned)) * np.tanh(warp / COPY_COST)
    scores = np.full((len(present), len(selection.scored_nodes)), np.nan)
    scores[:, scored] = 1 / (1 + apart * apart * apart)
    return scores


def _warped(collection: Collection, query: Query, plan: Plan, places: Array, by_embedding: Array) -> Matches:
    examined = collection.map(examine, query, places, shards=list(dict.fromkeys(places[:, 0].tolist())))
    spans, present, moments = map(np.concatenate, zip(*examined))
    scores = node_scores(query, plan, by_embedding, present, moments)
    return Matches(
        np.hstack([places[:, :2], spans]), overall(scores, query.selection), scores, np.zeros(len(places), np.bool_)
    )


def _warp_everything(collection: Collection, query: Query) -> Matches:
    """For a library too small to learn from."""
    from limbseek.retrieval.methods import dtw

    phases = filter(None, (query, query.half_a_frame_later()))
    return Matches.joined([dtw.search(collection, phase) for phase in phases]).best(query.top, query.per_clip)


def _attempt(collection: Collection, query: Query, plan: Plan, wanted: QueryVectors, effort: Effort) -> Matches:
    places, by_embedding, distances = map(np.concatenate, zip(*collection.map(shortlist, query, wanted, effort)))
    if not len(places):
        return Matches.none(len(plan.node_embeddings))
    rows = smallest(distances, len(distances) if query.per_clip else effort.spans)
    rows = np.sort(rows[_within_cap(clip_keys(places[rows]), effort.spans, query.per_clip)])
    places, by_embedding = places[rows], by_embedding[rows]
    found = _warped(collection, query, plan, places, by_embedding)
    close = np.flatnonzero(found.scores > CLOSE_SCORE)
    if len(close) and (later := query.half_a_frame_later()):
        close = np.sort(close[smallest(-found.scores[close], MOST_CLOSE)])
        found = Matches.joined([found, _warped(collection, later, plan, places[close], by_embedding[close])])
    return found.best(query.top, query.per_clip, query.own_span)


def search(collection: Collection, query: Query) -> Matches:
    plan = collection.remember(("plan", query.selection), lambda: Plan.of(query.selection, collection.model))
    if plan is None:
        return _warp_everything(collection, query)
    windows = collection.remember("windows", lambda: sum(collection.map(count_windows)))
    # A larger library has more near ties, which only warping can settle.
    spans = max(round(SHORTLIST * growth(windows) ** SHORTLIST_POWER), SPANS_PER_HIT * query.top)
    wanted = vectors_of(query.features, query.selection, plan)
    while True:
        kept = WINDOWS_PER_SPAN * spans / windows
        found = _attempt(collection, query, plan, wanted, Effort(spans, max(share_to_probe(windows), 4 * kept), kept))
        if len(found) == query.top or spans >= windows:
            return found
        spans *= 8  # the shortlist crowded into a few places


def count_windows(shard: Shard) -> int:
    return len(shard.index["windows"])

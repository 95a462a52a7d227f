"""The default ranking: window statistics, diffusion and warping, scored per node and fused up the hierarchy."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from limbseek.compute.arrays import rank_within, smallest
from limbseek.compute.kernels import kernel
from limbseek.compute.types import Array
from limbseek.hierarchy.fusion import fuse, node_means, overall, weighted_mean
from limbseek.hierarchy.parts import Selection
from limbseek.index import views
from limbseek.retrieval import dtw
from limbseek.retrieval.context import Collection, Query, Shard
from limbseek.retrieval.matches import Matches, best_of_shards
from limbseek.retrieval.probe import Probe
from limbseek.retrieval.warping import align

# Along the warping path: the squared distance, and the mismatch of shape that is left once each side's mean is removed.
WARP_WEIGHT = 0.27
SHAPE_WEIGHT = 0.35
# Variance below this is stillness, which has no shape.
STILL = 0.02
# Below about this warping cost a span is a copy of the query, and what was learned stops counting.
COPY_COST = 0.2
HALF_SCORE_DISTANCE = 1.0
SHORTLIST = 120
SPANS_PER_HIT = 3
SPARES = 3


def score_of(distance: Array) -> Array:
    score: Array = 1 / (1 + (distance / HALF_SCORE_DISTANCE) ** 3)
    return score


def _node_views(selection: Selection, probe: Probe) -> Array:
    """(nodes,): for each node, the place in `probe.looks` of the largest view within it, or -1."""
    layout = selection.layout
    blocks = np.array([views.view_blocks(layout)[name] for name in probe.looks])
    sizes = (blocks @ layout.block_weights) * ~(~layout.node_blocks @ blocks.T)
    # A view must be most of a node to speak for it.
    enough = sizes.max(axis=1) > 0.4 * ((layout.node_blocks & selection.present) @ layout.block_weights)
    return np.where(selection.scored_nodes & enough, sizes.argmax(axis=1), -1)


@dataclass(frozen=True)
class Plan:
    query: Query
    probe: Probe
    node_views: Array
    view_weights: Array  # how much each view counts in the final score

    @classmethod
    def of(cls, query: Query, probe: Probe) -> Plan:
        node_views = _node_views(query.selection, probe)
        # Fusion is linear, so fusing one view at a time gives that view's weight.
        single = np.where(node_views >= 0, node_views == np.arange(len(probe.looks))[:, None], np.nan)
        return cls(query, probe, node_views, np.nan_to_num(overall(fuse(single, query.selection), query.selection)))

    @property
    def radius(self) -> int:
        """Windows this close to a better one would give the same hit."""
        return len(self.query) // (2 * self.query.selection.layout.frames(views.HOP_SECONDS))

    def view_distances(self, shard: Shard, windows: Array) -> Array:
        """(windows, views); NaN where the window's clip lacks the view's blocks."""
        bounds, layout = self.probe.bounds(shard, windows), shard.corpus.layout
        distances = np.stack([self.probe.distances(shard, name, bounds) for name in self.probe.looks], axis=1)
        absent = ~shard.corpus.present[shard.index["windows"][windows, 1]]
        distances[absent @ np.array([views.view_blocks(layout)[name] for name in self.probe.looks]).T] = np.nan
        return distances


@kernel
def best_nearby(windows: Array, clips: Array, distances: Array, radius: int) -> Array:
    """Which of the ascending `windows` survive when, closest first, each removes the others within `radius`."""
    kept, removed = np.zeros(len(windows), np.bool_), np.zeros(len(windows), np.bool_)
    for row in np.argsort(distances, kind="mergesort"):
        if not removed[row]:
            kept[row] = True
            for step in (-1, 1):
                other = row + step
                while (
                    0 <= other < len(windows)
                    and clips[other] == clips[row]
                    and abs(windows[other] - windows[row]) <= radius
                ):
                    removed[other] = True
                    other += step
    return kept


def _closest(distances: Array, clips: Array, count: int, per_clip: int | None) -> Array:
    """The rows worth warping. With a cap per clip, a clip gets a few spares that do not count."""
    if per_clip is None:
        return smallest(distances, count)
    rows = np.argsort(distances, kind="stable")
    ranks = rank_within(clips[rows])
    return np.asarray(rows[(ranks < per_clip + SPARES) & (np.cumsum(ranks < per_clip) <= count)])


def shortlist(shard: Shard, plan: Plan, count: int) -> tuple[Array, Array]:
    """(n, 3) of shard, clip and window where the query fits best by the index alone, and how far it is there."""
    query, table = plan.query, shard.index["windows"]
    windows = np.flatnonzero(query.admitted(shard)[table[:, 1]])
    distances = np.nan_to_num(weighted_mean(plan.view_distances(shard, windows), plan.view_weights + 1e-6), nan=1.0)
    clips = table[windows, 1]
    rows = np.flatnonzero(best_nearby(windows, clips, distances, plan.radius))
    rows = rows[_closest(distances[rows], clips[rows], count, query.per_clip)]
    return np.stack([np.full(len(rows), shard.number), clips[rows], windows[rows]], axis=1), distances[rows]


def _regions(shard: Shard, plan: Plan, windows: Array) -> Array:
    """Room for the query, played slower, at a window or at any that it suppressed."""
    offsets, hop = shard.corpus.offsets, shard.corpus.layout.frames(views.HOP_SECONDS)
    middles, clips = shard.index["windows"][windows].T
    _, first, last = plan.probe.bounds(shard, windows).T
    reach = round(0.7 * len(plan.query) + (plan.radius + 0.5) * hop)
    starts = np.where(windows - first <= plan.radius, 0, middles - reach)
    stops = np.where(last - windows <= plan.radius, offsets[-1], middles + reach)
    return np.stack([np.maximum(starts, offsets[clips]), np.minimum(stops, offsets[clips + 1])], axis=1)


def examine(shard: Shard, plan: Plan, chosen: dict[int, Array]) -> Matches:
    query, corpus, windows = plan.query, shard.corpus, chosen[shard.number]
    present = corpus.present[shard.index["windows"][windows, 1]]
    regions = _regions(shard, plan, windows)
    spans, _, moments = align(
        query.features, corpus.features, regions, query.weights(present), corpus.layout.edges, False
    )
    distance, mismatch, variance = (node_means(block_values, present, query.selection) for block_values in moments)
    warp, shape = np.sqrt(distance), np.sqrt(mismatch / (variance + STILL))
    learned = np.where(plan.node_views >= 0, plan.view_distances(shard, windows)[:, plan.node_views], np.nan)
    learned = fuse(learned, query.selection)
    distances = (WARP_WEIGHT * distance + SHAPE_WEIGHT * shape + np.where(np.isnan(learned), warp, learned)) * np.tanh(
        warp / COPY_COST
    )
    node_scores = score_of(distances)
    return Matches.in_shard(shard, spans, overall(node_scores, query.selection), node_scores)


def search(collection: Collection, query: Query) -> Matches:
    probe = Probe.of(query, collection.model)
    if not probe.looks:
        return dtw.search(collection, query)
    plan, count = Plan.of(query, probe), max(SHORTLIST, SPANS_PER_HIT * query.top)
    places, distances = map(np.concatenate, zip(*collection.map(shortlist, plan, count)))
    places = places[_closest(distances, places[:, 0] << 32 | places[:, 1], count, query.per_clip)]
    chosen = {shard: places[places[:, 0] == shard, 2] for shard in np.unique(places[:, 0]).tolist()}
    return best_of_shards(collection.map(examine, plan, chosen, shards=list(chosen)), query)

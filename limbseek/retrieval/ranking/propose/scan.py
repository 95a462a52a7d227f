"""Regions from an exact scan, for clips that no index serves: those of a tiny library, or of a rare kind."""

from __future__ import annotations

import numpy as np

from limbseek.compute.arrays import runs_of
from limbseek.compute.types import Array
from limbseek.retrieval.clip_table import clip_table, served_clips
from limbseek.retrieval.query import Collection, Query, Shard
from limbseek.retrieval.ranking.align import column_groups
from limbseek.retrieval.ranking.propose.regions import Effort, Entries, Regions, thinned
from limbseek.retrieval.scope import START
from limbseek.retrieval.warping import NO_CEILING, end_costs, local_minima

_EVERY_COST = 2**40
# Minima are sought closely and thinned afterwards, so that each one that is dropped lies in the region of a kept one.
_MINIMUM_RADIUS = 2


def _cheapest_ends(shard: Shard, query: Query, kind: int) -> tuple[Array, Array]:
    """The (n, 4) places of the last frames of matches, among a shard's clips of one kind; and their costs."""
    corpus = shard.corpus
    ends = [np.empty(0, np.int32)]
    costs = [np.empty(0, np.float32)]
    for first, stop in zip(*runs_of(query.admitted(shard) & (corpus.kinds == kind))):
        weights, edges = column_groups(corpus.layout, len(query) == 1, query.weights(corpus.present[first : first + 1]))
        offsets = corpus.offsets[first : stop + 1]
        frames = corpus.between(offsets[0], offsets[-1])
        within = offsets - offsets[0]
        found, _ = end_costs(query.features, frames, within[:-1], len(frames), weights[0], edges, _EVERY_COST)
        minima = local_minima(found, within, _MINIMUM_RADIUS, NO_CEILING)
        ends.append((offsets[0] + minima).astype(np.int32))
        costs.append(found[minima])
    last_frames = np.concatenate(ends)
    return shard.places(np.column_stack([last_frames, last_frames + 1])), np.concatenate(costs)


def scan_regions(collection: Collection, query: Query, kind: int, effort: Effort) -> Regions:
    """The regions at which the query warps most cheaply, among the clips of one kind."""
    table = clip_table(collection)
    shards = np.unique(table.shards[served_clips(collection, query, (kind,)).clips]).tolist()
    if not shards:
        return Regions.joined([])
    places, costs = map(np.concatenate, zip(*collection.map(_cheapest_ends, query, kind, shards=shards)))
    last_frames = places[:, START].copy()
    entries = Entries(last_frames, table.clips_at(places), last_frames - len(query) // 2, costs)
    return thinned(table, query, entries, len(query) // (6 if effort.is_dense else 3), len(query) + 1, effort)

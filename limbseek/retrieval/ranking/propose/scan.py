"""Regions from an exact scan, for clips that no index serves: those of a tiny library, or of a rare kind."""

from __future__ import annotations

import numpy as np

from limbseek.compute.arrays import runs_of
from limbseek.retrieval.query import Query, Shard
from limbseek.retrieval.ranking.align import column_groups
from limbseek.retrieval.ranking.propose.regions import Effort, Entries, Regions, served_clips, thinned
from limbseek.retrieval.warping import NO_CEILING, end_costs, local_minima

_EVERY_COST = 2**40
# Minima are sought closely and thinned afterwards, so that each one that is dropped lies in the region of a kept one.
_MINIMUM_RADIUS = 2


def scan_regions(shard: Shard, query: Query, kind: int, effort: Effort) -> Regions:
    """The regions at which the query warps most cheaply, among a shard's clips of one kind."""
    corpus = shard.corpus
    ends = [np.empty(0, np.int32)]
    costs = [np.empty(0, np.float32)]
    for first, stop in zip(*runs_of(served_clips(shard, query, (kind,)))):
        weights, edges = column_groups(query, query.weights(corpus.present[first : first + 1]))
        offsets = corpus.offsets[first : stop + 1]
        frames = corpus.between(offsets[0], offsets[-1])
        within = offsets - offsets[0]
        found, _ = end_costs(query.features, frames, within[:-1], len(frames), weights[0], edges, _EVERY_COST)
        minima = local_minima(found, within, _MINIMUM_RADIUS, NO_CEILING)
        ends.append((offsets[0] + minima).astype(np.int32))
        costs.append(found[minima])
    distances = np.concatenate(costs)
    last_frames = np.concatenate(ends)
    clips = corpus.clip_at(last_frames)
    entries = Entries(last_frames.astype(np.int64), clips, last_frames - len(query) // 2, distances)
    return thinned(shard, query, entries, len(query) // (6 if effort.is_dense else 3), len(query) + 1, effort)

"""A query as the window index sees it, and its distance from places in a shard."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from limbseek.compute.arrays import unit
from limbseek.compute.kernels import fast_kernel
from limbseek.compute.types import Array, Arrays
from limbseek.index import statistics, views
from limbseek.retrieval.context import Query, Shard

MOST_WINDOWS = 5
LOOK_WEIGHT = 0.5
KIN_WEIGHT = 1.0


@fast_kernel
def _distances(vectors: Array, bounds: Array, looks: Array, shifts: Array, kin: Array, weights: Array) -> Array:
    """For each row of `bounds` (window, its clip's first window, its clip's last), how far the query is when
    centred there. Each query window takes the closest window near its own shift, which allows for other speeds.
    """
    size, result = looks.shape[1], np.empty(len(bounds), np.float32)
    for place in range(len(bounds)):
        middle, first, last = bounds[place, 0], bounds[place, 1], bounds[place, 2]
        apart = np.float32(0)
        for step in range(len(looks)):
            look, best, slack = looks[step], np.float32(-1), (abs(shifts[step]) + 2) // 3
            low = min(max(middle + shifts[step] - slack, first), last)
            for window in range(low, max(min(middle + shifts[step] + slack, last), low) + 1):
                vector, total = vectors[window], np.float32(0)
                for axis in range(size):
                    total += look[axis] * np.float32(vector[axis])
                best = max(best, total)
            apart += np.sqrt(np.maximum(2 - 2 * best, 0))
        apart /= len(looks)
        # A view with no graph lets its look stand in for kinship.
        estranged = np.float32(1) if len(kin) else apart * apart / 2
        for axis in range(len(kin)):
            estranged -= kin[axis] * np.float32(vectors[middle, size + axis])
        result[place] = weights[0] * apart + weights[1] * max(estranged, 0)
    return result


@dataclass(frozen=True)
class Probe:
    shifts: Array  # of each query window from the query's middle, in windows
    looks: dict[str, Array]  # by view
    kin: dict[str, Array]

    @classmethod
    def of(cls, query: Query, model: Arrays) -> Probe:
        """For every learned view that lies within the chosen parts."""
        layout = query.selection.layout
        length, hop = min(layout.frames(views.WINDOW_SECONDS), len(query)), layout.frames(views.HOP_SECONDS)
        reach = (len(query) - length + hop) // (2 * hop)
        count = min(2 * reach + 1, MOST_WINDOWS)
        shifts = np.rint(np.linspace(-reach, reach, count)).astype(np.int64)
        starts = np.clip((len(query) - length) // 2 + shifts * hop, 0, len(query) - length)
        stats = statistics.window_statistics(query.features, starts, starts + length, layout)
        looks, kin = {}, {}
        for name, blocks in views.view_blocks(layout).items():
            if query.selection.blocks[blocks].all() and (view := views.View.load(model, name)):
                found = view.looks(stats, query.features, starts, starts + length)
                looks[name], kin[name] = (
                    found / views.QUANTUM,
                    view.kin(unit(found.sum(axis=0))[None])[0] / views.QUANTUM,
                )
        return cls(shifts, looks, kin)

    def bounds(self, shard: Shard, windows: Array) -> Array:
        offsets, clips = shard.index["windows.offsets"], shard.index["windows"][windows, 1]
        return np.stack([windows, offsets[clips], offsets[clips + 1] - 1], axis=1)

    def distances(self, shard: Shard, view: str, bounds: Array) -> Array:
        vectors, weights = shard.index[f"windows.{view}"], np.array([LOOK_WEIGHT, KIN_WEIGHT], np.float32)
        return _distances(vectors, bounds, self.looks[view], self.shifts, self.kin[view], weights)

"""Scanning many clips for the frames at which good matches end."""

from __future__ import annotations

import numpy as np

from limbseek.compute.kernels import fast_kernel, inlined, kernel
from limbseek.compute.simd import LANES, any_up_to, lesser, spread, store
from limbseek.compute.types import Array
from limbseek.retrieval.warping.tiles import (
    NO_CEILING,
    TILE,
    UNREACHABLE,
    Stretch,
    fill_tile,
    make_scratch,
    prepare_query,
)

# Paths are given up a little past the ceiling, so that rounding never drops one that ends on it.
_ROUNDING_MARGIN = 1.0001


@inlined
def _keep_lowest(lowest: Array, costs: Array) -> None:
    """Insert the least of `costs` into the sorted `lowest`, in place of its last, if it is lower than that."""
    slot = len(lowest) - 1
    least = lowest[slot]
    for place in range(len(costs)):
        least = min(least, costs[place])
    while slot > 0 and lowest[slot - 1] > least:
        lowest[slot] = lowest[slot - 1]
        slot -= 1
    lowest[slot] = least


@fast_kernel
def end_costs(
    query: Array, frames: Array, starts: Array, stop: int, weights: Array, edges: Array, wanted: int
) -> tuple[Array, float]:
    """The mean cost of the best match that ends at each frame from `starts[0]` to `stop`, and a ceiling.

    Costs up to the ceiling are exact. Paths are given up once they pass it.

    Args:
        query: (frames, columns).
        frames: (frames, columns) of clips, end to end, as floats or halves.
        starts: The frames at which clips start. No match reaches back across one.
        stop: The frame past the last to scan.
        weights: (blocks,).
        edges: Block b has the columns `edges[b]:edges[b + 1]`.
        wanted: At least this many tiles have a cost up to the ceiling. With too few tiles, it is NO_CEILING.
    """
    prepared = prepare_query(query, weights, edges, np.ones(len(query), np.float32))
    scratch = make_scratch(len(query), frames)
    size = stop - starts[0]
    walls = np.zeros(size + TILE + 1, np.float32)
    for start in starts:
        walls[start - starts[0] + 1] = UNREACHABLE
    stretch = Stretch(frames, starts[0], walls)
    no_table = np.empty((0, 2, 0), np.float32)
    costs = np.empty(size + TILE, np.float32)

    # The least cost of each of the best tiles so far, in order. The last is the ceiling.
    has_ceiling = wanted * TILE < size
    lowest = np.full(wanted if has_ceiling else 1, NO_CEILING, np.float32)
    live = 0
    for first in range(0, size, TILE):
        give_up_at = lowest[-1] * len(query) * _ROUNDING_MARGIN
        left, right, live = fill_tile(stretch, first, prepared, scratch, live, give_up_at, no_table)
        store(costs, first, left)
        store(costs, first + LANES, right)
        is_whole = first + TILE <= size
        if has_ceiling and is_whole and any_up_to(lesser(left, right), spread(lowest[-1])):
            _keep_lowest(lowest, costs[first : first + TILE])
    return costs[:size], lowest[-1]


@kernel
def local_minima(costs: Array, edges: Array, radius: int, ceiling: float) -> Array:
    """The frames, up to `ceiling`, that are cheapest within `radius` in their own clip; of equals, the first.

    Clip c has the frames `edges[c]:edges[c + 1]`.
    """
    minima = np.empty(len(costs) // (radius + 1) + len(edges), np.int64)
    count = 0
    for clip in range(len(edges) - 1):
        frame = edges[clip]
        stop = edges[clip + 1]
        while frame < stop:
            later = frame + 1
            if costs[np.uint64(frame)] <= ceiling:
                reach = min(frame + radius + 1, stop)
                while later < reach and costs[later] >= costs[frame]:
                    later += 1
                if later == reach:
                    earlier = max(frame - radius, edges[clip])
                    while earlier < frame and costs[earlier] > costs[frame]:
                        earlier += 1
                    if earlier == frame:
                        minima[count] = frame
                        count += 1
            # The frames that were passed over are no cheaper than this one, so none of them is a minimum.
            frame = later
    return minima[:count]

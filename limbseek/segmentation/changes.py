"""Dynamic programmes that divide a sequence into steady stretches."""

import numpy as np

from limbseek.compute.kernels import fast_kernel
from limbseek.compute.types import Array

_UNREACHABLE = 1e300


@fast_kernel
def change_points(sums: Array, penalty: float, shortest: int) -> Array:
    """Edges that minimise the squared deviation from each stretch's mean, plus `penalty` per stretch.

    `sums` is the curve's running sum, starting with a row of zeros. No stretch has fewer than `shortest` points,
    unless the whole curve does.
    """
    count = len(sums) - 1
    # For the points before each stop: the least cost, and where its last stretch starts.
    best = np.full(count + 1, _UNREACHABLE)
    previous = np.zeros(count + 1, np.int64)
    best[0] = 0.0
    for stop in range(shortest, count + 1):
        for start in range(stop - shortest + 1):
            explained = 0.0
            for axis in range(sums.shape[1]):
                explained += (sums[stop, axis] - sums[start, axis]) ** 2
            cost = best[start] + penalty - explained / (stop - start)
            if cost < best[stop]:
                best[stop] = cost
                previous[stop] = start
    edges = np.full(count + 1, count, np.int64)
    first = count
    while edges[first] > 0:
        edges[first - 1] = previous[edges[first]]
        first -= 1
    return edges[first:]


@fast_kernel
def cheapest_states(costs: Array, switch: float) -> Array:
    """Viterbi: the state of each row of (frames, states), where a change of state costs `switch`."""
    frames, states = costs.shape
    best = np.zeros(states)
    came_from = np.empty((frames, states), np.int64)
    leader = 0
    for frame in range(frames):
        by_switching = best[leader] + switch
        for state in range(states):
            came_from[frame, state] = state if best[state] <= by_switching else leader
            best[state] = min(best[state], by_switching) + costs[frame, state]
        for state in range(states):
            if best[state] < best[leader]:
                leader = state
    path = np.empty(frames, np.int64)
    for frame in range(frames - 1, -1, -1):
        path[frame] = leader
        leader = came_from[frame, leader]
    return path

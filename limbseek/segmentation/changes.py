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
def cheapest_states(costs: Array, switch: float, shortest: int) -> Array:
    """Viterbi: the state of each row of (frames, states), where a change of state costs `switch`.

    No state is held for fewer than `shortest` frames, unless there are fewer in all.
    """
    frames, states = costs.shape
    shortest = min(shortest, frames)
    sums = np.zeros((frames + 1, states))
    for frame in range(frames):
        for state in range(states):
            sums[frame + 1, state] = sums[frame, state] + costs[frame, state]

    # For the frames before each stop: the least cost, and the start and state of its last stretch.
    best = np.full(frames + 1, _UNREACHABLE)
    last_start = np.zeros(frames + 1, np.int64)
    last_state = np.zeros(frames + 1, np.int64)
    best[0] = 0.0
    # For each state: the best frame to enter it so far, and the cost up to there less the state's running sum.
    entry_frame = np.zeros(states, np.int64)
    entry_cost = np.full(states, _UNREACHABLE)
    for stop in range(shortest, frames + 1):
        start = stop - shortest
        for state in range(states):
            entering = best[start] + switch - sums[start, state]
            if entering < entry_cost[state]:
                entry_cost[state] = entering
                entry_frame[state] = start
            cost = entry_cost[state] + sums[stop, state]
            if cost < best[stop]:
                best[stop] = cost
                last_start[stop] = entry_frame[state]
                last_state[stop] = state

    path = np.empty(frames, np.int64)
    stop = frames
    while stop > 0:
        start = int(last_start[stop])
        path[start:stop] = last_state[stop]
        stop = start
    return path

"""Holds: stretches in which a part stays still, however long."""

from __future__ import annotations

import numpy as np

from limbseek.compute.kernels import fast_kernel, inlined
from limbseek.compute.types import Array

SHORTEST_SECONDS = 0.8
# Every block's pose stays this close to where the hold began, in feature units: about ten degrees of each bone.
RADIUS = 0.18


@inlined
def _is_near(poses: Array, frame: int, anchor: Array, edges: Array, radius: float) -> bool:
    for block in range(len(edges) - 1):
        square = 0.0
        for column in range(edges[block], edges[block + 1]):
            square += (poses[frame, column] - anchor[column]) ** 2
        if square > radius * radius:
            return False
    return True


@fast_kernel
def find_holds(poses: Array, edges: Array, offsets: Array, shortest: int, least_gap: int, at_zero: bool) -> Array:
    """The (start, stop) of every hold of at least `shortest` frames, in order.

    Args:
        poses: (frames, columns) of clips, end to end.
        edges: Block b has the columns `edges[b]:edges[b + 1]`. One moving block ends a hold, however many others rest.
        offsets: Clip c has the frames `offsets[c]:offsets[c + 1]`.
        shortest: The fewest frames in a hold.
        least_gap: Fewer frames than this, between a hold and the one before it or an end of its clip, join the hold.
        at_zero: Whether the columns are velocities, so that still means near zero and not near the first frame.
    """
    holds = np.empty((len(poses) // shortest + 1, 2), np.int64)
    zero = np.zeros(poses.shape[1], poses.dtype)
    count = 0
    for clip in range(len(offsets) - 1):
        start = last_edge = offsets[clip]
        end = offsets[clip + 1]
        while start + shortest <= end:
            anchor = zero if at_zero else poses[start]
            stop = start
            while stop < end and _is_near(poses, stop, anchor, edges, RADIUS):
                stop += 1
            if stop - start < shortest:
                start += 1
                continue
            holds[count, 0] = last_edge if start - last_edge < least_gap else start
            holds[count, 1] = end if end - stop < least_gap else stop
            start = last_edge = holds[count, 1]
            count += 1
    return holds[:count]

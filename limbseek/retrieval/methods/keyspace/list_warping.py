"""The keyspace paper's DTW between lists, and its early exit."""

from __future__ import annotations

import numpy as np

from limbseek.compute.kernels import fast_kernel
from limbseek.compute.types import Array
from limbseek.index.keyspace.id3 import DISSIMILAR, IF_CLOSE, IF_FAR, JOINT, SIMILAR

SPEED_WEIGHT = 0.12
WARP_PENALTY = 0.25
_FAR = 1e30


@fast_kernel
def cut_list(entries: Array, start: int, stop: int, out: Array) -> int:
    """Write the keyspaces that overlap a span to `out`: space, first frame, frames, log of frames. Returns how many."""
    first, count = np.searchsorted(entries[:, 0], start, side="right") - 1, 0
    while entries[first + count, 0] < stop:
        begin, end = max(entries[first + count, 0], start), min(entries[first + count + 1, 0], stop)
        out[count, 0], out[count, 1], out[count, 2] = entries[first + count, 1], begin, end - begin
        out[count, 3] = np.log(end - begin + 1.0)
        count += 1
    return int(count)


@fast_kernel
def one_way(one: Array, other: Array, rows: Array) -> tuple[float, int, int]:
    """DA: each keyspace of `one` matched to one of `other`, which advances by 0, 1 or 2 from a free start to a
    free end. Returns the mean cost per frame of `one`, and the first and last keyspace matched in `other`."""
    total = 0.0
    for step in range(len(one)):
        total += one[step, 2]
        for at in range(len(other) - 1, -1, -1):
            bits = int(one[step, 0]) ^ int(other[at, 0])
            differing = (bits & 1) + (bits >> 1 & 1) + (bits >> 2 & 1) + (bits >> 3)
            cost = one[step, 2] * np.sqrt(differing + SPEED_WEIGHT * (one[step, 3] - other[at, 3]) ** 2)
            best, origin = (_FAR, 0.0) if step else (0.0, float(at))
            for advance in range(min(at, 2) + 1 if step else 0):
                through = rows[at - advance, 0] + (advance != 1) * WARP_PENALTY * one[step, 2]
                if through < best:
                    best, origin = through, rows[at - advance, 1]
            rows[at, 0], rows[at, 1] = best + cost, origin
    last = 0
    for at in range(len(other)):
        if rows[at, 0] < rows[last, 0]:
            last = at
    return rows[last, 0] / total, int(rows[last, 1]), last


@fast_kernel
def compare(
    query: tuple[Array, Array],
    library: tuple[Array, Array],
    spans: Array,
    usable: Array,
    thresholds: Array,
    nodes: Array,
) -> tuple[Array, Array, Array]:
    """The distance D of each joint of each span from the query's, in the order of the decision tree.

    `query` and `library` are lists and their offsets; `usable` is (spans, joints). Returns the distances
    (negative where not compared), whether the tree stopped early, and the matched part of each span.
    """
    count, joints = usable.shape
    frames = query[0][query[1][1] - 1, 0]
    longest = max(frames, (spans[:, 1] - spans[:, 0]).max())
    wanted, sizes = np.empty((joints, frames, 4)), np.empty(joints, np.int64)
    for joint in range(joints):
        sizes[joint] = cut_list(query[0][query[1][joint] : query[1][joint + 1]], 0, frames, wanted[joint])
    found, rows = np.empty((longest, 4)), np.empty((longest, 2))
    distances, stopped, matched = np.full((count, joints), -1.0), np.zeros(count, np.bool_), spans.copy()
    for span in range(count):
        node, rest, busiest, compared = 0 if len(nodes) else SIMILAR, 0, 1, 0
        while node != DISSIMILAR and rest < joints:
            joint = nodes[node, JOINT] if node >= 0 else rest
            rest += node < 0
            if usable[span, joint] and distances[span, joint] < 0:
                size = cut_list(
                    library[0][library[1][joint] : library[1][joint + 1]], spans[span, 0], spans[span, 1], found
                )
                compared += 1
                there, first, last = one_way(wanted[joint, : sizes[joint]], found[:size], rows)
                distances[span, joint] = (there + one_way(found[:size], wanted[joint, : sizes[joint]], rows)[0]) / 2
                if sizes[joint] > busiest and 2 * (found[last, 1] + found[last, 2] - found[first, 1]) >= frames:
                    busiest, matched[span, 0], matched[span, 1] = (
                        sizes[joint],
                        found[first, 1],
                        found[last, 1] + found[last, 2],
                    )
            if node >= 0:  # a joint that is not compared counts as close
                node = nodes[node, IF_CLOSE if distances[span, joint] <= thresholds[joint] else IF_FAR]
            node = SIMILAR if node == DISSIMILAR and not compared else node
        stopped[span] = node == DISSIMILAR
    return distances, stopped, matched

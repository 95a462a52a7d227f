"""The keyspace paper's DTW between lists, and its early exit."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from limbseek.compute.kernels import fast_kernel, helper
from limbseek.compute.types import Array
from limbseek.index.keyspace.id3 import DISSIMILAR, SIMILAR, DecisionTree
from limbseek.index.keyspace.spaces import KeyspaceLists

# What a difference in the log of two keyspaces' lengths costs, squared, beside a predicate that differs.
SPEED_WEIGHT = 0.12
# What it costs, for each frame, to match a keyspace again or to skip one.
WARP_PENALTY = 0.25
MOST_ADVANCE = 2
NOT_COMPARED = -1.0
_UNREACHABLE = 1e30

# A keyspace, trimmed to a span.
_RUN = np.dtype([("space", np.int64), ("start", np.int64), ("frames", np.float64), ("log_frames", np.float64)])
# The cheapest path that ends at a keyspace, and the keyspace at which it began.
_PATH = np.dtype([("cost", np.float64), ("origin", np.int64)])


class Comparison(NamedTuple):
    """How some spans compare with a query."""

    distances: Array  # (spans, joints), or NOT_COMPARED
    stopped: Array  # (spans,): whether the tree found it dissimilar before every joint was compared
    matched: Array  # (spans, 2): the start and stop of the part of it that the query warps onto


@helper
def _cut_list(lists: KeyspaceLists, joint: int, start: int, stop: int, runs: Array) -> int:
    """Write to `runs` the joint's keyspaces that overlap a span of frames, trimmed to it. Returns how many."""
    first = lists.offsets[joint]
    item = first + np.searchsorted(lists.starts[first : lists.offsets[joint + 1]], start, side="right") - 1
    count = 0
    while lists.starts[item] < stop:
        begin = max(lists.starts[item], start)
        frames = min(lists.starts[item + 1], stop) - begin
        run = runs[count]
        run["space"] = lists.spaces[item]
        run["start"] = begin
        run["frames"] = frames
        run["log_frames"] = np.log(frames + 1.0)
        item += 1
        count += 1
    return count


@helper
def _one_way(one: Array, other: Array, paths: Array) -> tuple[float, int, int]:
    """The paper's DA: match each run of `one` to a run of `other`, from a free start to a free end.

    Each step advances by 0, 1 or 2 runs in `other`. `paths` is room to work in, with an item for each of those.
    Returns the mean cost per frame of `one`, and the first and last run matched in `other`.
    """
    total_frames = 0.0
    for step in range(len(one)):
        run = one[step]
        frames = run["frames"]
        total_frames += frames
        # Backwards, so that the paths of the step before are read before they are overwritten.
        for place in range(len(other) - 1, -1, -1):
            bits = run["space"] ^ other[place]["space"]
            differing_predicates = (bits & 1) + (bits >> 1 & 1) + (bits >> 2 & 1) + (bits >> 3)
            speed_difference = run["log_frames"] - other[place]["log_frames"]
            cost = frames * np.sqrt(differing_predicates + SPEED_WEIGHT * speed_difference**2)

            cheapest = 0.0
            origin = place
            if step > 0:
                cheapest = _UNREACHABLE
                for advance in range(min(place, MOST_ADVANCE) + 1):
                    so_far = paths[place - advance]["cost"]
                    if advance != 1:
                        so_far += WARP_PENALTY * frames
                    if so_far < cheapest:
                        cheapest = so_far
                        origin = paths[place - advance]["origin"]
            paths[place]["cost"] = cheapest + cost
            paths[place]["origin"] = origin

    last = 0
    for place in range(len(other)):
        if paths[place]["cost"] < paths[last]["cost"]:
            last = place
    return paths[last]["cost"] / total_frames, paths[last]["origin"], last


@helper
def _both_ways(query_runs: Array, span_runs: Array, paths: Array) -> tuple[float, int, int]:
    """The paper's D, the mean of DA in both directions; and the start and stop of the frames that the query matched."""
    there, first, last = _one_way(query_runs, span_runs, paths)
    back, _, _ = _one_way(span_runs, query_runs, paths)
    stop = span_runs[last]["start"] + int(span_runs[last]["frames"])
    return (there + back) / 2, span_runs[first]["start"], stop


@fast_kernel
def compare(
    query: KeyspaceLists, library: KeyspaceLists, spans: Array, usable: Array, tree: DecisionTree
) -> Comparison:
    """Compare each span with the query: first the joints that the tree tests, then the rest unless it says to stop.

    Args:
        query: The lists of one motion.
        library: The lists that the spans are cut from.
        spans: (spans, 2) of starts and stops. There is at least one.
        usable: (spans, joints) of which joints may be compared. The tree takes any other to be close.
        tree: The order of the joints, and when to stop.
    """
    span_count, joint_count = usable.shape
    query_frames = query.starts[-1]
    query_runs = np.empty((joint_count, query_frames), _RUN)
    query_counts = np.empty(joint_count, np.int64)
    for joint in range(joint_count):
        query_counts[joint] = _cut_list(query, joint, 0, query_frames, query_runs[joint])

    longest = max(query_frames, (spans[:, 1] - spans[:, 0]).max())
    span_runs = np.empty(longest, _RUN)
    paths = np.empty(longest, _PATH)
    distances = np.full((span_count, joint_count), NOT_COMPARED)
    stopped = np.zeros(span_count, np.bool_)
    matched = spans.copy()
    for span in range(span_count):
        node = 0 if len(tree.joints) else SIMILAR
        next_joint = 0
        compared_any = False
        most_runs = 1
        while node != DISSIMILAR and next_joint < joint_count:
            if node == SIMILAR:
                joint = next_joint
                next_joint += 1
            else:
                joint = tree.joints[node]

            if usable[span, joint] and distances[span, joint] == NOT_COMPARED:
                count = _cut_list(library, joint, spans[span, 0], spans[span, 1], span_runs)
                distance, start, stop = _both_ways(query_runs[joint, : query_counts[joint]], span_runs[:count], paths)
                distances[span, joint] = distance
                compared_any = True
                # The query's busiest joint places the match, unless it squeezes the query to under half its length.
                if query_counts[joint] > most_runs and 2 * (stop - start) >= query_frames:
                    most_runs = query_counts[joint]
                    matched[span, 0] = start
                    matched[span, 1] = stop

            if node != SIMILAR:
                is_close = distances[span, joint] <= tree.thresholds[joint]
                node = tree.if_close[node] if is_close else tree.if_far[node]
            # A span needs at least one distance to be ranked by.
            if node == DISSIMILAR and not compared_any:
                node = SIMILAR
        stopped[span] = node == DISSIMILAR
    return Comparison(distances, stopped, matched)

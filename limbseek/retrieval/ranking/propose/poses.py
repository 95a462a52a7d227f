"""Regions from the pose index, for one frame of a brief query."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from limbseek.compute.kernels import fast_kernel
from limbseek.compute.types import Array
from limbseek.index.windows.inverted_lists import QUANTUM, nearest_lists
from limbseek.index.windows.poses import MOST_KEYFRAME_GAP, PoseLists, PoseSpace
from limbseek.retrieval.query import Query, Shard
from limbseek.retrieval.ranking.propose.regions import (
    Effort,
    Entries,
    Regions,
    about_smallest,
    served_clips,
    thinned,
)

# A keyframe this close to a nearer one is dropped, as the nearer one's region holds it.
RADIUS = 7


class PoseGoal(NamedTuple):
    """One frame of a query, to look up in one sub-body's lists.

    Attributes:
        name: The sub-body's.
        kinds: The kinds of clip that it is for.
        shift: How many frames it is from the query's middle.
        vector: Its vector, times QUANTUM.
        lists: The numbers of the lists, nearest first.
    """

    name: str
    kinds: tuple[int, ...]
    shift: int
    vector: Array
    lists: Array

    @classmethod
    def of(cls, query: Query, frame: int, name: str, space: PoseSpace, kinds: tuple[int, ...]) -> PoseGoal:
        """The goal for one of the query's frames."""
        vector = space.vectors(query.features[frame : frame + 1])[0]
        return cls(name, kinds, frame - len(query) // 2, vector * QUANTUM, nearest_lists(space.centres, vector))


@fast_kernel
def read_pose_lists(lists: PoseLists, order: Array, served: Array, vector: Array, budget: int) -> tuple[Array, Array]:
    """Entries of `served` clips from whole lists, in `order`, until there are `budget`; and their squared distances."""
    entries = np.empty(len(lists.frames), np.int32)
    distances = np.empty(len(lists.frames), np.float32)
    count = 0
    for number in order:
        if count >= budget:
            break
        first = lists.offsets[number]
        stop = lists.offsets[number + 1]
        sums = distances[count : count + stop - first]
        sums[:] = 0
        for axis in range(len(vector)):
            values = lists.vectors[axis, first:stop]
            wanted = vector[axis]
            for place in range(len(sums)):
                sums[place] += (np.float32(values[place]) - wanted) ** 2
        for place in range(len(sums)):
            entries[count] = first + place
            distances[count] = sums[place]
            count += served[lists.clips[first + place]]
    return entries[:count], distances[:count]


def pose_regions(shard: Shard, query: Query, goal: PoseGoal, effort: Effort) -> Regions:
    """The regions in a shard whose keyframes are nearest to the goal's frame."""
    lists = shard.stored(PoseLists, goal.name)
    read, kept = effort.counts(len(lists.frames))
    entries, distances = read_pose_lists(lists, goal.lists, served_clips(shard, query, goal.kinds), goal.vector, read)
    nearest = about_smallest(distances, kept)
    nearest = nearest[np.argsort(lists.frames[entries[nearest]])]
    frames = lists.frames[entries[nearest]]
    clips = lists.clips[entries[nearest]]

    # A keyframe stands for the frames up to the next one.
    anchors = frames + MOST_KEYFRAME_GAP // 2 - goal.shift
    reach = RADIUS + MOST_KEYFRAME_GAP // 2 + len(query) // 2 + 2
    keyframes = Entries(frames.astype(np.int64), clips, anchors, distances[nearest])
    return thinned(shard, query, keyframes, RADIUS, reach, effort)

"""Regions from the pose index, for one frame of a brief query."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from limbseek.compute.kernels import fast_kernel
from limbseek.compute.types import Array
from limbseek.index.windows.inverted_lists import QUANTUM, nearest_lists
from limbseek.index.windows.poses import MOST_KEYFRAME_GAP, PoseSpace, lists_scope
from limbseek.retrieval.clip_table import clip_table, served_clips
from limbseek.retrieval.query import Collection, Query
from limbseek.retrieval.ranking.propose.lists import nearest_entries
from limbseek.retrieval.ranking.propose.regions import Effort, Entries, Regions, thinned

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
def pose_distances(entries: Array, vector: Array) -> Array:
    """The squared distance of each of the `Lists.entries` from a vector."""
    distances = np.empty(len(entries), np.float32)
    for row in range(len(entries)):
        square = np.float32(0)
        for axis in range(len(vector)):
            square += (np.float32(entries[row, axis]) - vector[axis]) ** 2
        distances[row] = square
    return distances


def pose_regions(collection: Collection, query: Query, goal: PoseGoal, effort: Effort) -> Regions:
    """The regions whose keyframes are nearest to the goal's frame."""
    table = clip_table(collection)
    served = served_clips(collection, query, goal.kinds)
    frames, clips, distances = nearest_entries(
        collection,
        lists_scope(goal.name),
        table.timeline.frames,
        goal.lists,
        lambda entries: pose_distances(entries, goal.vector),
        served,
        effort,
    )
    # A keyframe stands for the frames up to the next one.
    anchors = frames - table.timeline.frames[clips] + MOST_KEYFRAME_GAP // 2 - goal.shift
    reach = RADIUS + MOST_KEYFRAME_GAP // 2 + len(query) // 2 + 2
    return thinned(table, query, Entries(frames, clips, anchors, distances), RADIUS, reach, effort)

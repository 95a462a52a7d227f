"""Which parts and moments of a query stand out from the library.

Two people who both stand still tell nothing by agreeing, and their small differences of stance would outweigh one
punching arm. So a part, or a frame, weighs more the farther it is from the library's ordinary frames.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from limbseek.compute.kernels import fast_kernel, inlined
from limbseek.compute.records import unpack
from limbseek.compute.types import Array, Arrays
from limbseek.errors import QueryError
from limbseek.hierarchy import tree
from limbseek.hierarchy.layout import BODY, Layout
from limbseek.hierarchy.parts import Selection
from limbseek.index.background import Background

PART_POWER = 1.3
FRAME_POWER = 1.5
# An unusual stance is often just the performer's, so it stands out less than an unusual movement.
POSE_SHARE = 0.5
# Squared distances count as at least this, so that one sampled frame that happens to be close does not decide.
NEAR = 0.05
# A long query is judged at this many evenly spaced frames.
MOST_FRAMES = 48

# The parts that are weighed, under the names that users see, and the nodes whose blocks go with each.
_GROUPS = {
    "torso": "trunk",
    "left_arm": "left_upper_limb",
    "right_arm": "right_upper_limb",
    "left_leg": "left_lower_limb",
    "right_leg": "right_lower_limb",
    tree.PATH: tree.PATH,
}
MAIN_PARTS = tuple(_GROUPS)
_HEIGHT_BLOCK = tree.BLOCKS.index(tree.HEIGHT)


def _block_shares() -> Array:
    shares = np.array([BODY.blocks(node) for node in _GROUPS.values()], np.float32)
    # Rising and falling is the work of both legs.
    shares[[MAIN_PARTS.index("left_leg"), MAIN_PARTS.index("right_leg")], _HEIGHT_BLOCK] = 0.5
    return shares


# (main parts, blocks): the share of each block that is told as each part's.
BLOCK_SHARES = _block_shares()
# Height is judged with the path, since a jump or a sprint shows in both.
_BODY_GROUPS = np.where(np.arange(len(tree.BLOCKS)) == _HEIGHT_BLOCK, len(_GROUPS) - 1, BLOCK_SHARES.argmax(axis=0))


class Emphasis(NamedTuple):
    """How much each part and moment of a query counts.

    Attributes:
        block_weights: (blocks,), summing to 1.
        frame_weights: (frames,), with a mean of 1.
        background: What it stands out from.
    """

    block_weights: Array
    frame_weights: Array
    background: Background


class ColumnGroups(NamedTuple):
    """The group of each column, (columns,); its weight within that group; and the weight of each group, (groups,)."""

    groups: Array
    weights: Array
    group_weights: Array


@inlined
def _rarity(squared_distances: Array) -> float:
    """The squared distance to the nearer of the sampled frames, as a harmonic mean."""
    total = np.float32(0)
    for other in range(len(squared_distances)):
        total += np.float32(1) / (squared_distances[other] + np.float32(NEAR))
    return len(squared_distances) / np.float64(total)


@fast_kernel
def standing_out(frames: Array, sample: Array, columns: ColumnGroups, part_power: float) -> tuple[Array, Array]:
    """How far each group of columns, and then each frame, stands out from (columns, n) of a sample.

    In judging frames, a group counts by its weight times how far it stands out, which is its rarity to `part_power`.
    """
    groups = len(columns.group_weights)
    distances = np.zeros((groups, len(frames), sample.shape[1]), np.float32)
    for column in range(len(sample)):
        weight = columns.weights[column]
        if weight > 0:
            sampled = sample[column]
            for frame in range(len(frames)):
                sums = distances[columns.groups[column], frame]
                value = frames[frame, column]
                for other in range(len(sampled)):
                    sums[other] += weight * (sampled[other] - value) ** 2
    by_group = np.empty(groups, np.float32)
    total = 0.0
    for group in range(groups):
        rarity = 0.0
        for frame in range(len(frames)):
            rarity += _rarity(distances[group, frame])
        by_group[group] = (rarity / len(frames)) ** (part_power / 2)
        total += columns.group_weights[group] * by_group[group]
    by_frame = np.empty(len(frames), np.float32)
    for frame in range(len(frames)):
        whole = distances[0, frame]
        for group in range(groups):
            share = np.float32(columns.group_weights[group] * by_group[group] / total)
            kept = np.float32(group > 0)
            own = distances[group, frame]
            for other in range(len(whole)):
                whole[other] = kept * whole[other] + share * own[other]
        by_frame[frame] = _rarity(whole) ** (FRAME_POWER / 2)
    return by_group, by_frame


def _comparable_blocks(selection: Selection, is_one_frame: bool) -> Array:
    """The selection's block weights. One frame shows no path."""
    layout = selection.layout
    if not is_one_frame or not layout.is_body:
        return selection.block_weights
    if list(selection.nodes) == [tree.PATH]:
        raise QueryError("a single pose has no path; give a longer example, or choose another part")
    return np.asarray(selection.block_weights * ~layout.blocks(tree.PATH))


def _groups_of(layout: Layout) -> Array:
    return _BODY_GROUPS if layout.is_body else np.zeros(1, np.int64)


@lru_cache(maxsize=128)
def _column_groups(selection: Selection, is_one_frame: bool) -> ColumnGroups:
    layout = selection.layout
    block_weights = _comparable_blocks(selection, is_one_frame)
    groups = _groups_of(layout)
    group_weights = np.bincount(groups, block_weights).astype(np.float32)
    weights = (block_weights / np.maximum(group_weights[groups], np.float32(1e-20)))[layout.column_blocks]
    if is_one_frame:
        weights *= layout.is_shown_in_one_frame
    else:
        weights[layout.is_shown_in_one_frame] *= POSE_SHARE
    return ColumnGroups(groups[layout.column_blocks], weights, group_weights)


def emphasis_of(features: Array, selection: Selection, model: Arrays) -> Emphasis:
    """Weigh the frames of a query, and its parts too unless the user named any.

    Raises:
        QueryError: The query is one frame, and only the path was chosen.
    """
    background = unpack(Background, model)
    is_one_frame = len(features) == 1
    step = -(-len(features) // MOST_FRAMES)
    judged = np.ascontiguousarray(features[::step])
    # In a pose, a limb that hangs as usual is as much a part of the picture as one that is raised.
    part_power = PART_POWER if selection.names_no_part and not is_one_frame else 0.0
    by_group, by_frame = standing_out(judged, background.sample, _column_groups(selection, is_one_frame), part_power)
    block_weights = _comparable_blocks(selection, is_one_frame) * by_group[_groups_of(selection.layout)]
    frame_weights = by_frame.repeat(step)[: len(features)]
    return Emphasis(
        block_weights / block_weights.sum(), frame_weights * (len(features) / frame_weights.sum()), background
    )

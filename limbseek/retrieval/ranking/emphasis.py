"""Which parts and moments of a query stand out from the library.

Two people who both stand still tell nothing by agreeing, and their small differences of stance would outweigh one
punching arm. So a part, or a frame, weighs more the farther it is from the library's ordinary frames.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from limbseek.compute.kernels import fast_kernel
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


@fast_kernel
def grouped_distances(frames: Array, sample: Array, column_groups: Array, column_weights: Array, groups: int) -> Array:
    """Weighted squared distances from each frame to (columns, n) of a sample; (groups, frames, n)."""
    distances = np.zeros((groups, len(frames), sample.shape[1]), np.float32)
    for column in range(len(sample)):
        weight = column_weights[column]
        if weight > 0:
            sampled = sample[column]
            for frame in range(len(frames)):
                sums = distances[column_groups[column], frame]
                value = frames[frame, column]
                for other in range(len(sampled)):
                    sums[other] += weight * (sampled[other] - value) ** 2
    return distances


def _rarity(squared_distances: Array) -> Array:
    """The squared distance to the nearer of the sampled frames, as a harmonic mean along the last axis."""
    return np.asarray(squared_distances.shape[-1] / (1 / (squared_distances + np.float32(NEAR))).sum(axis=-1))


def _comparable_blocks(selection: Selection, frames: int) -> Array:
    """The selection's block weights. One frame shows no path."""
    layout = selection.layout
    if frames > 1 or not layout.is_body:
        return selection.block_weights
    if list(selection.nodes) == [tree.PATH]:
        raise QueryError("a single pose has no path; give a longer example, or choose another part")
    return np.asarray(selection.block_weights * ~layout.blocks(tree.PATH))


def _groups_of(layout: Layout) -> Array:
    return _BODY_GROUPS if layout.is_body else np.zeros(1, np.int64)


def emphasis_of(features: Array, selection: Selection, model: Arrays) -> Emphasis:
    """Weigh the frames of a query, and its parts too unless the user named any.

    Raises:
        QueryError: The query is one frame, and only the path was chosen.
    """
    layout = selection.layout
    background = unpack(Background, model)
    block_weights = _comparable_blocks(selection, len(features))
    groups = _groups_of(layout)
    group_weights = np.bincount(groups, block_weights).astype(np.float32)
    column_weights = (block_weights / np.maximum(group_weights[groups], np.float32(1e-20)))[layout.column_blocks]
    if len(features) == 1:
        column_weights *= layout.is_shown_in_one_frame
    else:
        column_weights[layout.is_shown_in_one_frame] *= POSE_SHARE

    step = -(-len(features) // MOST_FRAMES)
    judged = np.ascontiguousarray(features[::step])
    column_groups = groups[layout.column_blocks]
    distances = grouped_distances(judged, background.sample, column_groups, column_weights, len(group_weights))
    # In a pose, a limb that hangs as usual is as much a part of the picture as one that is raised.
    if selection.names_no_part and len(features) > 1:
        standing_out = _rarity(distances).mean(axis=1) ** np.float32(PART_POWER / 2)
        block_weights = block_weights * standing_out[groups]
        group_weights *= standing_out

    whole = (group_weights / group_weights.sum()) @ distances.reshape(len(distances), -1)
    frame_weights = _rarity(whole.reshape(len(judged), -1)) ** np.float32(FRAME_POWER / 2)
    frame_weights = frame_weights.repeat(step)[: len(features)]
    return Emphasis(block_weights / block_weights.sum(), frame_weights / frame_weights.mean(), background)

"""The features of a body's left-right mirror image, without going back to its joints."""

from __future__ import annotations

import numpy as np

from limbseek.compute.arrays import concatenated_ranges
from limbseek.compute.types import Array
from limbseek.hierarchy import features, tree
from limbseek.hierarchy.layout import BODY
from limbseek.motion.joints import other_side

# (blocks,): the block on the other side from each.
MIRROR_BLOCKS = np.array([tree.BLOCKS.index(other_side(block)) for block in tree.BLOCKS])
# (columns,): the same for each column.
MIRROR_COLUMNS = concatenated_ranges(BODY.edges[MIRROR_BLOCKS], BODY.edges[MIRROR_BLOCKS + 1])


def _signs() -> Array:
    signs = np.ones(BODY.width, np.float32)
    bones = [bone for leaf in tree.LEAVES for bone in tree.bones(leaf)]
    for (start, end), pose, velocity in zip(bones, features.POSE_COLUMNS, features.VELOCITY_COLUMNS):
        # A bone from one side to the other also changes ends.
        axis_signs = [1, -1, -1] if other_side(start) == end else [-1, 1, 1]
        signs[pose] = axis_signs
        signs[velocity] = axis_signs
    signs[[features.SIDEWAYS, features.TURN]] = -1
    return signs


MIRROR_SIGNS = _signs()


def mirrored_values(values: Array) -> Array:
    """(frames, columns) of the mirror image."""
    return np.asarray(values.take(MIRROR_COLUMNS, axis=1) * MIRROR_SIGNS)


def mirrored_features(clip: features.Features) -> features.Features:
    """The features of the mirror image."""
    return features.Features(mirrored_values(clip.values), clip.present[MIRROR_BLOCKS])

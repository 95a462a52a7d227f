"""The feature vectors of HumanML3D and KIT-ML, which motion generators take and give."""

from __future__ import annotations

import numpy as np

from limbseek.compute.types import Array
from limbseek.motion.kinematics import axis_rotation

# By the length of a vector: its layout, and the data set's frame rate.
DATA_SETS = {263: ("smpl22", 20.0), 251: ("kit21", 12.5)}
_TURN = 0
_STEP = slice(1, 3)
_HEIGHT = 3
_FIRST_JOINT = 4


def joint_positions(features: Array) -> Array:
    """(frames, joints, 3) positions in the world.

    A frame has the root's turn and step to the next frame, its height, and then the other joints as seen from the root.
    """
    frames, width = features.shape
    others = (width + 1) // 12 - 1
    # The turn is stored as a quaternion's half angle, and of the world as seen from the root.
    headings = axis_rotation(1, -2 * np.append(0, np.cumsum(features[:-1, _TURN], dtype=np.float64)))
    steps = np.zeros((frames, 3))
    steps[1:, ::2] = features[:-1, _STEP]
    ground = np.einsum("fij,fj->fi", headings, steps).cumsum(axis=0)
    local = np.zeros((frames, 1 + others, 3))
    local[:, 0, 1] = features[:, _HEIGHT]
    local[:, 1:] = features[:, _FIRST_JOINT : _FIRST_JOINT + 3 * others].reshape(frames, others, 3)
    return np.asarray(local @ headings.mT + ground[:, None])

"""Joint positions on one standard body, rebuilt from features, so that rules about places fit every rig."""

from __future__ import annotations

import numpy as np

from limbseek.compute.types import Array
from limbseek.hierarchy import features, tree
from limbseek.hierarchy.frame_kernels import GENTLE_SPEED, TRAVEL_GAIN
from limbseek.motion.joints import SIDES

# In leg lengths.
THIGH = 0.5
SHIN = 0.5
UPPER_ARM = 0.34
FOREARM = 0.3
_SPINE = 0.6
_NECK = 0.15
_HALF_SHOULDERS = 0.2
_HALF_HIPS = 0.1

_BONES = [(leaf, end) for leaf in tree.LEAVES for _, end in tree.bones(leaf)]


def direction(values: Array, leaf: str, end: str) -> Array:
    """The unit direction of the leaf's bone that ends at the joint `end`; (frames, 3) of left, up and forward."""
    first = features.POSE_COLUMNS[_BONES.index((leaf, end)), 0]
    return np.asarray(values[:, first : first + 3] * np.float32(np.sqrt(len(tree.bones(leaf)))))


def standard_joints(values: Array) -> dict[str, Array]:
    """Pose the standard body from features. Each limb hangs from a fixed place.

    Returns (frames, 3) positions from the pelvis, by name, for each joint but the hands and toes.
    """
    neck = _SPINE * direction(values, "torso", "neck")
    joints: dict[str, Array] = {"neck": neck, "head": neck + _NECK * direction(values, "head", "head")}
    for side, sign in zip(SIDES, (1, -1)):
        shoulder = np.broadcast_to(np.array([sign * _HALF_SHOULDERS, _SPINE, 0], np.float32), neck.shape)
        elbow = shoulder + UPPER_ARM * direction(values, f"{side}_arm", f"{side}_elbow")
        wrist = elbow + FOREARM * direction(values, f"{side}_arm", f"{side}_wrist")
        joints |= {f"{side}_shoulder": shoulder, f"{side}_elbow": elbow, f"{side}_wrist": wrist}

        hip = np.broadcast_to(np.array([sign * _HALF_HIPS, 0, 0], np.float32), neck.shape)
        knee = hip + THIGH * direction(values, f"{side}_leg", f"{side}_knee")
        ankle = knee + SHIN * direction(values, f"{side}_leg", f"{side}_ankle")
        joints |= {f"{side}_hip": hip, f"{side}_knee": knee, f"{side}_ankle": ankle}
    return joints


def travel_velocity(values: Array, columns: list[int]) -> Array:
    """Undo the compression of the travel `columns` of one vector; (frames, columns) in leg lengths a second."""
    compressed = values[:, columns] / np.float32(TRAVEL_GAIN)
    square = np.vecdot(compressed, compressed)[:, None]
    # The positive root of square = speed² / (speed + GENTLE_SPEED).
    speed = (square + np.sqrt(square * square + 4 * GENTLE_SPEED * square)) / 2
    return np.asarray(compressed * np.sqrt(speed + GENTLE_SPEED))

"""Joint positions on one standard body, rebuilt from features, so that rules about places fit every rig."""

from __future__ import annotations

import numpy as np

from limbseek.compute.types import Array
from limbseek.hierarchy import features, tree
from limbseek.hierarchy.frame_kernels import GENTLE_SPEED, TRAVEL_GAIN
from limbseek.motion.joints import SIDES

# In leg lengths.
THIGH = SHIN = 0.5
UPPER_ARM, FOREARM = 0.34, 0.3
_SPINE, _NECK, _HALF_SHOULDERS, _HALF_HIPS = 0.6, 0.15, 0.2, 0.1
_BONES = [(leaf, end) for leaf in tree.LEAVES for _, end in tree.bones(leaf)]


def direction(values: Array, leaf: str, end: str) -> Array:
    """(frames, 3): left, up and forward of the leaf's bone that ends at the joint `end`."""
    first = features.POSE_COLUMNS[_BONES.index((leaf, end)), 0]
    return np.asarray(values[:, first : first + 3] * np.float32(np.sqrt(len(tree.bones(leaf)))))


def puppet(values: Array) -> dict[str, Array]:
    """(frames, 3) from the pelvis, for each joint but hands and toes. Each limb hangs from a fixed place."""
    neck = _SPINE * direction(values, "torso", "neck")
    joints = {"neck": neck, "head": neck + _NECK * direction(values, "head", "head")}
    for side, sign in zip(SIDES, (1, -1)):
        for leaf, names, lengths, base in (
            ("arm", ("shoulder", "elbow", "wrist"), (UPPER_ARM, FOREARM), (sign * _HALF_SHOULDERS, _SPINE, 0)),
            ("leg", ("hip", "knee", "ankle"), (THIGH, SHIN), (sign * _HALF_HIPS, 0, 0)),
        ):
            place = joints[f"{side}_{names[0]}"] = np.broadcast_to(np.array(base, np.float32), neck.shape)
            for name, length in zip(names[1:], lengths):
                place = joints[f"{side}_{name}"] = place + length * direction(
                    values, f"{side}_{leaf}", f"{side}_{name}"
                )
    return joints


def travel_velocity(values: Array, first: int, count: int = 1) -> Array:
    """(frames, count) in leg lengths a second: columns of travel with their compression undone."""
    compressed = values[:, first : first + count] / TRAVEL_GAIN
    square = np.vecdot(compressed, compressed)[:, None]
    speed = (square + np.sqrt(square * square + 4 * GENTLE_SPEED * square)) / 2
    return np.asarray(compressed * np.sqrt(speed + GENTLE_SPEED))

"""Whether two recordings are of bodies with the same proportions."""

from __future__ import annotations

import numpy as np

from limbseek.motion.joints import JOINT_PARENT, other_side
from limbseek.motion.motion import Motion

# The mean difference in log length, size apart. Estimated poses vary by about this much between takes of one person.
SAME_BUILD = 0.05
_MOST_FRAMES = 50

# The length of each bone, by the joint at which it ends. Left and right share an entry.
Build = dict[str, float]


def build_of(motion: Motion) -> Build:
    """A body's bone lengths. Plain channels have none."""
    sample = motion.data[:: -(-motion.frames // _MOST_FRAMES)]
    lengths: dict[str, list[float]] = {}
    for place, joint in enumerate(motion.joints):
        if JOINT_PARENT.get(joint) in motion.joints:
            bones = sample[:, place] - sample[:, motion.joints.index(JOINT_PARENT[joint])]
            lengths.setdefault(min(joint, other_side(joint)), []).append(np.median(np.linalg.norm(bones, axis=1)))
    return {joint: float(np.mean(sides)) for joint, sides in lengths.items() if min(sides) > 0}


def are_one_build(one: Build, other: Build) -> bool:
    """Whether the bones that both have are in the same proportions."""
    ratios = np.log([one[joint] / other[joint] for joint in one if joint in other])
    return not len(ratios) or bool(np.abs(ratios - np.median(ratios)).mean() < SAME_BUILD)

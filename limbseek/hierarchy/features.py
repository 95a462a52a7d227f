"""Features per frame that do not depend on place, heading, size or rig.

A bone is its unit direction in a heading frame that is level with the ground, and that direction's
velocity. Legs use the heading of the hips and the upper body that of the shoulders, so a limb's
features stay the same when only other limbs change.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from limbseek.compute.types import Array
from limbseek.hierarchy import frame_kernels, tree
from limbseek.hierarchy.frame_kernels import (
    GENTLE_SPEED,
    HIP_LINE,
    SHOULDER_LINE,
    BoneTable,
    fill_bones,
    fill_travel,
    headings,
)
from limbseek.hierarchy.layout import BODY, BODY_RATE, TRAVEL_COLUMNS, Layout
from limbseek.motion.joints import JOINT_INDEX, JOINTS
from limbseek.motion.motion import Motion
from limbseek.motion.signal import rate_of_change, resample

# How much velocity counts beside pose. People hold their arms in more personal ways than their legs.
VELOCITY_GAIN = 0.3
ARM_VELOCITY_GAIN = 0.7
CHANNEL_VELOCITY_GAIN = 1.0
# The shortest clips of a channel library should have this many frames.
CHANNEL_FRAMES = 16
# Those are the clips at this quantile of duration.
SHORT_CLIP_QUANTILE = 0.05
# A channel is constant if its spread is under this share of its largest value.
CONSTANT_SPREAD = 1e-6
# Wild values are cut off here, so that their squares still fit in a float32.
CHANNEL_LIMIT = 1e6


def _bone_table() -> BoneTable:
    """Within a leaf's block come the directions of all its bones, and then their velocities."""
    rows = []
    for block, leaf in enumerate(tree.LEAVES):
        bones = tree.bones(leaf)
        follows_shoulders = leaf in tree.subtree("upper_body") and leaf != "torso"
        heading = SHOULDER_LINE if follows_shoulders else HIP_LINE
        is_arm = leaf.endswith(("_arm", "_hand"))
        pose_gain = 1 / np.sqrt(len(bones))
        velocity_gain = (ARM_VELOCITY_GAIN if is_arm else VELOCITY_GAIN) / np.sqrt(len(bones))
        for place, bone in enumerate(bones):
            start, end = (JOINT_INDEX[joint] for joint in bone)
            pose_column = BODY.edges[block] + 3 * place
            velocity_column = pose_column + 3 * len(bones)
            rows.append((start, end, block, heading, pose_column, velocity_column, pose_gain, velocity_gain))
    return BoneTable(*(np.array(field) for field in zip(*rows)))


_BONES = _bone_table()
_LEG_BONES = np.flatnonzero([tree.LEAVES[block].endswith("_leg") for block in _BONES.block])
_TRAVEL_BLOCKS = [tree.BLOCKS.index(block) for block in tree.TRAVEL]
_TRAVEL_START = BODY.width - TRAVEL_COLUMNS

# (bones, 3): the columns for left, up and forward.
POSE_COLUMNS = _BONES.pose_column[:, None] + np.arange(3)
VELOCITY_COLUMNS = _BONES.velocity_column[:, None] + np.arange(3)
HEIGHT = _TRAVEL_START + frame_kernels.HEIGHT
CLIMB = _TRAVEL_START + frame_kernels.CLIMB
TURN = _TRAVEL_START + frame_kernels.TURN
SIDEWAYS = _TRAVEL_START + frame_kernels.SIDEWAYS
UPWARDS = _TRAVEL_START + frame_kernels.UPWARDS
FORWARDS = _TRAVEL_START + frame_kernels.FORWARDS
# These are compressed together, as one vector.
HIP_VELOCITY = [SIDEWAYS, UPWARDS, FORWARDS]


@dataclass(frozen=True)
class Features:
    """The features of one clip.

    Attributes:
        values: (frames, columns) at the layout's rate; zero in absent blocks.
        present: (blocks,): which blocks the clip has.
    """

    values: Array
    present: Array


def _all_joints(motion: Motion) -> tuple[Array, Array]:
    """Positions of all 19 joints at the features' rate, zero for those that are missing; and which ones are there."""
    sampled = resample(motion.data - motion.data[0, 0], motion.fps, BODY_RATE)
    slots = [JOINT_INDEX[joint] for joint in motion.joints]
    positions = np.zeros((len(sampled), len(JOINTS), 3))
    positions[:, slots] = sampled
    has_joint = np.zeros(len(JOINTS), np.bool_)
    has_joint[slots] = True
    return positions, has_joint


def body_features(motion: Motion) -> Features:
    """The direction and velocity of each bone, and the body's travel if it has both legs."""
    positions, has_joint = _all_joints(motion)
    values = np.zeros((len(positions), BODY.width), np.float32)
    present = np.ones(len(tree.BLOCKS), np.bool_)
    left = headings(positions, has_joint)
    lengths = fill_bones(positions, has_joint, left, _BONES, values, present)
    has_legs = present[_BONES.block[_LEG_BONES]].all()
    present[_TRAVEL_BLOCKS] = has_legs
    if has_legs:
        leg_length = lengths[_LEG_BONES].sum() / 2
        fill_travel(positions / leg_length, left[HIP_LINE], values[:, _TRAVEL_START:])
    return Features(values, present)


def channel_features(motion: Motion, layout: Layout) -> Features:
    """Each plain channel standardised by the layout, and then its compressed velocity."""
    scaled = (resample(motion.data, motion.fps, layout.rate) - layout.centre) / layout.spread
    velocity = rate_of_change(scaled, layout.rate)
    velocity /= np.sqrt(np.abs(velocity) + GENTLE_SPEED)
    values = np.hstack([scaled, CHANNEL_VELOCITY_GAIN * velocity]) * (0.5 / np.sqrt(motion.channels))
    return Features(np.clip(values, -CHANNEL_LIMIT, CHANNEL_LIMIT).astype(np.float32), np.ones(1, np.bool_))


def features_of(motion: Motion, layout: Layout) -> Features:
    """The features of a body or of plain channels, as `layout` says. `motion` must be conditioned."""
    return body_features(motion) if layout.is_body else channel_features(motion, layout)


def fit_layout(motions: Sequence[Motion]) -> Layout:
    """The layout for these clips. Channels have no known units or pace, so both are taken from the clips."""
    if motions[0].joints:
        return BODY
    short_duration = float(np.quantile([motion.duration for motion in motions], SHORT_CLIP_QUANTILE))
    wanted_rate = max(BODY_RATE, float(np.ceil(CHANNEL_FRAMES / short_duration)))
    rate = min(wanted_rate, max(motion.fps for motion in motions))
    frames = np.concatenate([motion.data for motion in motions]).astype(np.float64)
    spread = frames.std(axis=0)
    is_constant = spread <= CONSTANT_SPREAD * np.abs(frames).max(axis=0)
    return Layout.for_channels(rate, frames.mean(axis=0), np.where(is_constant, spread.max() or 1.0, spread))

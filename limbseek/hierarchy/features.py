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
from limbseek.hierarchy import tree
from limbseek.hierarchy.frame_kernels import GENTLE_SPEED, fill_bones, fill_travel, headings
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

_BONES = [(leaf, bone) for leaf in tree.LEAVES for bone in tree.bones(leaf)]
_BONE_LEAF = np.array([tree.LEAVES.index(leaf) for leaf, _ in _BONES])
_BONE_START, _BONE_END = np.array([[JOINT_INDEX[joint] for joint in bone] for _, bone in _BONES]).T
_BONES_IN_LEAF = np.bincount(_BONE_LEAF)[_BONE_LEAF]
_USES_SHOULDERS = np.array([leaf in tree.subtree("upper_body") and leaf != "torso" for leaf, _ in _BONES])
_FIRST_COLUMN = BODY.edges[_BONE_LEAF] + 3 * (np.arange(len(_BONES)) - np.searchsorted(_BONE_LEAF, _BONE_LEAF))
POSE_COLUMNS = _FIRST_COLUMN[:, None] + np.arange(3)
VELOCITY_COLUMNS = POSE_COLUMNS + 3 * _BONES_IN_LEAF[:, None]
HEIGHT, CLIMB, TURN, SIDEWAYS, UPWARDS, FORWARDS = range(BODY.width - TRAVEL_COLUMNS, BODY.width)
_BONE_TABLE = np.column_stack(
    [_BONE_START, _BONE_END, _BONE_LEAF, _USES_SHOULDERS, POSE_COLUMNS[:, 0], VELOCITY_COLUMNS[:, 0]]
)
_BONE_GAINS = np.array(
    [[1, ARM_VELOCITY_GAIN if leaf.endswith(("_arm", "_hand")) else VELOCITY_GAIN] for leaf, _ in _BONES]
) / np.sqrt(_BONES_IN_LEAF[:, None])
_LEG_BONES = np.flatnonzero([leaf.endswith("_leg") for leaf, _ in _BONES])


@dataclass(frozen=True)
class Features:
    values: Array  # (frames, columns) at the layout's rate; zero in absent blocks
    present: Array  # (blocks,)


def body_features(motion: Motion) -> Features:
    sampled = resample(motion.data - motion.data[0, 0], motion.fps, BODY_RATE)
    slots = [JOINT_INDEX[joint] for joint in motion.joints]
    positions, has = np.zeros((len(sampled), len(JOINTS), 3)), np.zeros(len(JOINTS), np.bool_)
    positions[:, slots], has[slots] = sampled, True
    values, present = np.zeros((len(positions), BODY.width), np.float32), np.ones(len(tree.BLOCKS), np.bool_)
    left = headings(positions, has)
    lengths = fill_bones(positions, has, left, _BONE_TABLE, _BONE_GAINS, values, present)
    present[-1] = present[_BONE_LEAF[_LEG_BONES]].all()
    if present[-1]:
        fill_travel(positions / (lengths[_LEG_BONES].sum() / 2), left[0], values[:, -TRAVEL_COLUMNS:])
    return Features(values, present)


def channel_features(motion: Motion, layout: Layout) -> Features:
    scaled = (resample(motion.data, motion.fps, layout.rate) - layout.centre) / layout.spread
    velocity = rate_of_change(scaled, layout.rate)
    velocity /= np.sqrt(np.abs(velocity) + GENTLE_SPEED)
    values = np.hstack([scaled, CHANNEL_VELOCITY_GAIN * velocity]) * (0.5 / np.sqrt(motion.channels))
    return Features(np.clip(values, -1e6, 1e6).astype(np.float32), np.ones(1, np.bool_))


def features_of(motion: Motion, layout: Layout) -> Features:
    """`motion` must be conditioned."""
    return body_features(motion) if layout.is_body else channel_features(motion, layout)


def fit_layout(motions: Sequence[Motion]) -> Layout:
    """Channels have no known units or pace, so both are taken from the clips."""
    if motions[0].joints:
        return BODY
    short = float(np.quantile([motion.duration for motion in motions], 0.05))
    rate = min(max(BODY_RATE, float(np.ceil(CHANNEL_FRAMES / short))), max(m.fps for m in motions))
    frames = np.concatenate([motion.data for motion in motions]).astype(np.float64)
    spread = frames.std(axis=0)
    flat = spread <= 1e-6 * np.abs(frames).max(axis=0)
    return Layout.for_channels(rate, frames.mean(axis=0), np.where(flat, spread.max() or 1.0, spread))

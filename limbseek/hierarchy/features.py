"""Features per frame that do not depend on place, heading, size or rig.

A bone is its unit direction in a heading frame that is level with the ground, and that direction's
velocity. Legs use the heading of the hips and the upper body that of the shoulders, so a limb's
features stay the same when only other limbs change.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from limbseek.compute.arrays import unit
from limbseek.compute.types import Array
from limbseek.hierarchy import tree
from limbseek.hierarchy.layout import BODY, BODY_RATE, TRAVEL_COLUMNS, Layout
from limbseek.motion.joints import JOINT_INDEX, JOINTS, SIDES
from limbseek.motion.motion import Motion
from limbseek.motion.signal import moving_mean, rate_of_change, resample, smooth

HEADING_SECONDS = 0.25
# Speeds below this are not compressed, or noise would be magnified.
GENTLE_SPEED = 0.3
# How much velocity counts beside pose. People hold their arms in more personal ways than their legs.
VELOCITY_GAIN = 0.3
ARM_VELOCITY_GAIN = 0.7
TRAVEL_GAIN = 0.9
CHANNEL_VELOCITY_GAIN = 1.0
# The shortest clips of a channel library should have this many frames.
CHANNEL_FRAMES = 16

_BELT_FRAMES = 12
_BONES = [(leaf, bone) for leaf in tree.LEAVES for bone in tree.bones(leaf)]
_BONE_LEAF = np.array([tree.LEAVES.index(leaf) for leaf, _ in _BONES])
_BONE_START, _BONE_END = np.array([[JOINT_INDEX[joint] for joint in bone] for _, bone in _BONES]).T
_BONES_IN_LEAF = np.bincount(_BONE_LEAF)[_BONE_LEAF]
_USES_SHOULDERS = np.array([leaf in tree.subtree("upper_body") and leaf != "torso" for leaf, _ in _BONES])
_FIRST_COLUMN = BODY.edges[_BONE_LEAF] + 3 * (np.arange(len(_BONES)) - np.searchsorted(_BONE_LEAF, _BONE_LEAF))
POSE_COLUMNS = _FIRST_COLUMN[:, None] + np.arange(3)
VELOCITY_COLUMNS = POSE_COLUMNS + 3 * _BONES_IN_LEAF[:, None]
HEIGHT, CLIMB, TURN, SIDEWAYS, UPWARDS, FORWARDS = range(BODY.width - TRAVEL_COLUMNS, BODY.width)
_HIPS, _SHOULDERS, _ANKLES = ([JOINT_INDEX[f"{s}_{j}"] for s in SIDES] for j in ("hip", "shoulder", "ankle"))
_VELOCITY_GAINS = np.array(
    [[ARM_VELOCITY_GAIN if leaf.endswith(("_arm", "_hand")) else VELOCITY_GAIN] for leaf, _ in _BONES],
    np.float32,
)
_LEG_BONES = np.array([leaf.endswith("_leg") for leaf, _ in _BONES])


@dataclass(frozen=True)
class Features:
    values: Array  # (frames, columns) at the layout's rate; zero in absent blocks
    present: Array  # (blocks,)


def compress(velocity: Array) -> Array:
    """About the square root of speed, so that one fast flick does not outweigh the rest."""
    speed = np.sqrt(np.einsum("...i,...i->...", velocity, velocity))[..., None]
    compressed: Array = velocity / np.sqrt(speed + GENTLE_SPEED)
    return compressed


def _leftwards(positions: Array, pair: list[int]) -> Array:
    """(frames, 2): the smoothed x and z of the level direction from the right joint to the left."""
    across = unit(positions[:, pair[0]] - positions[:, pair[1]])[:, ::2]
    return unit(smooth(across, HEADING_SECONDS * BODY_RATE))


def _in_heading(vectors: Array, left: Array) -> Array:
    """World vectors as left, up and forward."""
    turned = vectors.copy()
    turned[..., 0] = vectors[..., 0] * left[..., 0] + vectors[..., 2] * left[..., 1]
    turned[..., 2] = vectors[..., 2] * left[..., 0] - vectors[..., 0] * left[..., 1]
    return turned


def _belt_speed(ankles: Array, velocity: Array, left: Array) -> Array:
    """How fast the ground runs backwards under a body that stays in place: a treadmill, or a game's loop."""
    slides = -_in_heading(rate_of_change(ankles, BODY_RATE), left[:, None])[..., 2]
    above = ankles[..., 1] - ankles[..., 1].min(axis=1, keepdims=True)
    # A foot is on the ground when it is the lower one, and low for that stretch of time.
    lowest = ankles[..., 1].min(axis=1)
    lifted = above + np.maximum(lowest - moving_mean(lowest, _BELT_FRAMES), 0)[:, None]
    planted = np.exp(-lifted / 0.02)
    sums = moving_mean(np.column_stack([(planted * slides).sum(axis=1), planted.sum(axis=1), velocity]), _BELT_FRAMES)
    belt, travelling = sums[:, 0] / (sums[:, 1] + 1e-6), np.hypot(sums[:, 2], sums[:, 4])
    return np.asarray(belt * np.clip(4 * belt - 1, 0, 1) * np.clip(2 - 5 * travelling, 0, 1))


def _travel(positions: Array, left: Array, leg_length: float) -> Array:
    """Hip height over the lower ankle, that ankle's climb, turning, and the hips' velocity; in leg lengths."""
    hips = positions[:, _HIPS].mean(axis=1) / leg_length
    lower_ankle = positions[:, _ANKLES, 1].min(axis=1) / leg_length
    change = rate_of_change(left, BODY_RATE)
    travel = np.empty((len(positions), TRAVEL_COLUMNS), np.float32)
    travel[:, 0] = hips[:, 1] - lower_ankle
    travel[:, 1:2] = TRAVEL_GAIN * compress(rate_of_change(lower_ankle, BODY_RATE)[:, None])
    travel[:, 2:3] = 0.3 * TRAVEL_GAIN * compress(left[:, 1:] * change[:, :1] - left[:, :1] * change[:, 1:])
    velocity = _in_heading(rate_of_change(hips, BODY_RATE), left)
    velocity[:, 2] += _belt_speed(positions[:, _ANKLES] / leg_length, velocity, left)
    travel[:, 3:] = TRAVEL_GAIN * compress(velocity)
    return travel


def body_features(motion: Motion) -> Features:
    sampled = resample(motion.data - motion.data[0, 0], motion.fps, BODY_RATE)
    slots = [JOINT_INDEX[joint] for joint in motion.joints]
    positions, has = np.zeros((len(sampled), len(JOINTS), 3), np.float32), np.zeros(len(JOINTS), np.bool_)
    positions[:, slots], has[slots] = sampled, True

    vectors = positions[:, _BONE_END] - positions[:, _BONE_START]
    lengths = np.sqrt(np.einsum("fbi,fbi->fb", vectors, vectors)).mean(axis=0)
    lengths *= has[_BONE_START] & has[_BONE_END]
    present = np.ones(len(tree.BLOCKS), np.bool_)
    present[_BONE_LEAF[lengths <= 0.01 * lengths.max()]] = False

    lines = [_leftwards(positions, pair) for pair in (_HIPS, _SHOULDERS) if has[pair].all()]
    # With neither hips nor shoulders there is no heading, and the world's axes stand in.
    lines = lines or [np.tile(np.array([1, 0], np.float32), (len(positions), 1))]
    left = np.stack([lines[0], lines[-1]], axis=1)[:, _USES_SHOULDERS.astype(np.intp)]
    gain = (present[_BONE_LEAF] / np.sqrt(_BONES_IN_LEAF)).astype(np.float32)[:, None]
    directions = _in_heading(unit(vectors), left)

    values = np.zeros((len(positions), BODY.width), np.float32)
    values[:, POSE_COLUMNS] = gain * directions
    values[:, VELOCITY_COLUMNS] = _VELOCITY_GAINS * gain * compress(rate_of_change(directions, BODY_RATE))
    present[-1] = present[_BONE_LEAF[_LEG_BONES]].all()
    if present[-1]:
        values[:, -TRAVEL_COLUMNS:] = _travel(positions, lines[0], float(lengths[_LEG_BONES].sum() / 2))
    return Features(values, present)


def channel_features(motion: Motion, layout: Layout) -> Features:
    scaled = (resample(motion.data, motion.fps, layout.rate) - layout.centre) / layout.spread
    velocity = compress(rate_of_change(scaled, layout.rate)[..., None])[..., 0]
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

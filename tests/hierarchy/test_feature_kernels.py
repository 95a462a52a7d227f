"""The compiled features against the same definition in numpy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation
from support import clip, rebuilt

from limbseek.compute.arrays import unit
from limbseek.hierarchy import features, frame_kernels, tree
from limbseek.hierarchy.fusion import weighted_means
from limbseek.motion.signal import moving_mean, rate_of_change, smooth_columns


def compressed(velocity):
    return velocity / np.sqrt(np.linalg.norm(velocity, axis=1, keepdims=True) + frame_kernels.GENTLE_SPEED)


def smoothed(numbers):
    return smooth_columns(np.column_stack([numbers.real, numbers.imag]), 15 * frame_kernels.HEADING_SECONDS) @ [1, 1j]


def heading_axes(motion, pair):
    """(frames, 3, 3): left, up and forward, by the hips or the shoulders."""
    across = unit(motion.joint(f"left_{pair}") - motion.joint(f"right_{pair}"))
    level = across[:, 0] + 1j * across[:, 2]
    steps = np.append(0, level[1:] * level[:-1].conj())
    steps[0] = steps[:2][-1]
    speeds = np.arcsin(smoothed(steps).imag.clip(-1, 1))
    is_spin = np.interp(15 * np.abs(speeds), [frame_kernels.SPIN_SPEED, 2 * frame_kernels.SPIN_SPEED], [0, 1])
    spin = np.exp(1j * np.cumsum(np.append(0, (is_spin * speeds)[1:])))
    level = smoothed(level / spin) * spin
    level = unit(np.column_stack([level.real, level.imag]))
    left = np.insert(level, 1, 0, axis=1)
    up = np.tile([0, 1, 0], (motion.frames, 1))
    return np.stack([left, up, np.cross(left, up)], axis=1)


def in_axes(axes, vectors):
    return np.einsum("fij,fj->fi", axes, vectors)


def slow_leaf(motion, leaf):
    is_arm = leaf.endswith(("_arm", "_hand"))
    axes = heading_axes(motion, "shoulder" if is_arm or leaf == "head" else "hip")
    gain = features.ARM_VELOCITY_GAIN if is_arm else features.VELOCITY_GAIN
    poses = [in_axes(axes, unit(motion.joint(end) - motion.joint(start))) for start, end in tree.bones(leaf)]
    velocities = [gain * compressed(rate_of_change(pose, 15)) for pose in poses]
    return np.hstack(poses + velocities) / np.sqrt(len(poses))


def slow_travel(motion):
    at = motion.joint
    axes = heading_axes(motion, "hip")
    radius = frame_kernels.BELT_FRAMES
    bones = [at(start) - at(end) for leaf in ("left_leg", "right_leg") for start, end in tree.bones(leaf)]
    leg = np.linalg.norm(bones, axis=2).mean() * 2
    hips = (at("left_hip") + at("right_hip")) / 2 / leg
    ankles = [at("left_ankle") / leg, at("right_ankle") / leg]
    lowest = np.minimum(*ankles)[:, 1:2]
    velocity = in_axes(axes, rate_of_change(hips, 15))

    airborne = np.maximum(lowest - moving_mean(lowest, radius), 0)
    planted = [np.exp(-(ankle[:, 1:2] - lowest + airborne) / frame_kernels.PLANTED_HEIGHT)[:, 0] for ankle in ankles]
    sliding = sum(weight * -in_axes(axes, rate_of_change(ankle, 15))[:, 2] for weight, ankle in zip(planted, ankles))
    belt = moving_mean(sliding, radius) / moving_mean(sum(planted), radius)
    ground_speed = np.hypot(*moving_mean(velocity, radius).T[::2])
    velocity[:, 2] += belt * np.clip(4 * belt - 1, 0, 1) * np.clip(2 - 5 * ground_speed, 0, 1)

    height = frame_kernels.HEIGHT_GAIN * (hips[:, 1:2] - lowest)
    climb = frame_kernels.TRAVEL_GAIN * compressed(rate_of_change(lowest, 15))
    turn = frame_kernels.TURN_GAIN * compressed(-in_axes(axes, rate_of_change(axes[:, 0], 15))[:, 2:])
    sideways, upwards, forwards = np.hsplit(frame_kernels.TRAVEL_GAIN * compressed(velocity), 3)
    return np.hstack([height, climb, upwards, sideways, forwards, turn])


def slow_features(motion):
    return np.hstack([*(slow_leaf(motion, leaf) for leaf in tree.LEAVES), slow_travel(motion)])


@pytest.mark.parametrize("frames", [1, 2, 45])
@pytest.mark.parametrize("travels", [0, 1])
def test_features_equal_their_definition(frames, travels):
    data = clip("run", "wave", 3).data[::2][:frames]
    motion = rebuilt(clip(), data - data[:, :1] * [1, 0, 1] * (1 - travels), fps=15)
    np.testing.assert_allclose(features.body_features(motion).values, slow_features(motion), atol=1e-3)


@given(st.integers(0, 10_000))
def test_weighted_means_equal_numpy(seed):
    random = np.random.default_rng(seed)
    values = np.where(random.random((5, 4)) < 0.3, np.nan, random.random((5, 4)))
    weights = random.integers(0, 3, (3, 4)) / 2
    totals = ~np.isnan(values) @ weights.T
    np.testing.assert_allclose(
        weighted_means(values, weights), np.nan_to_num(values) @ weights.T / np.where(totals, totals, np.nan)
    )


@pytest.mark.parametrize("turns_a_second", [-2, 1.4])
def test_the_heading_follows_a_fast_spin(turns_a_second):
    standing = np.repeat(clip().data[:1], 45, axis=0)
    angles = 2 * np.pi * turns_a_second * np.arange(45) / 15
    spinning = np.einsum("fij,fkj->fki", Rotation.from_euler("y", angles[:, None]).as_matrix(), standing)
    motion = rebuilt(clip(), spinning, fps=15)
    left = frame_kernels.headings(spinning, np.ones(19, bool))[frame_kernels.HIP_LINE]
    np.testing.assert_allclose(left, heading_axes(motion, "hip")[:, 0, ::2], atol=1e-4)
    across = unit((motion.joint("left_hip") - motion.joint("right_hip"))[:, ::2])
    assert np.vecdot(left, across).min() > 0.99

"""The compiled features against the same definition in numpy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import clip, rebuilt

from limbseek.compute.arrays import unit
from limbseek.hierarchy import features, frame_kernels, tree
from limbseek.hierarchy.fusion import weighted_means
from limbseek.motion.signal import moving_mean, rate_of_change, smooth_columns


def compressed(velocity):
    return velocity / np.sqrt(np.linalg.norm(velocity, axis=1, keepdims=True) + frame_kernels.GENTLE_SPEED)


def slow_features(motion):
    at = motion.joint

    def frame_of(pair):
        level = unit(
            smooth_columns(
                unit(at(f"left_{pair}") - at(f"right_{pair}"))[:, ::2].copy(), 15 * frame_kernels.HEADING_SECONDS
            )
        )
        left, up = np.insert(level, 1, 0, axis=1), np.tile([0, 1, 0], (motion.frames, 1))
        return np.stack([left, up, np.cross(left, up)], axis=1)

    def seen(vectors, pair="hip"):
        return np.einsum("fij,fj->fi", frame_of(pair), vectors)

    columns = []
    for leaf in tree.LEAVES:
        is_arm = leaf.endswith(("_arm", "_hand"))
        pair, gain = (
            "shoulder" if is_arm or leaf == "head" else "hip",
            features.ARM_VELOCITY_GAIN if is_arm else features.VELOCITY_GAIN,
        )
        poses = [seen(unit(at(end) - at(start)), pair) for start, end in tree.bones(leaf)]
        columns += [
            np.hstack([*poses, *(gain * compressed(rate_of_change(pose, 15)) for pose in poses)]) / np.sqrt(len(poses))
        ]

    bones = [at(a) - at(b) for leaf in ("left_leg", "right_leg") for a, b in tree.bones(leaf)]
    leg, radius = np.linalg.norm(bones, axis=2).mean() * 2, frame_kernels.BELT_FRAMES
    hips, ankles = (
        (at("left_hip") + at("right_hip")) / 2 / leg,
        [at(f"{side}_ankle") / leg for side in ("left", "right")],
    )
    lowest, velocity = np.minimum(*ankles)[:, 1:2], seen(rate_of_change(hips, 15))
    planted = [
        np.exp(-(a[:, 1:2] - lowest + np.maximum(lowest - moving_mean(lowest, radius), 0)) / 0.02)[:, 0] for a in ankles
    ]
    sliding = sum(weight * -seen(rate_of_change(ankle, 15))[:, 2] for weight, ankle in zip(planted, ankles))
    belt, travelling = (
        moving_mean(sliding, radius) / moving_mean(sum(planted), radius),
        np.hypot(*moving_mean(velocity, radius).T[::2]),
    )
    velocity[:, 2] += belt * np.clip(4 * belt - 1, 0, 1) * np.clip(2 - 5 * travelling, 0, 1)
    turn = -seen(rate_of_change(frame_of("hip")[:, 0], 15))[:, 2:]
    moves = [frame_kernels.TRAVEL_GAIN * compressed(v) for v in (rate_of_change(lowest, 15), velocity)]
    return np.hstack([*columns, hips[:, 1:2] - lowest, moves[0], frame_kernels.TURN_GAIN * compressed(turn), moves[1]])


@pytest.mark.parametrize("frames", [1, 2, 45])
@pytest.mark.parametrize("travels", [0, 1])
def test_features_equal_their_definition(frames, travels):
    data = clip("run", "wave", 3).data[::2][:frames]
    motion = rebuilt(clip(), data - data[:, :1] * [1, 0, 1] * (1 - travels), fps=15)
    np.testing.assert_allclose(features.body_features(motion).values, slow_features(motion), atol=1e-3)


@given(st.integers(0, 10_000))
def test_weighted_means_equal_numpy(seed):
    random = np.random.default_rng(seed)
    values, weights = (
        np.where(random.random((5, 4)) < 0.3, np.nan, random.random((5, 4))),
        random.integers(0, 3, (3, 4)) / 2,
    )
    totals = ~np.isnan(values) @ weights.T
    np.testing.assert_allclose(
        weighted_means(values, weights), np.nan_to_num(values) @ weights.T / np.where(totals, totals, np.nan)
    )

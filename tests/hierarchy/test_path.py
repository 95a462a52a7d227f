import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import clip, steered

from limbseek.hierarchy import features, path
from limbseek.hierarchy.frame_kernels import GENTLE_SPEED, TRAVEL_GAIN, TURN_GAIN
from limbseek.hierarchy.layout import BODY, BODY_RATE
from limbseek.hierarchy.path import (
    FORWARDS,
    HASTE,
    LENGTH,
    PATH_SIZE,
    SECONDS,
    SIDEWAYS,
    TURN,
    bearings,
    net_paths,
    path_mismatches,
)

seeds = st.integers(0, 10_000)


def compressed(velocities):
    return velocities / np.sqrt(np.linalg.norm(velocities, axis=1, keepdims=True) + GENTLE_SPEED)


@given(seeds, st.integers(0, 20), st.integers(0, 20))
def test_a_path_adds_up_the_velocities_that_the_features_were_made_from(seed, start, length):
    random = np.random.default_rng(seed)
    velocities = random.normal(size=(40, 3))
    turns = random.normal(size=(40, 1))
    frames = random.normal(size=(40, BODY.width)).astype(np.float32)
    frames[:, [features.SIDEWAYS, features.UPWARDS, features.FORWARDS]] = TRAVEL_GAIN * compressed(velocities)
    frames[:, [features.TURN]] = TURN_GAIN * compressed(turns)

    span = slice(start, start + length)
    sideways, _, forwards = velocities[span].T
    speeds = np.hypot(sideways, forwards)
    sums = {TURN: turns[span], SIDEWAYS: sideways, FORWARDS: forwards, LENGTH: speeds, HASTE: speeds**2}
    expected = {column: values.sum() / BODY_RATE for column, values in sums.items()} | {SECONDS: length / BODY_RATE}
    found = net_paths(frames, np.array([[0, 40], [start, start + length]]))[1]
    assert dict(enumerate(found)) == pytest.approx(expected, abs=1e-4)


@given(seeds)
def test_path_mismatches_equal_numpy(seed):
    random = np.random.default_rng(seed)
    paths = random.normal(size=(30, path.PATH_SIZE)).astype(np.float32)
    paths[:, [SECONDS, LENGTH]] = random.uniform(0.5, 4, (30, 2))
    speeds = random.uniform(1, 3, 30)
    paths[:, HASTE] = speeds * paths[:, LENGTH]

    turns = np.tanh(paths[:, TURN] / path.TURN_SCALE)
    travel = paths[:, [SIDEWAYS, FORWARDS]]
    headings = travel / (np.linalg.norm(travel, axis=1) + path.SHORT_STEP)[:, None]
    squares = (turns - turns[0]) ** 2 + path.DIRECTION_WEIGHT * ((headings - headings[0]) ** 2).sum(axis=1)
    gaits = np.interp(speeds, [path.WALKING_SPEED, path.RUNNING_SPEED], [0, 1])
    by_gait = np.interp(np.abs(gaits - gaits[0]), [path.SAME_GAIT, 1], [0, path.GAIT_MISMATCH])
    expected = np.maximum(squares**2 / (squares**2 + path.HALF_MISMATCH**2), by_gait)
    np.testing.assert_allclose(path_mismatches(paths[0], paths), expected, atol=1e-4)


@pytest.mark.parametrize(("turn", "bearing"), [(90, 0), (-90, 0), (0, 90), (0, 180)])
def test_a_path_tells_the_turn_and_the_bearing_that_were_walked(turn, bearing):
    values = features.body_features(steered(clip(), turn, bearing)).values
    (found,) = net_paths(values, np.array([[0, len(values)]]))
    assert np.degrees(found[TURN]) == pytest.approx(turn, abs=6)
    heading = found[[SIDEWAYS, FORWARDS]] / found[LENGTH]
    assert heading == pytest.approx([np.sin(np.radians(bearing)), np.cos(np.radians(bearing))], abs=0.1)


def test_bearings_tell_a_turn_a_side_step_and_a_run():
    paths = np.zeros((3, PATH_SIZE), np.float32)
    paths[0, TURN] = 1.2
    paths[1, SIDEWAYS] = -2.7
    paths[2, [FORWARDS, LENGTH, HASTE]] = 3, 3, 9
    np.testing.assert_allclose(bearings(paths), [[np.tanh(1), 0, 0], [0, -0.9, 0], [0, 0, 1]], atol=1e-5)

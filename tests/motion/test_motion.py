import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation
from support import clip, rebuilt

from limbseek import LimbseekError, Motion
from limbseek.motion.conditioning import conditioned
from limbseek.motion.kinematics import EulerRig
from limbseek.motion.signal import smooth_columns


@given(st.integers(0, 10_000))
def test_kinematics_equal_composed_scipy_rotations(seed):
    random, count = np.random.default_rng(seed), 6
    parents = np.array([-1] + [random.integers(node) for node in range(1, count)])
    bases = Rotation.random(count, random_state=seed).as_matrix()
    axes = np.array([random.permutation(3) for _ in parents])
    rotations, shifts = random.integers(-1, 9, (2, count, 3))
    rig = EulerRig(
        parents, random.normal(size=(count, 3)), bases, axes, rotations, shifts, random.normal(0, 90, (2, 9))
    )
    for frame, row in enumerate(rig.values):
        turns, points = {-1: np.eye(3)}, {-1: np.zeros(3)}
        for node, parent in enumerate(parents):
            angles = np.where(rotations[node] >= 0, row[rotations[node]], 0)
            local = Rotation.from_euler("".join("XYZ"[a] for a in axes[node]), angles, degrees=True).as_matrix()
            offset = np.where(shifts[node] >= 0, row[shifts[node]], rig.offsets[node])
            points[node] = points[parent] + turns[parent] @ offset
            turns[node] = turns[parent] @ bases[node] @ local @ bases[node].T
        got = rig.positions(np.array([frame]), np.array([5, 2]))[0]
        np.testing.assert_allclose(got, [points[5], points[2]], atol=1e-9)


def test_smoothing_is_gaussian_and_keeps_a_trend_at_the_ends():
    noise = np.random.default_rng(0).normal(size=(60, 2))
    np.testing.assert_allclose(smooth_columns(noise, 2.0)[6:-6], gaussian_filter1d(noise, 2, 0, truncate=3)[6:-6])
    np.testing.assert_allclose(smooth_columns(np.arange(20.0)[:, None], 2.0)[:, 0], np.arange(20.0), atol=1e-9)


@pytest.mark.parametrize("frames", [1, 3, 30])
def test_smoothing_equals_a_convolution_over_oddly_reflected_ends(frames):
    values = np.random.default_rng(frames).normal(size=frames)
    radius = min(6, frames - 1)
    taps = np.exp(-0.5 * (np.arange(-radius, radius + 1) / 2.0) ** 2)
    expected = np.convolve(np.pad(values, radius, "reflect", reflect_type="odd"), taps / taps.sum(), "valid")
    np.testing.assert_allclose(smooth_columns(values[:, None], 2.0)[:, 0], expected, atol=1e-12)


def test_a_slice_starts_at_zero():
    piece = clip().slice(1, 2.5)
    assert piece.duration == 1.5
    np.testing.assert_array_equal(piece.joint("head")[0], clip().joint("head")[30])


@pytest.mark.parametrize("span", [(-1, 1), (2, 1), (1, 1), (2, 9), (5, 6), (float("nan"), 1)])
def test_a_span_outside_is_refused(span):
    with pytest.raises(LimbseekError, match=r"0 to 3\.00 s"):
        clip().slice(*span)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Motion.from_joints({"tail": np.zeros((2, 3))}), "unknown joint"),
        (lambda: Motion.from_joints({"head": np.zeros((2, 3)), "neck": np.zeros((3, 3))}), "same shape"),
        (lambda: Motion.from_joints({}), "no joints"),
        (lambda: Motion.from_array(np.zeros((0, 3))), "shape"),
        (lambda: Motion.from_array([["a"]]), "numbers"),
        (lambda: Motion.from_array([[np.nan]]), "NaN"),
        (lambda: Motion.from_array([[1]], fps=0), "frame rate"),
    ],
)
def test_bad_arrays_are_refused(make, cause):
    with pytest.raises(LimbseekError, match=cause):
        make()


def test_mirroring_swaps_sides():
    mirrored = clip(arms="wave").mirrored()
    np.testing.assert_array_equal(mirrored.joint("left_wrist"), clip(arms="wave").joint("right_wrist") * [-1, 1, 1])


def test_conditioning_drops_a_calibration_pose_and_bridges_gaps():
    data = clip().data.copy()
    data[0], data[10:12, 3] = clip(arms="raise", seed=5).data[20], np.nan
    kept = conditioned(rebuilt(clip(), data))
    assert kept.duration == clip().duration
    np.testing.assert_allclose(kept.data[0], data[1], atol=1e-4)
    np.testing.assert_allclose(kept.data[1:], clip().data[1:], atol=1)

import numpy as np
import pytest

from limbseek.patterns.codebook import accumulate_memberships, clip_batches, gathered, root_memberships


def slow_memberships(distances, bandwidth):
    farther = (distances - distances.min(axis=1, keepdims=True)) / bandwidth
    weights = np.maximum(1 - farther / 8, 0) ** 8
    return weights / weights.sum(axis=1, keepdims=True)


@pytest.mark.parametrize(("frames", "words"), [(0, 3), (1, 1), (50, 13)])
@pytest.mark.parametrize("bandwidth", [0.01, 0.5, 20])
def test_running_memberships_are_the_sums_of_each_frames(frames, words, bandwidth):
    random = np.random.default_rng(0)
    distances = random.normal(size=(frames, words)).astype(np.float32)
    offsets = random.uniform(0, 2, words).astype(np.float32)
    sums = accumulate_memberships(distances, offsets, np.float32(bandwidth))
    memberships = slow_memberships(distances + offsets, bandwidth)
    np.testing.assert_allclose(sums, [memberships[:stop].sum(axis=0) for stop in range(frames + 1)], atol=1e-4)


def test_root_memberships_are_the_roots_of_each_stretchs_mean():
    memberships = np.random.default_rng(0).dirichlet(np.ones(9), 40)
    sums = np.vstack([np.zeros(9), memberships.cumsum(axis=0)]).astype(np.float32)
    starts = np.array([0, 39, 5, 0])
    stops = np.array([40, 40, 17, 1])
    expected = [np.sqrt(memberships[start:stop].mean(axis=0)) for start, stop in zip(starts, stops)]
    np.testing.assert_allclose(root_memberships(sums, starts, stops), expected, atol=1e-4)


def test_batches_are_whole_clips_and_leave_none_out():
    offsets = np.array([0, 1, 3000, 20_000, 20_010, 21_000])
    assert list(clip_batches(offsets)) == [(0, 20_000), (20_000, 21_000)]


def test_gathered_spans_point_at_their_own_frames():
    frames, spans = gathered(np.arange(20), np.array([[7, 10], [8, 9], [0, 2]]))
    assert [frames[start:stop].tolist() for start, stop in spans] == [[7, 8, 9], [8], [0, 1]]

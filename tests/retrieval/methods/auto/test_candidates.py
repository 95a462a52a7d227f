import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from limbseek.retrieval.methods.auto.candidates import _BINS, _regions, about_smallest, best_nearby

seeds = st.integers(0, 10_000)


@given(seeds, st.integers(0, 3))
def test_suppression_equals_a_plain_greedy_pass(seed, radius):
    random = np.random.default_rng(seed)
    windows = np.sort(random.choice(40, 20, replace=False))
    clips = windows // 15
    order = random.permutation(20)
    kept = []
    for row in order:
        if all(clips[row] != clips[other] or abs(windows[row] - windows[other]) > radius for other in kept):
            kept.append(row)
    assert best_nearby(windows, clips, order, radius).tolist() == kept


@given(seeds, st.integers(1, 3000), st.integers(1, 400), st.sampled_from([0, 1, 1e4]))
def test_about_the_smallest_holds_the_smallest_and_only_near_ties(seed, size, count, spread):
    distances = np.random.default_rng(seed).normal(0, spread, size).astype(np.float32)
    limit = np.sort(distances)[:count][-1]
    fewest = np.flatnonzero(distances <= limit)
    most = np.flatnonzero(distances <= limit + 1.01 * np.ptp(distances) / _BINS)
    rows = about_smallest(distances, count).tolist()
    assert rows == sorted(set(rows))
    assert set(fewest) <= set(rows) <= set(most)


@given(st.floats(-1e6, 1e6))
def test_equal_distances_of_any_size_are_all_kept(distance):
    assert about_smallest(np.full(3, distance, np.float32), 2).tolist() == [0, 1, 2]


def test_the_smallest_of_nothing_and_none_of_the_smallest_are_empty():
    assert about_smallest(np.empty(0, np.float32), 5).tolist() == []
    assert about_smallest(np.ones(5, np.float32), 0).tolist() == []


@given(st.integers(-10, 110), st.integers(1, 40))
def test_a_region_is_the_stretch_of_its_clip_that_is_best_centred_on_the_anchor(anchor, reach):
    offsets = np.array([0, 1, 30, 100])
    expected = []
    for clip in range(3):
        length = min(2 * reach, offsets[clip + 1] - offsets[clip])
        starts = range(offsets[clip], offsets[clip + 1] - length + 1)
        _, start = min((abs(start + length / 2 - anchor), start) for start in starts)
        expected.append([7, clip, start, start + length, anchor])
    assert _regions(7, offsets, np.arange(3), np.full(3, anchor), reach).tolist() == expected

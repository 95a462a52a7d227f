import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from limbseek.retrieval.ranking.propose.regions import _BINS, Entries, about_smallest, best_nearby, regions_around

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


@given(st.integers(30, 99), st.integers(1, 40), st.integers(1, 80))
def test_a_region_is_what_its_clip_has_within_reach_or_else_the_least(anchor, reach, least):
    least = min(least, 2 * reach)
    entries = Entries(np.array([anchor]), np.array([1]), np.array([anchor - 30]), np.zeros(1, np.float32))
    ((clip, start, stop),) = zip(*regions_around(np.array([0, 30, 100]), entries, np.array([0]), reach, least))
    within_reach = {frame for frame in range(70) if -reach <= frame - (anchor - 30) < reach}
    frames = set(range(start, stop))
    assert (clip, len(frames)) == (1, min(max(len(within_reach), least), 70))
    assert within_reach <= frames <= set(range(70))

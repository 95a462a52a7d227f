import itertools
from collections import defaultdict

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from limbseek.index.svd.interval_tree import Intervals

seeds = st.integers(0, 10_000)


@given(seeds, st.floats(0.5, 1.5))
def test_bitsets_equal_a_literal_tree(seed, epsilon):
    random = np.random.default_rng(seed)
    vectors, delta = random.normal(size=(70, 3)), random.uniform(0.05, 1, 3)
    intervals = Intervals.fit(0.9 * vectors, delta, epsilon)
    bounds = [[-np.inf, *(low + width * np.arange(1, last + 1)), np.inf] for low, width, last, _ in zip(*intervals)]

    def entries(level, low, high):
        return [e for e, (a, b) in enumerate(itertools.pairwise(bounds[level])) if a <= high and low < b]

    leaves = defaultdict(list)
    for number, vector in enumerate(vectors):
        reach = [entries(level, c - epsilon * d, c + epsilon * d) for level, (c, d) in enumerate(zip(vector, delta))]
        for path in itertools.product(*reach):
            leaves[path].append(number)
    bitsets = intervals.insert(vectors)
    for query in [*random.normal(0, 2, (10, 3)), *(vectors[:10] + 0.01)]:
        path = tuple(entries(level, c, c)[0] for level, c in enumerate(query))
        assert np.flatnonzero(intervals.search(bitsets, query, 70)).tolist() == leaves[path]


def test_intervals_are_as_wide_as_the_reach_unless_that_makes_too_many():
    vectors = np.array([[1.0, 0, 5, 0], [11, 64, 5, 1]])
    intervals = Intervals.fit(vectors, np.array([6, 1, 0, 8]), epsilon=0.5)
    assert intervals.low.tolist() == [1, 0, 5, 0]
    np.testing.assert_allclose(intervals.width, [3, 2, 0, 4], atol=1e-6)
    assert intervals.last.tolist() == [3, 31, 0, 0]
    assert intervals.reach.tolist() == [3, 0.5, 0, 4]


def test_an_id_inserted_everywhere_is_never_pruned():
    vectors = np.array([[0.0], [10.0], [10.0]])
    intervals = Intervals.fit(vectors, np.ones(1))
    assert intervals.reach.tolist() == [1]
    bitsets = intervals.insert(vectors, everywhere=np.array([False, False, True]))
    assert intervals.search(bitsets, vectors[0], 3).tolist() == [True, False, True]
    assert intervals.search(bitsets, vectors[1], 3).tolist() == [False, True, True]

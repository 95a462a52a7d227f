import itertools
from collections import defaultdict

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from limbseek.index.svd.interval_tree import Intervals
from limbseek.index.svd.spectra import decompose, first_singular_vectors, kwas

seeds = st.integers(0, 10_000)


@given(seeds, st.floats(0.5, 1.5))
def test_bitsets_equal_a_literal_tree(seed, epsilon):
    random = np.random.default_rng(seed)
    vectors, delta = random.normal(size=(70, 3)), random.uniform(0.05, 1, 3)
    intervals = Intervals.fit(0.9 * vectors, delta, epsilon)
    bounds = [[-np.inf, *(low + width * np.arange(1, count)), np.inf] for low, width, count, _ in intervals.table.T]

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


@given(seeds, st.integers(7, 30))
def test_kwas_equals_the_formula(seed, frames):
    matrices = np.random.default_rng(seed).normal(size=(2, frames, 12))
    (_, s, u), (_, t, v) = map(np.linalg.svd, matrices)
    expected = sum((s[i] ** 2 / (s**2).sum() + t[i] ** 2 / (t**2).sum()) * abs(u[i] @ v[i]) for i in range(6)) / 2
    np.testing.assert_allclose(kwas(decompose(matrices[:1]), decompose(matrices[1:])), expected, atol=1e-5)


@given(seeds)
def test_power_iteration_equals_svd(seed):
    matrix = np.random.default_rng(seed).normal(1, 1, (30, 8)).astype(np.float32)
    vectors = first_singular_vectors(matrix, np.array([0, 10]), np.array([20, 11]))
    for vector, rows in zip(vectors, (matrix[:20], matrix[10:11])):
        assert abs(vector @ np.linalg.svd(rows)[2][0]) > 0.9999


def test_a_motionless_matrix_has_no_direction():
    assert not decompose(np.zeros((1, 5, 4))).vectors.any()
    assert not first_singular_vectors(np.zeros((5, 4), np.float32), np.array([0]), np.array([5])).any()

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from limbseek.index.svd import spectra
from limbseek.index.svd.projection import discriminant_directions
from limbseek.index.svd.spectra import Matrix, decompose, eros, first_singular_vectors, kwas

seeds = st.integers(0, 10_000)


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


def test_eros_equals_the_formula():
    matrices = np.random.default_rng(0).normal(size=(3, 20, 4))
    _, values, axes = np.linalg.svd(matrices)
    weights = (values**2 / (values**2).sum(axis=1, keepdims=True))[1:].mean(axis=0)
    expected = [sum(weights[i] * abs(axes[0, i] @ axes[other, i]) for i in range(4)) for other in (1, 2)]
    np.testing.assert_allclose(eros(decompose(matrices[:1]), decompose(matrices[1:]))[0], expected, atol=1e-5)


@pytest.mark.parametrize("in_small_batches", [False, True])
def test_spans_of_mixed_lengths_equal_an_svd_of_each(monkeypatch, in_small_batches):
    if in_small_batches:
        monkeypatch.setattr(spectra, "_BATCH_VALUES", 50)
        monkeypatch.setattr(spectra, "_THREADED_SPANS", 2)
    features = np.random.default_rng(0).normal(size=(40, 5))
    matrix = Matrix(np.array([0, 2, 3]), np.array([1.0, -2, 0]), np.array([1.0, 0.5, 3]))
    starts = np.array([0, 3, 9, 12, 20, 30])
    stops = starts + np.array([5, 2, 5, 5, 11, 2])
    found = matrix.spectra(features, starts, stops, k=2)
    for row, (start, stop) in enumerate(zip(starts, stops)):
        _, values, axes = np.linalg.svd((features[start:stop, [0, 2, 3]] - [1, -2, 0]) * [1, 0.5, 3])
        np.testing.assert_allclose(found.singular_shares[row], values[:2] / values.sum(), atol=1e-5)
        np.testing.assert_allclose(np.abs(found.vectors[row]), np.abs(axes[:2]), atol=1e-4)


def test_directions_past_the_rank_are_zero():
    line = np.outer(np.arange(1.0, 9), [1, 2, 3])
    assert decompose(line[None]).vectors[0].any(axis=1).tolist() == [True, False, False, False, False, False]


def test_the_first_direction_is_where_similar_motions_differ_least_for_its_spread():
    random = np.random.default_rng(0)
    vectors = random.normal([50, 0, 0], [3, 1, 0.1], (2000, 3))
    differences = random.normal(0, np.sqrt(2) * np.array([2, 0.2, 1]), (2000, 3))
    # Each direction is scaled so that similar motions have a spread of 1 along it.
    whitened = discriminant_directions(vectors, differences, 2, shrinkage=0)
    np.testing.assert_allclose(whitened.T, [[0, 5, 0], [0.5, 0, 0]], atol=0.2)
    mean_variance = (2**2 + 0.2**2 + 1) / 3
    principal = discriminant_directions(vectors, differences, 1, shrinkage=100)
    np.testing.assert_allclose(principal[:, 0] * np.sqrt(100 * mean_variance), [1, 0, 0], atol=0.05)

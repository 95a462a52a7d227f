import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.fft import dct

from limbseek.index.windows import statistics
from limbseek.index.windows.statistics import BANDS, KINDS, TRENDS, circulations, column_statistics, covariances

LOWEST_BAND = 0.03


def slow_statistics(frames):
    count = len(frames)
    terms = dct(frames, axis=0) / (2 * count)
    expected = np.zeros((KINDS, frames.shape[1]))
    expected[statistics.HIGHEST] = frames.max(axis=0)
    expected[statistics.LOWEST] = frames.min(axis=0)
    expected[statistics.MAGNITUDE] = np.abs(frames).mean(axis=0)
    expected[statistics.MEAN] = frames.mean(axis=0)
    for trend, term in enumerate(terms[1 : 1 + TRENDS]):
        expected[statistics.FIRST_TREND + trend] = term
    octaves = np.log2(np.arange(1, count) / (2 * count) / LOWEST_BAND)
    for band in range(BANDS):
        shares = np.interp(octaves, range(BANDS), np.eye(BANDS)[band])
        expected[statistics.FIRST_BAND + band] = shares @ (2 * terms[1:] ** 2)
    return expected


def slow_covariances(frames):
    roots = np.sqrt(frames.std(axis=0) + 1e-3)
    centred = frames - frames.mean(axis=0)
    return (centred.T @ centred / len(frames) / np.outer(roots, roots))[np.tril_indices(frames.shape[1])]


def slow_areas(frames):
    centred = frames - frames.mean(axis=0)
    lagged = centred[:-1].T @ centred[1:] / len(frames)
    return (lagged - lagged.T)[np.tril_indices(frames.shape[1], -1)]


@given(st.integers(0, 10_000), st.lists(st.integers(1, 30), min_size=1, max_size=4))
def test_window_statistics_equal_numpy(seed, lengths):
    values = np.random.default_rng(seed).normal(size=(40, 3)).astype(np.float32)
    starts = 3 * np.arange(len(lengths))
    stops = starts + lengths
    windows = [values[start:stop] for start, stop in zip(starts, stops)]
    described = column_statistics(values, starts, stops, LOWEST_BAND)
    np.testing.assert_allclose(described, [slow_statistics(window) for window in windows], atol=1e-4)
    expected = [slow_covariances(window) for window in windows]
    np.testing.assert_allclose(covariances(values, starts, stops), expected, atol=1e-4)
    roots = circulations(values, starts, stops)
    np.testing.assert_allclose(roots * abs(roots), [slow_areas(window) for window in windows], atol=1e-4)

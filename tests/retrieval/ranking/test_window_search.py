import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from limbseek.compute.arrays import concatenated_ranges, unit
from limbseek.hierarchy.path import PATH_SIZE
from limbseek.index.windows.embeddings import DESCRIPTOR_DIMENSIONS
from limbseek.index.windows.inverted_lists import QUANTUM, quantised
from limbseek.retrieval.clip_table import Timeline
from limbseek.retrieval.ranking.excerpts import ExcerptWindows, windows_about
from limbseek.retrieval.ranking.plan import VectorLayout
from limbseek.retrieval.ranking.propose.neighbourhoods import runs_about
from limbseek.retrieval.ranking.propose.windows import mean_distances, paths_around, window_middles
from limbseek.retrieval.ranking.terms import windows_at
from limbseek.retrieval.ranking.vectors import ABSENT, QueryVectors, window_distances

seeds = st.integers(0, 10_000)
# Twenty windows in three clips. The first embedding has a descriptor and two places, and the second no graph.
CLIPS = np.repeat(np.arange(3, dtype=np.int32), [3, 1, 16])
OFFSETS = np.array([0, 3, 4, 20])
# They are 30 frames long and 8 apart, but for the one in a clip that is shorter than that.
TIMELINE = Timeline(np.array([0, 46, 66, 216]), OFFSETS, 30)
MIDDLES = np.array([15, 23, 31, 10, *range(15, 136, 8)])
LAYOUT = VectorLayout(np.array([0, 128]), np.array([32, 16]), np.array([1, 0]), np.array([0b011, 0b100]))


def directions(random, count, size):
    return unit(random.normal(size=(count, size))).astype(np.float32)


def random_vectors(random):
    return quantised(np.hstack([directions(random, 20, size) for size in (32, 32, 32, 32, 16)]))


def rows_of(windows):
    return np.column_stack([windows, OFFSETS[CLIPS[windows]], OFFSETS[CLIPS[windows] + 1] - 1])


def random_query(random):
    descriptors = np.zeros((2, 5, DESCRIPTOR_DIMENSIONS), np.float32)
    descriptors[0, :, :32] = directions(random, 5, 32) / QUANTUM
    descriptors[1, :, :16] = directions(random, 5, 16) / QUANTUM
    diffused = np.zeros((2, 64), np.float32)
    diffused[0] = directions(random, 2, 32).ravel() / QUANTUM
    return QueryVectors(
        LAYOUT,
        np.array([-4, -1, 0, 1, 4]),
        6,
        random.dirichlet(np.ones(5)),
        descriptors,
        descriptors[:, ::-1].copy(),
        diffused,
        np.zeros(2),
    )


def within_clip(window, steps):
    """The windows so many `steps` from one, stopping at the ends of its clip."""
    own = np.flatnonzero(CLIPS[window] == CLIPS)
    return np.clip(window + np.array(steps), own[0], own[-1])


def slow_apart(stored, window, query, descriptors):
    apart = 0
    for shift, weight, wanted in zip(query.shifts, query.window_weights, descriptors):
        slack = int(np.ceil(abs(shift) / 3))
        near = within_clip(window, range(shift - slack, shift + slack + 1))
        apart += weight * np.sqrt(2 - 2 * (stored[near] @ wanted[: stored.shape[1]]).max())
    return apart


def slow_distances(vectors, window, query, embedding):
    own = vectors[:, LAYOUT.column[embedding] :]
    apart = slow_apart(own[:, : LAYOUT.descriptor_size[embedding]], window, query, query.descriptors[embedding])
    if not LAYOUT.has_places[embedding]:
        return apart, apart**2 / 2, apart**2 / 2, apart
    places = 1 - (own[window, 32:96] * query.places[embedding]).reshape(2, 32).sum(axis=1)
    return apart, *places, slow_apart(own[:, 96:128], window, query, query.memberships[embedding])


@given(seeds)
def test_window_distances_equal_numpy(seed):
    random = np.random.default_rng(seed)
    vectors = random_vectors(random)
    query = random_query(random)
    kinds = random.choice([0b111, 0b011, 0b101], 3)
    wanted = random.random(2) < 0.8
    windows = random.permutation(20)
    expected = np.full((4, 20, 2), ABSENT)
    for row, embedding in np.ndindex(20, 2):
        lacking = LAYOUT.bits[embedding] & ~kinds[CLIPS[windows[row]]]
        if wanted[embedding] and not lacking:
            expected[:, row, embedding] = slow_distances(vectors, windows[row], query, embedding)
    found = window_distances(vectors, rows_of(windows), kinds[CLIPS[windows]], query, wanted.astype(np.float32))
    np.testing.assert_allclose(found, expected, atol=1e-4)


@given(st.sets(st.integers(0, 19)), st.integers(0, 5))
def test_the_runs_about_windows_hold_each_ones_neighbours_once(chosen, reach):
    windows = np.array(sorted(chosen), np.int64)
    starts, stops, rows = runs_about(TIMELINE, windows, CLIPS[windows], reach)
    read = concatenated_ranges(starts, stops)
    assert read.tolist() == sorted(
        {near for window in windows for near in within_clip(window, range(-reach, reach + 1))}
    )
    assert read[rows].tolist() == [within_clip(window, [0, -reach, reach]).tolist() for window in windows]


@given(seeds)
def test_mean_distances_leave_out_the_embeddings_that_a_window_lacks(seed):
    random = np.random.default_rng(seed)
    distances = random.random((3, 10, 3)).astype(np.float32)
    weights = random.random(3).astype(np.float32)
    is_present = random.permuted(np.arange(3) < random.integers(1, 4, (10, 1)), axis=1)
    term_weights = random.random(3).astype(np.float32)
    each = np.tensordot(term_weights, distances, 1)
    distances[:, ~is_present] = ABSENT
    expected = np.average(each, axis=1, weights=weights * is_present)
    np.testing.assert_allclose(mean_distances(distances, term_weights, weights), expected, atol=1e-5)


@given(seeds, st.integers(0, 5))
def test_paths_around_windows_stay_in_their_clips(seed, reach):
    paths = np.random.default_rng(seed).normal(size=(20, 2, PATH_SIZE)).astype(np.float32)
    firsts, lasts = np.transpose([within_clip(window, [-reach, reach]) for window in range(20)])
    found = paths_around(paths.reshape(20, -1), rows_of(np.arange(20)), reach)
    np.testing.assert_array_equal(found, paths[lasts, 1] - paths[firsts, 0])


def test_a_clips_windows_are_spread_evenly_over_it():
    np.testing.assert_array_equal(window_middles(TIMELINE, np.arange(20), CLIPS.astype(np.int64)), MIDDLES)


@given(st.integers(0, 2), st.integers(-9, 170))
def test_the_windows_at_a_span_lie_on_either_side_of_its_middle(clip, middle):
    own = np.flatnonzero(clip == CLIPS).tolist()
    earlier = max((window for window in own if MIDDLES[window] < middle), default=own[0])
    later = min((window for window in own if MIDDLES[window] >= middle), default=own[-1])
    windows = ExcerptWindows(OFFSETS, MIDDLES, np.empty((20, 0), np.int8))
    rows = windows_at(windows, np.array([clip]), np.array([[middle, middle + 10]]), np.full(3, -5))
    np.testing.assert_array_equal(rows, rows_of(np.array([earlier, later])))


@given(st.integers(0, 2), st.integers(0, 170), st.integers(1, 50))
def test_the_windows_about_a_stretch_are_those_in_it_or_else_the_next(clip, start, length):
    own = np.flatnonzero(clip == CLIPS).tolist()
    later = [window for window in own if MIDDLES[window] >= start]
    expected = [window for window in later if MIDDLES[window] < start + length] or later[:1] or own[-1:]
    stretch = TIMELINE.frames[clip] + np.array([[start], [start + length]])
    read, _, middles = windows_about(TIMELINE, np.array([clip]), stretch)
    assert list(range(*read[:, 0])) == expected
    np.testing.assert_array_equal(middles, MIDDLES[expected])

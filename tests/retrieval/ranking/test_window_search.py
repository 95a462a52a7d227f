import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from limbseek.compute.arrays import unit
from limbseek.hierarchy.path import PATH_SIZE
from limbseek.index.windows.embeddings import DESCRIPTOR_DIMENSIONS
from limbseek.index.windows.encoding import WindowLists, WindowTable
from limbseek.index.windows.inverted_lists import QUANTUM, quantised
from limbseek.retrieval.ranking.excerpts import windows_about
from limbseek.retrieval.ranking.plan import VectorLayout
from limbseek.retrieval.ranking.propose.windows import mean_distances, paths_around, read_lists
from limbseek.retrieval.ranking.terms import windows_at
from limbseek.retrieval.ranking.vectors import ABSENT, QueryVectors, window_distances

seeds = st.integers(0, 10_000)
# Twenty windows in three clips. The first embedding has a descriptor and two places, and the second no graph.
CLIPS = np.repeat(np.arange(3, dtype=np.int32), [3, 1, 16])
LAYOUT = VectorLayout(np.array([0, 128]), np.array([32, 16]), np.array([1, 0]), np.array([0b011, 0b100]))


def directions(random, count, size):
    return unit(random.normal(size=(count, size))).astype(np.float32)


def random_table(random):
    vectors = quantised(np.hstack([directions(random, 20, size) for size in (32, 32, 32, 32, 16)]))
    paths = random.normal(size=(20, 2, PATH_SIZE)).astype(np.float32)
    return WindowTable(8 * np.arange(20, dtype=np.int32), CLIPS, np.array([0, 3, 4, 20]), vectors, paths)


def random_query(random):
    descriptors = np.zeros((2, 5, DESCRIPTOR_DIMENSIONS), np.float32)
    descriptors[0, :, :32] = directions(random, 5, 32) / QUANTUM
    descriptors[1, :, :16] = directions(random, 5, 16) / QUANTUM
    diffused = np.zeros((2, 64), np.float32)
    diffused[0] = directions(random, 2, 32).ravel() / QUANTUM
    return QueryVectors(
        LAYOUT,
        np.array([-4, -1, 0, 1, 4]),
        random.dirichlet(np.ones(5)),
        descriptors,
        descriptors[:, ::-1].copy(),
        diffused,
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


def slow_distances(table, window, query, embedding):
    own = table.vectors[:, LAYOUT.column[embedding] :]
    apart = slow_apart(own[:, : LAYOUT.descriptor_size[embedding]], window, query, query.descriptors[embedding])
    if not LAYOUT.has_places[embedding]:
        return apart, apart**2 / 2, apart**2 / 2, apart
    places = 1 - (own[window, 32:96] * query.places[embedding]).reshape(2, 32).sum(axis=1)
    return apart, *places, slow_apart(own[:, 96:128], window, query, query.memberships[embedding])


@given(seeds)
def test_window_distances_equal_numpy(seed):
    random = np.random.default_rng(seed)
    table = random_table(random)
    query = random_query(random)
    kinds = random.choice([0b111, 0b011, 0b101], 3)
    wanted = random.random(2) < 0.8
    windows = random.permutation(20)
    expected = np.full((4, 20, 2), ABSENT)
    for row, embedding in np.ndindex(20, 2):
        lacking = LAYOUT.bits[embedding] & ~kinds[CLIPS[windows[row]]]
        if wanted[embedding] and not lacking:
            expected[:, row, embedding] = slow_distances(table, windows[row], query, embedding)
    np.testing.assert_allclose(window_distances(table, windows, kinds, query, wanted), expected, atol=1e-4)


@given(seeds, st.integers(0, 22), st.sampled_from([0, 16]))
def test_reading_lists_equals_numpy(seed, budget, diffusion_size):
    random = np.random.default_rng(seed)
    vectors = random_table(random).vectors[:, : 32 + diffusion_size].copy()
    windows = random.permutation(20).astype(np.int32)
    lists = WindowLists(np.array([0, 7, 7, 9, 20]), windows, vectors[windows])
    order = random.permutation(4)
    served = random.random(3) < 0.7
    descriptor = directions(random, 1, 32)[0] / QUANTUM
    diffused = directions(random, 1, 16)[0, :diffusion_size] / QUANTUM
    expected = []
    for number in order:
        if len(expected) < budget:
            expected += [window for window in np.split(windows, lists.offsets[1:])[number] if served[CLIPS[window]]]
    cosines = vectors[expected, :32] @ descriptor
    similarities = vectors[expected, 32:] @ diffused

    found, distances = read_lists(lists, order, CLIPS, served, descriptor, diffused, budget)
    assert found.tolist() == expected
    np.testing.assert_allclose(distances, np.sqrt(2 - 2 * cosines) - similarities, atol=1e-4)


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
    table = random_table(np.random.default_rng(seed))
    firsts, lasts = np.transpose([within_clip(window, [-reach, reach]) for window in range(20)])
    expected = table.paths[lasts, 1] - table.paths[firsts, 0]
    np.testing.assert_array_equal(paths_around(table, np.arange(20), reach), expected)


@given(seeds)
def test_the_window_at_a_frame_is_the_nearest_of_its_clip(seed):
    random = np.random.default_rng(seed)
    table = random_table(random)
    clips = random.integers(3, size=9)
    frames = random.integers(-9, 170, 9)
    gaps = np.where(clips[:, None] == CLIPS, abs(table.middles - frames[:, None]), 999)
    assert windows_at(table, clips, frames).tolist() == gaps.argmin(axis=1).tolist()


@given(st.integers(0, 2), st.integers(0, 170), st.integers(1, 50))
def test_the_windows_about_a_stretch_are_those_in_it_or_else_the_next(clip, start, length):
    table = random_table(np.random.default_rng(0))
    own = np.flatnonzero(clip == CLIPS).tolist()
    later = [window for window in own if table.middles[window] >= start]
    expected = [window for window in later if table.middles[window] < start + length] or later[:1] or own[-1:]
    (first,), (past,) = windows_about(table, np.array([clip]), np.array([start]), np.array([start + length]))
    assert list(range(first, past)) == expected

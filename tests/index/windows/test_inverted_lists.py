import numpy as np

from limbseek.compute.arrays import unit
from limbseek.index.windows.inverted_lists import Lists, fill_lists, fit_centres, nearest_lists


def scattered(count):
    return unit(np.random.default_rng(0).normal(size=(count, 16))).astype(np.float32)


def test_each_centre_settles_at_the_mean_of_its_list():
    vectors = scattered(3000)
    centres = fit_centres(vectors)
    order, offsets = fill_lists(vectors, centres)
    means = unit(np.array([members.sum(axis=0) for members in np.split(vectors[order], offsets[1:-1])]))
    assert np.vecdot(means, centres).mean() > 0.995


def test_each_vector_is_in_the_list_that_is_read_first_for_it():
    vectors = scattered(2500)
    centres = fit_centres(vectors[:400])
    order, offsets = fill_lists(vectors, centres)
    assert sorted(order) == list(range(len(vectors)))
    read_first = [nearest_lists(centres, vector)[0] for vector in vectors[order]]
    assert read_first == np.repeat(range(len(centres)), np.diff(offsets)).tolist()


def test_a_larger_sample_gets_more_lists_up_to_a_limit():
    assert [len(fit_centres(scattered(count), 100)) for count in (5, 120, 600, 3000)] == [1, 11, 51, 100]


def test_an_entry_keeps_its_bytes_beside_its_number():
    vectors = scattered(300)
    stored = np.random.default_rng(0).integers(-127, 128, (300, 8), np.int8)
    lists = Lists.of(vectors, fit_centres(vectors), stored, 100_000 + np.arange(300))
    rows = lists.entries.view(np.int32)[:, -1] - 100_000
    assert sorted(rows) == list(range(300))
    np.testing.assert_array_equal(lists.entries[:, :8], stored[rows])

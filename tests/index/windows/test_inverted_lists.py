import numpy as np

from limbseek.compute.arrays import unit
from limbseek.index.windows.inverted_lists import LISTS, fill_lists, fit_centres, nearest_lists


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
    assert read_first == np.repeat(range(LISTS), np.diff(offsets)).tolist()

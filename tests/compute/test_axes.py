import numpy as np

from limbseek.compute.arrays import unit
from limbseek.compute.axes import whitening


def test_whitening_shrinks_the_direction_in_which_takes_of_one_action_differ():
    random = np.random.default_rng(0)
    actions = unit(random.normal(size=(4, 8)) * (np.arange(8) > 0))
    takes = np.repeat(actions, 11, axis=0) + random.normal(0, 0.01, (44, 8))
    takes[:, 0] += random.normal(0, 0.25, 44)
    gains = np.linalg.norm(whitening(unit(takes), np.arange(44), 10.0), axis=1)
    assert gains[0] < 0.3 * gains[1:].min()
    untouched = whitening(unit(takes), np.arange(44), 0.0)
    np.testing.assert_allclose(untouched @ untouched.T, np.eye(8), atol=1e-5)

import numpy as np
from scipy.interpolate import CubicHermiteSpline
from scipy.spatial.transform import Rotation, Slerp

from limbseek.formats.parsing.keyframes import Track


def test_samplers_between_keys_equal_scipy():
    random = np.random.default_rng(0)
    keys = np.array([0, 0.3, 1.0])
    times = np.linspace(0, 1, 17)
    turns = Rotation.random(3, random_state=0)
    values, slopes = random.normal(size=(2, 3, 3))
    assert (
        Rotation.from_quat(Track(keys, turns.as_quat()).at(times)) * Slerp(keys, turns)(times).inv()
    ).magnitude().max() < 1e-9
    cubic = Track(keys, np.stack([slopes, values, slopes], axis=1), "CUBICSPLINE")
    np.testing.assert_allclose(cubic.at(times), CubicHermiteSpline(keys, values, slopes)(times))
    np.testing.assert_array_equal(Track(keys, values, "STEP").at(np.array([-1, 0.29, 0.3, 5])), values[[0, 0, 1, 2]])

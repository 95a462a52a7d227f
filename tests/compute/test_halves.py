import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from support import clip

from limbseek.compute.halves import to_floats, to_halves, widened
from limbseek.hierarchy.features import body_features
from limbseek.hierarchy.layout import BODY
from limbseek.retrieval.warping import end_costs


def test_every_normal_half_widens_as_numpy_does():
    values = np.arange(2**16, dtype=np.uint16).view(np.float16)
    values = values[np.isfinite(values)].astype(np.float32).reshape(-1, 8)
    regions = np.array([[4000, len(values)], [7, 7], [0, 4000]])
    wide, places = widened(to_halves(values), regions, 0, 8)
    expected = np.vstack([values[4000:], values[:4000]])
    np.testing.assert_array_equal(wide, np.where(np.abs(expected) < 2**-14, 0, expected))
    assert np.diff(places).tolist() == np.diff(regions).tolist()


@given(st.integers(0, 39), st.integers(1, 40))
def test_some_columns_widen_as_a_slice_does(first, width):
    values = np.arange(200, dtype=np.float32).reshape(5, 40)
    width = min(width, 40 - first)
    wide, _ = widened(to_halves(values), np.array([[3, 5], [0, 2]]), first, width)
    np.testing.assert_array_equal(wide, values[[3, 4, 0, 1], first : first + width])


def test_a_scan_of_halves_equals_a_scan_of_their_floats():
    query, frames = (body_features(clip(legs, seconds=seconds)).values for legs, seconds in (("run", 1), ("walk", 5)))
    bits = to_halves(frames)
    rest = (np.array([0]), len(frames), BODY.block_weights, BODY.edges, 2**40)
    expected, _ = end_costs(query, to_floats(bits), *rest)
    np.testing.assert_allclose(end_costs(query, bits, *rest)[0], expected, rtol=1e-6)

import numpy as np
from support import clip

from limbseek.compute.halves import to_halves, widened
from limbseek.hierarchy.features import body_features
from limbseek.hierarchy.layout import BODY
from limbseek.retrieval.warping import end_costs


def test_every_normal_half_widens_as_numpy_does():
    values = np.arange(2**16, dtype=np.uint16).view(np.float16)
    values = values[np.isfinite(values)].astype(np.float32).reshape(-1, 8)
    regions = np.array([[4000, len(values)], [7, 7], [0, 4000]])
    wide, places = widened(to_halves(values), regions)
    expected = np.vstack([values[4000:], values[:4000]])
    np.testing.assert_array_equal(wide, np.where(np.abs(expected) < 2**-14, 0, expected))
    assert np.diff(places).tolist() == np.diff(regions).tolist()


def test_a_scan_of_halves_equals_a_scan_of_their_floats():
    query, frames = (body_features(clip(legs, seconds=seconds)).values for legs, seconds in (("run", 1), ("walk", 5)))
    bits = to_halves(frames)
    rest = (np.array([0]), len(frames), BODY.block_weights, BODY.edges, 2**40)
    expected, _ = end_costs(query, widened(bits, np.array([[0, len(frames)]]))[0], *rest)
    np.testing.assert_allclose(end_costs(query, bits, *rest)[0], expected, rtol=1e-6)

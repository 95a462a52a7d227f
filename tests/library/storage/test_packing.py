import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import clip

from limbseek.library.storage.packing import packed, unpacked


@given(st.integers(0, 10_000), st.integers(1, 40), st.sampled_from([1e-3, 1, 1000]), st.sampled_from([0, 0.1, 300]))
def test_a_body_of_two_metres_keeps_a_tenth_of_a_millimetre_in_any_unit(seed, frames, metre, jump):
    random = np.random.default_rng(seed)
    body = random.uniform(0, 2, (frames, 21, 3))
    positions = (metre * (body + jump * random.normal(size=(frames, 1, 3)))).astype(np.float32)
    restored = unpacked(packed(positions) + b"padding", positions.shape)
    np.testing.assert_allclose(restored, positions, atol=1e-4 * metre, rtol=2e-7)


def test_smooth_motion_takes_less_than_half_of_its_floats():
    positions = clip().data
    assert len(packed(positions)) < positions.nbytes / 2


@pytest.mark.parametrize("positions", [np.ones((5, 21, 3)), clip().data + 1e7], ids=["a point", "far away"])
def test_what_the_grid_cannot_hold_is_not_packed(positions):
    assert packed(positions.astype(np.float32)) is None

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from limbseek.compute.simd import LANES
from limbseek.index.windows.codes import RUN, Coder, code_distances
from limbseek.index.windows.inverted_lists import NUMBER_BYTES


@given(st.integers(0, 10_000), st.integers(1, 3), st.integers(0, 9))
def test_code_distances_equal_numpy(seed, runs, count):
    random = np.random.default_rng(seed)
    entries = random.integers(0, 256, (count, runs * LANES + NUMBER_BYTES), np.uint8)
    point = random.normal(size=runs * RUN).astype(np.float32)
    codes = entries[:, :-NUMBER_BYTES].reshape(count, runs, LANES)
    levels = np.concatenate([codes % 16, codes // 16], axis=2).reshape(count, runs * RUN)
    np.testing.assert_allclose(code_distances(entries.view(np.int8), point), -(levels @ point), atol=1e-3)


@pytest.mark.parametrize("size", [16, 48, 160])
def test_codes_put_vectors_in_about_the_order_of_their_products(size):
    random = np.random.default_rng(0)
    vectors = (random.normal(size=(2000, size)) / np.arange(1, size + 1) + 0.1).astype(np.float32)
    coder = Coder.fit(vectors)
    entries = coder.lists(vectors, np.arange(2000)).entries
    products = vectors[entries.view(np.int32)[:, -1]] @ vectors[0]
    assert np.corrcoef(code_distances(entries, vectors[0] @ coder.projection), products)[0, 1] < -0.98

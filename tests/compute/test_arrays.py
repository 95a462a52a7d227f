import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from limbseek.compute.arrays import stable_order


@given(st.lists(st.integers(-40, 40), max_size=50))
def test_stable_order_equals_a_stable_sort(quarters):
    values = np.array(quarters, np.float32) / 4
    np.testing.assert_array_equal(stable_order(values), np.argsort(values, kind="stable"))

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from limbseek.retrieval.ranking.propose.poses import pose_distances


@given(st.integers(0, 10_000), st.integers(0, 45))
def test_pose_distances_equal_numpy(seed, count):
    random = np.random.default_rng(seed)
    entries = random.integers(-127, 128, (count, 12), np.int8)
    vector = random.uniform(-127, 127, 8).astype(np.float32)
    np.testing.assert_allclose(pose_distances(entries, vector), ((entries[:, :8] - vector) ** 2).sum(axis=1), rtol=1e-5)

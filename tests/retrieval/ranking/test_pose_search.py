import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from limbseek.index.windows.poses import PoseLists
from limbseek.retrieval.ranking.propose.poses import read_pose_lists


@given(st.integers(0, 10_000), st.integers(0, 45))
def test_reading_pose_lists_equals_numpy(seed, budget):
    random = np.random.default_rng(seed)
    offsets = np.array([0, 3, 3, 22, 30, 40])
    clips = random.integers(0, 4, 40, np.int32)
    lists = PoseLists(offsets, np.arange(40, dtype=np.int32), clips, random.integers(-127, 128, (5, 40), np.int8))
    order = random.permutation(5)
    served = random.random(4) < 0.7
    vector = random.uniform(-127, 127, 5).astype(np.float32)
    expected = []
    for number in order:
        if len(expected) < budget:
            expected += [entry for entry in range(offsets[number], offsets[number + 1]) if served[clips[entry]]]
    entries, distances = read_pose_lists(lists, order, served, vector, budget)
    assert entries.tolist() == expected
    np.testing.assert_allclose(distances, ((lists.vectors.T[expected] - vector) ** 2).sum(axis=1), rtol=1e-5)

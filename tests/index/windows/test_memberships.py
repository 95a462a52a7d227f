import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from limbseek.index.windows.memberships import AXES, MOST_FRAMES, PART_SHARE, WORDS, Words, root_memberships


def slow_roots(words, frames):
    count = min(len(frames), MOST_FRAMES)
    points = frames[np.arange(count) * len(frames) // count][:, words.columns] @ words.axes
    distances = points[:, : len(words.slopes)] @ words.slopes + words.offsets
    weights = np.maximum(1 - distances + distances.min(axis=1, keepdims=True), 0) ** 8
    weights /= weights.sum(axis=1, keepdims=True)
    part = int(np.ceil(PART_SHARE * count))
    return np.sqrt(np.append(weights[:part].mean(axis=0), weights[-part:].mean(axis=0)))


@given(st.integers(0, 10_000), st.lists(st.integers(1, 150), min_size=1, max_size=4), st.sampled_from([3, AXES]))
def test_root_memberships_equal_numpy(seed, lengths, axes):
    random = np.random.default_rng(seed)
    features, *arrays = (
        random.normal(0, 0.3, shape).astype(np.float32) for shape in ((200, 9), (4, AXES), (axes, WORDS), WORDS)
    )
    words = Words(np.array([1, 2, 5, 8]), *arrays)
    starts = random.integers(0, 50, len(lengths))
    expected = [slow_roots(words, features[start : start + length]) for start, length in zip(starts, lengths)]
    np.testing.assert_allclose(root_memberships(words, features, starts, starts + lengths), expected, atol=1e-4)

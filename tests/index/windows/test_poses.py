import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from limbseek.index.windows.poses import KEYFRAME_DISTANCE, MOST_KEYFRAME_GAP, keyframes


@given(st.integers(0, 10_000), st.sampled_from([0, 0.06, 0.2]))
def test_keyframes_equal_a_plain_pass(seed, pace):
    vectors = np.random.default_rng(seed).normal(0, pace, (70, 4)).cumsum(axis=0).astype(np.float32)
    clips = np.array([[0, 1], [1, 30], [41, 70]])
    expected = []
    for start, stop in clips:
        expected.append(start)
        for frame in range(start + 1, stop):
            has_moved = np.linalg.norm(vectors[frame] - vectors[expected[-1]]) > KEYFRAME_DISTANCE
            if has_moved or frame == expected[-1] + MOST_KEYFRAME_GAP:
                expected.append(frame)
    assert keyframes(vectors, *clips.T.copy()).tolist() == expected

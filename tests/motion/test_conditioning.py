import numpy as np
import pytest
from support import clip, rebuilt

from limbseek.motion.conditioning import conditioned, stray_frames
from limbseek.motion.signal import resample


@pytest.mark.parametrize("smear", [[1], [1, 0.75, 0.5, 0.25]])
def test_a_calibration_pose_is_dropped_even_when_a_filter_has_smeared_it(smear):
    walk = resample(clip().data, 30, 120)
    data = walk.copy()
    data[: len(smear)] += np.reshape(smear, (-1, 1, 1)) * (clip("jump", "raise").data[20] + [40, 0, 0] - walk[0])
    assert (stray_frames(walk, 120), stray_frames(data, 120)) == (0, len(smear))
    np.testing.assert_allclose(conditioned(rebuilt(clip(), data, fps=120)).data[0], walk[len(smear)], atol=1e-3)

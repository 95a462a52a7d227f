import numpy as np
from support import clip, rebuilt, steered

from limbseek.hierarchy.features import body_features
from limbseek.hierarchy.mirror import mirrored_features


def test_mirrored_features_are_those_of_the_mirrored_motion():
    motion = steered(clip("walk", "wave", 3), turn=70, bearing=30)
    motion = rebuilt(motion, keep=[joint for joint in motion.joints if joint != "left_toe"])
    quick = mirrored_features(body_features(motion))
    slow = body_features(motion.mirrored())
    assert quick.present.tolist() == slow.present.tolist()
    np.testing.assert_allclose(quick.values, slow.values, atol=1e-4)

"""The motion that `writers` writes, and the steps of reading it back."""

import numpy as np
from support import clip

import limbseek

WALK = clip("walk", "wave", 1, 0.4)
POINTS = {joint: WALK.joint(joint) for joint in WALK.joints}


def load(tmp_path, name, content, **options):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return limbseek.load(tmp_path / name, **options)


def assert_walk(motion):
    assert motion.fps == 30
    np.testing.assert_allclose(motion.data, WALK.data, atol=2e-3)

import numpy as np
import pytest
import writers
from round_trip import assert_walk, load

import limbseek


def test_fbx_with_pre_rotations_and_an_empty_stack(tmp_path):
    assert_walk(load(tmp_path, "a.fbx", writers.fbx()))


def test_real_fbx_equals_the_bvh_of_the_same_take(real):
    fbx = limbseek.load(real / "rigs/fbx/Brekel_03_11_2016_15_47_42.fbx")
    bvh = limbseek.load(real / "rigs/kinect/Brekel_03_11_2016_15_47_42_body1.bvh")
    for joint in ("left_wrist", "right_ankle"):
        assert np.median(np.linalg.norm(fbx.joint(joint) - bvh.joint(joint)[: fbx.frames], axis=1)) < 2  # centimetres


def test_other_content_is_refused_by_name(tmp_path):
    with pytest.raises(limbseek.FormatError, match=r"a.fbx.*not a readable FBX"):
        load(tmp_path, "a.fbx", "hello")

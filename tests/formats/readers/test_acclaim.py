import re
import shutil

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import FIXTURES

import limbseek
from limbseek.compute.arrays import unit

ASF, AMC = (FIXTURES / "puppet.asf").read_text(), (FIXTURES / "puppet_01.amc").read_text()


def load_pair(tmp_path, asf=ASF, amc=AMC):
    (tmp_path / "puppet.asf").write_text(asf)
    (tmp_path / "puppet_01.amc").write_text(amc)
    return limbseek.load(tmp_path / "puppet_01.amc")


def test_a_leg_follows_the_acclaim_formula(tmp_path):
    first = {line.split()[0]: list(map(float, line.split()[1:])) for line in AMC.split("\n")[3:20]}

    def turn(angles, axis=(0, 0, 0)):
        basis = Rotation.from_euler("xyz", axis, degrees=True)
        return basis * Rotation.from_euler("xyz", angles, degrees=True) * basis.inv()

    root = turn(first["root"][3:])
    femur = root * turn(first["lfemur"], (0, 0, 20))
    tibia = femur * turn([*first["ltibia"], 0, 0], (0, 10, 20))
    ankle = first["root"][:3] + root.apply([1, 0, 0]) + femur.apply([0, -4, 0]) + tibia.apply([0, -4, 0])
    motion = load_pair(tmp_path)
    assert (motion.frames, motion.fps, len(motion.joints)) == (4, 120, 19)
    np.testing.assert_allclose(motion.joint("left_ankle")[0], ankle)


def in_radians(asf, amc):
    def radians(match):
        return match[1] + " ".join(str(np.radians(float(word))) for word in match[2].split()) + " "

    asf = re.sub(r"(axis )([-\d ]+)(?=XYZ)", radians, asf).replace("angle deg", "angle rad")
    return asf, re.sub(r"(?m)^(root \S+ \S+ \S+ |[a-z]+ )(.*)", radians, amc).replace("DEGREES", "RADIANS")


def with_root_rotation_first(asf, amc):
    amc = re.sub(r"root (\S+ \S+ \S+) (.*)", r"root \2 \1", amc)
    return asf.replace("TX TY TZ RX RY RZ", "RX RY RZ TX TY TZ"), amc


def with_lines_reordered(asf, amc):
    return re.sub(r"( +name .*\n)(.*\n)(.*\n)(?= +axis)", r"\3\2\1", asf), re.sub(
        "(neck.*\n)(head.*\n)", r"\2\1", amc, count=1
    )


@pytest.mark.parametrize(
    "change", [in_radians, with_root_rotation_first, with_lines_reordered, lambda asf, amc: (asf.upper(), amc.upper())]
)
def test_other_forms_give_the_same_body(tmp_path, change):
    np.testing.assert_allclose(load_pair(tmp_path, *change(ASF, AMC)).data, load_pair(tmp_path).data, atol=1e-9)


def test_the_skeleton_is_found_by_name_or_asked_for(tmp_path):
    motion = shutil.copy(FIXTURES / "puppet_01.amc", tmp_path / "35_01.amc")
    with pytest.raises(limbseek.FormatError, match=r"35_01.amc: no .asf.*--skeleton"):
        limbseek.load(motion)
    assert limbseek.load(motion, skeleton=FIXTURES / "puppet.asf").frames == 4
    (tmp_path / "3.asf").write_text(ASF)
    assert "skeleton: 3.asf" in limbseek.load(motion).notes
    (tmp_path / "36.asf").write_text(ASF)
    with pytest.raises(limbseek.FormatError, match="several skeletons"):
        limbseek.load(motion)
    (tmp_path / "35.ASF").write_text(ASF)
    assert "skeleton: 35.ASF" in limbseek.load(motion).notes


def test_a_cut_off_frame_is_left_out(tmp_path):
    motion = load_pair(tmp_path, amc=AMC[:-50])
    assert motion.frames == 3
    assert "cut off" in motion.notes[0]


@pytest.mark.parametrize(
    ("amc", "cause"),
    [
        (AMC.replace("neck", "tail"), "line 6: 'tail'"),
        (AMC.replace("neck ", "neck 1 "), "2 values"),
        (AMC[:150], "cut off"),
    ],
    ids=range(3),
)
def test_a_motion_that_does_not_fit_is_refused(tmp_path, amc, cause):
    with pytest.raises(limbseek.FormatError, match=cause):
        load_pair(tmp_path, amc=amc)


# The Daz conversions are retargeted, which turns their forearms by about 20°. 05_20 keeps CMU's own rig.
@pytest.mark.parametrize(("trial", "degrees"), [("05/05_20", 0.1), ("02/02_01", 25), ("135/135_04", 25)])
def test_amc_agrees_with_its_bvh_conversion(real, trial, degrees):
    amc, bvh = limbseek.load(real / f"cmu/amc/{trial}.amc"), limbseek.load(real / f"cmu/bvh/{trial}.bvh")
    bvh = bvh.slice((bvh.frames - amc.frames) / bvh.fps, bvh.duration)
    for side in ("left", "right"):
        for start, end in (("hip", "knee"), ("knee", "ankle"), ("shoulder", "elbow"), ("elbow", "wrist")):
            one, other = (unit(m.joint(f"{side}_{end}") - m.joint(f"{side}_{start}")) for m in (amc, bvh))
            assert np.median((one * other).sum(axis=1)) > np.cos(np.radians(degrees))

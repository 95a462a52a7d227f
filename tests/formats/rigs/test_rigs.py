import itertools
import json
import re

import numpy as np
import pytest
import writers
from scipy.spatial.transform import Rotation
from support import LEG_JOINTS, clip, rebuilt

import limbseek

WALK = clip("walk", "wave", 1, 0.4)
POINTS = {joint: WALK.joint(joint) for joint in WALK.joints}


def load(tmp_path, name, text, **options):
    (tmp_path / name).write_text(text)
    return limbseek.load(tmp_path / name, **options)


@pytest.mark.parametrize(
    "pattern",
    [
        "upperarm_{s},lowerarm_{s},hand_{s},thigh_{s},calf_{s},foot_{s}",  # Unreal
        "DEF-upper_arm.{S},DEF-forearm.{S},DEF-hand.{S},DEF-thigh.{S},DEF-shin.{S},DEF-foot.{S}",  # Rigify
        "Bip01 {S} UpperArm,Bip01 {S} Forearm,Bip01 {S} Hand,Bip01 {S} Thigh,Bip01 {S} Calf,Bip01 {S} Foot",
        "{s}ShldrBend,{s}ForearmBend,{s}Hand,{s}ThighBend,{s}Shin,{s}Foot",  # Daz
        "upperarm01.{S},lowerarm01.{S},wrist.{S},upperleg01.{S},lowerleg01.{S},foot.{S}",  # MakeHuman
        "{Side}Shoulder,{Side}Elbow,{Side}Wrist,{Side}Hip,{Side}Knee,{Side}Ankle",  # Xsens, Biovision
        "R1_{Side}Arm,R1_{Side}ForeArm,R1_{Side}Hand,R1_{Side}UpLeg,R1_{Side}Leg,R1_{Side}Foot",  # Perception Neuron
        "{Side}Arm,{Side}ForeArm,{Side}Hand,{Side}Thigh,{Side}Shin,{Side}Foot",  # Rokoko
        "{s}_up_arm,{s}_low_arm,{s}_hand,{s}_up_leg,{s}_low_leg,{s}_foot",  # mocopi
        "Shoulder{Side},Elbow{Side},Wrist{Side},Hip{Side},Knee{Side},Ankle{Side}",  # Kinect
        "m_avg_{S}_Shoulder,m_avg_{S}_Elbow,m_avg_{S}_Wrist,m_avg_{S}_Hip,m_avg_{S}_Knee,m_avg_{S}_Ankle",  # SMPL
    ],
)
def test_rigs_are_mapped_by_name(tmp_path, pattern):
    motion = load(tmp_path, "a.bvh", writers.renamed_bvh(pattern))
    assert "joints found by their names" in motion.notes
    np.testing.assert_array_equal(motion.data, WALK.data)


def test_a_collar_bone_called_shoulder_is_not_the_shoulder(tmp_path):
    (tmp_path / "a.bvh").write_text(writers.plain_bvh(WALK))
    (reading,) = limbseek.inspect(tmp_path / "a.bvh")
    assert "LeftShoulder" in reading.nodes
    assert reading.mapping["left_shoulder"] == ("LeftArm",)


def nameless(text):
    numbers = itertools.count()
    return re.sub(r"(ROOT|JOINT) \w+", lambda match: f"{match[1]} bone{next(numbers)}", text)


@pytest.mark.parametrize("mirror", [False, True])
def test_meaningless_names_are_mapped_by_shape(tmp_path, mirror):
    named = load(tmp_path, "a.bvh", writers.plain_bvh(WALK.mirrored()) if mirror else writers.BVH)
    motion = load(tmp_path, "b.bvh", nameless((tmp_path / "a.bvh").read_text()))
    np.testing.assert_allclose(motion.data, named.data)


def test_real_rigs_map_the_same_without_their_names(real, tmp_path):
    for name in ("mixamo/test_freebvh", "xsens/bvh_test2", "rokoko/jesse_dance", "daz_poser/05_20-daz", "mocopi/jump"):
        named = limbseek.load(real / f"rigs/{name}.bvh")
        motion = load(tmp_path, "a.bvh", nameless((real / f"rigs/{name}.bvh").read_text()))
        for joint in ("left_elbow", "right_wrist", "left_hip", "right_knee", "left_ankle"):
            np.testing.assert_allclose(motion.joint(joint), named.joint(joint), atol=0.2, err_msg=f"{name} {joint}")


def test_a_dummy_root_and_position_channels(tmp_path):
    head, _, rows = writers.BVH.partition("MOTION")
    head = head.replace("ROOT Hips", "ROOT World\n{\nOFFSET 900 0 0\nCHANNELS 0\nJOINT Hips") + "}\n"
    head = head.replace("CHANNELS 3 Z", "CHANNELS 6 Xposition Yposition Zposition Z", 1)
    for position in ("0 0 1e-6", " ".join(map(str, writers.FILE.nodes[1].offset))):
        text = re.sub(r"(?m)^((?:-?[\d.]+ ){6})", rf"\g<1>{position} ", rows)
        np.testing.assert_allclose(
            load(tmp_path, "a.bvh", f"{head}MOTION{text}").data - [900, 0, 0], WALK.data, atol=1e-9
        )


def test_several_roots_are_takes(tmp_path, empty):
    head, _, rows = writers.BVH.partition("MOTION")
    text = (
        head
        + head.replace("HIERARCHY", "").replace("Hips", "Partner")
        + "MOTION"
        + re.sub(r"(?m)^[-\d].*", r"\g<0> \g<0>", rows)
    )
    with pytest.raises(limbseek.FormatError, match="--take: Hips, Partner"):
        load(tmp_path, "pair.bvh", text)
    assert empty.add(tmp_path / "pair.bvh").added == ["pair#Hips", "pair#Partner"]
    np.testing.assert_array_equal(
        load(tmp_path, "span.bvh", empty.span_file("pair#Partner", 0, 0.4)[1]).data, WALK.data
    )
    (tmp_path / "pair.bvh").write_text(writers.BVH)
    empty.add(tmp_path / "pair.bvh")
    assert list(empty.clips) == ["pair#Hips"]  # a take keeps its name


@pytest.mark.parametrize("axes", [(90, 0, 0), (0, 0, -90), (180, 0, 0), (-90, 0, 0)])
@pytest.mark.parametrize("hand", [1, -1])
def test_any_up_axis_hand_and_unit_give_the_same_hits(tmp_path, library, axes, hand):
    walk, turn = clip("walk", "wave", 99), Rotation.from_euler("xyz", axes, degrees=True).as_matrix()
    points = {joint: walk.joint(joint) * [1, 1, hand] @ turn.T / 2.54 for joint in walk.joints}
    hits = library.search(load(tmp_path, "a.csv", writers.joint_csv(points)), top=3)
    assert [hit.score for hit in hits] == pytest.approx([hit.score for hit in library.search(walk, top=3)], abs=1e-3)


def test_lying_on_the_floor_is_not_taken_for_z_up(tmp_path):
    still = clip("kick", "swing", 1, 0.4)
    lying = (still.data - still.data[:, :1]) @ Rotation.from_euler(
        "y", -np.arctan2(*(still.joint("left_toe") - still.joint("left_ankle"))[0, ::2])
    ).as_matrix().T
    lying = lying @ Rotation.from_euler("x", -90, degrees=True).as_matrix().T + [0, 15, 0]
    assert "up is +Y" in load(tmp_path, "a.bvh", writers.plain_bvh(rebuilt(still, lying))).notes


@pytest.mark.parametrize(
    "labels",
    [
        "Ann:{S}SHO,Ann:{S}ELB,Ann:{S}WRA,Ann:{S}HJC,Ann:{S}KNE,Ann:{S}ANK,Ann:{S}TOE",
        "S36_{S}_SAJ,S36_{S}_HLE,S36_{S}_RSP,S36_{S}_FTC,S36_{S}_FLE,S36_{S}_FAL,S36_{S}_FM2",
        "{S}Shoulder,{S}Elbow,{S}Wrist,{S}Hip,{S}Knee,{S}Ankle,{S}BigToe",
        "Shoulder{Side},Elbow{Side},Wrist{Side},Hip{Side},Knee{Side},Ankle{Side},Foot{Side}",
        "{Side}Arm,{Side}ForeArm,{Side}Hand,{Side}UpLeg,{Side}Leg,{Side}Foot,{Side}ToeBase",
    ],
)
def test_marker_sets(tmp_path, labels):
    joints = ("shoulder", "elbow", "wrist", "hip", "knee", "ankle", "toe")
    named = {
        label.format(S=side[0], Side=side): f"{side.lower()}_{joint}"
        for side in ("Left", "Right")
        for label, joint in zip(labels.split(","), joints)
    }
    motion = load(tmp_path, "a.trc", writers.trc({label: POINTS[joint] for label, joint in named.items()}))
    for joint in named.values():
        np.testing.assert_allclose(motion.joint(joint), POINTS[joint], atol=1e-4)


def test_hip_centres_from_pelvis_markers_agree_with_plug_in_gait(real, tmp_path):
    (tmp_path / "rig.json").write_text(json.dumps({"joints": {"left_hip": "left hip centre"}}))
    ours, theirs = (
        limbseek.load(real / "rigs/c3d/Sample_Static.c3d", rig=rig) for rig in (tmp_path / "rig.json", None)
    )
    assert 0 < np.linalg.norm(ours.joint("left_hip") - theirs.joint("left_hip"), axis=1).max() < 50  # millimetres


def test_legs_alone_are_a_body_and_a_rig_file_maps_the_rest(tmp_path, run):
    odd = {f"m{n}": POINTS[joint] for n, joint in enumerate(LEG_JOINTS)}
    assert load(tmp_path, "a.trc", writers.trc(odd)).channels == 24
    assert run("inspect", tmp_path / "a.trc", "--write-rig", tmp_path / "rig.json")[0] == 0
    assert run("inspect", tmp_path / "a.trc", "--write-rig", tmp_path / "rig.json")[0] == 1
    rig = json.loads((tmp_path / "rig.json").read_text())
    rig["joints"] |= dict(zip(LEG_JOINTS, rig["available"]))
    (tmp_path / "rig.json").write_text(json.dumps(rig))
    assert run("add", tmp_path / "l", tmp_path / "a.trc", "--rig", tmp_path / "rig.json")[0] == 0
    assert limbseek.Library.open(tmp_path / "l").motion("a").joints == tuple(LEG_JOINTS)
    (tmp_path / "rig.json").write_text(json.dumps(rig).replace('"m1"', '"typo"'))
    with pytest.raises(limbseek.FormatError, match="no joint 'typo'"):
        limbseek.load(tmp_path / "a.trc", rig=tmp_path / "rig.json")


def test_a_fox_is_channels_even_at_a_gallop(real):
    assert [reading.mapping for reading in limbseek.inspect(real / "rigs/gltf/Fox2.glb")] == [{}] * 3


def test_a_dog_is_channels(real):
    dog = limbseek.load(real / "rigs/non_humanoid/dog_quad_walkrun_007.bvh")
    assert (dog.joints, "plain channels" in dog.notes[-1]) == ((), True)


def test_a_loop_in_place_finds_the_travelling_action(library):
    for legs in ("walk", "run"):
        data = clip(legs, "swing", 99).data
        (hit,) = library.search(rebuilt(clip(), data - data[:, :1] * [1, 0, 1]), "legs", top=1)
        assert (hit.label, hit.score > 0.6) == (legs, True)

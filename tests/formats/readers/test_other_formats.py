import json
import struct

import numpy as np
import pygltflib
import pytest
import writers
from scipy.interpolate import CubicHermiteSpline
from scipy.spatial.transform import Rotation, Slerp
from support import clip

import limbseek
from limbseek.formats.parsing import reader_subprocess
from limbseek.formats.parsing.keyframes import Track

WALK = clip("walk", "wave", 1, 0.4)
POINTS = {joint: WALK.joint(joint) for joint in WALK.joints}
SMPL = (
    "pelvis left_hip right_hip pelvis left_knee right_knee pelvis left_ankle right_ankle neck left_toe right_toe neck "
)
SMPL += "neck neck head left_shoulder right_shoulder left_elbow right_elbow left_wrist right_wrist left_hand right_hand"
SMPL_ARRAY = np.stack([POINTS[joint] for joint in SMPL.split()], axis=1)


def load(tmp_path, name, content, **options):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return limbseek.load(tmp_path / name, **options)


def assert_walk(motion):
    assert motion.fps == 30
    np.testing.assert_allclose(motion.data, WALK.data, atol=2e-3)


@pytest.mark.parametrize("interpolation", ["LINEAR", "STEP", "CUBICSPLINE"])
def test_glb(tmp_path, interpolation):
    assert_walk(load(tmp_path, "a.glb", b"".join(writers.gltf(interpolation).save_to_bytes())))


def test_samplers_between_keys_equal_scipy():
    random, keys, times = np.random.default_rng(0), np.array([0, 0.3, 1.0]), np.linspace(0, 1, 17)
    turns, values, slopes = Rotation.random(3, random_state=0), random.normal(size=(3, 3)), random.normal(size=(3, 3))
    assert (
        Rotation.from_quat(Track(keys, turns.as_quat()).at(times)) * Slerp(keys, turns)(times).inv()
    ).magnitude().max() < 1e-9
    cubic = Track(keys, np.stack([slopes, values, slopes], axis=1), "CUBICSPLINE")
    np.testing.assert_allclose(cubic.at(times), CubicHermiteSpline(keys, values, slopes)(times))
    np.testing.assert_array_equal(Track(keys, values, "STEP").at(np.array([-1, 0.29, 0.3, 5])), values[[0, 0, 1, 2]])


def test_gltf_buffers_come_only_from_its_own_folder(tmp_path, empty):
    document, folder = writers.gltf(), tmp_path / "model"
    folder.mkdir()
    for path in (folder / "a b.bin", tmp_path / "outside.bin"):
        path.write_bytes(document.binary_blob())
    (folder / "link.bin").symlink_to(tmp_path / "outside.bin")
    for uri in ("../outside.bin", "%2e%2e/outside.bin", str(tmp_path / "outside.bin"), "file:outside.bin", "link.bin"):
        document.buffers[0].uri = uri
        with pytest.raises(limbseek.FormatError, match="outside the file's folder"):
            load(folder, "a.gltf", document.to_json())
    document.buffers[0].uri = "a%20b.bin"
    assert_walk(load(folder, "a.gltf", document.to_json()))
    empty.add(folder)
    (folder / "a b.bin").write_bytes(document.binary_blob()[:52] + bytes(4) + document.binary_blob()[56:])
    assert empty.add(folder).replaced == ["a"]
    embedded = writers.gltf()
    embedded.convert_buffers(pygltflib.BufferFormat.DATAURI)
    assert_walk(load(tmp_path, "b.gltf", embedded.to_json()))


def test_every_gltf_animation_is_a_take(tmp_path):
    document = writers.gltf()
    document.convert_buffers(pygltflib.BufferFormat.DATAURI)
    plain = json.loads(document.to_json())
    plain["animations"] *= 2
    with pytest.raises(limbseek.FormatError, match="walk, walk-2"):
        load(tmp_path, "a.gltf", json.dumps(plain))
    assert limbseek.load(tmp_path / "a.gltf", take="walk-2").name == "a#walk-2"


def test_fbx_with_pre_rotations_and_an_empty_stack(tmp_path):
    assert_walk(load(tmp_path, "a.fbx", writers.fbx()))


def test_real_fbx_equals_the_bvh_of_the_same_take(real):
    fbx = limbseek.load(real / "rigs/fbx/Brekel_03_11_2016_15_47_42.fbx")
    bvh = limbseek.load(real / "rigs/kinect/Brekel_03_11_2016_15_47_42_body1.bvh")
    for joint in ("left_wrist", "right_ankle"):
        assert np.median(np.linalg.norm(fbx.joint(joint) - bvh.joint(joint)[: fbx.frames], axis=1)) < 2  # centimetres


def test_c3d_has_a_take_for_each_subject(tmp_path):
    path = writers.c3d(
        tmp_path / "a.c3d", {f"{who}:{joint}": track for who in ("A", "B") for joint, track in POINTS.items()}
    )
    assert_walk(limbseek.load(path, take="B"))


@pytest.mark.parametrize(
    ("code", "cause"), [("import os; os.abort()", "crashed"), ("import time; time.sleep(9)", "did not finish")]
)
def test_a_native_reader_that_dies_costs_only_its_file(tmp_path, empty, monkeypatch, code, cause):
    (tmp_path / "dying.py").write_text(code)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(reader_subprocess, "WORKER", "dying")
    monkeypatch.setattr(reader_subprocess, "SECONDS", 1.5)
    (tmp_path / "a.fbx").write_text(writers.fbx())
    (tmp_path / "b.bvh").write_text(writers.BVH)
    with pytest.raises(limbseek.AddError, match=f"a.fbx.*{cause}"):
        empty.add(tmp_path)
    assert list(empty.clips) == ["b"]


def test_a_missing_extra_gives_the_command(tmp_path, monkeypatch):
    monkeypatch.setattr(reader_subprocess.importlib.util, "find_spec", lambda name: None)
    with pytest.raises(limbseek.LimbseekError, match=r'pip install "\.\[fbx\]"'):
        load(tmp_path, "a.fbx", "x")


@pytest.mark.parametrize(
    "change",
    [
        str,
        lambda t: t.replace(".", ",").replace("\t", ";"),
        lambda t: t.replace("\t", " "),
        lambda t: t.replace("\t", ","),
        str.lower,
    ],
)
def test_trc(tmp_path, change):
    assert_walk(load(tmp_path, "a.trc", change(writers.trc(POINTS))))


def test_short_gaps_are_filled_and_long_ones_reported(tmp_path):
    points = {joint: track.copy() for joint, track in POINTS.items()}
    points["left_knee"][3], points["head"][5], points["right_toe"][2:10] = np.nan, 0, np.nan
    motion = load(tmp_path, "a.trc", writers.trc(points).replace("\t\t\t\n", "\n"))
    np.testing.assert_allclose(motion.data[:, :-1], WALK.data[:, :-1], atol=3)
    assert np.isnan(motion.joint("right_toe")[2:10]).all()
    assert any(note.startswith("warning") and "right_toe from 0.07 to 0.33" in note for note in motion.notes)


def test_joint_tables(tmp_path):
    assert_walk(load(tmp_path, "a.csv", writers.joint_csv(POINTS)))
    vicon = (
        "Trajectories\n30\n,," + ",,,".join(f"Ann:{joint}" for joint in POINTS) + ",,\nFrame,Sub Frame" + ",X,Y,Z" * 19
    )
    assert_walk(
        load(tmp_path, "b.csv", f"{vicon}\n,{',cm' * 57}\n" + writers.rows_of(POINTS, ",", lambda n: [str(n + 1), "0"]))
    )
    sensors = dict(zip(("acc", "gyro", "mag"), POINTS.values()))
    assert load(tmp_path, "c.csv", writers.joint_csv(sensors)).channels == 9


def test_numpy_arrays(tmp_path):
    assert_walk(load(tmp_path, "a.npz", writers.npy(SMPL_ARRAY, fps=30)))
    assert_walk(load(tmp_path, "a.npy", writers.npy(np.asfortranarray(SMPL_ARRAY)), fps=30))
    assert load(tmp_path, "a.npy", writers.npy(SMPL_ARRAY[:, :22])).fps == 20
    assert load(tmp_path, "a.npy", writers.npy(SMPL_ARRAY[:, :, 0]), fps=9).channels == 24


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.npy", writers.npy(SMPL_ARRAY), "--fps"),
        ("a.npy", writers.npy(np.array([{"a": 1}])), "pickled"),
        ("a.npy", writers.npy(SMPL_ARRAY)[:-8], "cut off"),
        ("a.npz", writers.npy(np.ones(3), poses=np.ones((4, 72)), trans=np.ones((4, 3))), "SMPL pose parameters"),
        ("a.glb", b"glTF" + struct.pack("<III4s", 1, 20, 0, b"JSON"), "version 1"),
        ("a.gltf", "{}", "no animation"),
        ("a.fbx", "hello", "not a readable FBX"),
        ("a.c3d", "hello", "not a C3D"),
        ("a.trc", "hello", "not a TRC"),
    ],
    ids=range(9),
)
def test_refusals_name_the_file_and_cause(tmp_path, name, content, cause):
    with pytest.raises(limbseek.FormatError, match=f"{name}.*{cause}"):
        load(tmp_path, name, content)

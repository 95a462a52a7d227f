import csv
import json
import os
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import writers
from scipy.spatial.transform import Rotation
from support import FIXTURES, clip, moved, rebuilt, sign, write_clip

import limbseek
from limbseek.compute.arrays import unit
from limbseek.formats.loading import read_takes
from limbseek.formats.source import Source
from limbseek.formats.take import ReadOptions
from limbseek.library.export import sources

FORMATS = pytest.mark.parametrize("format", ["bvh", "glb"])


@pytest.fixture(params=["a.bvh", "a.glb", "a.fbx", "a.trc"])
def source(request, empty, tmp_path):
    """A file of each kind, in `empty` as the clip "a"."""
    walk = clip("walk", "wave", 1, 0.4)
    contents = {
        "a.bvh": writers.BVH.encode(),
        "a.glb": b"".join(writers.gltf().save_to_bytes()),
        "a.fbx": writers.fbx().encode(),
        "a.trc": writers.trc({joint: walk.joint(joint) for joint in walk.joints}).encode(),
    }
    path = tmp_path / request.param
    path.write_bytes(contents[request.param])
    empty.add(path)
    return path


def exported(library, span, folder, **options):
    (path,) = library.export(span, folder / "out", overwrite=True, **options)
    return path


def in_legs(motion):
    return motion.data / np.linalg.norm(motion.joint("left_hip")[0] - motion.joint("left_knee")[0])


def largest_turn(path):
    """Of any joint from one frame to the next, in degrees."""
    (take,) = read_takes(path.read_bytes(), Source(path), ReadOptions())
    rotations = take.content.animation(np.arange(take.content.frames)).poses.rotations
    return np.degrees(Rotation.from_matrix((rotations[:-1].mT @ rotations[1:]).reshape(-1, 3, 3)).magnitude().max())


@FORMATS
def test_a_hit_keeps_its_joints_and_its_own_skeleton(empty, source, tmp_path, format):
    (reading,) = limbseek.inspect(exported(empty, "a", tmp_path, format=format))
    (original,) = limbseek.inspect(source)
    np.testing.assert_allclose(in_legs(reading.motion), in_legs(original.motion), atol=5e-3)
    with open(tmp_path / "out/hits.csv") as table:
        assert next(csv.DictReader(table))["skeleton"] == ("fitted" if source.suffix == ".trc" else "own")
    if source.suffix != ".trc":
        assert reading.mapping["left_knee"] == original.mapping["left_knee"]


def test_amc_keeps_its_rate_until_its_skeleton_changes(empty, tmp_path):
    for name in ("puppet.asf", "puppet_01.amc"):
        shutil.copy(FIXTURES / name, tmp_path)
    empty.add(tmp_path / "puppet_01.amc")
    original = limbseek.load(tmp_path / "puppet_01.amc")
    again = limbseek.load(exported(empty, "puppet_01", tmp_path))
    assert again.fps == pytest.approx(120)
    np.testing.assert_allclose(again.data, original.data, atol=1e-4)
    skeleton = tmp_path / "puppet.asf"
    skeleton.write_text(skeleton.read_text().replace("length ", "length 1"))
    assert limbseek.load(exported(empty, "puppet_01", tmp_path)).fps == pytest.approx(30)


@FORMATS
def test_rate_and_in_place(empty, source, tmp_path, format):
    original = in_legs(limbseek.load(source))
    motion = limbseek.load(exported(empty, "a", tmp_path, format=format, fps=60, in_place=True))
    assert (motion.fps, motion.frames) == (pytest.approx(60), 2 * len(original))
    travel = (original[:, :1] - original[0, 0]) * [1, 0, 1]
    np.testing.assert_allclose(in_legs(motion)[::2], original - travel, atol=5e-3)


@FORMATS
def test_only_mirrored_hits_are_unmirrored(empty, source, tmp_path, format):
    def reaches(motion, side):
        return np.linalg.norm(in_legs(motion) - in_legs(motion)[:, [motion.joints.index(f"{side}_hip")]], axis=2)

    hit = limbseek.Hit("a", 0, 0.4, 1.0)
    original = limbseek.load(source)
    for mirrored, expected in ((False, original), (True, original.mirrored())):
        path = exported(empty, replace(hit, mirrored=mirrored), tmp_path, format=format, unmirror=True)
        (reading,) = limbseek.inspect(path)
        assert not reading.left_handed
        np.testing.assert_allclose(reaches(reading.motion, "left"), reaches(expected, "left"), atol=5e-3)


def test_padding_stops_at_the_ends_of_the_clip(empty, tmp_path):
    empty.add(write_clip(tmp_path / "a.bvh"))
    assert limbseek.load(exported(empty, limbseek.Span("a", 0.2, 1), tmp_path, pad=0.5)).duration == pytest.approx(1.5)


@FORMATS
def test_plain_hits_share_one_skeleton_place_and_heading(empty, tmp_path, format):
    empty.add([clip(name="small"), moved(clip(), turn=2, scale=25, shift=(900, 0, 40)).renamed("large")])
    small, large = map(limbseek.load, empty.export(["small", "large"], tmp_path / "out", format=format, plain=True))
    np.testing.assert_allclose(small.data, large.data, atol=1e-3)
    np.testing.assert_allclose(small.joint("pelvis")[0], [0, 0.88, 0], atol=0.1)
    np.testing.assert_allclose(unit(small.joint("left_hip") - small.joint("right_hip"))[0], [1, 0, 0], atol=0.15)


def test_a_leg_raised_over_the_head_does_not_twist(empty, tmp_path):
    motion = clip()
    data = motion.data[:1].repeat(60, axis=0)
    hip = data[:, [motion.joints.index("left_hip")]]
    leg = [motion.joints.index(f"left_{joint}") for joint in ("knee", "ankle", "toe")]
    data[:, leg] = (
        hip + (data[:, leg] - hip) @ Rotation.from_rotvec(np.outer(np.linspace(0, 3.6, 60), [1, 0, 0])).as_matrix()
    )
    empty.add(rebuilt(motion, data, name="kick"))
    assert largest_turn(exported(empty, "kick", tmp_path)) < 15


def test_a_source_is_read_once(empty, tmp_path, monkeypatch):
    empty.add([write_clip(tmp_path / "a.bvh"), write_clip(tmp_path / "b.bvh", "run")])
    read = []
    monkeypatch.setattr(sources, "read_takes", lambda *given: read.append(given[1].stem) or read_takes(*given))
    assert len(empty.export_files(["a@0-1", "b@0-1", "a@1-2", "b@1-2"])) == 5
    assert read == ["a", "b"]


@pytest.mark.parametrize("options", [{"format": "dae"}, {"fps": 0}, {"pad": -1}, {"format": "glb"}, {"plain": True}])
def test_unusable_options_write_nothing(empty, tmp_path, options):
    empty.add(sign(1, name="sign"))
    with pytest.raises(limbseek.QueryError):
        empty.export("sign", tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_the_command_line(run, library, tmp_path):
    words = ("find", library.folder, "kick", "--top", 1, "--format", "glb", "--export-fps", 24)
    assert run(*words)[0] == 2
    assert "fitted to the joints" in run(*words, "--export", tmp_path)[2]
    assert limbseek.load(next(tmp_path.glob("*.glb"))).fps == pytest.approx(24)


IN_BLENDER = """
import json, sys, bpy
found = {}
for path in sys.argv[1:]:
    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.context.scene.render.fps = 30
    is_bvh = path.endswith("bvh")
    (bpy.ops.import_anim.bvh if is_bvh else bpy.ops.import_scene.gltf)(filepath=path)
    rig = next(one for one in bpy.data.objects if one.type == "ARMATURE")
    bpy.context.scene.frame_set(9 + is_bvh)
    found[path] = {bone.name: list(rig.matrix_world @ bone.head) for bone in rig.pose.bones}
print("FOUND", json.dumps(found))
"""


def assert_blender_agrees(python, paths):
    done = subprocess.run([python, "-c", IN_BLENDER, *paths], capture_output=True, text=True, check=True)
    found = json.loads(done.stdout.partition("FOUND")[2].splitlines()[0])
    for path in paths:
        (reading,) = limbseek.inspect(path)
        size = np.ptp(reading.motion.data[9], axis=0).max()
        joints = [
            joint for joint, (node, *others) in reading.mapping.items() if node in found[str(path)] and not others
        ]
        assert len(joints) >= 12
        for joint in joints:
            x, y, z = found[str(path)][reading.mapping[joint][0]]
            np.testing.assert_allclose([x, z, -y], reading.motion.joint(joint)[9], atol=1e-3 * size, err_msg=str(path))


@pytest.fixture(scope="module")
def real_exports(real, tmp_path_factory):
    work = tmp_path_factory.mktemp("exports")
    made = limbseek.Library.create(work / "real.lib")
    folders = ("mixamo", "biped", "trc", "fbx", "gltf/CesiumMan.glb")
    made.add([*(real / "rigs" / folder for folder in folders), real / "cmu/amc/05"])
    hits = [limbseek.Hit(name, 0, 0.5, 1.0, mirrored=True) for name in made.clips if made.clips[name].duration > 0.5]
    choices = [{"format": "bvh"}, {"format": "glb"}, {"format": "glb", "unmirror": True}, {"plain": True}]
    return [path for n, how in enumerate(choices) for path in made.export(hits, work / str(n), fps=30, **how)]


def test_blender_plays_exports_as_limbseek_reads_them(blender_python, real_exports):
    assert_blender_agrees(blender_python, real_exports)


VALIDATE = """
const validator = require(process.env.LIMBSEEK_GLTF_VALIDATOR);
for (const path of process.argv.slice(1))
  validator.validateBytes(new Uint8Array(require("fs").readFileSync(path)))
    .then(({issues}) => console.log(JSON.stringify(issues.messages.filter(message => message.severity < 2))));
"""


@pytest.mark.skipif(not os.environ.get("LIMBSEEK_GLTF_VALIDATOR"), reason="LIMBSEEK_GLTF_VALIDATOR is not set")
def test_the_gltf_validator_finds_nothing(real_exports):
    paths = [path for path in real_exports if path.suffix == ".glb"]
    done = subprocess.run(["node", "-e", VALIDATE, *paths], capture_output=True, text=True, check=True)
    assert done.stdout.splitlines() == ["[]"] * len(paths)


def test_real_kicks_turn_no_faster_than_their_source(real, empty, tmp_path):
    empty.add(real / "cmu/amc/135")
    hits = empty.find("kick", top=6)
    limits = {hit.clip: largest_turn(Path(empty.clips[hit.clip].source)) + 0.1 for hit in hits}
    for hit, own, plain in zip(
        hits, empty.export(hits, tmp_path / "a"), empty.export(hits, tmp_path / "b", plain=True)
    ):
        assert largest_turn(own) <= limits[hit.clip]
        assert largest_turn(plain) <= max(limits[hit.clip], 30)

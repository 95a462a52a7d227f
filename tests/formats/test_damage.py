"""Whatever is done to a file, reading it gives a motion or a LimbseekError."""

import json
import subprocess
import sys
import zipfile

import field_writers as field
import numpy as np
import pygltflib
import pytest
import writers
from hypothesis import given, settings
from hypothesis import strategies as st
from support import FIXTURES, clip

import limbseek
from limbseek.formats import limits
from limbseek.hierarchy.features import features_of, fit_layout
from limbseek.motion.conditioning import conditioned

WALK = clip("walk", "wave", 1, 0.4)
POINTS = {joint: WALK.joint(joint) for joint in WALK.joints}
SCRAPS = [
    b"",
    b"0",
    b"-",
    b"\n",
    b"}",
    b"{",
    b" ",
    b",",
    b'"',
    b"nan",
    b"1e300",
    b"99999999999",
    b"\xff\xfe",
    b"\0",
    b"null",
]
edits = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 30), st.sampled_from(SCRAPS)), min_size=1, max_size=3)


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    embedded = writers.gltf()
    embedded.convert_buffers(pygltflib.BufferFormat.DATAURI)
    texts = {"bvh": writers.BVH, "trc": writers.trc(POINTS), "csv": writers.joint_csv(POINTS), "fbx": writers.fbx()}
    texts |= {"gltf": json.dumps(json.loads(embedded.to_json())), "tsv": (FIXTURES / "glove.csv").read_text()}
    texts |= {"amc": (FIXTURES / "puppet_01.amc").read_text(), "asf": (FIXTURES / "puppet.asf").read_text()}
    texts |= {"mvnx": field.mvnx(3), "skeleton": field.ntu(2, 3)}
    return {kind: text.encode() for kind, text in texts.items()} | {
        "glb": b"".join(writers.gltf().save_to_bytes()),
        "npy": writers.npy(np.tile(WALK.data, (1, 2, 1))[:2, :22]),
        "npz": writers.npy(WALK.data[:2], fps=30),
        "mat": field.mat(skeleton=field.points("kinect20")[:3], fps=30),
        "xlsx": field.workbook(positions=field.named_rows()[:5]),
        "c3d": writers.c3d(tmp_path_factory.mktemp("c3d") / "a.c3d", POINTS).read_bytes(),
    }


def check(folder, kind, content, changes, cut):
    for place, length, scrap in changes:
        at = int(place**2 * len(content))  # headers are where the structure is
        content = content[:at] + scrap + content[at + length :]
    path = folder / f"damaged.{kind}"
    path.write_bytes(content[: int(cut * len(content))])
    pair = {"asf": (FIXTURES / "puppet_01.amc", path), "amc": (path, FIXTURES / "puppet.asf")}.get(kind, (path, None))
    try:
        motion = conditioned(limbseek.load(pair[0], skeleton=pair[1]))
    except limbseek.LimbseekError as error:
        assert "damaged" in str(error) or "puppet" in str(error)
    else:
        assert np.isfinite(features_of(motion, fit_layout([motion])).values).all()


@pytest.mark.parametrize(
    "kind", ["bvh", "amc", "asf", "trc", "csv", "tsv", "gltf", "glb", "npy", "npz", "mvnx", "skeleton"]
)
@settings(max_examples=150)
@given(changes=edits, cut=st.just(1) | st.floats(0, 1))
def test_altered_files(originals, tmp_path, kind, changes, cut):
    check(tmp_path, kind, originals[kind], changes, cut)


@pytest.mark.parametrize("kind", ["fbx", "c3d", "mat", "xlsx"])
@settings(max_examples=12)
@given(changes=edits, cut=st.just(1) | st.floats(0, 1))
def test_altered_files_of_native_readers(originals, tmp_path, kind, changes, cut):
    check(tmp_path, kind, originals[kind], changes, cut)


def files_past_limits(folder):
    joint = "JOINT a\n{\nOFFSET 0 1 0\nCHANNELS 0\n"
    root, motion = (
        "HIERARCHY\nROOT r\n{\nOFFSET 0 0 0\nCHANNELS 1 Xrotation\n",
        "}\nMOTION\nFrames: 1\nFrame Time: 0.01\n",
    )
    texts = {
        "deep.bvh": root + joint * 50_000 + "}\n" * 50_000 + motion + "0\n",
        "wide.bvh": root + (joint + "}\n") * 50_000 + motion + "0\n",
        "long.bvh": root + motion + "0\n" * (limits.FRAMES + 2),
        "long.csv": "1,2\n" * (limits.FRAMES + 2),
        "long.amc": "1\nroot 0 0 0 0 0 0\n" * (limits.FRAMES + 2),
        "wide.csv": ("1," * 100_000 + "1\n") * 3,
        "slow.csv": "time,a\n" + "".join(f"{n * 1.9:.1f},{n % 3}\n" for n in range(50_000)),
    }
    for name, text in texts.items():
        (folder / name).write_text(text)
    (folder / "long.asf").write_text((FIXTURES / "puppet.asf").read_text())
    with open(folder / "huge.bvh", "wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    for name, member, size in (("bomb.zip", "a.bvh", limits.ZIP_BYTES + 1), ("bomb.npz", "a.npy", 2**31)):
        with zipfile.ZipFile(folder / name, "w") as archive:
            archive.writestr(member, "x")
            archive.infolist()[0].file_size = size
    return [folder / name for name in (*texts, "huge.bvh", "bomb.zip/a.bvh", "bomb.npz")]


CAPPED = """
import resource, sys, limbseek
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
for path in sys.argv[1:]:
    try:
        print(path, limbseek.load(path))
    except limbseek.LimbseekError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on address space")
def test_input_past_each_limit_is_refused_within_a_gigabyte(tmp_path, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    paths = files_past_limits(tmp_path)
    done = subprocess.run([sys.executable, "-c", CAPPED, *paths], capture_output=True, text=True, check=True)
    assert [line for line in done.stdout.splitlines() if "past the limit" not in line] == []
    assert len(done.stdout.splitlines()) == len(paths)


def test_a_query_past_the_limit_is_refused(library):
    with pytest.raises(limbseek.QueryError, match="past the limit"):
        library.search(limbseek.Motion(np.tile(WALK.data, (400, 1, 1)), 30, WALK.joints))

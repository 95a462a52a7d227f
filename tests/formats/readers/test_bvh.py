import re

import numpy as np
import pybvh
import pytest
from support import EXAMPLES

import limbseek

SAMPLE = EXAMPLES / "walk_wave.bvh"
TEXT = SAMPLE.read_text()


def load_text(tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "a clíp.BVH").write_bytes(text.encode(encoding))
    return limbseek.load(tmp_path / "a clíp.BVH", **options)


def assert_equal_to_pybvh(path):
    (reading,), peer = limbseek.inspect(path), pybvh.read_bvh_file(path)
    positions, names = peer.joint_positions(), list(peer.joint_names)
    named = {joint: found[0] for joint, found in reading.mapping.items() if len(found) == 1 and found[0] in names}
    assert len(named) >= 15
    for joint, name in named.items():
        np.testing.assert_allclose(reading.motion.joint(joint), positions[:, names.index(name)], atol=1e-6)


@pytest.mark.filterwarnings("ignore")
def test_positions_equal_pybvh_with_a_rotation_order_per_joint(tmp_path):
    random = np.random.default_rng(0)
    shuffle = lambda match: " ".join(random.permutation(match[0].split()))  # noqa: E731
    (tmp_path / "orders.bvh").write_text(re.sub("Zrotation Xrotation Yrotation", shuffle, TEXT))
    assert_equal_to_pybvh(tmp_path / "orders.bvh")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["07/07_04", "13/13_11", "60/60_05"])
def test_real_positions_equal_pybvh(real, name):
    assert_equal_to_pybvh(real / f"cmu/bvh/{name}.bvh")


@pytest.mark.parametrize(
    ("change", "encoding"),
    [
        (str, "utf-8-sig"),
        (str, "utf-16"),
        (str, "utf-16-be"),
        (lambda text: text.replace("Spine", "Épine"), "cp1252"),
        (lambda text: text.replace("\n", "\r\n\r\n"), "ascii"),
        (lambda text: text.replace("\n", "\r"), "ascii"),
        (lambda text: text.replace(" ", "\t"), "ascii"),
        (lambda text: text.replace(".", ","), "ascii"),
        (lambda text: re.sub(r"\n\s*\{", " {", text), "ascii"),
        (lambda text: re.sub("(JOINT|ROOT) ", r"\1 mixamorig7:", text), "ascii"),
        (lambda text: re.sub(r"JOINT (L|R)(eft|ight)", r"JOINT Bip01 \1 ", text), "ascii"),
        (str.lower, "ascii"),
        (str.upper, "ascii"),
    ],
)
def test_other_spellings_give_the_same_body(tmp_path, change, encoding):
    motion = load_text(tmp_path, change(TEXT), encoding)
    assert (motion.fps, motion.name) == (30, "a clíp")
    np.testing.assert_array_equal(motion.data, limbseek.load(SAMPLE).data)


def test_a_cut_off_file_keeps_its_whole_rows_and_says_so(tmp_path):
    motion = load_text(tmp_path, TEXT[:-40])
    assert motion.frames == 74
    assert "cut off" in motion.notes[0]


def test_the_stated_frame_count_is_not_trusted(tmp_path):
    motion = load_text(tmp_path, TEXT.replace("Frames: 75", "Frames: 999999999999"), fps=60)
    assert (motion.frames, motion.fps) == (75, 60)
    assert "75 whole rows" in motion.notes[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("hello", "not a BVH"),
        (TEXT[:500], "cut off"),
        (TEXT[: TEXT.index("Frame Time") + 30], "no whole frame"),
        (TEXT.replace("OFFSET 0 0 0", "OFFSET 0 x 0", 1), "line 4: expected a number"),
        (TEXT.replace("}", "", 1), "never closed"),
        (TEXT.replace("CHANNELS 3 Zrotation", "CHANNELS 2", 1), "declares"),
    ],
    ids=range(7),
)
def test_errors_name_the_file_and_the_cause(tmp_path, text, cause):
    with pytest.raises(limbseek.FormatError, match=f"a clíp.BVH.*{cause}"):
        load_text(tmp_path, text)


def test_a_dummy_root_is_passed_over_and_zero_length_hands_are_dropped(real):
    (reading,) = limbseek.inspect(real / "bandai/dataset-2_raise-up-both-hands_active_001.bvh")
    assert reading.mapping["pelvis"] == ("Hips",)
    assert set(limbseek.JOINTS) - set(reading.motion.joints) == {"left_hand", "right_hand"}

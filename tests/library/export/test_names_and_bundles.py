import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mannequin import rig, saved, unpacked
from support import LEG_JOINTS, clip, rebuilt, sign, write_clip

import limbseek
from limbseek import Span
from limbseek.library.export.names import names_of


@pytest.fixture(scope="module")
def moves(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bundles")
    library = limbseek.Library.create(folder / "moves.lib")
    files = [write_clip(folder / "walk.bvh"), write_clip(folder / "kick.bvh", "kick")]
    gait = rebuilt(clip(), clip().data * 10, 60, "gait", ["pelvis", *LEG_JOINTS])
    library.add([*files, gait], {"walk": "slow walk"})
    library.tag([Span("walk", 0, 1), Span("kick", 0.5, 1.5)], "hero")
    library.tag([Span("walk", 0, 2)], "all")
    library.set_fields({"walk": {"actor": "Ann/B", "age": 61}})
    return library


def table(folder):
    return list(csv.DictReader((folder / "hits.csv").open()))


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("{tag}_{number}", ["hero_1", "hero_2", "gait_3"]),
        ("{label}-{number:03}", ["slow_walk-001", "kick-002", "gait-003"]),
        ("{actor}_{age}", ["Ann_B_61", "clip", "clip_2"]),
        ("{clip}_{start}-{end:.1f}", ["walk_0.00-1.0", "kick_0.50-1.5", "gait_0.00-1.5"]),
        ("../Con", ["Con_", "Con__2", "Con__3"]),
    ],
)
def test_a_pattern_names_files_and_their_animations(moves, tmp_path, pattern, expected):
    paths = moves.export([Span("walk", 0, 1), Span("kick", 0.5, 1.5), "gait"], tmp_path, format="glb", names=pattern)
    assert paths == [tmp_path / f"{name}.glb" for name in expected]
    assert [unpacked(path.read_bytes())[0]["animations"][0]["name"] for path in paths] == expected
    assert [row["file"] for row in table(tmp_path)] == [path.name for path in paths]


@given(st.lists(st.text(max_size=120), max_size=5))
def test_names_are_always_safe_and_distinct(labels):
    names = names_of("{label}", [{"label": label} for label in labels * 2])
    assert len({name.casefold() for name in names}) == 2 * len(labels)
    assert all(
        0 < len(name.encode()) < 240 and name[0] != "." and not set(name) & set('/\\:*?"<>| \0') for name in names
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"names": "{tga}"}, "Did you mean {tag}"),
        ({"names": "{clip.__class__}"}, "The keys are"),
        ({"names": "{number:999999999}"}, "write each key as"),
        ({"names": "{clip"}, "is not like"),
        ({"together": True, "format": "bvh"}, "holds one animation"),
        ({"onto": "hero.glb", "plain": True}, "skeleton of its own"),
        ({"loop": True, "pad": 1}, "cannot be padded"),
        ({"rig": "rig.json"}, "needs onto"),
    ],
)
def test_options_that_cannot_be_met_are_refused(moves, tmp_path, options, cause):
    with pytest.raises(limbseek.QueryError, match=cause):
        moves.export("walk", tmp_path, **options)


@pytest.mark.parametrize(("clips", "skeleton"), [(["walk", "walk"], "own"), (["walk", "gait"], "standard")])
def test_together_is_one_file_on_one_skeleton(moves, tmp_path, clips, skeleton):
    (path,) = moves.export(clips, tmp_path, together=True, names="move")
    takes = limbseek.inspect(path)
    assert [one.take for one in takes] == ["move", "move_2"]
    assert [one.motion.duration for one in takes] == [moves.clips[name].duration for name in clips]
    assert [(row["file"], row["animation"], row["skeleton"]) for row in table(tmp_path)] == [
        ("animations.glb", name, skeleton) for name in ("move", "move_2")
    ]


def test_the_commands_name_by_the_tag_that_was_asked_for(run, moves, tmp_path):
    hero = saved(tmp_path / "hero.glb", rig())
    words = ["--onto", hero, "--names", "{tag}_{number}", "--together"]
    code, out, _ = run("export", moves.folder, tmp_path / "out", "--within", "tag:hero", *words)
    assert (code, out) == (0, f"Wrote 2 spans in animations.glb, and hits.csv to {tmp_path / 'out'}\n")
    assert [one.take for one in limbseek.inspect(tmp_path / "out/animations.glb")] == ["hero_1", "hero_2"]
    assert run("search", moves.folder, "walk", "--top", 1, "--export", tmp_path / "found", *words)[0] == 0
    assert table(tmp_path / "found")[0]["skeleton"] == "character"
    assert run("find", moves.folder, "walk", "--onto", hero)[0] == 2


def test_arrays_are_in_metres_at_one_rate_with_labels_and_fields(moves, tmp_path):
    (path,) = moves.export(["walk", "gait"], tmp_path, format="npz", together=True)
    stored = np.load(path, allow_pickle=False)
    assert (stored["fps"], stored["offsets"].tolist(), tuple(stored["joints"])) == (30, [0, 60, 105], limbseek.JOINTS)
    assert (stored["label"].tolist(), stored["field_actor"].tolist()) == (["slow walk", ""], ["Ann/B", ""])
    assert stored["field_age"] == pytest.approx([61, np.nan], nan_ok=True)
    hips, knees, wrists = (
        stored["positions"][:, limbseek.JOINTS.index(f"left_{one}")] for one in ("hip", "knee", "wrist")
    )
    assert np.linalg.norm(hips - knees, axis=1) == pytest.approx(0.42, abs=0.06)
    assert np.isnan(wrists[:, 0]).tolist() == [False] * 60 + [True] * 45
    (single,) = moves.export("walk", tmp_path / "one", format="npz", fps=15)
    assert (limbseek.load(single).fps, limbseek.load(single).frames) == (15, 30)


def test_plain_channels_make_arrays_too(empty, tmp_path):
    empty.add([sign(1, name="a"), sign(2, name="b")])
    stored = np.load(*empty.export(["a", "b"], tmp_path, format="npz", together=True))
    assert stored["channels"][: stored["offsets"][1]] == pytest.approx(sign(1).data, abs=1e-3)


def test_progress_is_told_of_each_span_and_each_file(moves):
    told = []
    moves.export_files(["walk", "kick"], together=True, progress=lambda *step: told.append(step))
    assert told == [("Cutting", 1, 2), ("Cutting", 2, 2), ("Encoding", 1, 1)]

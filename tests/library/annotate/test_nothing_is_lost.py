"""What users typed stays, and stays on its own clip, whatever happens to the files."""

import json
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from support import clip, write_clip, write_takes

from limbseek import Library, LibraryError, QueryError, SetAside, Span


def said(library):
    return {name: (one.label, one.fields) for name, one in library.clips.items()}, library.tags


@pytest.fixture
def takes(empty, tmp_path):
    """A file whose take `a` has a label, a tag and a field."""
    path = write_takes(tmp_path / "day.npz", {"a": 1, "b": 2})
    empty.add(path, {"day#a": "first"})
    empty.tag("day#a@0.1-0.5", "part")
    empty.set_fields({"day#a": {"age": 61}})
    return path


@pytest.mark.parametrize("now", [{"a": 1}, {"renamed": 1}, {"c": 1, "b": 2}, {"a": 2, "b": 1}, {"a": 3}])
def test_a_take_is_known_by_its_motion_and_else_by_its_name(empty, takes, now):
    before = empty.motion("day#a").data
    report = empty.add(write_takes(takes, now))
    assert (report.added, report.removed) == ([], ["day#b"] * (len(now) == 1))
    assert (empty.clips["day#a"].label, empty.clips["day#a"].fields) == ("first", {"age": 61})
    assert empty.tags == {"part": [Span("day#a", 0.1, 0.5)]}
    assert (empty.motion("day#a").data.tobytes() == before.tobytes()) == (1 in now.values())


def test_a_gltf_keeps_its_animation_when_the_other_goes(empty, real, tmp_path):
    document = json.loads((real / "field/made/two_actions.gltf").read_text())
    path = tmp_path / "two.gltf"
    path.write_text(json.dumps(document))
    empty.add(path, {"two#FirstWalks": "mine"})
    document["animations"] = [one | {"name": "Other"} for one in document["animations"] if one["name"] == "FirstWalks"]
    path.write_text(json.dumps(document))
    empty.add(path)
    assert said(empty)[0] == {"two#FirstWalks": ("mine", {})}


def test_a_vanished_take_is_reported_and_comes_back(empty, takes, run):
    before = said(empty)
    report = empty.add(write_takes(takes, {"b": 2}))
    assert (report.removed, "--set-aside" in report.notes[0], empty.tags) == (["day#a"], True, {})
    assert empty.set_aside == [
        SetAside("day#a", label="first", fields={"age": 61}),
        SetAside("day#a", "part", 0.1, 0.5),
    ]
    assert "part,day#a,0.1,0.5" in run("tags", empty.folder, "--set-aside", "--csv")[1]
    empty.add(write_takes(takes, {"a": 1, "b": 2}))
    assert (said(empty), empty.set_aside) == (before, [])


def test_a_take_that_moves_to_another_file_takes_all_along(empty, takes):
    write_takes(takes, {"b": 2})
    empty.add([write_takes(takes.with_name("alone.npz"), {"x": 1}), takes])
    assert (said(empty)[0]["alone"], empty.tags) == (("first", {"age": 61}), {"part": [Span("alone", 0.1, 0.5)]})


def test_takes_with_options_of_their_own_may_vanish_too(empty, takes):
    empty.add(takes, take="a", fps=50)
    report = empty.add(write_takes(takes, {"a": 1}))
    assert (report.added, report.removed, empty.clips["day#a"].fps) == ([], ["day#b"], 50)
    assert empty.add(write_takes(takes, {"a": 1, "c": 3})).added == ["day#c"]


def test_tags_outlast_a_half_written_file(empty, tmp_path):
    path = write_clip(tmp_path / "walk.bvh", seconds=4.0)
    empty.add(path)
    empty.tag(["walk@0-1", "walk@1.5-3", "walk@1-2.5", "walk@3-4"], "step")
    empty.add(write_clip(path, seconds=2.0))
    assert [(span.start, span.end) for span in empty.tags["step"]] == [(0, 1), (1, 2), (1.5, 2)]
    assert [(one.start, one.end) for one in empty.set_aside] == [(1, 2.5), (1.5, 3), (3, 4)]
    empty.untag("walk@1-2", "step")
    empty.rename_tag("step", "pace")
    empty.add(write_clip(path, seconds=4.0))
    assert empty.tags == {"pace": [Span("walk", 0, 1), Span("walk", 1.5, 3), Span("walk", 3, 4)]}


def test_the_later_of_an_edit_and_the_folders_table_wins(empty, tmp_path):
    folder = write_clip(tmp_path / "in/a.bvh").parent
    text = "clip\tlabel\tstart\tend\tage\na\ttheirs\t\t\t7\na\tstep\t0\t1\t\n"
    (folder / "clips.tsv").write_text(text)
    empty.add(folder)
    empty.set_labels({"a": "mine"})
    empty.untag("a", "step")
    empty.set_fields({"a": {"age": 8}})
    assert empty.add(folder).unchanged == ["a"]
    assert said(empty) == ({"a": ("mine", {"age": 8})}, {})
    (folder / "clips.tsv").write_text(text.replace("theirs", "newer") + "a\thop\t1\t2\t\n")
    assert empty.add(folder).replaced == ["a"]
    assert said(empty) == ({"a": ("newer", {"age": 8})}, {"hop": [Span("a", 1, 2)]})


@pytest.mark.parametrize(("age", "label"), [(100, "mine"), (-100, "theirs")])
def test_for_a_clip_of_an_earlier_format_the_files_times_tell_which_is_later(empty, tmp_path, age, label):
    folder = write_clip(tmp_path / "in/a.bvh").parent
    empty.add(folder, {"a": "mine"})
    with closing(sqlite3.connect(empty.folder / "catalogue.sqlite")) as connection, connection:
        connection.execute("INSERT INTO listed VALUES ('a', NULL)")
    table = folder / "clips.tsv"
    table.write_text("clip\tlabel\na\ttheirs\n")
    os.utime(table, (table.stat().st_mtime - age,) * 2)
    notes = empty.add(folder).notes
    assert (empty.clips["a"].label, any("limbseek label" in note for note in notes)) == (label, label == "mine")


def test_untagging_a_whole_clip_leaves_the_spans_inside_it(own_library):
    own_library.tag(["run_wave_1", "run_wave_1@1-2"], "a")
    assert (own_library.untag("run_wave_1", "a"), own_library.tags) == (1, {"a": [Span("run_wave_1", 1, 2)]})


def test_tags_are_renamed_merged_and_retimed(own_library, run):
    own_library.tag(["run_wave_1@1-2", "run_wave_1@3-4"], "a")
    own_library.tag("run_wave_1@1-2", "b")
    assert own_library.retime("run_wave_1@3-4", "a", None, 4.5) == Span("run_wave_1", 3, 4.5)
    for bad in (("run_wave_1@3-4.5", "b", 0, 1), ("run_wave_1@1-2", "a", 2, 9), ("run_wave_1@1-2", "a", "x", 2)):
        with pytest.raises(QueryError):
            own_library.retime(*bad)
    assert run("tag", own_library.folder, "a", "--rename", "b")[0] == 0
    assert run("tag", own_library.folder, "b", "run_wave_1@1-2", "--start", 0.5)[0] == 0
    assert own_library.tags == {"b": [Span("run_wave_1", 0.5, 2), Span("run_wave_1", 3, 4.5)]}


@pytest.fixture
def namesakes(empty, tmp_path):
    empty.add([write_clip(tmp_path / f"in/{who}/take1.bvh", seed=seed) for seed, who in enumerate(("ann", "bob"))])
    empty.set_labels({"take1": "ann's"})
    empty.set_fields({"take1": {"subject": "ann", "score": 3, "label": "x", "start": "007"}})
    empty.tag("take1@0-1", "hers")
    return tmp_path / "in"


@pytest.mark.parametrize("command", ["list", "tags"])
def test_a_librarys_own_tables_change_nothing(empty, namesakes, run, tmp_path, command):
    before = said(empty)
    (tmp_path / "t.csv").write_text(run(command, empty.folder, "--csv")[1])
    empty.add(namesakes, tmp_path / "t.csv")
    empty.import_labels(tmp_path / "t.csv")
    assert said(empty) == before


def test_a_list_labels_a_library_whose_clips_got_other_names(empty, namesakes, run, tmp_path):
    (tmp_path / "t.csv").write_text(run("list", empty.folder, "--csv")[1])
    other = Library.create(tmp_path / "other.lib")
    other.add([namesakes / "bob", namesakes / "ann"], tmp_path / "t.csv")
    assert said(other)[0] == {"take1": (None, {}), "ann/take1": said(empty)[0]["take1"]}


def test_a_removed_clips_row_goes_to_no_other(empty, takes, run, tmp_path):
    (tmp_path / "t.csv").write_text(run("list", empty.folder, "--csv")[1])
    empty.remove("day#a")
    assert (empty.import_labels(tmp_path / "t.csv").unknown, empty.clips["day#b"].label) == (["day#a"], None)


def test_a_folders_table_is_about_its_own_files(empty, namesakes):
    (namesakes / "bob/clips.tsv").write_text("clip\tlabel\ntake1\tbob's\n")
    empty.add(namesakes)
    assert [one.label for one in empty.clips.values()] == ["ann's", "bob's"]


def test_names_that_a_spreadsheet_made_alike_are_told_apart_by_their_files(empty, tmp_path):
    paths = [write_clip(tmp_path / f"{name}.bvh", seed=seed) for seed, name in enumerate(("1.1", "1.10"))]
    empty.add(paths)
    table = tmp_path / "t.csv"
    table.write_text(f"name,label,source\n1.1,one,{paths[0]}\n1.1,ten,{paths[1]}\n")
    assert (empty.import_labels(table).labelled, empty.clips["1.10"].label) == (["1.1", "1.10"], "ten")
    (tmp_path / "bare.csv").write_text("name,label\n1.1,one\n")
    assert "'1.10'" in empty.import_labels(tmp_path / "bare.csv").notes[0]
    empty.remove("1.10")
    assert (empty.import_labels(table).unknown, empty.clips["1.1"].label) == (["1.1"], "one")


def test_a_moved_library_adopts_no_unrelated_file(tmp_path):
    own = write_clip(tmp_path / "A/data/take1.bvh")
    stranger = write_clip(tmp_path / "B/data/take1.bvh", "kick")
    with Library.create(tmp_path / "A/moves.lib") as library:
        library.add(own, {"take1": "mine"})
    library = Library.open(shutil.move(library.folder, tmp_path / "B"))
    assert library.clips["take1"].source == str(own)
    assert (library.add(stranger).added, library.clips["take1"].source) == (["data/take1"], str(own))


def flip(library, offset, bit=1):
    content = bytearray((library.folder / "catalogue.sqlite").read_bytes())
    content[offset] ^= bit
    (library.folder / "catalogue.sqlite").write_bytes(content)
    return Library.open(library.folder)


def test_no_flip_in_a_files_name_gets_the_file_deleted(empty, tmp_path):
    empty.add([clip(name="a"), clip("run", name="b")])
    (name,) = (path.name for path in empty.folder.glob("arrays/motions*"))
    content = (empty.folder / "catalogue.sqlite").read_bytes()
    repaired = []
    for offset in (place + 12 for place in range(len(content)) if content.startswith(name.encode(), place)):
        library = flip(Library.open(shutil.copytree(empty.folder, tmp_path / str(offset))), offset)
        was_damaged = bool(library.check())
        for change in (lambda one: one.tag("a", "x"), lambda one: one.remove("b"), Library.reindex):
            try:
                change(library)
            except LibraryError:
                continue
        repaired.append(was_damaged and not library.check())
        assert (library.folder / "arrays" / name).exists() or library.motion("a").frames
    assert any(repaired)


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE meta SET value = '{' WHERE key = 'index_version'",
        "UPDATE meta SET value = '7' WHERE key = 'model'",
        "UPDATE clips SET joints = replace(joints, 'neck', 'nock')",
        "UPDATE clips SET slot = slot + 90",
        "UPDATE clips SET fps = 0",
        "UPDATE clips SET frames = 'many'",
        "UPDATE clips SET start = start + 1",
        "UPDATE fields SET value = '\"open'",
    ],
)
def test_a_damaged_row_is_an_error_and_check_finds_it(own_library, run, damage):
    own_library.set_fields({"walk_wave_1": {"a": 1}})
    with closing(sqlite3.connect(own_library.folder / "catalogue.sqlite")) as connection, connection:
        connection.execute(damage)
    commands = [("list",), ("search", "walk_wave_1"), ("export", own_library.folder / "out", "run_wave_1"), ("check",)]
    codes = [run(command, own_library.folder, *rest)[0] for command, *rest in commands]
    assert codes[-1] == 1


LIMITED = """
import resource, sys
from limbseek.cli import main
sys.dont_write_bytecode = True  # it would be cut off at the limit, and later imports would fail on it
resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))
main()
"""


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on the size of files")
@pytest.mark.parametrize("words", [("embed", "out/v.npz"), ("export", "out", "run_wave_1")])
def test_a_failed_write_leaves_the_earlier_output(library, run, tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "out").mkdir()
    command = [words[0], str(library.folder), *words[1:], "--overwrite"]
    assert run(*command)[0] == 0
    before = {path: path.read_bytes() for path in tmp_path.glob("out/*")}
    failed = subprocess.run(
        [sys.executable, "-B", "-c", LIMITED, *command], capture_output=True, text=True, check=False
    )
    assert (failed.returncode, "cannot write" in failed.stderr) == (1, True)
    assert {path: path.read_bytes() for path in tmp_path.glob("out/*")} == before


def test_names_in_any_script_reach_exported_files_and_words_stay_whole(empty, tmp_path):
    names = {"歩く/01": "चलना", "pliée": "चील", "../\u202e": "x"}
    empty.add([clip(seed=seed, name=name) for seed, name in enumerate(names)], names)
    stems = [path.name.rsplit("_", 1)[0] for path in empty.export(list(names), tmp_path / "out")]
    assert stems == ["001_歩く_01", "002_pliée", "003_clip"]
    assert {hit.clip for hit in empty.find("चील") if "label" in hit.why} == {"pliée"}

"""Libraries that grow, are added to again, and move."""

import csv
import io
import json
import shutil
import sqlite3
import unicodedata
import zipfile
from contextlib import closing

import numpy as np
import pytest
from support import FIXTURES, clip, moved, rebuilt, write_clip

from limbseek import Library, Span
from limbseek.library.write import growth


def upside_down(name):
    return rebuilt(clip("kick", "punch", 7, 5.0), clip("kick", "punch", 7, 5.0).data * [-1, -1, 1], name=name)


def model_of(library):
    return [path.name for path in library.folder.glob("arrays/model*")]


def test_a_library_that_grew_answers_as_one_added_at_once(library, empty, tmp_path):
    names = sorted(library.clips)
    at_once = Library.create(tmp_path / "at once.lib")
    at_once.add([library.motion(name) for name in names], {name: library.clips[name].label for name in names})
    for batch in (names[:8], names[8:]):
        empty.add([library.motion(name) for name in batch], {name: library.clips[name].label for name in batch})
    for method in ("auto", "kwas", "patterns"):
        grown, whole = (one.search(clip("run", "wave", 99), method=method, per_clip=1) for one in (empty, at_once))
        assert [hit.clip for hit in grown] == [hit.clip for hit in whole]


def test_only_a_clip_of_another_kind_makes_it_learn_again(own_library):
    before = model_of(own_library)
    assert own_library.add(clip("walk", "wave", 99, 4.0, "usual")).notes == []
    assert model_of(own_library) == before
    assert "learned again" in own_library.add(upside_down("strange")).notes[0]
    assert model_of(own_library) != before


def test_a_library_too_large_to_learn_unasked_says_so_until_it_is_reindexed(own_library, monkeypatch):
    monkeypatch.setattr(growth, "MOST_UNASKED_VALUES", 0)
    (note,) = own_library.add(upside_down("strange")).notes
    assert "limbseek reindex" in note
    assert own_library.search(clip()).notes == own_library.find("walk").notes == [note]
    own_library.reindex()
    assert own_library.search(clip()).notes == []


@pytest.fixture
def takes(tmp_path):
    for legs in ("walk", "run"):
        write_clip(tmp_path / f"project/takes/{legs}.bvh", legs)
    return tmp_path / "project/takes"


@pytest.fixture
def headless(tmp_path):
    (tmp_path / "rig.json").write_text(json.dumps({"joints": {"head": None}}))
    return tmp_path / "rig.json"


def test_corrections_hold_until_others_are_given(empty, takes, headless, run):
    empty.add(takes / "walk.bvh", fps=50, rig=headless)
    headless.unlink()
    assert empty.add(takes).unchanged == ["walk"]
    write_clip(takes / "walk.bvh", "kick")
    assert "replaced: walk" in run("add", empty.folder, takes)[2]
    assert (empty.clips["walk"].fps, "head" in empty.motion("walk").joints) == (50, False)
    empty.add(takes / "walk.bvh", fps=25)
    assert (empty.clips["walk"].fps, "head" in empty.motion("walk").joints) == (25, False)


def test_a_table_beside_the_files_overrules_a_rate_only_when_it_changes(empty, takes, tmp_path):
    def rate_after(**options):
        empty.add(takes, **options)
        return empty.clips["walk"].fps

    (takes / "clips.tsv").write_text("clip\tfps\nwalk\t40\n")
    (tmp_path / "mine.csv").write_text("clip,fps\nwalk,45\n")
    assert [rate_after(), rate_after(labels=tmp_path / "mine.csv"), rate_after()] == [40, 45, 45]
    (takes / "clips.tsv").write_text("clip\tfps\nwalk\t20\n")
    assert rate_after() == 20


def test_corrections_from_before_options_were_stored_hold_too(empty, takes):
    empty.add(takes, fps=50)
    with closing(sqlite3.connect(empty.folder / "catalogue.sqlite")) as connection, connection:
        connection.execute("UPDATE clips SET options = NULL, fingerprint = substr(fingerprint, 1, 64)")
    assert empty.add(takes).unchanged == ["run", "walk"]
    assert empty.add(takes, fps=25).replaced == ["run", "walk"]


def test_moved_sources_keep_their_clips_and_copies_do_not(empty, takes, tmp_path):
    shutil.copy(takes / "walk.bvh", takes / "twin.bvh")
    empty.add(takes, {"walk": "stroll"}, fps=50)
    empty.tag(Span("walk", 0, 1), "kept")
    new = takes.rename(tmp_path / "elsewhere")
    assert empty.add(new).unchanged == ["run", "twin", "walk"]
    assert {name: one.source for name, one in empty.clips.items()} == {n: str(new / f"{n}.bvh") for n in empty.clips}
    assert (empty.clips["walk"].label, empty.clips["walk"].fps, list(empty.tags)) == ("stroll", 50, ["kept"])
    assert len(empty.add(shutil.copytree(new, tmp_path / "copy")).added) == 3


def test_a_project_moves_as_a_whole_and_is_repaired_with_its_options(takes, headless, tmp_path):
    shutil.copy(FIXTURES / "puppet_01.amc", takes)
    with Library.create(takes.parent / "moves.lib") as library:
        library.add(takes, rig=headless, skeleton=shutil.copy(FIXTURES / "puppet.asf", takes.parent / "body.asf"))
    project = takes.parent.rename(tmp_path / "renamed")
    library = Library.open(project / "moves.lib")
    assert library.clips["walk"].source == str(project / "takes/walk.bvh")
    for path in library.folder.glob("arrays/motions*"):
        path.unlink()
    library.reindex()
    assert (library.check(), library.add(project / "takes").unchanged) == ([], ["puppet_01", "run", "walk"])


def test_what_else_lies_in_a_folder_is_no_error(takes, run, tmp_path):
    (takes / "loop").symlink_to("loop")
    (takes / "notes.txt").touch()
    (takes / "README.txt").write_text("Recorded on these days, in these rooms\n1 2 3\n4 5 6\n7 8 and more\n")
    with zipfile.ZipFile(takes / "outer.zip", "w") as archive:
        archive.writestr("inner.zip", "")
    code, out, _ = run("add", tmp_path / "a.lib", takes, "--json")
    assert (code, json.loads(out)["added"], len(json.loads(out)["skipped"])) == (0, ["run", "walk"], 4)


def test_a_name_with_decomposed_accents_can_be_typed(empty, tmp_path):
    empty.add([write_clip(tmp_path / unicodedata.normalize("NFD", "pliée.bvh")), clip("run", name="other")])
    assert empty.search("pliée@0-1", exclude="pliée")[0].clip == "other"
    empty.remove("pliée")
    assert list(empty.clips) == ["other"]


def test_a_body_far_from_the_origin_keeps_its_precision(empty):
    far = moved(clip(), shift=(5e8, 0, -4e7))
    empty.add([far.renamed("far"), clip("run", name="run")])
    np.testing.assert_allclose(empty.motion("far").data, far.data, rtol=0, atol=0.01)  # 0.1 mm
    assert min(empty.search(query)[0].score for query in (clip(), far)) > 0.99


def test_control_characters_leave_a_csv_as_pictures_and_come_back(empty, run, tmp_path):
    empty.add(clip(name="a\x1b[2J\x07"), {"a\x1b[2J\x07": "old"})
    out = run("list", empty.folder, "--csv")[1]
    assert next(iter(next(csv.DictReader(io.StringIO(out))).values())) == "a␛[2J␇"
    (tmp_path / "a.csv").write_text(out.replace("old", "new"), encoding="utf-8")
    assert empty.import_labels(tmp_path / "a.csv").labelled == ["a\x1b[2J\x07"]

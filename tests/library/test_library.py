import shutil
import sqlite3
import zipfile
from contextlib import closing

import numpy as np
import pytest
from support import FIXTURES, clip, places, rebuilt, sign, write_clip

from limbseek import AddError, Library, LibraryError, load
from limbseek.library.write import compaction


def size_of(library):
    """The bytes that clips take up. What was learned stays the same size when they are removed."""
    files = (library.folder / "arrays").iterdir()
    return sum(file.stat().st_size for file in files if not file.name.startswith("model-"))


def change_meta(library, key, value):
    with closing(sqlite3.connect(library.folder / "catalogue.sqlite")) as connection, connection:
        connection.execute("UPDATE meta SET value = ? WHERE key = ?", [value, key])


def test_rigs_and_rates_mix_and_outlive_their_files(empty, tmp_path):
    folder = tmp_path / "in"
    walk = load(write_clip(folder / "walk.bvh"))
    for name in ("puppet.asf", "puppet_01.amc", "glove.csv"):
        shutil.copy(FIXTURES / name, folder)
    (folder / "notes.txt").write_text("Recorded on Monday.")
    report = empty.add(folder, labels={"walk": "a walk"})
    shutil.rmtree(folder)
    assert sorted(report.added) == ["puppet_01", "walk"]
    assert sorted(path.rpartition("/")[2] for path in report.skipped) == ["glove.csv", "notes.txt"]
    reopened = Library.open(empty.folder)
    assert (reopened.clips["walk"].label, reopened.clips["walk"].duration) == ("a walk", 2)
    np.testing.assert_allclose(reopened.motion("walk").data, walk.data, atol=0.01)  # 0.1 mm
    assert reopened.search(walk)[0].clip == "walk"


def test_adding_again_changes_only_what_changed(empty, tmp_path):
    path = write_clip(tmp_path / "a.bvh")
    empty.add(path, {"a": "x"})
    assert empty.add([path, tmp_path / "." / "a.bvh"]).unchanged == ["a"]
    assert empty.add(path, {"a": "y"}).replaced == ["a"]
    assert empty.add(path, fps=60).replaced == ["a"]
    assert (empty.clips["a"].label, empty.clips["a"].duration) == ("y", 1)
    assert empty.add(write_clip(path, "jump", seconds=3)).replaced == ["a"]
    assert places(empty.search(path, top=5)) == [("a", 0, 1.5)]


def test_a_newcomer_gets_its_folder_or_extension(empty, tmp_path):
    empty.add([write_clip(tmp_path / name) for name in ("one/puppet_01.bvh", "two/puppet_01.bvh")])
    empty.add(FIXTURES / "puppet_01.amc")
    assert list(empty.clips) == ["puppet_01", "two/puppet_01", "puppet_01.amc"]


def test_a_zip_is_read_with_the_table_beside_it(empty, tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for name in ("puppet.asf", "puppet_01.amc"):
            archive.write(FIXTURES / name, f"subjects/{name}")
        archive.writestr("__MACOSX/subjects/._puppet_01.amc", "junk")
    (tmp_path / "clips.tsv").write_text("clip\tfps\tlabel\npuppet_01\t60\tsway\n")
    empty.add(tmp_path / "all.zip")
    assert [(c.name, c.fps, c.label) for c in empty.clips.values()] == [("puppet_01", 60, "sway")]
    assert load(empty.clips["puppet_01"].source).frames == 4


def test_bad_files_are_listed_and_good_ones_added(empty, tmp_path):
    (tmp_path / "bad.bvh").write_text("")
    with pytest.raises(AddError, match=r"bad\.bvh: the file is empty") as caught:
        empty.add([tmp_path / "bad.bvh", write_clip(tmp_path / "good.bvh"), tmp_path / "absent.bvh"])
    assert len(caught.value.report.failed) == 2
    assert list(empty.clips) == ["good"]


def test_a_file_gone_bad_keeps_its_clip(empty, tmp_path):
    empty.add(write_clip(tmp_path / "a.bvh"))
    (tmp_path / "a.bvh").write_text("HIERARCHY")
    with pytest.raises(AddError):
        empty.add(tmp_path / "a.bvh")
    assert empty.motion("a").duration == 2


@pytest.mark.parametrize("name", [None, "walk_wave_1", "new"])
def test_a_motion_needs_a_free_name(own_library, name):
    with pytest.raises(LibraryError, match="name"):
        own_library.add([clip(name="new"), clip(name=name)])
    assert "new" not in own_library.clips


def test_one_library_holds_one_kind(empty):
    empty.add(sign(1, name="sign"))
    with pytest.raises(AddError, match="holds clips of 6 plain channels"):
        empty.add(clip(name="walk"))
    empty.remove("sign")
    assert empty.add(clip(name="walk")).added == ["walk"]


def test_removing_is_all_or_nothing_and_frees_space(own_library):
    other, before = Library.open(own_library.folder), size_of(own_library)
    with pytest.raises(LibraryError, match="Did you mean"):
        own_library.remove(["walk_wave_1", "walk_wave_9"])
    assert other.search(other.motion("walk_wave_1"))[0].clip == "walk_wave_1"
    own_library.remove(["walk_wave_1"])
    assert "walk_wave_1" not in {hit.clip for hit in other.search(clip(), top=99)}
    own_library.remove([name for name in own_library.clips if not name.startswith("run")])
    assert size_of(own_library) < 0.4 * before
    assert {hit.label for hit in other.search(clip(), top=99)} == {"run"}


def test_clips_added_one_by_one_are_merged_and_found(own_library):
    for seed in range(2 * compaction.MERGE_COUNT):
        own_library.add(clip("run", "punch", 200 + seed, 2.0, f"extra{seed}"))
    assert len(list(own_library.folder.glob("arrays/shard-*"))) <= compaction.MERGE_COUNT + 1
    for name in ("extra0", "extra9", "extra15"):
        assert own_library.search(own_library.motion(name))[0].clip == name


def test_a_failed_write_changes_nothing(own_library, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    before = dict(own_library.clips), own_library.search(clip())
    monkeypatch.setattr(compaction, "build_shard", full)
    for change in (lambda: own_library.add(clip(name="new")), own_library.reindex):
        with pytest.raises(LibraryError, match="No space"):
            change()
        assert (dict(own_library.clips), own_library.search(clip())) == before


def test_names_and_labels_stay_text(empty):
    name = "../x'); DROP TABLE clips; --"
    empty.add(rebuilt(clip(), name=name))
    empty.set_labels({name: "<b>%s"})
    assert [(hit.clip, hit.label) for hit in empty.search(clip(), top=1)] == [(name, "<b>%s")]


def test_other_folders_are_left_alone(tmp_path, empty):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/thesis.txt").write_text("x")
    for call in (Library.open, Library.create):
        with pytest.raises(LibraryError, match="not a limbseek library"):
            call(tmp_path / "mine")
    assert [path.name for path in (tmp_path / "mine").iterdir()] == ["thesis.txt"]
    with pytest.raises(LibraryError, match="already there"):
        Library.create(empty.folder)


def test_a_newer_format_is_refused_by_name(empty):
    change_meta(empty, "format_version", "99")
    with pytest.raises(LibraryError, match="format version 99"):
        Library.open(empty.folder)


def test_indexes_of_another_release_are_rebuilt(own_library):
    expected = own_library.search(clip())
    change_meta(own_library, "index_version", "0")
    next(own_library.folder.glob("arrays/shard-*")).write_bytes(b"another layout")
    assert Library.open(own_library.folder).search(clip()) == expected

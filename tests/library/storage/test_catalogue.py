"""The catalogue, stored motions and a library's folder, with no indexes involved."""

import os
import sqlite3
import threading
from contextlib import closing

import numpy as np
import pytest

from limbseek import LibraryError, Motion
from limbseek.library.storage import locking, motions
from limbseek.library.storage.array_files import DamagedFileError, StoredFile
from limbseek.library.storage.catalogue import FILE, Connection, transaction
from limbseek.library.storage.catalogue import connection as catalogue_module
from limbseek.library.storage.creation import create_library, discard_if_unused

VALUES = {"one": np.arange(60.0).reshape(20, 3), "two": -np.arange(120.0).reshape(40, 3)}


@pytest.fixture
def folder(tmp_path):
    create_library(tmp_path / "new/moves.lib", exist_ok=False)
    return tmp_path / "new/moves.lib"


@pytest.fixture
def rows(folder):
    """Clips of two and four seconds, in one motion file and one shard."""
    clips = [motions.prepare(Motion.from_array(values, 10, name)) for name, values in VALUES.items()]
    file, written = motions.write_motions(folder, clips)
    with transaction(folder, write=True) as catalogue:
        catalogue.register(file)
        for row in written:
            catalogue.insert(row)
        catalogue.add_shard(StoredFile(f"shard-{1:016}.npy", 0, ""), written)
        return catalogue.clips()


def test_totals_follow_the_clips(folder, rows):
    with transaction(folder, write=True) as catalogue:
        assert (catalogue.total_seconds(), catalogue.channels()) == (6, 3)
        catalogue.delete(catalogue.clip_at(1, 0))
        assert (catalogue.total_seconds(), catalogue.vacated_slots()) == (4, [(1, 0, 2)])
        catalogue.delete(catalogue.clip("two"))
        assert (catalogue.total_seconds(), catalogue.channels()) == (0, None)


def test_a_failed_attempt_is_undone_and_the_rest_committed(folder, rows):
    with transaction(folder, write=True) as catalogue:
        catalogue.set_label("one", "kept")
        with catalogue.undone_on(OSError):
            catalogue.set_label("two", "undone")
            raise OSError
    with transaction(folder) as catalogue:
        assert [row.label for row in catalogue.clips()] == ["kept", None]


def test_only_a_write_changes_the_state(folder):
    states = []
    for options in ({}, {"write": True}, {}):
        with transaction(folder, **options) as catalogue:
            states.append(catalogue.state)
    assert states[0] == states[1] != states[2]


def test_a_write_excludes_other_writes_from_its_start_but_not_reads(folder, monkeypatch):
    monkeypatch.setattr(catalogue_module, "BUSY_SECONDS", 0)
    with transaction(folder, write=True):
        with transaction(folder) as catalogue:
            assert catalogue.clips() == []
        with pytest.raises(LibraryError, match="locked"), transaction(folder, write=True):
            pytest.fail("a second write began")


def test_a_connection_serves_other_threads_and_follows_a_replaced_file(folder, rows):
    counts = []

    def count():
        with connection.transaction() as catalogue:
            counts.append(len(catalogue.clips()))

    with closing(Connection(folder)) as connection:
        count()
        thread = threading.Thread(target=count)
        thread.start()
        thread.join()
        catalogue_module.initialise(folder)
        count()
    assert counts == [2, 2, 0]


def test_a_damaged_catalogue_is_reported(folder, rows):
    with transaction(folder) as catalogue:
        assert catalogue.integrity_faults() == []
    with closing(sqlite3.connect(folder / FILE)) as connection:
        connection.executescript(
            """PRAGMA writable_schema = ON;
            UPDATE sqlite_master SET sql = replace(sql, '(file)', '(name)') WHERE name = 'clips_by_file'"""
        )
    with transaction(folder) as catalogue:
        assert "clips_by_file" in catalogue.integrity_faults()[0]
    (folder / FILE).write_bytes(b"not a database" * 100)
    with pytest.raises(LibraryError, match="not a database"), transaction(folder):
        pytest.fail("it opened")


def test_motions_come_back_after_a_move(folder, rows):
    with transaction(folder, write=True) as catalogue:
        motions.move_motions(folder, catalogue, rows[::-1], {})
        moved = catalogue.clips()
    assert [row.start for row in moved] == [120, 0]
    for row in moved:
        np.testing.assert_array_equal(motions.read_motion(folder, row).data, VALUES[row.name])


def test_damage_is_found_clip_by_clip(folder, rows):
    path = folder / "arrays" / rows[0].file
    path.write_bytes(path.read_bytes()[:-1] + b"\0")
    assert [motions.is_intact(folder, row) for row in rows] == [True, False]
    path.unlink()
    with pytest.raises(DamagedFileError, match="holds the clip 'one'"):
        motions.read_motion(folder, rows[0])


def test_a_library_is_made_only_where_nothing_is_in_the_way(folder, tmp_path):
    create_library(folder, exist_ok=True)
    for place, cause in ((folder, "already there"), (folder / FILE, "it is a file"), (tmp_path, "other files")):
        with pytest.raises(LibraryError, match=cause):
            create_library(place, exist_ok=False)
    (tmp_path / "disk/lost+found").mkdir(parents=True)
    create_library(tmp_path / "disk", exist_ok=False)
    assert (tmp_path / "disk" / FILE).exists()


def test_an_unused_library_is_discarded(folder):
    discard_if_unused(folder)
    assert not folder.exists()


def test_a_library_with_clips_is_not_discarded(folder, rows):
    discard_if_unused(folder)
    assert (folder / FILE).exists()


@pytest.mark.parametrize(
    ("error", "raised", "kept"), [(KeyboardInterrupt, KeyboardInterrupt, True), (OSError, LibraryError, False)]
)
def test_unlisted_indexes_outlive_only_an_interrupted_write(folder, rows, error, raised, kept):
    shard = folder / "arrays" / f"shard-{'0' * 16}.npy"
    shard.touch()
    with pytest.raises(raised), locking.writing(folder):
        assert shard.exists()
        raise error
    assert shard.exists() == kept
    assert rows[0].file in os.listdir(folder / "arrays")
    assert not (folder / locking.OWNER).exists()


def test_reads_share_one_connection_and_change_nothing(folder, monkeypatch):
    with closing(Connection(folder)) as connection:
        with connection.transaction() as catalogue:
            before = catalogue.state
        monkeypatch.setattr(sqlite3, "connect", lambda *_, **__: pytest.fail("it connected again"))
        with connection.transaction() as catalogue:
            assert catalogue.state == before


def test_opening_says_why_a_path_is_no_library(tmp_path):
    for name, cause in (("", "it has no catalogue"), ("absent", "no such folder"), ("nul\0", "no such folder")):
        with pytest.raises(LibraryError, match=cause), transaction(tmp_path / name):
            pytest.fail("it opened")


def test_the_loser_of_a_race_to_create_is_told(folder, rows, monkeypatch):
    monkeypatch.setattr(os, "listdir", lambda _: [])  # as it was just before the winner wrote
    with pytest.raises(LibraryError, match="already there"):
        create_library(folder, exist_ok=False)
    with transaction(folder) as catalogue:
        assert catalogue.clips() == rows


def test_a_catalogue_that_cannot_be_written_is_a_clear_error(tmp_path, monkeypatch):
    def full(_):
        raise sqlite3.OperationalError("database or disk is full")

    monkeypatch.setattr(sqlite3, "connect", full)
    with pytest.raises(LibraryError, match="cannot write the catalogue: database or disk is full"):
        create_library(tmp_path, exist_ok=False)


def test_a_dropped_shard_leaves_its_clips_unindexed(folder, rows):
    with transaction(folder, write=True) as catalogue:
        catalogue.delete(rows[0])
        catalogue.drop_shards([1])
        assert (catalogue.shards(), catalogue.vacated_slots()) == ([], [])
        assert [row.name for row in catalogue.unindexed_clips()] == ["two"]

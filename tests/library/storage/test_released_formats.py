"""Libraries exactly as releases stored them. The zips are never made again."""

import gc
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest
from support import FIXTURES, METHODS, clip

from limbseek import Library, LibraryError, SetAside, Span
from limbseek.library.write.reading_options import stored_options


def test_a_read_only_library_with_earlier_indexes_is_searched_and_left_as_it_is(tmp_path):
    shutil.unpack_archive(FIXTURES / "format-1.zip", tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    library = Library.open(tmp_path / "format-1.lib", read_only=True)
    assert library.search(library.motion("run"))[0].clip == "run"
    assert library.search("run", method="dtw")[0].clip in ("walk", "saut é")
    assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == before
    scratch = library._snapshot.reindexed.folder
    del library
    gc.collect()
    assert not scratch.exists()


@pytest.mark.parametrize("archive", ["format-1.zip", "format-1-trees-only.zip"])
def test_format_1_opens_whole(tmp_path, archive):
    shutil.unpack_archive(FIXTURES / archive, tmp_path)
    library = Library.open(tmp_path / "format-1.lib")
    assert library.check() == []
    assert [(c.name, c.label, c.duration) for c in library.clips.values()] == [
        ("walk", "walking", 1.5),
        ("run", None, 1.5),
        ("saut é", "jumping", 1.5),
    ]
    sizes = [np.abs(library.motion(name).data).mean() for name in library.clips]
    assert sizes == pytest.approx([66.7972, 118.0338, 35.9885], abs=1e-3)
    for method in (*METHODS, "keyspace"):
        assert library.search(library.motion("run"), method=method)[0].clip == "run"
    library.add(clip("kick", name="kick"))
    assert library.search(clip("kick"))[0].clip == "kick"


def stored_version(folder):
    with closing(sqlite3.connect(folder / "catalogue.sqlite")) as connection:
        return connection.execute("SELECT value FROM meta WHERE key = 'format_version'").fetchone()[0]


def test_format_1_has_no_tags_until_a_write_migrates_it(tmp_path):
    shutil.unpack_archive(FIXTURES / "format-1.zip", tmp_path)
    folder = tmp_path / "format-1.lib"
    reader = Library.open(folder, read_only=True)
    with pytest.raises(LibraryError, match="read-only"):
        reader.tag("run", "a")
    with pytest.raises(LibraryError, match="no clip"):
        Library.open(folder).tag("nobody", "a")
    assert (reader.tags, stored_version(folder)) == ({}, "1")
    Library.open(folder).tag("run", "a")
    assert (reader.tags, stored_version(folder)) == ({"a": [Span("run", 0, 1.5)]}, "4")


# Dies at the statement of that number, counting from the start of the write.
KILLED_MIGRATION = """
import os, shutil, signal, sqlite3, sys
import limbseek.library.library, limbseek.library.storage.locking
source, work = sys.argv[1:]
connect = sqlite3.connect
for count in range(1, 200):
    if not (victim := os.fork()):
        seen = []
        def trace(statement):
            if seen or statement == "BEGIN IMMEDIATE":
                seen.append(statement)
            if len(seen) == count:
                os.kill(os.getpid(), signal.SIGKILL)
        def watched(*words, **options):
            connection = connect(*words, **options)
            connection.set_trace_callback(trace)
            return connection
        sqlite3.connect = watched
        limbseek.Library.open(shutil.copytree(source, f"{work}/{count}")).tag("run", "a")
        os._exit(0)
    if (status := os.waitpid(victim, 0)[1]) != signal.SIGKILL:
        sys.exit(status)
"""


@pytest.mark.skipif(os.name != "posix", reason="needs fork and signals")
def test_a_migration_killed_at_any_statement_leaves_one_format_or_the_other(tmp_path):
    shutil.unpack_archive(FIXTURES / "format-1.zip", tmp_path)
    clips = dict(Library.open(tmp_path / "format-1.lib").clips)
    subprocess.run([sys.executable, "-c", KILLED_MIGRATION, tmp_path / "format-1.lib", tmp_path / "work"], check=True)
    states = []
    for folder in (tmp_path / "work").iterdir():
        library = Library.open(folder)
        states.append((stored_version(folder), list(library.tags)))
        assert (dict(library.clips), library.check()) == (clips, [])
        library.tag("walk", "b")
    assert states.count(("1", [])) >= 8
    assert states.count(("1", [])) + states.count(("4", ["a"])) == len(states)
    assert ("4", ["a"]) in states


def test_format_2_opens_whole(tmp_path):
    shutil.unpack_archive(FIXTURES / "format-2.zip", tmp_path)
    library = Library.open(tmp_path / "format-2.lib")
    assert library.check() == []
    assert [(c.name, c.label, c.duration) for c in library.clips.values()] == [
        ("walk", "walking", 1),
        ("run", None, 1.5),
    ]
    assert library.tags == {"pas é": [Span("walk", 0.25, 0.75), Span("run", 0, 1.5)]}
    assert (library.clips["walk"].fields, library.set_aside, stored_version(library.folder)) == ({}, [], "2")
    with library._connection.transaction() as catalogue:
        assert stored_options(catalogue.clip("walk").options).fps == 60
    assert library.search(library.motion("run"), within="tag:pas é")[0].clip == "run"
    library.set_fields({"walk": {"age": 61}})
    assert (library.spans(where="age>60"), stored_version(library.folder)) == ([Span("walk", 0, 1)], "4")
    assert (library.check(), len(library.tags["pas é"])) == ([], 2)


def test_format_3_opens_whole(tmp_path):
    shutil.unpack_archive(FIXTURES / "format-3.zip", tmp_path)
    library = Library.open(tmp_path / "format-3.lib")
    assert library.check() == []
    assert [(c.name, c.label, c.duration, c.fields) for c in library.clips.values()] == [
        ("day#walk", "walking", 1.5, {"subject": "é 07", "age": 61}),
        ("run", "running", 1.5, {"age": 9.5, "ok": True}),
    ]
    assert library.tags == {"pas é": [Span("day#walk", 0.25, 0.75), Span("run", 0.5, 1.5)]}
    assert library.set_aside == [
        SetAside("run", "pas é", 0.5, 2),
        SetAside("day#jump", label="jumping", fields={"age": 3}),
        SetAside("day#jump", "pas é", 0, 1),
    ]
    assert library.search(library.motion("run"), where="age<10")[0].clip == "run"
    before = library.motion("run").data
    library.add(clip("kick", name="kick"))
    library.reindex()
    np.testing.assert_array_equal(library.motion("run").data, before)
    assert (library.check(), stored_version(library.folder)) == ([], "4")


def test_format_4_opens_whole(tmp_path):
    shutil.unpack_archive(FIXTURES / "format-4.zip", tmp_path)
    library = Library.open(tmp_path / "format-4.lib")
    assert (library.check(), stored_version(library.folder)) == ([], "4")
    assert [(c.name, c.label, c.duration, c.fields) for c in library.clips.values()] == [
        ("walk", "walking", 1.5, {"age": 61}),
        ("run", None, 1.5, {}),
    ]
    assert library.tags == {"pas é": [Span("walk", 0.25, 0.75)]}
    sizes = [np.abs(library.motion(name).data).mean() for name in library.clips]
    assert sizes == pytest.approx([65.2899, 115.4581], abs=1e-3)
    assert library.search(library.motion("run"))[0].clip == "run"

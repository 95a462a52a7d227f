"""Real processes, killed, starved of disk and raced against each other."""

import json
import os
import platform
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from support import clip, write_clip

import limbseek
from limbseek import Library, LibraryError
from limbseek.library.storage import locking
from limbseek.library.write import adding, compaction, ingest
from limbseek.words import tracks

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs fork and signals")

# Forks a victim for each count, which dies at that many writes to a file or the catalogue.
KILLER = """
import os, shutil, signal, sqlite3, sys
import limbseek
from limbseek.words import tracks
from limbseek.library.write import adding
source, work, change = sys.argv[1:]
adding.BATCH_VALUES = 5000

def attempt(name, count):
    library = limbseek.Library.open(shutil.copytree(source, f"{work}/{name}"))
    left, connect = [count], sqlite3.connect
    def tick(*_):
        left[0] -= 1
        if not left[0]:
            os.kill(os.getpid(), signal.SIGKILL)
    def watched(*words, **options):
        connection = connect(*words, **options)
        marks = ("COMMIT", "INSERT INTO shards", "DELETE FROM shards")
        connection.set_trace_callback(lambda sql: sql.startswith(marks) and tick())
        return connection
    if count:
        sqlite3.connect = watched
        for module, function in ((os, "fsync"), (os, "replace"), (os, "unlink")):
            setattr(module, function, lambda *a, call=getattr(module, function), **k: (tick(), call(*a, **k))[1])
    eval(change)

attempt("whole", 0)
for count in range(1, 200):
    if not (victim := os.fork()):
        attempt(f"killed{count}", count)
        os._exit(0)
    if (status := os.waitpid(victim, 0)[1]) != signal.SIGKILL:
        sys.exit(status)
"""


@pytest.fixture
def files(tmp_path):
    return [write_clip(tmp_path / f"new/new{n}.bvh", "jump", "wave", 300 + n) for n in range(5)]


@pytest.fixture
def small(empty):
    empty.add([clip(legs, "swing", 1, 4.0, legs) for legs in ("walk", "run", "jump", "kick")])
    return empty


def contents(library):
    return {name: library.motion(name).data.tobytes() for name in library.clips}


def command(*words, **options):
    return subprocess.Popen(
        [sys.executable, "-m", "limbseek", *map(str, words)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        **options,
    )


@pytest.mark.parametrize("change", ["library.add(FILES)", "library.remove(['walk', 'run'])", "library.reindex()"])
def test_a_kill_at_any_write_leaves_the_old_state_or_the_new(small, files, tmp_path, change):
    change, work = change.replace("FILES", repr(str(files[0].parent))), tmp_path / "work"
    subprocess.run(
        [sys.executable, "-c", KILLER, small.folder, work, change],
        check=True,
        env=os.environ | {"LIMBSEEK_THREADS": "1"},
    )
    before, after, victims = contents(small), contents(Library.open(work / "whole")), list(work.glob("killed*"))
    assert len(victims) >= 10
    for folder in victims:
        library = Library.open(folder)
        assert contents(library) in (before, after)
        assert (library.check(), library.search(library.motion("kick"))[0].clip) == ([], "kick")
        if contents(library) == before:
            eval(change)
            assert contents(library) == after
            assert len(list(folder.glob("arrays/*"))) <= len(list(work.glob("whole/arrays/*")))


def test_an_interrupted_add_does_not_redo_finished_work(empty, files, monkeypatch):
    calls = []
    for module, name in ((ingest, "read_takes"), (compaction, "fit_model"), (tracks, "encode")):
        call = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, call=call, name=name: (calls.append(name), call(*a))[1])
    monkeypatch.setattr(adding, "BATCH_VALUES", 1)
    monkeypatch.setattr(compaction, "SHARD_SECONDS", 4.5)
    monkeypatch.setenv("LIMBSEEK_THREADS", "1")
    for stop_at in (("Reading", 3), ("Indexing", 2)):

        def interrupt(stage, done, total, stop_at=stop_at):
            if (stage, done) == stop_at:
                raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt):
            empty.add(files, progress=interrupt)
        assert not empty.clips
    assert len(empty.add(files).added) == 5
    assert [calls.count(name) for name in ("read_takes", "fit_model", "encode")] == [5, 1, 3]


@pytest.mark.parametrize("limit", [1000, 50_000, 100_000])
def test_no_room_to_write_changes_nothing(own_library, files, limit, monkeypatch):
    import resource

    # Python would leave bytecode cut off at the limit, and later imports would fail on it.
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    before = contents(own_library)
    for words in (["add", own_library.folder, *files], ["reindex", own_library.folder]):
        process = command(*words, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)))
        error = process.communicate()[1]
        assert (process.returncode, "Traceback" in error) == (1, False)
        assert (contents(own_library), own_library.check()) == (before, [])
    assert len(own_library.add(files).added) == 5


def test_a_full_disk(small, files, tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    if (
        not shutil.which("mount")
        or subprocess.run(["mount", "-t", "tmpfs", "-o", "size=4m", "tmpfs", disk], capture_output=True).returncode
    ):
        pytest.skip("cannot mount a small file system")
    try:
        folder = shutil.copytree(small.folder, disk / "l")
        (disk / "filler").write_bytes(bytes(shutil.disk_usage(disk).free - 50_000))
        assert re.search("No space left|disk is full", command("add", folder, *files).communicate()[1])
        assert "1 clip removed" in command("remove", folder, "walk").communicate()[0]
        assert "no damage" in command("check", folder).communicate()[0]
        assert json.loads(command("search", folder, "run", "--json").communicate()[0])
    finally:
        subprocess.run(["umount", "--lazy", disk], check=True)


def test_two_writers_and_a_reader(own_library, files, tmp_path):
    others = [write_clip(tmp_path / f"other{n}.bvh", "run", "raise", 400 + n) for n in range(5)]
    doomed = [name for name in own_library.clips if name.startswith(("run", "kick"))]
    changes = [["add", *files], ["add", *others], ["remove", *doomed], ["reindex"]]
    writers = [command(words[0], own_library.folder, *words[1:]) for words in changes]
    query, sizes = own_library.motion("walk_wave_1"), set()
    while any(writer.poll() is None for writer in writers):
        assert own_library.search(query)[0].clip == "walk_wave_1"
        sizes.add(len(own_library.clips))
        time.sleep(0.005)
    assert [writer.communicate() and writer.returncode for writer in writers] == [0] * 4
    assert sizes <= {32 + added - removed for added in (0, 5, 10) for removed in (0, 16)}
    assert (len(own_library.clips), own_library.check()) == (26, [])


def test_a_second_writer_is_told_who_holds_the_lock(small, monkeypatch):
    monkeypatch.setattr(locking, "WAIT_SECONDS", 0.1)
    with locking.writing(small.folder), pytest.raises(LibraryError, match=f"process {os.getpid()}"):
        small.remove("walk")


def test_a_waiting_writer_reports_whom_it_waits_for(empty, monkeypatch):
    monkeypatch.setattr(locking, "WAIT_SECONDS", 0.1)
    reports = []
    with locking.writing(empty.folder), pytest.raises(LibraryError, match="still writing"):
        empty.reindex(progress=lambda *report: reports.append(report))
    assert reports == [(f"Waiting for process {os.getpid()} on {platform.node()}, which is writing", 0, 0)]


@pytest.mark.parametrize("role", ["shard", "model"])
@pytest.mark.parametrize("damage", [lambda path: os.truncate(path, path.stat().st_size // 2), Path.unlink])
def test_reindex_repairs_any_index(own_library, library, run, role, damage):
    damage(next(own_library.folder.glob(f"arrays/{role}-*")))
    for words in (["search", own_library.folder, "walk_wave_1"], ["check", own_library.folder]):
        code, _, error = run(*words)
        assert (code, "limbseek reindex" in error) == (1, True)
    assert run("reindex", own_library.folder)[0] == run("check", own_library.folder)[0] == 0
    assert own_library.search(clip()) == library.search(clip())


def test_one_changed_byte_is_found(small):
    with open(next(small.folder.glob("arrays/motions-*")), "r+b") as file:
        file.seek(-3, os.SEEK_END)
        file.write(b"\xa5\x5a")
    assert [(problem.cause, problem.clips) for problem in small.check()] == [("does not match its checksum", ("kick",))]


def test_damaged_motions_come_back_from_their_sources_or_are_named(empty, files):
    empty.add(files)
    before, stored = contents(empty), next(empty.folder.glob("arrays/motions-*"))
    os.truncate(stored, stored.stat().st_size // 2)
    files[4].unlink()
    assert empty.check()[0].clips == ("new2", "new3", "new4")
    assert empty.add(files[2]).replaced == ["new2"]
    with pytest.raises(LibraryError, match="source file: new4"):
        empty.reindex()
    empty.remove("new4")
    empty.reindex()
    assert (empty.check(), contents(empty)) == ([], {name: data for name, data in before.items() if name != "new4"})


def test_a_read_only_install_searches_a_read_only_library(small, tmp_path):
    """Run as root, a file in place of each cache folder is what makes it unwritable."""
    site = tmp_path / "site"
    package = shutil.copytree(
        Path(limbseek.__file__).parent, site / "limbseek", ignore=shutil.ignore_patterns("__pycache__")
    )
    for folder in [package, *(path for path in package.rglob("*") if path.is_dir())]:
        (folder / "__pycache__").touch()
    (tmp_path / "home").touch()
    for path in small.folder.rglob("*.*"):
        path.chmod(0o444)
    environment = os.environ | {
        "PYTHONPATH": str(site),
        "HOME": str(tmp_path / "home"),
        "XDG_CACHE_HOME": str(tmp_path / "home"),
    }
    out, error = command("find", small.folder, "kick", "--json", env=environment, cwd=site).communicate()
    assert out, error
    assert (json.loads(out)[0]["clip"], "NUMBA_CACHE_DIR" in error) == ("kick", True)


def test_a_killed_writer_frees_the_lock(small):
    hold = "import sys, time, pathlib\nfrom limbseek.library.storage.locking import writing\n"
    hold += "with writing(pathlib.Path(sys.argv[1])):\n    print(flush=True)\n    time.sleep(60)"
    with subprocess.Popen([sys.executable, "-c", hold, small.folder], stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        holder.send_signal(signal.SIGKILL)
    small.remove("walk")
    assert sorted(small.clips) == ["jump", "kick", "run"]

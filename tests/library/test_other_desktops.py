"""What Windows and macOS need, simulated."""

import errno
import os
import stat
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import writers
from support import METHODS, clip

import limbseek
from limbseek.errors import command_line

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


def mapped(folder):
    return [line for line in Path("/proc/self/maps").read_text().splitlines() if str(folder) in line]


@linux_only
def test_files_are_mapped_read_only_and_none_is_open_after_close(own_library, tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.bvh", writers.BVH)
    with own_library as library:
        library.add(tmp_path / "a.zip")
        kept = [library.search(tmp_path / "a.zip/a.bvh", method=method) for method in METHODS]
        kept += [library.find("walk"), library.patterns(), library.embed(), library.motion("a"), library.duplicates()]
        assert {line.split()[1] for line in mapped(tmp_path)} == {"r--s"}
    assert mapped(tmp_path) == []
    assert [path for path in Path("/proc/self/fd").iterdir() if str(tmp_path) in os.path.realpath(path)] == []
    assert kept[0][0].clip == "a"
    for use in (lambda: library.search(clip()), lambda: library.add(clip(name="b")), lambda: library.clips):
        with pytest.raises(limbseek.LibraryError, match="closed"):
            use()


def test_redirected_output_is_utf8_whatever_the_code_page(empty):
    empty.add(clip(name="歩く é"))
    settings = os.environ | {"PYTHONIOENCODING": "cp1252"}
    assert (
        "歩く é"
        in subprocess.check_output([sys.executable, "-m", "limbseek", "list", empty.folder], env=settings).decode()
    )


@pytest.mark.parametrize(
    ("platform", "expected"),
    [
        ("win32", r'limbseek "C:\My takes\a&b" C:\a.lib --top'),
        ("darwin", r"limbseek 'C:\My takes\a&b' 'C:\a.lib' --top"),
    ],
)
def test_commands_are_quoted_for_the_shell(monkeypatch, platform, expected):
    monkeypatch.setattr(sys, "platform", platform)
    assert command_line("limbseek", r"C:\My takes\a&b", r"C:\a.lib", "--top") == expected


def test_a_share_that_refuses_to_sync_folders(tmp_path, monkeypatch):
    def refuse_folders(descriptor):
        if stat.S_ISDIR(os.fstat(descriptor).st_mode):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(os, "fsync", refuse_folders)
    assert limbseek.Library.create(tmp_path / "a.lib").add(clip(name="a")).added == ["a"]


def test_ezc3d_is_given_an_ascii_path(tmp_path, monkeypatch):
    import ezc3d

    from limbseek.formats.parsing import subprocess_main

    content = writers.c3d(tmp_path / "a.c3d", {"LKNE": clip().joint("left_knee")}).read_bytes()
    (folder := tmp_path / "Zoë").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    monkeypatch.chdir(tmp_path)
    paths = []
    read = ezc3d.c3d.__init__
    monkeypatch.setattr(
        ezc3d.c3d, "__init__", lambda file, path, **more: paths.append(path) or read(file, path, **more)
    )
    subprocess_main.extract_c3d(content)
    assert [path.isascii() for path in paths] == [True]

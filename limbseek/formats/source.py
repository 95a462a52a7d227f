"""A file on disk or inside a zip, behind one interface."""

from __future__ import annotations

import lzma
import os
import zipfile
import zlib
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path, PurePath, PurePosixPath

from limbseek.errors import FormatError
from limbseek.formats import limits

PathLike = str | os.PathLike[str]
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, ValueError)
_UTF8_FLAG = 0x800


def _member_name(entry: zipfile.ZipInfo) -> str:
    """macOS and many other tools write UTF-8 without the flag that says so."""
    if not entry.flag_bits & _UTF8_FLAG:
        with suppress(UnicodeError):
            return entry.filename.encode("cp437").decode()
    return entry.filename


class _Archive:
    """An open zip that is within the limits, with its members listed by folder."""

    def __init__(self, path: Path) -> None:
        self.file = zipfile.ZipFile(path)
        entries = [entry for entry in self.file.infolist() if not entry.is_dir()]
        limits.check(str(path), "files in the zip", len(entries), limits.ZIP_MEMBERS)
        limits.check(str(path), "unpacked bytes", sum(e.file_size for e in entries), limits.ZIP_BYTES)
        named = {_member_name(entry): entry for entry in entries}
        self.members = sorted(named)
        # Libraries may hold a member's name as it was read in code page 437.
        self.entries = {entry.filename: entry for entry in entries} | named
        self.folders: dict[str, list[str]] = defaultdict(list)
        for member in self.members:
            self.folders[member.rpartition("/")[0]].append(member)


@lru_cache(maxsize=4)
def _cached_archive(path: Path, stamp: tuple[int, ...]) -> _Archive:
    """`stamp` is there to key the cache: a changed zip, or a forked process, opens the file anew."""
    return _Archive(path)


def close_archives() -> None:
    """Let go of the zips that were kept open. Each closes when its last reader is done with it."""
    _cached_archive.cache_clear()


def _archive(path: Path) -> _Archive:
    try:
        status = path.stat()
        return _cached_archive(path, (status.st_size, status.st_mtime_ns, os.getpid()))
    except OSError as error:
        raise FormatError(f"{path}: {error.strerror or error}") from error
    except ZIP_ERRORS as error:
        raise FormatError(f"{path}: not a readable zip ({error}). It may be cut off.") from error


@dataclass(frozen=True)
class Source:
    """The file at `path`, or the `member` of the zip at `path`."""

    path: Path
    member: str | None = None

    @classmethod
    def of(cls, path: PathLike) -> Source:
        """The source that a user's path means. It may lead through a zip, as in `takes.zip/day1/walk.bvh`."""
        full = Path(os.path.expanduser(path))
        for parent in full.parents:
            if parent.suffix.lower() == ".zip" and os.path.isfile(parent):
                return cls(parent, full.relative_to(parent).as_posix())
        return cls(full)

    def __str__(self) -> str:
        return f"{self.path}/{self.member}" if self.member else str(self.path)

    @property
    def location(self) -> PurePath:
        """The path within the zip, or else on disk."""
        return PurePosixPath(self.member) if self.member else self.path

    @property
    def suffix(self) -> str:
        """The ending of the name, in lower case and with its dot."""
        return self.location.suffix.lower()

    @property
    def stem(self) -> str:
        """The name without its folders and suffix."""
        return self.location.stem

    def absolute(self) -> Source:
        """The same file by its full path. Folder links are resolved, but a linked file keeps its own name."""
        return Source(Path(os.path.realpath(self.path.parent)) / self.path.name, self.member)

    def read(self) -> bytes:
        """The whole content. Any failure, or a file past the size limit, is a `FormatError`."""
        try:
            if self.member is None:
                size = self.path.stat().st_size
                if not self.path.is_file():
                    raise FormatError(f"{self}: not a file")
                limits.check(str(self), "bytes", size, limits.FILE_BYTES)
                return self.path.read_bytes()
            archive = _archive(self.path)
            entry = archive.entries[self.member]
            limits.check(str(self), "bytes", entry.file_size, limits.FILE_BYTES)
            with archive.file.open(entry) as file:
                return file.read(entry.file_size + 1)
        except (FileNotFoundError, KeyError) as error:
            raise FormatError(f"{self}: no such file") from error
        except OSError as error:
            raise FormatError(f"{self}: {error.strerror or error}") from error
        except ZIP_ERRORS as error:
            raise FormatError(f"{self}: cannot be read ({error})") from error

    def opening(self, count: int) -> bytes:
        """The first `count` bytes; none if it cannot be read."""
        with suppress(OSError, KeyError, FormatError, *ZIP_ERRORS):
            if self.member is not None:
                archive = _archive(self.path)
                with archive.file.open(archive.entries[self.member]) as member:
                    return member.read(count)
            if self.path.is_file():
                with self.path.open("rb") as file:
                    return file.read(count)
        return b""

    def exists(self) -> bool:
        """Whether a file is there."""
        if self.member is None:
            return os.path.isfile(self.path)
        with suppress(FormatError):
            return self.member in _archive(self.path).folders.get(self.member.rpartition("/")[0], ())
        return False

    def siblings(self, suffix: str) -> list[Source]:
        """The files in the same folder whose names end in `suffix`, in any letter case."""
        if self.member is None:
            try:
                names = sorted(n for n in os.listdir(self.path.parent) if n.lower().endswith(suffix))
            except OSError:
                return []
            found = [Source(self.path.parent / name) for name in names]
        else:
            members = _archive(self.path).folders.get(self.member.rpartition("/")[0], [])
            found = [Source(self.path, member) for member in members if member.lower().endswith(suffix)]
        return [source for source in found if not source.location.name.startswith(".")]

    def members(self) -> list[Source]:
        """The files of a zip."""
        return [Source(self.path, member) for member in _archive(self.path).members]

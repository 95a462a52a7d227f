"""The SQLite catalogue. A library changes only when a transaction here commits."""

from __future__ import annotations

import json
import os
import sqlite3
import threading
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from limbseek.errors import LibraryError
from limbseek.library.storage.array_files import StoredFile, sync_folder

FILE = "catalogue.sqlite"
FORMAT_VERSION = 1

_CLIP_COLUMNS = """
    label TEXT, source TEXT, take TEXT, takes INTEGER NOT NULL, fingerprint TEXT,
    duration REAL NOT NULL, source_fps REAL NOT NULL, fps REAL NOT NULL,
    joints TEXT NOT NULL, channels INTEGER NOT NULL,
    file TEXT NOT NULL, start INTEGER NOT NULL, frames INTEGER NOT NULL, crc INTEGER NOT NULL,
    shard INTEGER, slot INTEGER
"""
_SCHEMA = f"""
    CREATE TABLE meta (key TEXT PRIMARY KEY, value TEXT NOT NULL);
    CREATE TABLE files (name TEXT PRIMARY KEY, size INTEGER NOT NULL, sha256 TEXT NOT NULL);
    CREATE TABLE shards (
        number INTEGER PRIMARY KEY AUTOINCREMENT, file TEXT NOT NULL,
        slots INTEGER NOT NULL, seconds REAL NOT NULL
    );
    CREATE TABLE vacated (shard INTEGER NOT NULL, slot INTEGER NOT NULL, seconds REAL NOT NULL);
    CREATE TABLE clips (name TEXT PRIMARY KEY, {_CLIP_COLUMNS});
    CREATE TABLE staged (name TEXT, {_CLIP_COLUMNS});
    CREATE INDEX clips_by_source ON clips (source);
    CREATE INDEX clips_by_place ON clips (shard, slot);
    CREATE INDEX clips_by_file ON clips (file);
    CREATE INDEX staged_by_source ON staged (source);
    INSERT INTO meta VALUES ('format_version', '{FORMAT_VERSION}'), ('state', '""');
"""


class ClipRow(NamedTuple):
    name: str
    label: str | None
    source: str | None
    take: str | None
    takes: int  # how many clips its file gave
    fingerprint: str | None  # of the file's content and the options that it was read with
    duration: float
    source_fps: float
    fps: float
    joints: str
    channels: int
    file: str
    start: int  # in the file's flat values
    frames: int
    crc: int
    shard: int | None = None
    slot: int | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.frames, self.channels) if self.channels else (self.frames, len(self.joints.split()), 3)


class ShardRow(NamedTuple):
    number: int
    file: str
    slots: int
    seconds: float


def initialise(folder: Path) -> None:
    """The catalogue appears whole or not at all. The caller holds the write lock."""
    draft = folder / f"{FILE}.new"
    draft.unlink(missing_ok=True)
    with closing(sqlite3.connect(draft)) as connection:
        connection.executescript(f"PRAGMA journal_mode = OFF; BEGIN; {_SCHEMA} COMMIT;")
    os.replace(draft, folder / FILE)
    sync_folder(folder)


class Catalogue:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self.run = connection.execute
        self.run_many = connection.executemany

    def get(self, key: str, default: Any = None) -> Any:
        row = self.run("SELECT value FROM meta WHERE key = ?", [key]).fetchone()
        return default if row is None else json.loads(row[0])

    def set(self, key: str, value: Any) -> None:
        self.run("INSERT OR REPLACE INTO meta VALUES (?, ?)", [key, json.dumps(value)])

    def clips(self, condition: str = "1", *values: object, table: str = "clips") -> list[ClipRow]:
        """`condition` is SQL written in this package; anything from a user goes in `values`."""
        return list(map(ClipRow._make, self.run(f"SELECT * FROM {table} WHERE {condition} ORDER BY rowid", values)))

    def clip(self, name: str) -> ClipRow | None:
        return next(iter(self.clips("name = ?", storable(name))), None)

    def insert(self, rows: Iterable[ClipRow], table: str = "clips") -> None:
        self.run_many(f"INSERT INTO {table} VALUES ({', '.join('?' * len(ClipRow._fields))})", rows)

    def delete(self, row: ClipRow) -> None:
        self.run("DELETE FROM clips WHERE name = ?", [row.name])
        self.run("INSERT INTO vacated VALUES (?, ?, ?)", [row.shard, row.slot, row.duration])

    def shards(self) -> list[ShardRow]:
        return list(map(ShardRow._make, self.run("SELECT * FROM shards ORDER BY number")))

    def files(self) -> list[StoredFile]:
        return [StoredFile(*row) for row in self.run("SELECT * FROM files ORDER BY name")]

    def register(self, file: StoredFile) -> None:
        self.run("INSERT INTO files VALUES (?, ?, ?)", [file.name, file.size, file.sha256])

    def forget_unused_files(self) -> None:
        self.run(
            """DELETE FROM files WHERE name IS NOT ? AND name NOT IN (SELECT file FROM shards)
            AND name NOT IN (SELECT file FROM staged) AND NOT EXISTS (SELECT 1 FROM clips WHERE file = files.name)""",
            [self.get("model")],
        )


def storable(text: str) -> str:
    """A file name that is not valid Unicode is kept with escapes."""
    return text.encode(errors="backslashreplace").decode()


def _identity(folder: Path) -> tuple[int, ...]:
    """Of the catalogue's file and this process; a connection is good only while both stay the same."""
    try:
        status = os.stat(os.path.join(folder, FILE))
    except (OSError, ValueError) as error:
        cause = f"it has no {FILE}" if os.path.isdir(folder) else "there is no such folder"
        raise LibraryError(
            f"{folder}: not a limbseek library: {cause}. Make one with: limbseek add LIBRARY PATH"
        ) from error
    return status.st_dev, status.st_ino, os.getpid()


class Connection:
    """A connection that is kept between transactions, since opening one takes a good part of a search."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._lock = folder, threading.RLock()
        self._connection: sqlite3.Connection | None = None
        self._identity: tuple[int, ...] = ()

    def close(self) -> None:
        if self._connection:
            self._connection.close()
        self._connection = None

    __del__ = close

    @contextmanager
    def transaction(self, *, write: bool = False) -> Iterator[Catalogue]:
        """A consistent view; with `write`, committed only if the block ends without an error."""
        identity = _identity(self.folder)
        with self._lock:
            try:
                if self._connection is None or identity != self._identity:
                    self.close()
                    self._connection = sqlite3.connect(
                        self.folder / FILE, timeout=60, isolation_level=None, check_same_thread=False
                    )
                    self._identity = identity
                    # Spilling to disk before the commit would lock readers out for the whole write.
                    self._connection.execute("PRAGMA cache_spill = OFF")
                try:
                    yield from self._run(Catalogue(self._connection), write)
                finally:
                    self._connection.rollback()
            except sqlite3.Error as error:
                raise LibraryError(f"{self.folder / FILE}: {error}. The library was not changed.") from error

    def _run(self, catalogue: Catalogue, write: bool) -> Iterator[Catalogue]:
        catalogue.run("BEGIN IMMEDIATE" if write else "BEGIN")
        if (version := catalogue.get("format_version")) != FORMAT_VERSION:
            raise LibraryError(
                f"{self.folder}: the library has format version {version}, and this limbseek reads up to "
                f"version {FORMAT_VERSION}. Upgrade limbseek to open it."
            )
        yield catalogue
        if write:
            catalogue.set("state", os.urandom(8).hex())
            catalogue.run("COMMIT")


@contextmanager
def transaction(folder: Path, *, write: bool = False) -> Iterator[Catalogue]:
    with closing(Connection(folder)) as connection, connection.transaction(write=write) as catalogue:
        yield catalogue

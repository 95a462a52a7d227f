"""The SQLite catalogue, and every query of it. A library changes only when a transaction here commits."""

from __future__ import annotations

import glob
import json
import math
import os
import sqlite3
import threading
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from limbseek.errors import LibraryError
from limbseek.library.storage.array_files import FOLDER, StoredFile, sync_folder
from limbseek.library.storage.moves import moved_along
from limbseek.library.storage.schema import FORMAT_VERSION, TAGS_SINCE, statements_after

FILE = "catalogue.sqlite"
# How long a transaction waits for another one to let go of the file.
BUSY_SECONDS = 60


class ClipRow(NamedTuple):
    """A clip: where it came from, where its motion is stored, and its place in a shard once it is indexed."""

    name: str
    label: str | None
    source: str | None
    take: str | None
    takes: int  # how many clips its file gave
    fingerprint: str | None  # of the file's content and the options that it was read with
    duration: float
    source_fps: float
    fps: float
    joints: str  # their names, with spaces between
    channels: int  # 0 for a body
    file: str
    start: int  # in the file's flat values
    frames: int
    crc: int
    shard: int | None = None
    slot: int | None = None
    options: str | None = None  # how its file was read and its motion stored, as JSON; format 1 has none

    @property
    def stated(self) -> dict[str, Any]:
        """What `options` holds."""
        return dict(json.loads(self.options or "{}"))

    def moved_to(self, source: str) -> ClipRow:
        """With its file at another path. A skeleton that was given for it has likely moved with it."""
        stated = self.stated
        if self.source is None or "skeleton" not in stated:
            return self._replace(source=source)
        stated["skeleton"] = moved_along(stated["skeleton"], os.path.dirname(self.source), os.path.dirname(source))
        return self._replace(source=source, options=json.dumps(stated))

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the stored motion: (frames, channels), or (frames, joints, 3) for a body."""
        if self.channels:
            return self.frames, self.channels
        return self.frames, len(self.joints.split()), 3

    @property
    def value_count(self) -> int:
        """How many numbers the stored motion has."""
        return math.prod(self.shape)


class ShardRow(NamedTuple):
    """A shard as it was written: `slots` and `seconds` still count clips that have since been removed."""

    number: int
    file: str
    slots: int
    seconds: float


class VacatedSlot(NamedTuple):
    """The place in a shard of a clip that was removed, and how long that clip was."""

    shard: int
    slot: int
    seconds: float


class LabelledSlot(NamedTuple):
    """The few columns of a labelled clip that a search by word needs."""

    label: str
    shard: int
    slot: int
    duration: float


class TagRow(NamedTuple):
    """One tag on one span of a clip, in seconds."""

    name: str
    clip: str
    start: float
    end: float


class ClipPlace(NamedTuple):
    """The few columns of a clip that say where it is indexed."""

    name: str
    shard: int
    slot: int
    duration: float


def initialise(folder: Path) -> None:
    """Write an empty catalogue, which appears whole or not at all. The caller holds the write lock."""
    draft = folder / f"{FILE}.new"
    draft.unlink(missing_ok=True)
    with closing(sqlite3.connect(draft)) as connection:
        connection.executescript(f"PRAGMA journal_mode = OFF; BEGIN; {';'.join(statements_after(0))}; COMMIT;")
    os.replace(draft, folder / FILE)
    sync_folder(folder)


class Catalogue:
    """The tables, within one transaction. Clips come in the order in which they were added."""

    def __init__(self, connection: sqlite3.Connection, folder: Path) -> None:
        self.folder = folder
        self._execute = connection.execute
        self._execute_many = connection.executemany

    def get(self, key: str, default: Any = None) -> Any:
        """A setting of the library, or `default` if it was never set."""
        row = self._execute("SELECT value FROM meta WHERE key = ?", [key]).fetchone()
        return default if row is None else json.loads(row[0])

    def set(self, key: str, value: Any) -> None:
        """Store a setting, as JSON."""
        self._execute("INSERT OR REPLACE INTO meta VALUES (?, ?)", [key, json.dumps(value)])

    @property
    def state(self) -> str:
        """A token that every committed write changes."""
        return str(self.get("state"))

    @contextmanager
    def undone_on(self, *errors: type[Exception]) -> Iterator[None]:
        """If the block raises one of `errors`, drop its changes and go on with the transaction."""
        self._execute("SAVEPOINT attempt")
        try:
            yield
        except errors:
            self._execute("ROLLBACK TO attempt")
        self._execute("RELEASE attempt")

    def integrity_faults(self) -> list[str]:
        """The first few faults that SQLite finds in its own file."""
        return [verdict for (verdict,) in self._execute("PRAGMA integrity_check(3)") if verdict != "ok"]

    # Clips

    def _select(self, condition: str, *values: object, table: str = "clips") -> list[ClipRow]:
        rows = self._execute(f"SELECT * FROM {table} WHERE {condition} ORDER BY rowid", values)
        clips = [ClipRow(*row) for row in rows]
        return [self._followed(clip) for clip in clips] if clips and self.move else clips

    @cached_property
    def move(self) -> tuple[str, str] | None:
        """Where the library was at its last write and where it is now, if those differ."""
        home = self.get("home")
        if home is None or home == str(self.folder):
            return None
        here = os.path.realpath(self.folder)
        return None if here == home else (home, here)

    def _followed(self, row: ClipRow) -> ClipRow:
        return row.moved_to(moved_along(row.source, *self.move)) if row.source and self.move else row

    def settle(self) -> None:
        """Record where the library is, and the new paths of the source files that have moved with it."""
        if self.move:
            self.set_sources(self.clips())
            self.move = None
        self.set("home", os.path.realpath(self.folder))

    def set_sources(self, rows: Iterable[ClipRow]) -> None:
        """Record the paths that these rows have for their clips' files."""
        values = [(row.source, row.options, row.name) for row in rows]
        self._execute_many("UPDATE clips SET source = ?, options = ? WHERE name = ?", values)

    def _insert(self, table: str, rows: Iterable[ClipRow]) -> None:
        self._execute_many(f"INSERT INTO {table} VALUES ({_placeholders(len(ClipRow._fields))})", rows)

    def clips(self) -> list[ClipRow]:
        """Every clip."""
        return self._select("1")

    def clip(self, name: str) -> ClipRow | None:
        """The clip of that name, if there is one. An accent may be spelled as a keyboard does, or as macOS does."""
        for spelling in dict.fromkeys([name, *(unicodedata.normalize(form, name) for form in ("NFC", "NFD"))]):
            if rows := self._select("name = ?", storable(spelling)):
                return rows[0]
        return None

    def clip_at(self, shard: int, slot: int) -> ClipRow:
        """The clip in a slot that is not vacated."""
        (row,) = self._select("shard = ? AND slot = ?", shard, slot)
        return row

    def clip_names(self, limit: int) -> list[str]:
        """The names of at most `limit` clips."""
        return [name for (name,) in self._execute("SELECT name FROM clips LIMIT ?", [limit])]

    def clip_places(self) -> list[ClipPlace]:
        """Where each clip is. In a large library this is much quicker than `clips`."""
        return list(map(ClipPlace._make, self._execute("SELECT name, shard, slot, duration FROM clips ORDER BY rowid")))

    def clips_from_source(self, source: str) -> list[ClipRow]:
        """The clips that were read from one source file."""
        return self._select("source = ?", source)

    def clips_with_content(self, digests: Sequence[str]) -> list[ClipRow]:
        """The clips whose fingerprints start with any of some digests, which have one length."""
        condition = "substr(fingerprint, 1, ?) IN (SELECT value FROM json_each(?))"
        return self._select(condition, len(digests[0]), json.dumps(digests)) if digests else []

    def clips_in_file(self, file: str) -> list[ClipRow]:
        """The clips whose motions are stored in one array file."""
        return self._select("file = ?", file)

    def clips_in_shards(self, numbers: Sequence[int]) -> list[ClipRow]:
        """The clips of some shards."""
        return self._select(f"shard IN ({_placeholders(len(numbers))})", *numbers)

    def iterate_shard(self, number: int) -> Iterator[ClipRow]:
        """A shard's clips by slot, each read only when it is asked for."""
        with closing(self._execute("SELECT * FROM clips WHERE shard = ? ORDER BY slot", [number])) as rows:
            yield from (ClipRow(*row) for row in rows)

    def unindexed_clips(self) -> list[ClipRow]:
        """The clips that are in no shard. There are none once a write commits."""
        return self._select("shard IS NULL")

    def labelled_clips(self) -> list[ClipRow]:
        """The clips that have a label."""
        return self._select("label != ''")

    def labelled_slots(self) -> list[LabelledSlot]:
        """Where each labelled clip is. In a large library this is much quicker than `labelled_clips`."""
        rows = self._execute("SELECT label, shard, slot, duration FROM clips WHERE label IS NOT NULL")
        return list(map(LabelledSlot._make, rows))

    def channels(self) -> int | None:
        """How many plain channels the clips have: 0 for bodies, and None if there are no clips."""
        row = self._execute("SELECT channels FROM clips LIMIT 1").fetchone()
        return None if row is None else int(row[0])

    def total_seconds(self) -> float:
        """The length of all clips. It is summed by shard, so that its cost does not grow with their number."""
        if self.channels() is None:
            return 0.0  # exactly, whatever the rounding of the sums below
        (seconds,) = self._execute(
            """SELECT (SELECT total(duration) FROM clips WHERE shard IS NULL)
            + (SELECT total(seconds) FROM shards) - (SELECT total(seconds) FROM vacated)"""
        ).fetchone()
        return float(seconds)

    def insert(self, row: ClipRow) -> None:
        """Add a clip under a name that is free."""
        self._insert("clips", [row])

    def delete(self, row: ClipRow) -> None:
        """Remove a clip with its tags, and mark its slot as vacated."""
        self._execute("DELETE FROM tags WHERE clip = ?", [row.name])
        self._execute("DELETE FROM clips WHERE name = ?", [row.name])
        self._execute("INSERT INTO vacated VALUES (?, ?, ?)", [row.shard, row.slot, row.duration])

    def set_label(self, name: str, label: str | None) -> None:
        """Label a clip, or clear its label with None."""
        text = None if label is None else storable(label)
        self._execute("UPDATE clips SET label = ? WHERE name = ?", [text, name])

    def set_reading(self, name: str, reading: ClipRow) -> None:
        """Record what a clip's source file is now like and how it was read, when the clip's own motion is unchanged."""
        values = [reading.fingerprint, reading.take, reading.takes, reading.options, name]
        self._execute("UPDATE clips SET fingerprint = ?, take = ?, takes = ?, options = ? WHERE name = ?", values)

    def relocate(self, rows: Iterable[ClipRow]) -> None:
        """Record each row's `file` and `start` as the new place of its clip's motion."""
        places = [(row.file, row.start, row.name) for row in rows]
        self._execute_many("UPDATE clips SET file = ?, start = ? WHERE name = ?", places)

    # Tags

    def tags(self, clip: str | None = None) -> list[TagRow]:
        """The tags of one clip or of all: by name, then by the order of the clips, then by time."""
        if self.get("format_version") < TAGS_SINCE:
            return []
        condition, values = ("1", []) if clip is None else ("clip = ?", [clip])
        rows = self._execute(
            f"""SELECT tags.name, clip, start_seconds, end_seconds FROM tags JOIN clips ON clips.name = clip
            WHERE {condition} ORDER BY tags.name, clips.rowid, start_seconds, end_seconds""",
            values,
        )
        return list(map(TagRow._make, rows))

    def insert_tags(self, rows: Iterable[TagRow]) -> None:
        """Store tags. One that is there already stays as it is."""
        self._execute_many("INSERT OR IGNORE INTO tags VALUES (?, ?, ?, ?)", rows)

    def delete_tags(self, rows: Iterable[TagRow]) -> None:
        """Remove exactly these tags."""
        self._execute_many("DELETE FROM tags WHERE (name, clip, start_seconds, end_seconds) = (?, ?, ?, ?)", rows)

    # Staged clips: read and stored by an `add`, but not yet seen by any search

    def staged_from_source(self, source: str) -> list[ClipRow]:
        """The staged clips that were read from one source file."""
        return self._select("source = ?", source, table="staged")

    def stage(self, rows: Sequence[ClipRow]) -> None:
        """Stage clips, in place of any that were staged from the same source files."""
        self._execute_many("DELETE FROM staged WHERE source = ?", {(row.source,) for row in rows})
        self._insert("staged", rows)

    def unstage(self, sources: Iterable[str | None]) -> None:
        """Drop the staged clips of some source files. None stands for the clips that came from no file."""
        self._execute_many("DELETE FROM staged WHERE source IS ?", [(source,) for source in sources])

    def unstage_all(self) -> None:
        """Drop every staged clip."""
        self._execute("DELETE FROM staged")

    # Shards

    def shards(self) -> list[ShardRow]:
        """Every shard, oldest first."""
        return list(map(ShardRow._make, self._execute("SELECT * FROM shards ORDER BY number")))

    def vacated_slots(self) -> list[VacatedSlot]:
        """The slots of removed clips that shards still hold."""
        return list(map(VacatedSlot._make, self._execute("SELECT * FROM vacated")))

    def add_shard(self, file: StoredFile, rows: Sequence[ClipRow]) -> None:
        """Register a shard's file, and give its slots to `rows` in order."""
        self.register(file)
        seconds = sum(row.duration for row in rows)
        number = self._execute("INSERT INTO shards VALUES (NULL, ?, ?, ?)", [file.name, len(rows), seconds]).lastrowid
        places = [(number, slot, row.name) for slot, row in enumerate(rows)]
        self._execute_many("UPDATE clips SET shard = ?, slot = ? WHERE name = ?", places)

    def drop_shards(self, numbers: Iterable[int]) -> None:
        """Forget some shards, which leaves their clips unindexed."""
        for number in numbers:
            self._execute("UPDATE clips SET shard = NULL, slot = NULL WHERE shard = ?", [number])
            self._execute("DELETE FROM vacated WHERE shard = ?", [number])
            self._execute("DELETE FROM shards WHERE number = ?", [number])

    # Array files

    def files(self) -> list[StoredFile]:
        """Every array file that is part of the library, by name."""
        return [StoredFile(*row) for row in self._execute("SELECT * FROM files ORDER BY name")]

    def register(self, file: StoredFile) -> None:
        """Make a written file part of the library."""
        self._execute("INSERT INTO files VALUES (?, ?, ?)", [file.name, file.size, file.sha256])

    def forget_unused_files(self) -> None:
        """Unlist the files that nothing refers to. They are deleted when the write lock is released."""
        self._execute(
            """DELETE FROM files WHERE name IS NOT ? AND name NOT IN (SELECT file FROM shards)
            AND name NOT IN (SELECT file FROM staged) AND NOT EXISTS (SELECT 1 FROM clips WHERE file = files.name)""",
            [self.get("model")],
        )


def _placeholders(count: int) -> str:
    return ", ".join("?" * count)


def storable(text: str) -> str:
    """Text that SQLite accepts: a file name that is not valid Unicode is kept with escapes."""
    return text.encode(errors="backslashreplace").decode()


def _is_damage(error: sqlite3.Error) -> bool:
    name = getattr(error, "sqlite_errorname", "")
    # An empty file is a sound database, of no tables.
    return name.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")) or str(error).startswith("no such table")


def _lost_catalogue(folder: Path, fault: str) -> LibraryError:
    return LibraryError(
        f"{folder / FILE} {fault}. It alone has the clips' names, labels and tags.\n"
        "Restore the folder from a backup, or add the source files to a new library."
    )


def _identity(folder: Path) -> tuple[int, ...]:
    """Of the catalogue's file and this process; a connection is good only while both stay the same."""
    try:
        status = os.stat(os.path.join(folder, FILE))
    except (OSError, ValueError) as error:
        if os.path.isdir(folder / FOLDER) and glob.glob("*.npy", root_dir=folder / FOLDER):
            raise _lost_catalogue(folder, "is missing") from error
        cause = f"it has no {FILE}" if os.path.isdir(folder) else "there is no such folder"
        raise LibraryError(
            f"{folder}: not a limbseek library: {cause}. Make one with: limbseek add LIBRARY PATH"
        ) from error
    return status.st_dev, status.st_ino, os.getpid()


class Connection:
    """A connection that is kept between transactions, since opening one takes a good part of a search."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._lock = threading.RLock()
        self._connection: sqlite3.Connection | None = None
        self._identity: tuple[int, ...] = ()
        self._is_closed = False

    def close(self) -> None:
        """Let go of the file. The next transaction opens it again."""
        if self._connection:
            self._connection.close()
        self._connection = None

    __del__ = close

    def close_for_good(self) -> None:
        """Let go of the file, once any transaction has ended, and refuse further ones."""
        with self._lock:
            self._is_closed = True
            self.close()

    def check_open(self) -> None:
        """Raise `LibraryError` after `close_for_good`."""
        if self._is_closed:
            raise LibraryError(f"{self.folder}: the library has been closed. Open it again with Library.open.")

    @contextmanager
    def transaction(self, *, write: bool = False) -> Iterator[Catalogue]:
        """A consistent view; with `write`, committed only if the block ends without an error."""
        with self._lock:
            self.check_open()
            identity = _identity(self.folder)
            try:
                connection = self._connect(identity)
                try:
                    connection.execute("BEGIN IMMEDIATE" if write else "BEGIN")
                    catalogue = Catalogue(connection, self.folder)
                    version = self._checked_version(catalogue)
                    if write:
                        # Within the write's own transaction, so that a library is migrated whole or not at all.
                        for statement in statements_after(version):
                            connection.execute(statement)
                        catalogue.settle()
                    yield catalogue
                    if write:
                        catalogue.set("state", os.urandom(8).hex())
                        connection.execute("COMMIT")
                finally:
                    connection.rollback()
            except sqlite3.Error as error:
                if _is_damage(error):
                    raise _lost_catalogue(self.folder, f"is damaged ({error})") from error
                raise LibraryError(f"{self.folder / FILE}: {error}. The library was not changed.") from error

    def _connect(self, identity: tuple[int, ...]) -> sqlite3.Connection:
        if self._connection is None or identity != self._identity:
            self.close()
            self._connection = sqlite3.connect(
                self.folder / FILE, timeout=BUSY_SECONDS, isolation_level=None, check_same_thread=False
            )
            self._identity = identity
            # Spilling to disk before the commit would lock readers out for the whole write.
            self._connection.execute("PRAGMA cache_spill = OFF")
        return self._connection

    def _checked_version(self, catalogue: Catalogue) -> int:
        version = catalogue.get("format_version")
        if version is None:
            raise _lost_catalogue(self.folder, "states no format")
        if not isinstance(version, int) or not 1 <= version <= FORMAT_VERSION:
            raise LibraryError(
                f"{self.folder}: the library has format version {version}, and this limbseek reads up to "
                f"version {FORMAT_VERSION}. Upgrade limbseek to open it."
            )
        return version


@contextmanager
def transaction(folder: Path, *, write: bool = False) -> Iterator[Catalogue]:
    """One `Connection.transaction`, on a connection of its own."""
    with closing(Connection(folder)) as connection, connection.transaction(write=write) as catalogue:
        yield catalogue

"""Transactions on the catalogue. A library changes only when one of them commits."""

from __future__ import annotations

import glob
import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from limbseek.errors import LibraryError
from limbseek.library.storage.array_files import FOLDER, sync_folder
from limbseek.library.storage.catalogue.integrity import FILE, damaged, faults
from limbseek.library.storage.catalogue.schema import FORMAT_VERSION, statements_after
from limbseek.library.storage.catalogue.tables import Catalogue

# How long a transaction waits for another one to let go of the file.
BUSY_SECONDS = 60
_SIGNS_OF_DAMAGE = (ValueError, TypeError, LookupError, ArithmeticError, AttributeError, MemoryError)


def initialise(folder: Path) -> None:
    """Write an empty catalogue, which appears whole or not at all. The caller holds the write lock."""
    draft = folder / f"{FILE}.new"
    draft.unlink(missing_ok=True)
    with closing(sqlite3.connect(draft)) as connection:
        connection.executescript(f"PRAGMA journal_mode = OFF; BEGIN; {';'.join(statements_after(0))}; COMMIT;")
    os.replace(draft, folder / FILE)
    sync_folder(folder)


_STATE_AND_VERSION = "SELECT value FROM meta WHERE key IN ('format_version', 'state') ORDER BY key"


def _is_damage(error: sqlite3.Error) -> bool:
    name = getattr(error, "sqlite_errorname", "")
    # An empty file is a sound database, of no tables.
    return name.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")) or str(error).startswith(
        ("no such", "Could not decode")
    )


def _blame_damage(folder: Path, error: Exception) -> None:
    """Raise `LibraryError` if the catalogue is damaged, which is then the likely cause of an unforeseen `error`."""
    try:
        with closing(sqlite3.connect(f"{(folder / FILE).absolute().as_uri()}?mode=ro", uri=True)) as connection:
            found = faults(Catalogue(connection, folder))
    except sqlite3.OperationalError:  # there is no catalogue yet
        return
    if found:
        raise damaged(folder, f"is damaged ({found[0]})") from error


@contextmanager
def blaming_damage(folder: Path) -> Iterator[None]:
    """A damaged row can make any code fail. Within this block such a failure is reported as the damage that it is."""
    try:
        yield
    except _SIGNS_OF_DAMAGE as error:
        _blame_damage(folder, error)
        raise


def _identity(folder: Path) -> tuple[int, ...]:
    """Of the catalogue's file and this process; a connection is good only while both stay the same."""
    try:
        status = os.stat(os.path.join(folder, FILE))
    except (OSError, ValueError) as error:
        if os.path.isdir(folder / FOLDER) and glob.glob("*.npy", root_dir=folder / FOLDER):
            raise damaged(folder, "is missing") from error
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
                    raise damaged(self.folder, f"is damaged ({error})") from error
                raise LibraryError(f"{self.folder / FILE}: {error}. The library was not changed.") from error
            except _SIGNS_OF_DAMAGE as error:
                _blame_damage(self.folder, error)
                raise

    def is_in_state(self, state: str) -> bool:
        """Whether no write has been committed since that state. Quicker than a transaction; False in doubt."""
        with self._lock:
            self.check_open()
            try:
                found = self._connect(_identity(self.folder)).execute(_STATE_AND_VERSION).fetchall()
            except sqlite3.Error:
                return False
        return found == [(str(FORMAT_VERSION),), (f'"{state}"',)]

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
            raise damaged(self.folder, "states no format")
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

"""Making a library's folder, and taking it back."""

from __future__ import annotations

import os
import sqlite3
from contextlib import suppress
from pathlib import Path

from limbseek.errors import LibraryError
from limbseek.library.storage import array_files, catalogue, locking

_OWN_FILES = {catalogue.FILE, f"{catalogue.FILE}.new", locking.LOCK, locking.OWNER}
# A folder that holds only these looks empty to its owner.
_SYSTEM_FILES = {".DS_Store", "lost+found"}


def _initialise_if_first(folder: Path) -> bool:
    """False if another process made the catalogue while this one waited for the lock."""
    with locking.writing(folder):
        if (folder / catalogue.FILE).exists():
            return False
        try:
            catalogue.initialise(folder)
        except sqlite3.Error as error:
            raise LibraryError(f"{folder}: cannot write the catalogue: {error}") from error
    return True


def create_library(folder: Path, exist_ok: bool) -> None:
    """Make an empty library in a new or empty folder. One that is already there is an error unless `exist_ok`."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        contents = set(os.listdir(folder))
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise LibraryError(f"{folder}: not a limbseek library, and one cannot be made there: {cause}") from error
    if catalogue.FILE not in contents:
        if contents - _OWN_FILES - _SYSTEM_FILES:
            raise LibraryError(f"{folder}: not a limbseek library, and it holds other files. Name a new folder.")
        if _initialise_if_first(folder):
            return
    if not exist_ok:
        raise LibraryError(f"{folder}: a library is already there. Use Library.open, or exist_ok=True.")


def discard_if_unused(folder: Path) -> None:
    """Undo `create_library` after a first add that stored nothing."""
    with suppress(LibraryError, OSError):
        with locking.writing(folder):
            with catalogue.transaction(folder) as contents:
                if contents.files():
                    return
            (folder / catalogue.FILE).unlink()
        (folder / locking.LOCK).unlink(missing_ok=True)
        with suppress(FileNotFoundError):
            (folder / array_files.FOLDER).rmdir()
        folder.rmdir()

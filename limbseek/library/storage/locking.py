"""One writer at a time."""

from __future__ import annotations

import os
import platform
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from limbseek.compute.threads import single_threaded_blas
from limbseek.errors import LibraryError
from limbseek.library.records import Progress, no_progress
from limbseek.library.storage import array_files
from limbseek.library.storage.catalogue import FILE, blaming_damage, transaction
from limbseek.library.storage.catalogue.integrity import reference_faults

LOCK = "writer.lock"
OWNER = "writer.owner"
WAIT_SECONDS = 600.0
# A wait shorter than this is not worth a message.
_SILENT_WAIT_SECONDS = 0.2
_MAX_OWNER_LENGTH = 100


def _holder(folder: Path) -> str:
    with suppress(OSError):
        return (folder / OWNER).read_text(errors="replace")[:_MAX_OWNER_LENGTH] or "another process"
    return "another process"


def _delete_unlisted(folder: Path, spare_indexes: bool) -> None:
    """Nothing is deleted on the word of a damaged catalogue."""
    if not (folder / FILE).exists():
        return
    with transaction(folder) as catalogue:
        names = array_files.unlisted(folder, {file.name for file in catalogue.files()}, spare_indexes)
        if names and not reference_faults(catalogue):
            array_files.delete(folder, names)


def _acquire(lock: FileLock, folder: Path, progress: Progress) -> None:
    try:
        lock.acquire(timeout=_SILENT_WAIT_SECONDS)
    except Timeout:
        progress(f"Waiting for {_holder(folder)}, which is writing", 0, 0)
        lock.acquire(timeout=WAIT_SECONDS)


@contextmanager
def writing(folder: Path, progress: Progress = no_progress) -> Iterator[None]:
    """Hold the write lock. Unlisted files are deleted, but for indexes that an interrupted write may use again."""
    lock = FileLock(folder / LOCK)
    interrupted = False
    try:
        _acquire(lock, folder, progress)
        try:
            _delete_unlisted(folder, spare_indexes=True)
            with suppress(OSError):  # on a full disk a `remove` must still get its turn
                (folder / OWNER).write_text(f"process {os.getpid()} on {platform.node()}")
            with single_threaded_blas(), blaming_damage(folder):
                yield
        except KeyboardInterrupt:
            interrupted = True
            raise
        finally:
            with suppress(OSError, LibraryError):
                (folder / OWNER).unlink(missing_ok=True)
                _delete_unlisted(folder, spare_indexes=interrupted)
            lock.release()
    except Timeout as error:
        raise LibraryError(f"{folder}: {_holder(folder)} is still writing to it. Try again later.") from error
    except OSError as error:
        raise LibraryError(f"{folder}: cannot write: {error.strerror or error}. The library is as it was.") from error

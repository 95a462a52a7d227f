"""Searching a library whose indexes an earlier release stored, when it may not be changed."""

from __future__ import annotations

import os
import shutil
import tempfile
import weakref
from pathlib import Path

from limbseek.errors import LibraryError
from limbseek.library.read.snapshot import Snapshot
from limbseek.library.records import no_progress
from limbseek.library.storage import array_files
from limbseek.library.storage.catalogue import FILE, Connection, transaction
from limbseek.library.storage.locking import writing
from limbseek.library.write.compaction import Compaction


def _share(source: Path, target: Path) -> None:
    try:
        os.symlink(source, target)
    except OSError:  # Windows allows links only to some users
        shutil.copyfile(source, target)


def reindexed_copy(snapshot: Snapshot) -> Snapshot:
    """The same clips with current indexes, in a temporary folder that lasts as long as the result does.

    Raises:
        LibraryError: There is no room for it, or a stored motion is damaged.
    """
    try:
        folder = Path(tempfile.mkdtemp(prefix="limbseek-"))
        connection = Connection(folder)
        weakref.finalize(connection, shutil.rmtree, folder, ignore_errors=True)
        (folder / array_files.FOLDER).mkdir()
        with snapshot.catalogue() as catalogue:
            # No writer can commit during a transaction, so the copy is of this state.
            shutil.copyfile(snapshot.folder / FILE, folder / FILE)
            for name in {row.file for row in catalogue.clips()}:
                _share(snapshot.folder / array_files.FOLDER / name, folder / array_files.FOLDER / name)
    except OSError as error:
        raise LibraryError(
            f"{snapshot.folder}: an earlier release made its indexes, and new ones cannot be built in a temporary "
            f"folder: {error.strerror}. {array_files.repair_advice(snapshot.folder)}"
        ) from error
    with writing(folder), transaction(folder, write=True) as catalogue:
        Compaction(folder, catalogue, no_progress).rebuild_indexes()
    with connection.transaction() as catalogue:
        return Snapshot(connection, catalogue)

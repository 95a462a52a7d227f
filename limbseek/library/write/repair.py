"""Finding damage, and restoring stored motions from their source files."""

from __future__ import annotations

from pathlib import Path

from limbseek.compute.threads import thread_map
from limbseek.errors import LibraryError
from limbseek.formats.source import Source
from limbseek.formats.take import ReadOptions
from limbseek.library.read.snapshot import Snapshot
from limbseek.library.records import Problem, Progress
from limbseek.library.storage import array_files
from limbseek.library.storage.catalogue import Catalogue, ClipRow
from limbseek.library.storage.motions import is_intact, move_motions
from limbseek.library.write.ingest import Job, ingest


def _fault(folder: Path, file: array_files.StoredFile) -> str | None:
    path = folder / array_files.FOLDER / file.name
    try:
        if (size := path.stat().st_size) != file.size:
            return f"has {size:,} of its {file.size:,} bytes"
        return None if array_files.checksum(path) == file.sha256 else "does not match its checksum"
    except OSError as error:
        return "is missing" if isinstance(error, FileNotFoundError) else f"cannot be read: {error.strerror}"


def problems(snapshot: Snapshot, progress: Progress) -> list[Problem]:
    with snapshot.catalogue() as catalogue:
        files, verdicts = catalogue.files(), [verdict for (verdict,) in catalogue.run("PRAGMA integrity_check(3)")]
    found = [Problem("catalogue.sqlite", verdict, ()) for verdict in verdicts if verdict != "ok"]
    for done, (file, fault) in enumerate(zip(files, thread_map(lambda file: _fault(snapshot.folder, file), files)), 1):
        progress("Checking", done, len(files))
        if fault:
            with snapshot.catalogue() as catalogue:  # also starts again if a writer has just replaced the file
                rows = catalogue.clips("file = ?", file.name)
            damaged = tuple(row.name for row in rows if not is_intact(snapshot.folder, row))
            found.append(Problem(f"{array_files.FOLDER}/{file.name}", fault, damaged))
    return found


def restore(folder: Path, catalogue: Catalogue) -> None:
    """Move the clips out of every damaged motion file, reading the damaged ones from their sources again."""
    lost: list[ClipRow] = []
    for file in catalogue.files():
        if not (rows := catalogue.clips("file = ?", file.name)) or not _fault(folder, file):
            continue
        recovered = {}
        for row in (row for row in rows if not is_intact(folder, row)):
            job = Job(Source.of(row.source or ""), ReadOptions(fps=row.source_fps, take=row.take), frozenset())
            same = [
                data
                for again, data in (ingest(job).clips if row.source else ())
                if (again.crc, again.shape) == (row.crc, row.shape)
            ]
            if same:
                recovered[row.name] = same[0]
            else:
                lost.append(row)
        if not lost:
            move_motions(folder, catalogue, rows, recovered)
    if lost:
        names = ", ".join(row.name for row in lost[:5]) + (f" and {len(lost) - 5} more" if len(lost) > 5 else "")
        raise LibraryError(
            f"{folder}: damaged, and not to be had from a source file: {names}.\n"
            "Add their files again or remove them (`limbseek check` lists all), then reindex."
        )

"""The files that an `add` is about, each with the label tables that may speak of it."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from limbseek.errors import FormatError
from limbseek.formats.labels.facts import AUTOMATIC_TABLE, LabelTable
from limbseek.formats.labels.reading import read_labels
from limbseek.formats.readers import OPENING_BYTES, motion_suffixes, reader_by_content, side_suffixes
from limbseek.formats.source import PathLike, Source
from limbseek.formats.unread import advice_for
from limbseek.library.storage import catalogue

# A backup has the content of a motion file, and would double its clip.
_BACKUP = re.compile(r"(~|\.(bak|backup|old|orig|tmp|part)\d*)$", re.IGNORECASE)
_LISTED_SUFFIXES = 8


@dataclass(frozen=True)
class Found:
    """A file to add, and the tables that were found beside it or in the folders above."""

    source: Source
    named: bool  # by the user, rather than met in a folder
    tables: tuple[LabelTable, ...]  # the nearest first


@dataclass
class Discovery:
    """Gathers the files under the paths that a user gave.

    Attributes:
        found: The files, in the order in which they were met.
        failed: For each folder or zip that gave nothing, the reason.
        skipped: For each file that holds motion in a form that is not read, the reason and a way forward.
        passed_over: How many other files were left out, by suffix.
    """

    found: dict[Source, Found] = field(default_factory=dict)
    failed: dict[str, str] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    passed_over: Counter[str] = field(default_factory=Counter)
    _tables: dict[Source, LabelTable] = field(default_factory=dict)

    def _table(self, source: Source) -> LabelTable:
        """A bad table stops the whole add: without it, files would be stored at the wrong rate."""
        if source not in self._tables:
            self._tables[source] = (
                read_labels(source) if source.member or source.path.is_file() else LabelTable(str(source), {})
            )
        return self._tables[source]

    def _keep(self, source: Source, named: bool, tables: tuple[LabelTable, ...]) -> None:
        self.found.setdefault(source, Found(source, named, tuple(table for table in tables if table.rows)))

    def _is_wanted(self, source: Source) -> bool:
        """Whether a file that was met in a folder or a zip is to be read. If it is not, note why."""
        name = source.location.name
        if name == AUTOMATIC_TABLE or source.suffix in side_suffixes():
            return False
        if source.suffix in motion_suffixes() or (source.suffix == ".zip" and source.member is None):
            return True
        is_backup = _BACKUP.search(name) is not None
        opening = b"" if is_backup else source.opening(OPENING_BYTES)
        if reader_by_content(opening):
            return True
        advice = "it is a zip inside a zip. Unpack the outer one." if source.suffix == ".zip" else None
        if advice := advice or advice_for(opening, source.suffix):
            self.skipped[str(source)] = f"{source}: {advice}"
        else:
            self.passed_over[source.suffix or "no suffix"] += 1
        return False

    def passed_over_note(self) -> str:
        """A line on the files that were left out as holding no motion."""
        kinds = [f"{suffix} ({count:,})" for suffix, count in self.passed_over.most_common(_LISTED_SUFFIXES)]
        more = " and others" if len(self.passed_over) > _LISTED_SUFFIXES else ""
        return f"files of other kinds were left out: {', '.join(kinds)}{more}"

    def explore(self, path: PathLike) -> None:
        """Take in a file, or every motion file in a folder or zip, at any depth."""
        source = Source.of(path).absolute()
        if source.member is None and os.path.isdir(source.path):
            files = list(self._walk(Path(os.path.realpath(source.path)), (), set()))
        else:
            files = [(source, (self._table(Source(source.path.parent / AUTOMATIC_TABLE)),))]
        for file, tables in files:
            if file.suffix == ".zip" and file.member is None:
                self._explore_zip(file, tables)
            else:
                self._keep(file, file == source, tables)
        is_empty_zip = source.suffix == ".zip" and not self.found and not self.failed
        if not files or is_empty_zip:
            self.failed[str(source)] = f"{source}: no motion files ({' '.join(motion_suffixes())}) are in it"

    def _explore_zip(self, archive: Source, tables: tuple[LabelTable, ...]) -> None:
        try:
            members = [member for member in archive.members() if not any(map(_hidden, member.location.parts))]
        except FormatError as error:
            self.failed[str(archive)] = str(error)
            return
        table_in = {
            member.location.parent: self._table(member) for member in members if member.location.name == AUTOMATIC_TABLE
        }
        for member in members:
            if self._is_wanted(member):
                inner_tables = [table_in[folder] for folder in member.location.parents if folder in table_in]
                self._keep(member, False, (*inner_tables, *tables))

    def _walk(
        self, folder: Path, tables: tuple[LabelTable, ...], seen: set[str]
    ) -> Iterator[tuple[Source, tuple[LabelTable, ...]]]:
        """Each motion file and zip below `folder`, with its tables. `seen` holds the folders already walked."""
        real = os.path.realpath(folder)
        if real in seen or os.path.exists(folder / catalogue.FILE):  # a link back up, or a library
            return
        seen.add(real)
        try:
            entries = sorted((e for e in os.scandir(real) if not _hidden(e.name)), key=lambda entry: entry.name)
        except OSError as error:
            self.failed[str(folder)] = f"{folder}: {error.strerror}"
            return
        tables = (self._table(Source(Path(real, AUTOMATIC_TABLE))), *tables)
        for entry in entries:
            source = Source(Path(entry.path))
            if os.path.isdir(entry.path):  # unlike the entry's own test, this takes a loop of links calmly
                yield from self._walk(source.path, tables, seen)
            elif entry.is_symlink() and not os.path.exists(entry.path) and source.suffix not in motion_suffixes():
                self.skipped[entry.path] = f"{entry.path}: it is a link that leads nowhere"
            elif self._is_wanted(source):
                yield source, tables


def _hidden(name: str) -> bool:
    return name.startswith(".") or name == "__MACOSX"

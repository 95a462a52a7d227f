"""Which clips each row of a label table is about."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import NamedTuple

from limbseek.formats.labels.facts import ClipFacts, LabelTable, RowKey, clip_key
from limbseek.formats.source import Source
from limbseek.library.storage.catalogue import ClipRow, file_digest


class Candidate(NamedTuple):
    """A clip that a row may be about, or a file that has not been read yet."""

    name: str
    source: str | None
    take: str | None = None
    takes: int = 1
    fingerprint: str | None = None

    @classmethod
    def of(cls, row: ClipRow) -> Candidate:
        """A stored clip."""
        return cls(row.name, row.source, row.take_name, row.takes, row.fingerprint)


@dataclass
class Assignment:
    """A table's facts by clip name, the rows that are about no clip, and notes on those that may be about several."""

    facts: dict[str, ClipFacts] = field(default_factory=dict)
    unknown: list[RowKey] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def _with_slashes(path: str) -> str:
    return clip_key(path).replace("\\", "/")


def _number(name: str) -> float | None:
    with suppress(ValueError):
        return float(name)
    return None


class _Clips:
    """Candidates by name, and by their file with or without its folders, extension and take."""

    def __init__(self, candidates: Iterable[Candidate]) -> None:
        self.named = {clip_key(one.name): one for one in candidates}
        self._paths: dict[str, list[tuple[str, Candidate]]] = defaultdict(list)
        for one in self.named.values():
            if one.source:
                path = PurePosixPath("/", _with_slashes(one.source))
                for file in {str(path), str(path.parent / path.stem)}:
                    for form in (file, f"{file}#{_with_slashes(one.take)}") if one.take else (file,):
                        self._paths[form.rpartition("/")[2]].append((form, one))

    def in_file(self, name: str) -> list[Candidate]:
        """Those whose path ends with `name`."""
        ending = "/" + _with_slashes(name).removeprefix("./").lstrip("/")
        return [one for form, one in self._paths.get(ending.rpartition("/")[2], []) if form.endswith(ending)]

    def with_source(self, name: str, source: str) -> list[Candidate]:
        """The file goes before the name, which a spreadsheet may have turned from 007 into 7."""
        named = self.named.get(name)
        of_file = self.in_file(source)
        if named and named in of_file:
            return [named]
        if not of_file:
            return [named] if named and _has_moved(named, name, source) else []
        if takes := [one for one in of_file if one.take and name.endswith(f"#{one.take}")]:
            return takes
        # Otherwise the row must be about the whole file, and not about a take that has been removed.
        names_a_take = name.count("#") > source.count("#")
        return [] if names_a_take or len(of_file) < of_file[0].takes else of_file


def _has_moved(clip: Candidate, name: str, source: str) -> bool:
    """Whether `source`, which is no clip's file, can be where this clip's file was when the table was made."""
    if clip.source is None:
        return False
    if digest := file_digest(Source.of(source)):
        return (clip.fingerprint or "").startswith(digest)
    return PurePosixPath(_with_slashes(source)).stem in name


def _spreadsheet_notes(table: LabelTable, clips: _Clips) -> list[str]:
    """A spreadsheet saves 1.10 as 1.1, and only the column `source` can undo that."""
    by_number = defaultdict(list)
    for name in clips.named:
        by_number[_number(name)].append(name)
    by_number.pop(None, None)
    listed = {key.name for key in table.rows}
    notes = []
    for key in table.rows:
        others = [name for name in by_number.get(_number(key.name), []) if name not in listed]
        if others and key.source is None and key.name in clips.named:
            notes.append(
                f"{table.where}: {key.name!r} was taken as typed, but a spreadsheet also saves the clip "
                f"{others[0]!r} so. A column 'source' tells them apart."
            )
    return notes


def assign(table: LabelTable, candidates: Iterable[Candidate], settled: Collection[str]) -> Assignment:
    """Match a table's rows with clips.

    A row with the name of one of the clips `settled` is about that clip alone. Other names are also those of files.
    One that fits several files is about those that have no row of their own.
    """
    clips = _Clips(candidates)
    matches = {}
    for key in table.rows:
        named = clips.named.get(key.name)
        if key.source:
            matches[key] = clips.with_source(key.name, key.source)
        elif named and named.name in settled:
            matches[key] = [named]
        else:
            matches[key] = list(dict.fromkeys(([named] if named else []) + clips.in_file(key.name)))

    assignment = Assignment(notes=_spreadsheet_notes(table, clips))
    files = {key: {one.source for one in found} for key, found in matches.items()}
    spoken_for = {source for own in files.values() if len(own) == 1 for source in own}
    for key in sorted(matches, key=lambda key: len(matches[key])):
        found = matches[key]
        if len(files[key]) > 1:
            found = [one for one in found if one.source not in spoken_for or clip_key(one.name) == key.name]
        if len({one.source for one in found}) > 1:
            assignment.notes.append(
                f"{table.where}: {key.name!r} fits several files, so {found[0].name!r} and {found[-1].name!r} both got "
                "its row. Give its folder to choose."
            )
        for one in found:
            assignment.facts[one.name] = assignment.facts.get(one.name, ClipFacts()).before(table.rows[key])
    assignment.unknown = [key for key, found in matches.items() if not found]
    return assignment

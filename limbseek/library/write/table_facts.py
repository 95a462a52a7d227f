"""What the user's table, and those beside the files, say of the files and clips of an `add`."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from limbseek.errors import command_line
from limbseek.formats.labels.facts import ClipFacts, LabelTable
from limbseek.formats.source import Source
from limbseek.library.annotate.matching import Candidate, assign
from limbseek.library.annotate.tables import apply_facts, assign_stored, take_news, would_change
from limbseek.library.read.lookup import clip_row
from limbseek.library.records import AddReport, LabelReport
from limbseek.library.storage.catalogue import Catalogue, storable
from limbseek.library.write.find_files import Found

Candidates = Mapping[Source, Sequence[Candidate]]


class Rates(NamedTuple):
    """A file's rate in the user's own table, and in the tables that were found beside it."""

    own: float | None
    listed: float | None


def _first_rate(facts: Mapping[str, ClipFacts], clips: Sequence[Candidate]) -> float | None:
    return next((fps for clip in clips if (fps := facts.get(clip.name, ClipFacts()).fps)), None)


@dataclass
class TableFacts:
    """The tables of one `add`. `changed_at` is when the library last changed before it, in nanoseconds."""

    given: LabelTable
    files: Sequence[Found]
    changed_at: int
    _notes: list[str] = field(default_factory=list)

    def _listed(self, candidates: Candidates) -> dict[str, ClipFacts]:
        """By clip name. A table speaks only of the files below it, and the nearest goes first."""
        below: dict[LabelTable, list[Candidate]] = defaultdict(list)
        for found in self.files:
            for table in found.tables:
                below[table] += candidates.get(found.source, [])
        assigned = {table: assign(table, clips, settled=()) for table, clips in below.items()}
        self._notes = [note for table, own in assigned.items() for note in (*table.notes, *own.notes)]
        facts: dict[str, ClipFacts] = defaultdict(ClipFacts)
        for found in self.files:
            for table in found.tables:
                for clip in candidates.get(found.source, []):
                    facts[clip.name] = facts[clip.name].before(assigned[table].facts.get(clip.name, ClipFacts()))
        return facts

    def rates(self, catalogue: Catalogue) -> dict[Source, Rates]:
        """The rates of each file. They are needed before it is read, and so before its clips have names."""
        candidates = {}
        for found in self.files:
            source = storable(str(found.source))
            stored = [Candidate.of(row) for row in catalogue.clips_from_source(source)]
            candidates[found.source] = stored or [Candidate(source, source)]
        named = [Candidate.of(row) for key in self.given.rows if (row := catalogue.clip(key.name))]
        everything = [*named, *(clip for clips in candidates.values() for clip in clips)]
        own = assign(self.given, everything, {clip.name for clip in named}).facts if self.given.rows else {}
        listed = self._listed(candidates)
        return {file: Rates(_first_rate(own, clips), _first_rate(listed, clips)) for file, clips in candidates.items()}

    def _is_newest(self, found: Found) -> bool:
        paths = [Source.of(table.where).path for table in found.tables]
        return any(os.stat(path).st_mtime_ns > self.changed_at for path in paths)

    def _apply_listed(
        self, catalogue: Catalogue, entered: Mapping[Source, Sequence[str]], changes: LabelReport
    ) -> None:
        rows = {file: [clip_row(catalogue, name) for name in names] for file, names in entered.items()}
        listed = self._listed({file: [Candidate.of(row) for row in own] for file, own in rows.items()})
        passed_over = {}
        for found in self.files:
            for row in rows.get(found.source, []) if found.tables else []:
                has_record = catalogue.listed(row.name) is not None
                news = take_news(catalogue, row.name, listed[row.name], has_record or self._is_newest(found))
                apply_facts(catalogue, row, news, False, changes)
                if not has_record and would_change(catalogue, row.name, listed[row.name]):
                    passed_over[found.tables[0].where] = row.name
        for table, name in passed_over.items():
            command = command_line("limbseek", "label", catalogue.folder, table)
            self._notes.append(f"{table} is older than the library, whose {name!r} differs. To use it, run: {command}")

    def apply(self, catalogue: Catalogue, entered: Mapping[Source, Sequence[str]], report: AddReport) -> None:
        """Give clips their labels, tags and fields. `entered` has the names of each file's clips."""
        changes = LabelReport()
        if any(found.tables for found in self.files):
            self._apply_listed(catalogue, entered, changes)
        if self.given.rows:
            near = [clip_row(catalogue, name) for names in entered.values() for name in names]
            assignment = assign_stored(catalogue, self.given, report.added, near)
            for name, facts in assignment.facts.items():
                apply_facts(catalogue, clip_row(catalogue, name), facts, False, changes)
            self._notes += assignment.notes
            if unknown := assignment.unknown:
                self._notes.append(f"{len(unknown)} of the labels match no clip, such as {unknown[0].name!r}")
        report.notes += [*self.given.notes, *self._notes]
        reported = {*report.added, *report.replaced}
        relabelled = [name for name in dict.fromkeys(changes.labelled) if name not in reported]
        report.replaced += relabelled
        reported.update(relabelled)
        report.unchanged = [name for name in report.unchanged if name not in reported]

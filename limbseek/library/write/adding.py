"""`add`, in two steps.

Files are read and staged in batches, each committed where no search sees it, so an interrupted add
resumes where it stopped. One last transaction then names, indexes and publishes them all.
"""

from __future__ import annotations

import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePath

from limbseek.compute.threads import thread_map
from limbseek.errors import LibraryError, MissingRateError, NotMotionError
from limbseek.formats.labels import ClipFacts, clip_key
from limbseek.formats.source import PathLike
from limbseek.formats.take import ReadOptions
from limbseek.library.cluster.workers import Workers
from limbseek.library.records import AddReport, Progress
from limbseek.library.storage.catalogue import Catalogue, ClipRow, storable, transaction
from limbseek.library.storage.locking import writing
from limbseek.library.storage.motions import Unwritten, is_intact, prepare, write_motions
from limbseek.library.write.compaction import Upkeep
from limbseek.library.write.find_files import Discovery, Found
from limbseek.library.write.ingest import Job, Outcome, ingest
from limbseek.motion.motion import Motion
from limbseek.motion.notes import NoteKind, kind_of_note
from limbseek.retrieval.search import kind_of

BATCH_VALUES = 2**23
BATCH_SECONDS = 2.0


def _names_for(row: ClipRow) -> Iterator[str]:
    """The stem, then the stem with more and more of the file's path."""
    yield row.name
    path, take = PurePath(row.source or ""), f"#{row.take}" if row.take else ""
    for depth in range(2, len(path.parts)):
        yield "/".join([*path.parts[-depth:-1], path.stem]) + take
    yield f"{path.name}{take}"
    yield from (f"{row.name}-{number}" for number in range(2, 2**31))


def _free_name(catalogue: Catalogue, row: ClipRow) -> str:
    holder = catalogue.clip(row.name)
    if holder and holder.source and row.source and PurePath(holder.source).suffix != PurePath(row.source).suffix:
        with_extension = PurePath(row.source).name + (f"#{row.take}" if row.take else "")
        if catalogue.clip(with_extension) is None:
            return with_extension
    return next(name for name in _names_for(row) if catalogue.clip(name) is None)


def _whole(folder: Path, rows: list[ClipRow]) -> dict[str, list[ClipRow]]:
    """The rows by fingerprint, where none of a file's takes is missing or damaged."""
    groups = defaultdict(list)
    for row in (row for row in rows if is_intact(folder, row)):
        groups[row.fingerprint or ""].append(row)
    return {fingerprint: group for fingerprint, group in groups.items() if len(group) == group[0].takes}


@dataclass
class Addition:
    folder: Path
    options: ReadOptions
    given: Mapping[str, ClipFacts]
    progress: Progress
    workers: Workers
    report: AddReport = field(default_factory=AddReport)
    arrivals: list[tuple[Found | None, ClipRow]] = field(default_factory=list)
    _pending: list[tuple[Found | None, Unwritten]] = field(default_factory=list)
    _pending_values: int = 0
    _staged_at: float = field(default_factory=time.monotonic)
    _rateless: dict[str, str] = field(default_factory=dict)
    _common_notes: Counter[str] = field(default_factory=Counter)

    def run(self, paths: Sequence[PathLike], motions: Sequence[Motion]) -> AddReport:
        discovery = Discovery(self.given)
        for path in paths:
            discovery.explore(path)
        self.report.failed.update(discovery.failed)
        with writing(self.folder, self.progress):
            self._check_names(motions)
            for clip in thread_map(prepare, motions):
                self._queue(None, [clip])
            self._read(list(discovery.found.values()))
            self._stage()
            with transaction(self.folder, write=True) as catalogue:
                self._publish(catalogue, list(discovery.found.values()))
        self.report.notes += [f"{count} file{'s' * (count > 1)}: {note}" for note, count in self._common_notes.items()]
        return self.report

    def _check_names(self, motions: Sequence[Motion]) -> None:
        seen = set()
        with transaction(self.folder) as catalogue:
            for motion in motions:
                if not motion.name or not isinstance(motion.name, str):
                    raise LibraryError("a Motion needs a name to be stored; give it one with motion.renamed(name)")
                if motion.name in seen or catalogue.clip(motion.name):
                    raise LibraryError(f"the name {motion.name!r} is taken; remove that clip or rename the Motion")
                seen.add(motion.name)

    def _read(self, files: list[Found]) -> None:
        jobs, earlier = [], []
        with transaction(self.folder) as catalogue:
            for found in files:
                source = storable(str(found.source))
                stored = catalogue.clips("source = ?", source)
                staged = catalogue.clips("source = ?", source, table="staged")
                known = _whole(self.folder, staged) | _whole(self.folder, stored)
                fps = self.options.fps or found.facts(*(row.name for row in stored)).fps
                jobs.append(Job(found.source, replace(self.options, fps=fps), frozenset(known)))
                earlier.append(known)
        for done, (found, known, outcome) in enumerate(zip(files, earlier, self.workers.map(ingest, jobs)), 1):
            self.arrivals += [(found, row) for row in known.get(outcome.fingerprint, [])]
            self._record(found, outcome)
            self._queue(found, outcome.clips)
            self.progress("Reading", done, len(files))

    def _record(self, found: Found, outcome: Outcome) -> None:
        where = str(found.source)
        for error in outcome.errors:
            if isinstance(error, NotMotionError) and not found.named:
                self.report.skipped[where] = str(error)
            elif isinstance(error, MissingRateError) and not found.named:
                self._rateless[where] = str(error)
            else:
                self.report.failed.setdefault(where, str(error))
        for note in outcome.notes:
            if kind_of_note(note) is NoteKind.WARNING:
                self.report.notes.append(f"{where}: {note}")
            elif kind_of_note(note) is NoteKind.ASSUMED_RATE:
                self._common_notes[note] += 1

    def _queue(self, found: Found | None, clips: list[Unwritten]) -> None:
        self._pending += [(found, clip) for clip in clips]
        self._pending_values += sum(data.size for _, data in clips)
        if self._pending_values > BATCH_VALUES or time.monotonic() - self._staged_at > BATCH_SECONDS:
            self._stage()

    def _stage(self) -> None:
        if self._pending:
            file, rows = write_motions(self.folder, [clip for _, clip in self._pending])
            with transaction(self.folder, write=True) as catalogue:
                catalogue.register(file)
                catalogue.run_many("DELETE FROM staged WHERE source = ?", {(row.source,) for row in rows})
                catalogue.insert(rows, table="staged")
            self.arrivals += [(found, row) for (found, _), row in zip(self._pending, rows)]
        self._pending, self._pending_values, self._staged_at = [], 0, time.monotonic()

    def _channels(self, catalogue: Catalogue) -> int | None:
        """What the library holds: 0 for bodies. Its first add decides."""
        if first := catalogue.run("SELECT channels FROM clips LIMIT 1").fetchone():
            return int(first[0])
        kinds = Counter(row.channels for _, row in self.arrivals)
        return 0 if 0 in kinds else max(kinds, key=kinds.__getitem__, default=None)

    def _publish(self, catalogue: Catalogue, files: list[Found]) -> None:
        channels, report = self._channels(catalogue), self.report
        (report.skipped if channels == 0 else report.failed).update(self._rateless)
        # Name order must not depend on which files an interrupted add had already staged.
        order = {id(found): place for place, found in enumerate(files)}
        arrivals = sorted(self.arrivals, key=lambda arrival: order.get(id(arrival[0]), -1))
        touched, names = {row.file for _, row in arrivals if row.shard is None}, set()
        for found, row in arrivals:
            if row.channels != channels:
                where, holds = (
                    row.source or row.name,
                    f"clips of {kind_of(channels)}" if channels else "bodies",
                )
                reason = f"{where}: it has {kind_of(row.channels)}, and the library holds {holds}"
                (report.skipped if found else report.failed)[where] = reason
            else:
                names.add(self._enter(catalogue, found, row, touched))
        for source in {row.source for _, row in arrivals if row.channels == channels} - set(report.failed):
            for gone in catalogue.clips("source = ?", source):  # takes that a changed file no longer has
                if gone.name not in names and self.options.take is None:
                    catalogue.delete(gone)
                    touched.add(gone.file)
        self._label_others(catalogue, names, files)
        # What another, interrupted add has staged is kept for it.
        catalogue.run_many("DELETE FROM staged WHERE source IS ?", [(None,), *{(row.source,) for _, row in arrivals}])
        upkeep = Upkeep(self.folder, catalogue, self.progress, self.workers)
        upkeep.repack(touched)
        upkeep.settle()
        if (report.added or report.replaced) and upkeep.seconds() > 2 * catalogue.get("learned_seconds"):
            report.notes.append(
                f"The library has more than doubled since it last learned from its clips. "
                f"Results will improve after: limbseek reindex {self.folder}"
            )

    def _enter(self, catalogue: Catalogue, found: Found | None, row: ClipRow, touched: set[str]) -> str:
        """Insert a clip, or update the one that its file gave before. Returns its name."""
        old = row if row.shard is not None else None
        if old is None and row.source:
            for other in catalogue.clips("source = ?", row.source):
                if other.take == row.take:
                    old = other
        name = old.name if old else _free_name(catalogue, row)
        facts = found.facts(name, row.name) if found else self.given.get(clip_key(name), ClipFacts())
        label = storable(facts.label) if facts.label else old.label if old else None
        same = old and (old.crc, old.fps, old.duration, old.joints) == (row.crc, row.fps, row.duration, row.joints)
        if old and same and (old is row or is_intact(self.folder, old)):
            changes = [label, row.fingerprint, row.takes, name]
            catalogue.run("UPDATE clips SET label = ?, fingerprint = ?, takes = ? WHERE name = ?", changes)
            (self.report.unchanged if label == old.label else self.report.replaced).append(name)
            return name
        if old:
            catalogue.delete(old)
            touched.add(old.file)
        catalogue.insert([row._replace(name=name, label=label)])
        (self.report.replaced if old else self.report.added).append(name)
        return name

    def _label_others(self, catalogue: Catalogue, entered: set[str], files: list[Found]) -> None:
        """Labels that were given for clips which the library already had."""
        paths = {PurePath(clip_key(str(found.source))) for found in files}
        met = {clip_key(name) for name in entered} | {p.stem for p in paths} | {p.name for p in paths}
        unknown = []
        for name, facts in self.given.items():
            if name in met or not facts.label:
                continue
            if (row := catalogue.clip(name)) and row.label != facts.label:
                catalogue.run("UPDATE clips SET label = ? WHERE name = ?", [storable(facts.label), name])
                self.report.replaced.append(name)
            elif row is None and name.rpartition("/")[2] not in met:
                unknown.append(name)
        if unknown:
            self.report.notes.append(f"{len(unknown)} of the labels match no clip, such as {unknown[0]!r}")

"""`add`, in two steps.

Files are read and staged in batches, each committed where no search sees it, so an interrupted add
resumes where it stopped. One last transaction then names, indexes and publishes them all.
"""

from __future__ import annotations

import itertools
import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePath
from typing import NamedTuple

from limbseek.compute.threads import thread_map
from limbseek.errors import LibraryError, MissingRateError, NotMotionError
from limbseek.formats.labels import ClipFacts, clip_key
from limbseek.formats.source import PathLike
from limbseek.formats.take import ReadOptions
from limbseek.library.cluster.workers import Workers
from limbseek.library.read.snapshot import reindex_advice
from limbseek.library.records import AddReport, Progress
from limbseek.library.storage.catalogue import Catalogue, ClipRow, storable, transaction
from limbseek.library.storage.locking import writing
from limbseek.library.storage.motions import ClipData, is_intact, prepare, write_motions
from limbseek.library.write.compaction import Compaction
from limbseek.library.write.find_files import Discovery, Found
from limbseek.library.write.growth import Verdict
from limbseek.library.write.ingest import Job, Outcome, ingest
from limbseek.library.write.moved_sources import follow_moved_sources
from limbseek.library.write.reading_options import options_for, options_text
from limbseek.library.write.tagging import add_table_tags, apply_table, carried_over
from limbseek.motion.motion import Motion
from limbseek.motion.notes import NoteKind, kind_of_note
from limbseek.retrieval.search import kind_of

# Clips are staged once this many values are waiting, or this long after the last batch.
BATCH_VALUES = 2**23
BATCH_SECONDS = 2.0


class _Pending(NamedTuple):
    """A clip that is read but not yet staged. `found` is its file, or None for a `Motion`."""

    found: Found | None
    clip: ClipData


class _Incoming(NamedTuple):
    """A clip of this add whose motion is on disk: staged, or in the library already."""

    found: Found | None
    row: ClipRow


def _take_suffix(row: ClipRow) -> str:
    return f"#{row.take}" if row.take else ""


def _names_for(row: ClipRow) -> Iterator[str]:
    """The stem, then the stem with more and more of the file's path."""
    yield row.name
    path = PurePath(row.source or "")
    for depth in range(2, len(path.parts)):
        yield "/".join([*path.parts[-depth:-1], path.stem]) + _take_suffix(row)
    yield path.name + _take_suffix(row)
    for number in itertools.count(2):
        yield f"{row.name}-{number}"


def _free_name(catalogue: Catalogue, row: ClipRow) -> str:
    holder = catalogue.clip(row.name)
    if holder and holder.source and row.source and PurePath(holder.source).suffix != PurePath(row.source).suffix:
        with_extension = PurePath(row.source).name + _take_suffix(row)
        if catalogue.clip(with_extension) is None:
            return with_extension
    return next(name for name in _names_for(row) if catalogue.clip(name) is None)


def _complete_readings(folder: Path, rows: list[ClipRow]) -> dict[str, list[ClipRow]]:
    """The rows by fingerprint, where none of a file's takes is missing or damaged."""
    groups = defaultdict(list)
    for row in rows:
        if is_intact(folder, row):
            groups[row.fingerprint or ""].append(row)
    return {fingerprint: group for fingerprint, group in groups.items() if len(group) == group[0].takes}


def _earlier_version(catalogue: Catalogue, row: ClipRow) -> ClipRow | None:
    """The clip that the same take of the same file gave before: `row` itself, if it is in the library already."""
    if row.shard is not None:
        return row
    if not row.source:
        return None
    earlier = catalogue.clips_from_source(row.source)
    same_take = [other for other in earlier if other.take == row.take]
    # A file's only take has no name until the file has a second.
    renamed = [other for other in earlier if other.take is None and _same_motion(other, row)]
    return next(reversed(same_take or renamed), None)


def _same_motion(one: ClipRow, other: ClipRow) -> bool:
    return (one.crc, one.fps, one.duration, one.joints) == (other.crc, other.fps, other.duration, other.joints)


@dataclass
class Addition:
    """One call of `Library.add`. `given` holds the labels and rates that the caller gave, by `clip_key`."""

    folder: Path
    options: ReadOptions
    given: Mapping[str, ClipFacts]
    progress: Progress
    workers: Workers
    report: AddReport = field(default_factory=AddReport)
    _incoming: list[_Incoming] = field(default_factory=list)
    _pending: list[_Pending] = field(default_factory=list)
    _pending_values: int = 0
    _staged_at: float = field(default_factory=time.monotonic)
    _without_rate: dict[str, str] = field(default_factory=dict)
    _common_notes: Counter[str] = field(default_factory=Counter)
    _files_to_repack: set[str] = field(default_factory=set)

    def run(self, paths: Sequence[PathLike], motions: Sequence[Motion]) -> AddReport:
        """Add the files at or under `paths`, and `motions`. A bad file is reported, not raised."""
        discovery = Discovery(self.given)
        for path in paths:
            discovery.explore(path)
        files = list(discovery.found.values())
        self.report.failed.update(discovery.failed)
        self.report.skipped.update(discovery.skipped)
        if discovery.passed_over:
            self.report.notes.append(discovery.passed_over_note())
        with writing(self.folder, self.progress):
            self._check_names(motions)
            if moved := follow_moved_sources(self.folder, [found.source for found in files]):
                self._common_notes["found at a new path, which the library now has"] = moved
            for clip in thread_map(prepare, motions):
                self._queue(None, [clip])
            self._read(files)
            self._stage()
            with transaction(self.folder, write=True) as catalogue:
                self._publish(catalogue, files)
        for note, count in self._common_notes.items():
            noun = "file" if count == 1 else "files"
            self.report.notes.append(f"{count} {noun}: {note}")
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

    def _jobs(self, catalogue: Catalogue, found: Found) -> Iterator[tuple[Job, dict[str, list[ClipRow]]]]:
        """How to read a file, with its earlier readings. Takes that have options of their own get a job each."""
        source = storable(str(found.source))
        stored = catalogue.clips_from_source(source)
        staged = catalogue.staged_from_source(source)
        known = _complete_readings(self.folder, staged) | _complete_readings(self.folder, stored)
        own_fps, listed_fps = found.rates(*(row.name for row in stored))
        given = replace(self.options, fps=self.options.fps or own_fps)
        rows = [row for row in stored if given.take is None or row.take in (None, given.take)]
        choices = [options_for(given, listed_fps, row) for row in rows] or [options_for(given, listed_fps, None)]
        if any(options != choices[0] for options in choices):
            for row, options in zip(rows, choices):
                yield Job(found.source, replace(options, take=row.take), frozenset(), listed_fps), {}
            return
        says_nothing = not (choices[0].fps or given.skeleton or given.rig)
        unexplained = next((row.fingerprint for row in rows if row.options is None and row.fingerprint in known), None)
        yield Job(found.source, choices[0], frozenset(known), listed_fps, unexplained if says_nothing else None), known

    def _read(self, files: list[Found]) -> None:
        with transaction(self.folder) as catalogue:
            planned = [(found, job, known) for found in files for job, known in self._jobs(catalogue, found)]
        outcomes = self.workers.map(ingest, [job for _, job, _ in planned])
        for done, ((found, job, known), outcome) in enumerate(zip(planned, outcomes), 1):
            for row in known.get(outcome.fingerprint, []):
                is_explained = row.options is not None
                again = row._replace(options=options_text(job.options, job.listed_fps, row)) if is_explained else row
                self._incoming.append(_Incoming(found, again))
            self._record(found, outcome)
            self._queue(found, [ClipData(*clip) for clip in outcome.clips])
            self.progress("Reading", done, len(planned))

    def _record(self, found: Found, outcome: Outcome) -> None:
        where = str(found.source)
        for error in outcome.errors:
            if isinstance(error, NotMotionError) and not found.named:
                self.report.skipped[where] = str(error)
            elif isinstance(error, MissingRateError) and not found.named:
                self._without_rate[where] = str(error)
            else:
                self.report.failed.setdefault(where, str(error))
        for note in outcome.notes:
            if kind_of_note(note) is NoteKind.WARNING:
                self.report.notes.append(f"{where}: {note}")
            elif kind_of_note(note) is NoteKind.ASSUMED_RATE:
                self._common_notes[note] += 1

    def _queue(self, found: Found | None, clips: list[ClipData]) -> None:
        self._pending += [_Pending(found, clip) for clip in clips]
        self._pending_values += sum(clip.data.size for clip in clips)
        if self._pending_values > BATCH_VALUES or time.monotonic() - self._staged_at > BATCH_SECONDS:
            self._stage()

    def _stage(self) -> None:
        if self._pending:
            file, rows = write_motions(self.folder, [pending.clip for pending in self._pending])
            with transaction(self.folder, write=True) as catalogue:
                catalogue.register(file)
                catalogue.stage(rows)
            self._incoming += [_Incoming(pending.found, row) for pending, row in zip(self._pending, rows)]
        self._pending = []
        self._pending_values = 0
        self._staged_at = time.monotonic()

    def _channels(self, catalogue: Catalogue) -> int | None:
        """What the library holds: 0 for bodies. Its first add decides."""
        held = catalogue.channels()
        if held is not None:
            return held
        counts = Counter(clip.row.channels for clip in self._incoming)
        if 0 in counts:
            return 0
        return max(counts, key=counts.__getitem__, default=None)

    def _publish(self, catalogue: Catalogue, files: list[Found]) -> None:
        channels = self._channels(catalogue)
        if channels == 0:
            self.report.skipped.update(self._without_rate)
        else:
            self.report.failed.update(self._without_rate)

        # Name order must not depend on which files an interrupted add had already staged.
        order = {id(found): place for place, found in enumerate(files)}
        incoming = sorted(self._incoming, key=lambda clip: order.get(id(clip.found), -1))
        self._files_to_repack.update(clip.row.file for clip in incoming if clip.row.shard is None)
        entered = set()
        sources = set()
        for found, row in incoming:
            if row.channels == channels:
                entered.add(self._enter(catalogue, found, row))
                sources.add(row.source)
            else:
                self._refuse_other_kind(found, row, channels)

        if self.options.take is None:
            self._delete_vanished_takes(catalogue, sources, entered)
        self._label_others(catalogue, entered, files)
        # What another, interrupted add has staged is kept for it.
        catalogue.unstage({None} | {clip.row.source for clip in incoming})
        self._index(catalogue)

    def _refuse_other_kind(self, found: Found | None, row: ClipRow, channels: int | None) -> None:
        where = row.source or row.name
        holds = f"clips of {kind_of(channels)}" if channels else "bodies"
        reason = f"{where}: it has {kind_of(row.channels)}, and the library holds {holds}"
        if found:
            self.report.skipped[where] = reason
        else:
            self.report.failed[where] = reason

    def _enter(self, catalogue: Catalogue, found: Found | None, row: ClipRow) -> str:
        """Insert a clip, or update the one that its file gave before. Returns its name."""
        old = _earlier_version(catalogue, row)
        if old is None:
            name = _free_name(catalogue, row)
            facts = self._given_facts(found, row, name)
            catalogue.insert(row._replace(name=name, label=storable(facts.label) if facts.label else None))
            add_table_tags(catalogue, row._replace(name=name), facts.tags)
            self.report.added.append(name)
            return name

        name = old.name
        facts = self._given_facts(found, row, name)
        label = storable(facts.label) if facts.label else old.label
        keeps_motion = old is row or (_same_motion(old, row) and is_intact(self.folder, old))
        if keeps_motion:
            catalogue.set_label(name, label)
            catalogue.set_reading(name, row)
        else:
            self._replace(catalogue, old, row._replace(name=name, label=label))
        add_table_tags(catalogue, row._replace(name=name), facts.tags)
        if keeps_motion and label == old.label:
            self.report.unchanged.append(name)
        else:
            self.report.replaced.append(name)
        return name

    def _given_facts(self, found: Found | None, row: ClipRow, name: str) -> ClipFacts:
        return found.facts(name, row.name) if found else self.given.get(clip_key(name), ClipFacts())

    def _replace(self, catalogue: Catalogue, old: ClipRow, new: ClipRow) -> None:
        tags = catalogue.tags(old.name)
        self._delete(catalogue, old)
        catalogue.insert(new)
        kept = carried_over(tags, old, new)
        catalogue.insert_tags(kept)
        if tags and not _same_motion(old, new):
            self.report.notes.append(
                f"{new.name}: its motion changed, and it keeps {len(kept)} of its {len(tags)} tags. Check their times."
            )

    def _delete(self, catalogue: Catalogue, row: ClipRow) -> None:
        catalogue.delete(row)
        self._files_to_repack.add(row.file)

    def _delete_vanished_takes(self, catalogue: Catalogue, sources: set[str | None], entered: set[str]) -> None:
        """Delete the clips of takes that a changed file no longer has."""
        for source in sources:
            if source is None or source in self.report.failed:
                continue
            for row in catalogue.clips_from_source(source):
                if row.name not in entered:
                    self._delete(catalogue, row)

    def _label_others(self, catalogue: Catalogue, entered: set[str], files: list[Found]) -> None:
        """Apply the labels and tags that were given for clips which the library already had."""
        in_this_add = {clip_key(name) for name in entered}
        for found in files:
            path = PurePath(clip_key(str(found.source)))
            in_this_add.update([path.stem, path.name])
        others = {
            name: facts for name, facts in self.given.items() if name not in in_this_add and (facts.label or facts.tags)
        }
        applied = apply_table(catalogue, others, clears=False)
        self.report.replaced += [name for name in applied.labelled if name not in entered]
        if unknown := [name for name in applied.unknown if name.rpartition("/")[2] not in in_this_add]:
            self.report.notes.append(f"{len(unknown)} of the labels match no clip, such as {unknown[0]!r}")

    def _index(self, catalogue: Catalogue) -> None:
        compaction = Compaction(self.folder, catalogue, self.progress, self.workers)
        compaction.repack_motions(self._files_to_repack)
        if compaction.update_indexes() is Verdict.LEARN:
            self.report.notes.append("the library learned again from all its clips, so its patterns have new numbers")
        if catalogue.get("needs_reindex"):
            self.report.notes.append(reindex_advice(self.folder))

"""The public face of a library on disk."""

from __future__ import annotations

import difflib
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from types import MappingProxyType
from typing import TypeVar

from limbseek.compute.threads import single_threaded_blas
from limbseek.errors import LibraryError, QueryError
from limbseek.formats.source import PathLike, Source
from limbseek.hierarchy.parts import Parts, named_weights
from limbseek.library.cluster.remote import RemoteSnapshot
from limbseek.library.cluster.workers import workers_at
from limbseek.library.hits import Hit, Hits, Pattern
from limbseek.library.read.results import hits_of, labelled_clips, occurrences_of, patterns_of
from limbseek.library.read.snapshot import Snapshot, StaleSnapshotError
from limbseek.library.records import AddError, AddReport, Clip, Problem, Progress, no_progress
from limbseek.library.storage.array_files import DamagedFileError
from limbseek.library.storage.catalogue import Catalogue, ClipRow, Connection, storable, transaction
from limbseek.library.storage.motions import read_motion
from limbseek.motion.motion import Motion
from limbseek.retrieval.methods import method_named
from limbseek.retrieval.part_scores import part_scores
from limbseek.retrieval.recognition.recognizer import Piece, Recognizer
from limbseek.retrieval.search import Request, checked_count, find_matches

Answer = TypeVar("Answer")
Sources = PathLike | Motion | Iterable[PathLike | Motion]


class Library:
    """A folder of searchable clips. Every call sees the latest committed state; threads may share one."""

    def __init__(self, folder: PathLike, read_only: bool = False) -> None:
        self._read_only = read_only
        self.folder = Path(os.path.abspath(os.path.expanduser(folder)))
        self._connection = Connection(self.folder)
        with self._connection.transaction() as catalogue:
            self._snapshot = Snapshot(self._connection, catalogue)
        self._clips: tuple[str | None, Mapping[str, Clip]] = None, {}

    @classmethod
    def open(cls, folder: PathLike, *, read_only: bool = False) -> Library:
        """With `read_only` every change is refused, even the rebuilding of an earlier release's indexes."""
        return cls(folder, read_only)

    @classmethod
    def create(cls, folder: PathLike, *, exist_ok: bool = False) -> Library:
        """Make an empty library in a new or empty folder. With `exist_ok`, open the one that is there."""
        from limbseek.library.storage.creation import create_library

        create_library(Path(os.path.expanduser(folder)), exist_ok)
        return cls(folder)

    def __repr__(self) -> str:
        return f"Library.open({str(self.folder)!r})"

    def __reduce__(self) -> tuple[type[Library], tuple[Path, bool]]:
        return Library, (self.folder, self._read_only)

    def _writable(self) -> Path:
        if self._read_only:
            raise LibraryError(f"{self.folder} is open read-only. If an earlier release made it, run: limbseek reindex")
        return self.folder

    def _read(self, answer: Callable[[Snapshot], Answer], indexes: Sequence[str] | None) -> Answer:
        """Answer from one committed state, starting again if a writer replaces it meanwhile.

        `indexes` names those that the answer reads beside the features; with None it reads only stored motions.
        """
        while True:
            with self._connection.transaction() as catalogue:
                if catalogue.get("state") != self._snapshot.state:
                    self._snapshot = Snapshot(self._connection, catalogue)
                snapshot = self._snapshot
            if indexes is not None and snapshot.is_outdated(indexes):
                self.reindex()
                continue
            try:
                with single_threaded_blas():
                    return answer(snapshot)
            except StaleSnapshotError:
                continue
            except DamagedFileError:
                with self._connection.transaction() as catalogue:
                    if catalogue.get("state") == snapshot.state:
                        raise

    def _row(self, catalogue: Catalogue, name: str, lead: str = "no clip") -> ClipRow:
        if row := catalogue.clip(str(name)):
            return row
        names = [known for (known,) in catalogue.run("SELECT name FROM clips LIMIT 5000")]
        close = difflib.get_close_matches(str(name), names, 3)
        advice = f"Did you mean {', '.join(close)}?" if close else "`limbseek list` shows the clips."
        raise LibraryError(f"{lead} named {name!r} in {self.folder}. {advice}")

    def _stored(self, snapshot: Snapshot, name: str, lead: str = "no clip") -> ClipRow:
        with snapshot.catalogue() as catalogue:
            return self._row(catalogue, name, lead)

    @property
    def clips(self) -> Mapping[str, Clip]:
        """Every clip by name, in the order of adding."""
        with self._connection.transaction() as catalogue:
            if (state := catalogue.get("state")) != self._clips[0]:
                clips = {
                    r.name: Clip(r.name, r.duration, r.label, r.source, r.source_fps, r.take) for r in catalogue.clips()
                }
                self._clips = state, MappingProxyType(clips)
        return self._clips[1]

    def motion(self, name: str) -> Motion:
        """A stored clip. A body recorded at 60 fps or more comes back at 30 to 45."""

        return self._read(lambda snapshot: read_motion(self.folder, self._stored(snapshot, name)), indexes=None)

    def add(
        self,
        sources: Sources,
        labels: Mapping[str, str] | PathLike | None = None,
        *,
        fps: float | None = None,
        skeleton: PathLike | None = None,
        take: str | None = None,
        rig: PathLike | None = None,
        scheduler: str | None = None,
        progress: Progress | None = None,
    ) -> AddReport:
        """Add files, folders, zips or named Motions. `labels` maps clip names to labels, or is a label table.

        If some files are bad, the good ones are added and `AddError` is raised. `scheduler` is the address of a
        Dask scheduler whose workers see the same files; `reindex` and `search` take one too.
        """
        from limbseek.formats.labels import ClipFacts, clip_key, read_labels
        from limbseek.formats.loading import read_options
        from limbseek.library.write.adding import Addition

        items = [sources] if isinstance(sources, str | os.PathLike | Motion) else list(sources)
        if odd := [item for item in items if not isinstance(item, str | os.PathLike | Motion)]:
            raise LibraryError(f"cannot add a {type(odd[0]).__name__}: give paths or Motions")
        paths = [item for item in items if not isinstance(item, Motion)]
        if labels is None or isinstance(labels, Mapping):
            table = {clip_key(str(n)): ClipFacts(str(v)) for n, v in (labels or {}).items() if v is not None}
        else:
            table = read_labels(Source.of(labels))
        addition = Addition(
            self._writable(),
            read_options(fps, skeleton, take, rig),
            table,
            progress or no_progress,
            workers_at(scheduler),
        )
        report = addition.run(paths, [item for item in items if isinstance(item, Motion)])
        if report.failed:
            raise AddError(report)
        return report

    def remove(self, names: str | Iterable[str]) -> None:
        """Remove clips. If any name is unknown, none is removed."""
        from limbseek.library.storage.locking import writing
        from limbseek.library.write.compaction import Upkeep

        with writing(self._writable()), transaction(self.folder, write=True) as catalogue:
            rows = [self._row(catalogue, name) for name in dict.fromkeys([names] if isinstance(names, str) else names)]
            for row in rows:
                catalogue.delete(row)
            upkeep = Upkeep(self.folder, catalogue, no_progress)
            upkeep.repack({row.file for row in rows})
            upkeep.settle()

    def set_labels(self, labels: Mapping[str, str | None]) -> None:
        """Label stored clips; None clears a label."""
        from limbseek.library.storage.locking import writing

        with writing(self._writable()), transaction(self.folder, write=True) as catalogue:
            for name, label in labels.items():
                text = None if label is None else storable(str(label))
                catalogue.run("UPDATE clips SET label = ? WHERE name = ?", [text, self._row(catalogue, name).name])

    def reindex(
        self,
        *,
        signature: str | None = None,
        levels: int | None = None,
        epsilon: float | None = None,
        scheduler: str | None = None,
        progress: Progress | None = None,
    ) -> None:
        """Learn again from all clips, and rebuild every index. The interval trees' settings are remembered."""
        from limbseek.index.svd.trees import TreeSettings
        from limbseek.library.storage.locking import writing
        from limbseek.library.write.compaction import Upkeep
        from limbseek.library.write.repair import restore

        changes = {"signature": signature, "levels": levels, "epsilon": epsilon}
        with writing(self._writable(), progress or no_progress), transaction(self.folder, write=True) as catalogue:
            chosen = catalogue.get("tree_settings", {}) | {k: v for k, v in changes.items() if v is not None}
            catalogue.set("tree_settings", {key: asdict(TreeSettings(**chosen))[key] for key in chosen})
            catalogue.run("DELETE FROM staged")
            restore(self.folder, catalogue)
            upkeep = Upkeep(self.folder, catalogue, progress or no_progress, workers_at(scheduler))
            upkeep.repack({row.file for row in catalogue.clips()}, waste_share=0)
            upkeep.rebuild()

    def check(self, *, progress: Progress | None = None) -> list[Problem]:
        """Verify every file against its checksum. `reindex` repairs what can be repaired."""
        from limbseek.library.write.repair import problems

        return self._read(lambda snapshot: problems(snapshot, progress or no_progress), indexes=None)

    def search(
        self,
        query: Motion | Clip | PathLike,
        parts: Parts = None,
        top: int | None = 10,
        per_clip: int | None = None,
        method: str = "auto",
        mirror: bool = False,
        *,
        start: float | None = None,
        end: float | None = None,
        min_score: float = 0.0,
        scheduler: str | None = None,
    ) -> Hits:
        """The spans most like `query`, best first.

        `query` is a Motion, a file, or a stored clip (a `Clip` or its name), whose own span is then left out. `start`
        and `end` choose a span of it. `parts` is a name, a list of names or `{name: weight}`. With `top=None`
        every hit of at least `min_score` is returned.
        """
        request = Request(parts, top, per_clip, method, mirror, min_score)
        example = self._example(query)

        def answer(snapshot: Snapshot) -> Hits:
            own_span = None
            if isinstance(example, str):
                row = self._stored(snapshot, example, "no file, and no clip")
                motion = read_motion(self.folder, row).slice(start, end)
                first = round((start or 0) * snapshot.layout.rate)
                own_span = (
                    row.shard or 0,
                    row.slot or 0,
                    first,
                    first + snapshot.layout.frames(motion.duration),
                )
            else:
                motion = example.slice(start, end)
            if not snapshot.shard_rows:
                named_weights(parts, snapshot.layout)
                return Hits([], self.motion, motion.name or "Search", motion)
            collection = RemoteSnapshot(snapshot, workers_at(scheduler)) if scheduler else snapshot
            matches, selection = find_matches(collection, motion, request, own_span)
            hits = hits_of(snapshot, matches, part_scores(matches, selection))
            return Hits(hits, self.motion, motion.name or "Search", motion, selection.named)

        return self._read(answer, method_named(method).indexes)

    def find(self, word: str, top: int = 10, per_clip: int | None = None) -> Hits:
        """Spans of walk, run, jump, wave, kick or punch, found by rule; and clips whose label has the word."""
        from limbseek.library.read.finding import find

        limits = checked_count("top", top), None if per_clip is None else checked_count("per_clip", per_clip)
        return Hits(
            self._read(lambda snapshot: find(snapshot, str(word), *limits), ["keywords"]), self.motion, f"“{word}”"
        )

    def decision_tree(self) -> str:
        """The ID3 tree of the `keyspace` method, drawn as text."""
        from limbseek.index.keyspace.spaces import JOINT_NAMES
        from limbseek.retrieval.methods.keyspace.ranking import stored_tree

        return self._read(lambda snapshot: stored_tree(snapshot.model).describe(JOINT_NAMES), ["keyspaces"])

    def recognizer(self, fps: float, parts: Parts = None, method: str = "auto") -> Recognizer:
        """For a stream that arrives at `fps`: `feed` it frames, then `finish`. `method` is "auto" or "kwas"."""
        return Recognizer(self._read(labelled_clips, []), fps, parts, method)

    def recognize(self, stream: Motion | PathLike, parts: Parts = None, method: str = "auto") -> list[Piece]:
        """Cut a recording without gaps, and name each piece after the labelled clip that it matches."""
        example = self._example(stream)
        motion = self.motion(example) if isinstance(example, str) else example
        recognizer = self.recognizer(motion.fps, parts, method)
        return recognizer.feed(motion) + recognizer.finish()

    def span_file(self, clip: str, start: float, end: float) -> tuple[str, str]:
        """A span as a file: a name for it, and its text.

        A clip from a BVH file that is still there keeps its rig and channels. Any other body is BVH on a plain
        skeleton, and plain channels are CSV.
        """
        from limbseek.library.read.export import span_file

        return self._read(
            lambda snapshot: span_file(self.folder, self._stored(snapshot, clip), start, end), indexes=None
        )

    def export(self, hits: Sequence[Hit], folder: PathLike, *, overwrite: bool = False) -> list[Path]:
        """Write each hit's `span_file`, and `hits.csv`. Returns the hits' paths."""
        from limbseek.library.read.export import write_hits

        files = [self.span_file(hit.clip, hit.start, hit.end) for hit in hits]
        return write_hits(hits, files, Path(os.path.expanduser(folder)), overwrite)

    def patterns(self, part: str = "body") -> list[Pattern]:
        """The typical primitives of a part, commonest first."""
        return self._read(lambda snapshot: patterns_of(snapshot, part), ["patterns"])

    def occurrences(self, part: str, number: int) -> Hits:
        """Every occurrence of one of `patterns(part)`, the most typical first."""
        hits = self._read(lambda snapshot: occurrences_of(snapshot, part, number), ["patterns"])
        return Hits(hits, self.motion, f"Pattern {number} of {part}", parts=part)

    def _example(self, query: Motion | Clip | PathLike) -> Motion | str:
        """A motion, or what must be the name of a clip."""
        if isinstance(query, Motion | Clip):
            return query if isinstance(query, Motion) else query.name
        if not isinstance(query, str | os.PathLike):
            raise QueryError(f"a query is a Motion, a file or a clip's name, not a {type(query).__name__}")
        if isinstance(query, str) and not os.path.isfile(Source.of(query).path):
            return query
        from limbseek.formats.loading import load

        return load(query)

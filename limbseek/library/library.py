"""The public face of a library on disk."""

from __future__ import annotations

import difflib
import os
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from types import MappingProxyType
from typing import TypeVar

from limbseek.compute.threads import single_threaded_blas
from limbseek.errors import LibraryError, QueryError
from limbseek.formats.source import PathLike, Source
from limbseek.hierarchy.layout import Layout
from limbseek.hierarchy.parts import Parts, named_weights
from limbseek.library.cluster.remote import RemoteSnapshot
from limbseek.library.cluster.workers import workers_at
from limbseek.library.hits import Hit, Hits, Pattern, PatternPhrase
from limbseek.library.read.results import hits_of, labelled_clips
from limbseek.library.read.snapshot import Snapshot, StaleSnapshotError
from limbseek.library.records import AddError, AddReport, Clip, Problem, Progress, no_progress
from limbseek.library.storage.array_files import DamagedFileError
from limbseek.library.storage.catalogue import Catalogue, ClipRow, Connection, transaction
from limbseek.library.storage.motions import read_motion
from limbseek.motion.motion import Motion
from limbseek.retrieval.methods import method_named
from limbseek.retrieval.part_scores import part_scores, part_weights
from limbseek.retrieval.recognition.recognizer import Piece, Recognizer
from limbseek.retrieval.search import Request, checked_count, find_matches

Result = TypeVar("Result")
Sources = PathLike | Motion | Iterable[PathLike | Motion]

# Suggestions for a mistyped name come from this many clips, which keeps the error quick in a large library.
_NAMES_COMPARED = 5000


def _own_span(row: ClipRow, layout: Layout, start: float | None, duration: float) -> tuple[int, int, int, int]:
    """Where a span of a stored clip lies: its shard, its slot, its first feature frame and the one past its last."""
    first = round((start or 0) * layout.rate)
    return row.shard or 0, row.slot or 0, first, first + layout.frames(duration)


class Library:
    """A folder of searchable clips. Get one from `Library.create` or `Library.open`.

    Every call sees the latest committed state, and a change happens whole or not at all. Threads may share one
    `Library`, and processes one folder. There is nothing to close.

    Args:
        folder: The folder of an existing library.
        read_only: Whether to refuse every change.

    Attributes:
        folder: The folder, as an absolute path.

    Raises:
        LibraryError: The folder holds no library, or one of a newer format.

    Example:
        >>> library = limbseek.Library.create("moves.lib")
        >>> report = library.add("data/examples")
        >>> hits = library.search("data/examples/walk_wave.bvh", parts="arms", per_clip=1)
        >>> [hit.clip for hit in hits[:2]]
        ['walk_wave', 'kick_wave']
    """

    def __init__(self, folder: PathLike, read_only: bool = False) -> None:
        self._read_only = read_only
        self.folder = Path(os.path.abspath(os.path.expanduser(folder)))
        self._connection = Connection(self.folder)
        with self._connection.transaction() as catalogue:
            self._snapshot = Snapshot(self._connection, catalogue)
        self._clips: Mapping[str, Clip] = {}
        self._clips_state: str | None = None
        self._reindexing = threading.Lock()

    @classmethod
    def open(cls, folder: PathLike, *, read_only: bool = False) -> Library:
        """Open an existing library.

        Args:
            folder: Its folder.
            read_only: Whether to refuse every change. Indexes that an earlier release stored are then rebuilt in a
                temporary folder, each time that the library is opened.

        Returns:
            The library.

        Raises:
            LibraryError: The folder holds no library, or one of a newer format.
        """
        return cls(folder, read_only)

    @classmethod
    def create(cls, folder: PathLike, *, exist_ok: bool = False) -> Library:
        """Make an empty library.

        Args:
            folder: A new or empty folder. Missing parents are made.
            exist_ok: Whether to open a library that is already there.

        Returns:
            The library.

        Raises:
            LibraryError: The folder holds other files or cannot be written, or holds a library and `exist_ok` is false.

        Example:
            >>> len(limbseek.Library.create("moves.lib").clips)
            0
        """
        from limbseek.library.storage.creation import create_library

        create_library(Path(os.path.expanduser(folder)), exist_ok)
        return cls(folder)

    def __repr__(self) -> str:
        return f"Library.open({str(self.folder)!r})"

    def __reduce__(self) -> tuple[type[Library], tuple[Path, bool]]:
        return Library, (self.folder, self._read_only)

    def _writable(self) -> Path:
        if self._read_only:
            raise LibraryError(f"{self.folder} is open read-only")
        return self.folder

    def _read(self, read: Callable[[Snapshot], Result], indexes: Sequence[str] | None) -> Result:
        """Answer from one committed state, starting again if a writer replaces it meanwhile.

        `indexes` names those that `read` needs beside the features; with None it reads only stored motions.
        """
        while True:
            with self._connection.transaction() as catalogue:
                if catalogue.state != self._snapshot.state:
                    self._snapshot = Snapshot(self._connection, catalogue)
                snapshot = self._snapshot
            is_outdated = indexes is not None and snapshot.is_outdated(indexes)
            if is_outdated and not self._read_only and os.access(self.folder, os.W_OK):
                self.reindex()
                continue
            try:
                with single_threaded_blas():
                    return read(self._reindexed(snapshot) if is_outdated else snapshot)
            except StaleSnapshotError:
                continue
            except DamagedFileError:
                with self._connection.transaction() as catalogue:
                    if catalogue.state == snapshot.state:
                        raise

    def _reindexed(self, snapshot: Snapshot) -> Snapshot:
        from limbseek.library.read.scratch import reindexed_copy

        with self._reindexing:
            if snapshot.reindexed is None:
                snapshot.reindexed = reindexed_copy(snapshot)
            return snapshot.reindexed

    def _row(self, catalogue: Catalogue, name: str, lead: str = "no clip") -> ClipRow:
        if row := catalogue.clip(str(name)):
            return row
        close = difflib.get_close_matches(str(name), catalogue.clip_names(_NAMES_COMPARED), n=3)
        advice = f"Did you mean {', '.join(close)}?" if close else "`limbseek list` shows the clips."
        raise LibraryError(f"{lead} named {name!r} in {self.folder}. {advice}")

    def _stored(self, snapshot: Snapshot, name: str, lead: str = "no clip") -> ClipRow:
        with snapshot.catalogue() as catalogue:
            return self._row(catalogue, name, lead)

    @property
    def clips(self) -> Mapping[str, Clip]:
        """Every clip by name, in the order of adding. The mapping is read-only, and later changes do not alter it.

        Example:
            >>> library = limbseek.Library.create("moves.lib")
            >>> report = library.add("data/examples")
            >>> list(library.clips)
            ['jump_raise', 'kick_wave', 'run_swing', 'walk_swing', 'walk_wave']
        """
        with self._connection.transaction() as catalogue:
            if catalogue.state != self._clips_state:
                clips = {
                    row.name: Clip(row.name, row.duration, row.label, row.source, row.source_fps, row.take)
                    for row in catalogue.clips()
                }
                self._clips = MappingProxyType(clips)
                self._clips_state = catalogue.state
            return self._clips

    def motion(self, name: str) -> Motion:
        """Read a stored clip.

        Args:
            name: The clip's name.

        Returns:
            Its motion. A body recorded at 60 fps or more comes back at 30 to 45.

        Raises:
            LibraryError: No clip has that name, or its stored motion is damaged.
        """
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
        """Store and index clips.

        A clip is named after its file. Adding a file again does nothing, unless its content, rate or label changed:
        then its clip is replaced. An add that was interrupted goes on from where it stopped when it is run again.

        Args:
            sources: A file, a folder, a zip or a named `Motion`, or several of them.
            labels: Labels by clip name, or the path of a table with the columns `clip`, and `label` or `fps` or both.
            fps: The files' frame rate, in place of any that they state.
            skeleton: The ASF file for AMC files. With None, it is looked for beside each.
            take: The one take to read from files that have several. With None, each take becomes a clip.
            rig: A file that maps the files' joint names to limbseek's, for a rig that is not recognised.
            scheduler: The address of a Dask scheduler whose workers see the same files. With None, work stays here.
            progress: Called with the name of a stage, how much of it is done, and how much there is.

        Returns:
            What happened to each clip and file.

        Raises:
            AddError: Some files were bad. The good ones were added, and the error's `report` lists both.
            FormatError: A label table or `rig` is bad. Nothing was added.
            LibraryError: A `Motion` has no name or one that is taken, or the library cannot be written.
            LimbseekError: `fps` is not a usable rate, or the cluster cannot be reached or cannot finish.

        Example:
            >>> library = limbseek.Library.create("moves.lib")
            >>> library.add("data/examples", labels={"run_swing": "running"}).added
            ['jump_raise', 'kick_wave', 'run_swing', 'walk_swing', 'walk_wave']
            >>> library.clips["run_swing"].label
            'running'
        """
        from limbseek.formats.labels import ClipFacts, clip_key, read_labels
        from limbseek.formats.loading import read_options
        from limbseek.library.write.adding import Addition

        items = [sources] if isinstance(sources, str | os.PathLike | Motion) else list(sources)
        if odd := [item for item in items if not isinstance(item, str | os.PathLike | Motion)]:
            raise LibraryError(f"cannot add a {type(odd[0]).__name__}: give paths or Motions")
        paths = [item for item in items if not isinstance(item, Motion)]
        motions = [item for item in items if isinstance(item, Motion)]
        if labels is None:
            table = {}
        elif isinstance(labels, Mapping):
            table = {clip_key(str(name)): ClipFacts(str(label)) for name, label in labels.items() if label is not None}
        else:
            table = read_labels(Source.of(labels))
        addition = Addition(
            self._writable(),
            read_options(fps, skeleton, take, rig),
            table,
            progress or no_progress,
            workers_at(scheduler),
        )
        report = addition.run(paths, motions)
        if report.failed:
            raise AddError(report)
        return report

    def remove(self, names: str | Iterable[str]) -> None:
        """Remove clips. Their source files are not touched.

        Args:
            names: A clip's name, or several.

        Raises:
            LibraryError: A name is unknown, or the library cannot be written. No clip was removed.

        Example:
            >>> library = limbseek.Library.create("moves.lib")
            >>> report = library.add("data/examples")
            >>> library.remove(["walk_swing", "walk_wave"])
            >>> list(library.clips)
            ['jump_raise', 'kick_wave', 'run_swing']
        """
        from limbseek.library.storage.locking import writing
        from limbseek.library.write.compaction import Compaction

        if isinstance(names, str):
            names = [names]
        with writing(self._writable()), transaction(self.folder, write=True) as catalogue:
            rows = [self._row(catalogue, name) for name in dict.fromkeys(names)]
            for row in rows:
                catalogue.delete(row)
            compaction = Compaction(self.folder, catalogue, no_progress)
            compaction.repack_motions({row.file for row in rows})
            compaction.update_indexes()

    def set_labels(self, labels: Mapping[str, str | None]) -> None:
        """Label stored clips. Indexes that learn from labels take the change in at the next `reindex`.

        Args:
            labels: The new labels by clip name. None clears a label.

        Raises:
            LibraryError: A name is unknown, or the library cannot be written. No label was changed.
        """
        from limbseek.library.storage.locking import writing

        with writing(self._writable()), transaction(self.folder, write=True) as catalogue:
            for name, label in labels.items():
                row = self._row(catalogue, name)
                catalogue.set_label(row.name, None if label is None else str(label))

    def reindex(
        self,
        *,
        signature: str | None = None,
        levels: int | None = None,
        epsilon: float | None = None,
        scheduler: str | None = None,
        progress: Progress | None = None,
    ) -> None:
        """Learn again from all clips, rebuild every index, and repair what can be repaired.

        The interval trees' settings are remembered: one that is None stays as it was.

        Args:
            signature: What the trees index: "first" for the first singular vector, or "two" for the first two.
            levels: The depth of the trees, from 1 to 32.
            epsilon: The trees' tolerance ε, above 0 and up to 100. A larger one prunes less.
            scheduler: The address of a Dask scheduler whose workers see the same files. With None, work stays here.
            progress: Called with the name of a stage, how much of it is done, and how much there is.

        Raises:
            LibraryError: A damaged clip cannot be read again from its source, or the library cannot be written.
            LimbseekError: A setting is out of range, or the cluster cannot be reached or cannot finish.
        """
        from limbseek.index.svd.trees import TreeSettings
        from limbseek.library.storage.locking import writing
        from limbseek.library.write.compaction import Compaction
        from limbseek.library.write.repair import restore

        given = {"signature": signature, "levels": levels, "epsilon": epsilon}
        changes = {name: value for name, value in given.items() if value is not None}
        progress = progress or no_progress
        with writing(self._writable(), progress), transaction(self.folder, write=True) as catalogue:
            chosen = catalogue.get("tree_settings", {}) | changes
            checked = asdict(TreeSettings(**chosen))
            catalogue.set("tree_settings", {name: checked[name] for name in chosen})
            catalogue.unstage_all()
            restore(self.folder, catalogue)
            compaction = Compaction(self.folder, catalogue, progress, workers_at(scheduler))
            compaction.repack_motions({row.file for row in catalogue.clips()}, waste_share=0)
            compaction.rebuild_indexes()

    def check(self, *, progress: Progress | None = None) -> list[Problem]:
        """Verify the catalogue, and every file against its checksum. `reindex` repairs what can be repaired.

        Args:
            progress: Called with the name of a stage, how much of it is done, and how much there is.

        Returns:
            The damage that was found. It is empty for a sound library.

        Raises:
            LibraryError: The catalogue cannot be read at all.
        """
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
        """Find the spans that are most like an example.

        Args:
            query: A `Motion`, a file, or a stored clip (a `Clip` or its name), whose own span is then left out.
            parts: What to compare: a part's name, a list of names, or `{name: weight}`. With None, the whole body,
                weighted by what stands out in the query. `path` is where the body goes; the weight 0 leaves it out.
            top: The most hits to return. With None, every hit of at least `min_score`.
            per_clip: The most hits from any one clip. With None, there is no limit.
            method: One of `limbseek.METHODS`.
            mirror: Whether to find left-right mirror images too.
            start: Where in the query to begin, in seconds. With None, at its first frame.
            end: Where in the query to stop, in seconds. With None, at its end.
            min_score: Hits that score less are left out. From 0 to 1.
            scheduler: The address of a Dask scheduler whose workers see the same files. With None, work stays here.

        Returns:
            The hits, best first. Their `weights` tell which parts counted.

        Raises:
            QueryError: A part or the method is unknown, a number is out of range, or the query is too long, lacks a
                chosen part or is not of the library's kind.
            FormatError: The query's file cannot be read.
            LibraryError: The query names neither a file nor a clip, or the library is damaged.
            LimbseekError: The cluster cannot be reached, or cannot finish.

        Example:
            >>> library = limbseek.Library.create("moves.lib")
            >>> report = library.add("data/examples")
            >>> best = library.search("walk_wave", parts="legs", start=0, end=2, per_clip=1)[0]
            >>> best.clip.startswith("walk"), 0 < best.score <= 1
            (True, True)
        """
        request = Request(parts, top, per_clip, method, mirror, min_score)
        example = self._example(query)

        def search_in(snapshot: Snapshot) -> Hits:
            own_span = None
            if isinstance(example, str):
                row = self._stored(snapshot, example, "no file, and no clip")
                motion = read_motion(self.folder, row).slice(start, end)
                own_span = _own_span(row, snapshot.layout, start, motion.duration)
            else:
                motion = example.slice(start, end)
            if not snapshot.shard_rows:
                named_weights(parts, snapshot.layout)
                return Hits([], self.motion, motion.name or "Search", motion)
            collection = RemoteSnapshot(snapshot, workers_at(scheduler)) if scheduler else snapshot
            matches, run = find_matches(collection, motion, request, own_span)
            hits = hits_of(snapshot, matches, part_scores(matches, run.selection))
            return Hits(hits, self.motion, motion.name or "Search", motion, run.selection.named, part_weights(run))

        return self._read(search_in, method_named(method).indexes)

    def find(self, word: str, top: int = 10, per_clip: int | None = None) -> Hits:
        """Find spans by a word, with no example.

        Args:
            word: Walk, run, jump, wave, kick or punch, which are found by rule; or any word of the clips' labels.
            top: The most hits to return.
            per_clip: The most hits from any one clip. With None, there is no limit.

        Returns:
            The hits, best first. A clip labelled with the word is a hit as a whole, unless a rule finds the span.

        Raises:
            QueryError: No rule or label has the word, or a count is below 1.

        Example:
            >>> library = limbseek.Library.create("moves.lib")
            >>> report = library.add("data/examples")
            >>> library.find("kick")[0].clip
            'kick_wave'
        """
        from limbseek.library.read.finding import find

        top = checked_count("top", top)
        if per_clip is not None:
            per_clip = checked_count("per_clip", per_clip)
        hits = self._read(lambda snapshot: find(snapshot, str(word), top, per_clip), ["keywords"])
        return Hits(hits, self.motion, f"“{word}”")

    def decision_tree(self) -> str:
        """Draw the ID3 tree of the `keyspace` method.

        Returns:
            The tree, as text.
        """
        from limbseek.index.keyspace.spaces import JOINT_NAMES
        from limbseek.retrieval.methods.keyspace.ranking import stored_tree

        return self._read(lambda snapshot: stored_tree(snapshot.model).describe(JOINT_NAMES), ["keyspaces"])

    def recognizer(self, fps: float, parts: Parts = None, method: str = "auto") -> Recognizer:
        """Make a recogniser for one stream, from the labelled clips: `feed` it frames as they arrive, then `finish`.

        Args:
            fps: The stream's frame rate.
            parts: What to compare: a part's name, a list of names, or `{name: weight}`. With None, everything.
            method: "auto" or "kwas".

        Returns:
            The recogniser. Later changes to the library do not affect it.

        Raises:
            QueryError: No clip is labelled, or a part or the method is unknown.
            LimbseekError: `fps` is not a usable rate.
        """
        return Recognizer(self._read(labelled_clips, []), fps, parts, method)

    def recognize(self, stream: Motion | PathLike, parts: Parts = None, method: str = "auto") -> list[Piece]:
        """Cut a recording without gaps, and name each piece after the labelled clip that it matches.

        Args:
            stream: A `Motion`, a file, or the name of a stored clip.
            parts: What to compare: a part's name, a list of names, or `{name: weight}`. With None, everything.
            method: "auto" or "kwas".

        Returns:
            The pieces, in order of time.

        Raises:
            QueryError: No clip is labelled, a part or the method is unknown, or the stream is of another kind.
            FormatError: The stream's file cannot be read.
            LibraryError: The stream names neither a file nor a clip.

        Example:
            >>> library = limbseek.Library.create("moves.lib")
            >>> report = library.add("data/examples")
            >>> library.set_labels({"run_swing": "run", "jump_raise": "jump"})
            >>> [piece.label for piece in library.recognize("data/examples/run_swing.bvh")]
            ['run']
        """
        example = self._example(stream)
        motion = self.motion(example) if isinstance(example, str) else example
        recognizer = self.recognizer(motion.fps, parts, method)
        return recognizer.feed(motion) + recognizer.finish()

    def span_file(self, clip: str, start: float, end: float) -> tuple[str, str]:
        """Give a span of a clip as the text of a file.

        A clip from a BVH file that is still there keeps its rig and channels. Any other body is BVH on a plain
        skeleton, and plain channels are CSV.

        Args:
            clip: The clip's name.
            start: Seconds from the clip's first frame.
            end: Seconds from the clip's first frame.

        Returns:
            A name for the file, and its text.

        Raises:
            LibraryError: No clip has that name, or its stored motion is damaged.
            QueryError: The span is not within the clip.
        """
        from limbseek.library.read.export import span_file

        return self._read(
            lambda snapshot: span_file(self.folder, self._stored(snapshot, clip), start, end), indexes=None
        )

    def export(self, hits: Sequence[Hit], folder: PathLike, *, overwrite: bool = False) -> list[Path]:
        """Write each hit's `span_file`, and a table of the hits named `hits.csv`.

        Args:
            hits: Hits from this library.
            folder: Where to write. It is made if it is missing.
            overwrite: Whether to replace files of the same names.

        Returns:
            The path of each hit's file.

        Raises:
            LibraryError: A hit's clip has since been removed.
            LimbseekError: A file is in the way, in which case none is written; or the folder cannot be written.

        Example:
            >>> library = limbseek.Library.create("moves.lib")
            >>> report = library.add("data/examples")
            >>> hits = library.search("data/examples/run_swing.bvh", top=1)
            >>> [path.suffix for path in library.export(hits, "found")]
            ['.bvh']
        """
        from limbseek.library.read.export import write_hits

        files = [self.span_file(hit.clip, hit.start, hit.end) for hit in hits]
        return write_hits(hits, files, Path(os.path.expanduser(folder)), overwrite)

    def patterns(self, part: str = "body", *, order: str = "count") -> list[Pattern]:
        """List the typical movements and held poses of a part.

        Args:
            part: A part's name. "arms" gives the patterns of both sides.
            order: "count" for the commonest first. "variety" for one pattern of each family, the most different first;
                then the other movements, by family; then the held poses.

        Returns:
            The patterns.

        Raises:
            QueryError: The part or the order is unknown.
        """
        from limbseek.library.read.pattern_library import patterns_of

        return self._read(lambda snapshot: patterns_of(snapshot, part, order), ["patterns"])

    def phrases(self, part: str = "body") -> list[PatternPhrase]:
        """List the sequences of a part's patterns that recur, such as a stride or sitting down.

        Args:
            part: A part's name. "arms" gives the phrases of both sides.

        Returns:
            The phrases, the most telling first. No movement belongs to two of them.

        Raises:
            QueryError: The part is unknown.
        """
        from limbseek.library.read.pattern_library import phrases_of

        return self._read(lambda snapshot: phrases_of(snapshot, part), ["patterns"])

    def phrase_occurrences(self, part: str, number: int) -> Hits:
        """Find every occurrence of one of `phrases(part)`.

        Args:
            part: The phrase's `part`.
            number: The phrase's `number`.

        Returns:
            The occurrences, the most typical first.

        Raises:
            QueryError: The part is unknown, has phrases for each side, or has no phrase of that number.
        """
        from limbseek.library.read.pattern_library import phrase_occurrences_of

        hits = self._read(lambda snapshot: phrase_occurrences_of(snapshot, part, number), ["patterns"])
        return Hits(hits, self.motion, f"Phrase {number} of {part}", parts=part)

    def occurrences(self, part: str, number: int) -> Hits:
        """Find every occurrence of one of `patterns(part)`.

        Args:
            part: The pattern's `part`.
            number: The pattern's `number`.

        Returns:
            The occurrences, the most typical first.

        Raises:
            QueryError: The part is unknown, has patterns for each side, or has no pattern of that number.
        """
        from limbseek.library.read.pattern_library import occurrences_of

        hits = self._read(lambda snapshot: occurrences_of(snapshot, part, number), ["patterns"])
        return Hits(hits, self.motion, f"Pattern {number} of {part}", parts=part)

    def _example(self, query: Motion | Clip | PathLike) -> Motion | str:
        """A motion, or what must be the name of a clip."""
        if isinstance(query, Motion):
            return query
        if isinstance(query, Clip):
            return query.name
        if not isinstance(query, str | os.PathLike):
            raise QueryError(f"a query is a Motion, a file or a clip's name, not a {type(query).__name__}")
        if isinstance(query, str) and not os.path.isfile(Source.of(query).path):
            return query
        from limbseek.formats.loading import load

        return load(query)

"""Spans as files."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from limbseek.formats.labels.facts import Fields
from limbseek.formats.source import PathLike
from limbseek.library.api.base import LibraryBase
from limbseek.library.curation.records import Guess
from limbseek.library.curation.stored import stored_guesses
from limbseek.library.flat_records import flat_records
from limbseek.library.hits import Hit
from limbseek.library.read.lookup import SpanLike, StoredSpan, several
from limbseek.library.read.snapshot import Snapshot
from limbseek.library.records import Progress, no_progress
from limbseek.library.spans import Span
from limbseek.library.storage.catalogue import TagRow

if TYPE_CHECKING:
    from limbseek.library.export.files import Exported, Wanted
    from limbseek.library.export.options import ExportOptions


class Exporting(LibraryBase):
    """The methods that write motion out."""

    def span_file(self, clip: str, start: float, end: float) -> tuple[str, str]:
        """Give a span of a clip as the text of a file.

        It is the file that `export` writes by default: BVH, or CSV for plain channels.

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
        from limbseek.library.export.options import ExportOptions

        _, contents, _ = self._exported([Span(clip, start, end)], ExportOptions())
        ((name, content),) = contents.items()
        return name.removeprefix("001_"), content.decode()

    def _exported(
        self, items: list[SpanLike], options: ExportOptions, progress: Progress = no_progress
    ) -> tuple[list[Wanted], dict[str, bytes], list[Exported]]:
        from limbseek.library.export.files import Wanted, exported

        def read(snapshot: Snapshot) -> tuple[list[Wanted], dict[str, bytes], list[Exported]]:
            spans = [self._stored(snapshot, item) for item in items]
            wanted = []
            with snapshot.catalogue() as catalogue:
                guesses = stored_guesses(catalogue, [span.row for span in spans])
                for item, span in zip(items, spans):
                    fields = catalogue.fields(span.row.name).get(span.row.name, {})
                    is_mirrored = isinstance(item, Hit) and item.mirrored
                    said = (
                        _tag_of(span, catalogue.tags(span.row.name)),
                        fields,
                        _guess_at(span, guesses.get(span.row.name)),
                    )
                    wanted.append(Wanted(span, is_mirrored, _score_of(item), *said))
            return wanted, *exported(self.folder, wanted, options, progress)

        return self._read(read, indexes=None)

    def export_files(
        self, hits: SpanLike | Iterable[SpanLike], *, progress: Progress | None = None, **options: Any
    ) -> dict[str, bytes]:
        """Give what `export` would write, without writing it.

        Args:
            hits: As for `export`.
            progress: Called with the name of a stage, how much of it is done, and how much there is. It may raise an
                error, to stop the work.
            **options: Those of `export`, from `format` on.

        Returns:
            Each file's content by its name: one for each hit, in order, or one for all; and then `hits.csv`.

        Raises:
            LibraryError: A hit's clip has since been removed.
            QueryError: An option is out of range, or does not suit plain channels.
        """
        from limbseek.library.export.files import TABLE, table_of
        from limbseek.library.export.options import ExportOptions

        items = several(hits)
        wanted, contents, places = self._exported(items, ExportOptions(**options), progress or no_progress)
        records = [_record(item, one.span, one.fields or {}) for item, one in zip(items, wanted)]
        return contents | {TABLE: table_of(flat_records(records), places)}

    def export(
        self,
        hits: SpanLike | Iterable[SpanLike],
        folder: PathLike,
        overwrite: bool = False,
        *,
        format: str | None = None,
        fps: float | None = None,
        in_place: bool = False,
        pad: float = 0,
        plain: bool = False,
        unmirror: bool = False,
        onto: PathLike | None = None,
        loop: bool = False,
        names: str | None = None,
        together: bool = False,
        rig: PathLike | None = None,
    ) -> list[Path]:
        """Write a file for each hit, and a table of the hits named `hits.csv`.

        While a clip's source file is there and unchanged, its hits keep that file's skeleton, rotations and frame
        rate. Markers, and clips without their file, get a skeleton that is fitted to their joints. Plain channels are
        written as CSV.

        Args:
            hits: A `Hit`, a `Span`, a `Clip` or a clip's name, or several of them.
            folder: Where to write. It is made if it is missing.
            overwrite: Whether to replace files of the same names.
            format: "bvh"; "glb", which is Y up and in metres; "fbx", which may need Blender; or "npz", which holds the
                joints in metres. By default it is the character's own, or else "bvh", or with `together` "glb".
            fps: The frame rate to resample to.
            in_place: Whether to keep the hips above the spot where they start.
            pad: Seconds to add before and after each hit, as far as its clip goes.
            plain: Whether to put every hit on one skeleton in metres, starting at the origin and facing +Z.
            unmirror: Whether to mirror the hits that were found mirrored, so that they move as the example does.
            onto: A character's GLB, glTF, VRM, FBX or BVH file. Each hit is put on exactly its bones.
            loop: Whether to write each hit's nearest cycle, with a last frame that repeats its first pose.
            names: A pattern for the names of files and animations, such as "{tag}_{number:02}". Its keys are number,
                clip, label, guess, tag, start, end, score and the clips' fields.
            together: Whether to write one file, with a named animation for each hit.
            rig: A rig file for the character, if its bones are not mapped rightly by themselves.

        Returns:
            The path of each hit's file, or with `together` of the one file.

        Raises:
            LibraryError: A hit's clip has since been removed.
            QueryError: An option is out of range, or does not suit plain channels.
            FormatError: The character cannot be read, or is no humanoid.
            LimbseekError: A file is in the way, in which case none is written; or the folder cannot be written.

        Example:
            >>> library = limbseek.Library.create("moves.lib")
            >>> report = library.add("data/examples")
            >>> hits = library.search("data/examples/run_swing.bvh", top=1)
            >>> [path.suffix for path in library.export(hits, "found", format="glb", in_place=True)]
            ['.glb']
        """
        from limbseek.library.export.files import write_files

        contents = self.export_files(
            hits,
            format=format,
            fps=fps,
            in_place=in_place,
            pad=pad,
            plain=plain,
            unmirror=unmirror,
            onto=onto,
            loop=loop,
            names=names,
            together=together,
            rig=rig,
        )
        return write_files(contents, Path(os.path.expanduser(folder)), overwrite)


def _tag_of(span: StoredSpan, tags: Sequence[TagRow]) -> str | None:
    """Of its clip's tags that cover half of a span, the one that is most nearly that span."""
    overlaps = []
    for tag in tags:
        if (shared := min(tag.end, span.end) - max(tag.start, span.start)) > 0:
            whole = max(tag.end, span.end) - min(tag.start, span.start)
            overlaps += [(-shared / whole, tag.name)] if shared >= span.duration / 2 else []
    return min(overlaps)[1] if overlaps else None


def _guess_at(span: StoredSpan, guess: Guess | None) -> tuple[str | None, float | None]:
    """The label and score of the guessed action that covers half of a span, or else of its clip's guess."""
    for action in guess.spans if guess and not span.is_whole else ():
        if min(action.end, span.end) - max(action.start, span.start) >= span.duration / 2:
            return action.label, action.score
    return (guess.label, guess.score) if guess and guess.label else (None, None)


def _score_of(item: SpanLike) -> float | None:
    """A hit that was made only to mirror a span has NaN for its score."""
    return item.score if isinstance(item, Hit) and not math.isnan(item.score) else None


def _record(item: SpanLike, stored: StoredSpan, fields: Fields) -> dict[str, object]:
    """A row of the table of hits. A span that is no hit has no scores."""
    if not isinstance(item, Hit):
        return {**vars(stored.span), "label": stored.row.label, "fields": fields}
    record = vars(item) | {"score": _score_of(item), "fields": fields}
    return {name: value for name, value in record.items() if value is not None}

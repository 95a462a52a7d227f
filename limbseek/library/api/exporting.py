"""Spans as files."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from limbseek.formats.labels.facts import Fields
from limbseek.formats.source import PathLike
from limbseek.library.api.base import LibraryBase
from limbseek.library.flat_records import flat_records
from limbseek.library.hits import Hit
from limbseek.library.read.lookup import SpanLike, StoredSpan, several
from limbseek.library.read.snapshot import Snapshot
from limbseek.library.spans import Span

if TYPE_CHECKING:
    from limbseek.formats.writers.spans import ExportOptions
    from limbseek.library.read.export import Exported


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
        from limbseek.formats.writers.spans import ExportOptions

        _, ((name, file),) = self._exported([Span(clip, start, end)], ExportOptions())
        return name, file.content.decode()

    def _exported(self, items: list[SpanLike], options: ExportOptions) -> tuple[list[StoredSpan], list[Exported]]:
        from limbseek.library.read.export import span_files

        def read(snapshot: Snapshot) -> tuple[list[StoredSpan], list[Exported]]:
            spans = [self._stored(snapshot, item) for item in items]
            mirrored = [isinstance(item, Hit) and item.mirrored for item in items]
            return spans, span_files(self.folder, spans, mirrored, options)

        return self._read(read, indexes=None)

    def export_files(self, hits: SpanLike | Iterable[SpanLike], **options: Any) -> dict[str, bytes]:
        """Give what `export` would write, without writing it.

        Args:
            hits: As for `export`.
            **options: Those of `export`, from `format` on.

        Returns:
            Each file's content by its name: one for each hit, in order, and then `hits.csv`.

        Raises:
            LibraryError: A hit's clip has since been removed.
            QueryError: An option is out of range, or does not suit plain channels.
        """
        from limbseek.formats.writers.spans import ExportOptions
        from limbseek.library.read.export import with_table

        items = several(hits)
        spans, files = self._exported(items, ExportOptions(**options))
        with self._connection.transaction() as catalogue:
            fields = [catalogue.fields(span.row.name).get(span.row.name, {}) for span in spans]
        return with_table(flat_records(list(map(_record, items, spans, fields))), files)

    def export(
        self,
        hits: SpanLike | Iterable[SpanLike],
        folder: PathLike,
        overwrite: bool = False,
        *,
        format: str = "bvh",
        fps: float | None = None,
        in_place: bool = False,
        pad: float = 0,
        plain: bool = False,
        unmirror: bool = False,
    ) -> list[Path]:
        """Write a file for each hit, and a table of the hits named `hits.csv`.

        While a clip's source file is there and unchanged, its hits keep that file's skeleton, rotations and frame
        rate. Markers, and clips without their file, get a skeleton that is fitted to their joints. Plain channels are
        written as CSV.

        Args:
            hits: A `Hit`, a `Span`, a `Clip` or a clip's name, or several of them.
            folder: Where to write. It is made if it is missing.
            overwrite: Whether to replace files of the same names.
            format: "bvh", or "glb", which is Y up and in metres.
            fps: The frame rate to resample to.
            in_place: Whether to keep the hips above the spot where they start.
            pad: Seconds to add before and after each hit, as far as its clip goes.
            plain: Whether to put every hit on one skeleton in metres, starting at the origin and facing +Z.
            unmirror: Whether to mirror the hits that were found mirrored, so that they move as the example does.

        Returns:
            The path of each hit's file.

        Raises:
            LibraryError: A hit's clip has since been removed.
            QueryError: An option is out of range, or does not suit plain channels.
            LimbseekError: A file is in the way, in which case none is written; or the folder cannot be written.

        Example:
            >>> library = limbseek.Library.create("moves.lib")
            >>> report = library.add("data/examples")
            >>> hits = library.search("data/examples/run_swing.bvh", top=1)
            >>> [path.suffix for path in library.export(hits, "found", format="glb", in_place=True)]
            ['.glb']
        """
        from limbseek.library.read.export import write_files

        contents = self.export_files(
            hits, format=format, fps=fps, in_place=in_place, pad=pad, plain=plain, unmirror=unmirror
        )
        return write_files(contents, Path(os.path.expanduser(folder)), overwrite)


def _record(item: SpanLike, stored: StoredSpan, fields: Fields) -> dict[str, object]:
    """A row of the table of hits. A span that is no hit has no scores."""
    if not isinstance(item, Hit):
        return {**vars(stored.span), "label": stored.row.label, "fields": fields}
    return {name: value for name, value in vars(item).items() if value is not None} | {"fields": fields}

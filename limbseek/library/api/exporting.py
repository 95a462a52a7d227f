"""Spans as files."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path

from limbseek.formats.source import PathLike
from limbseek.library.api.base import LibraryBase
from limbseek.library.hits import Hit
from limbseek.library.read.lookup import SpanLike, StoredSpan, several
from limbseek.library.spans import Span


class Exporting(LibraryBase):
    """The methods that write motion out."""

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
            lambda snapshot: span_file(self.folder, self._stored(snapshot, Span(clip)).row, start, end), indexes=None
        )

    def export(self, hits: SpanLike | Iterable[SpanLike], folder: PathLike, overwrite: bool = False) -> list[Path]:
        """Write each hit's `span_file`, and a table of the hits named `hits.csv`.

        Args:
            hits: A `Hit`, a `Span`, a `Clip` or a clip's name, or several of them.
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

        items = several(hits)
        spans = self._read(lambda snapshot: [self._stored(snapshot, item) for item in items], indexes=None)
        files = [self.span_file(row.name, start, end) for row, start, end in spans]
        records = [_record(item, span) for item, span in zip(items, spans)]
        return write_hits(records, files, Path(os.path.expanduser(folder)), overwrite)


def _record(item: SpanLike, stored: StoredSpan) -> dict[str, object]:
    """A row of the table of hits. A span that is no hit has no scores."""
    if not isinstance(item, Hit):
        return {**vars(stored.span), "label": stored.row.label}
    return {
        name: value for name, value in vars(item).items() if name != "part_scores" and value is not None
    } | item.part_scores

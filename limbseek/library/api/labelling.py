"""Labels on clips, and tags on spans."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

from limbseek.errors import LibraryError
from limbseek.formats.source import PathLike, Source
from limbseek.library.api.base import LibraryBase
from limbseek.library.read.lookup import SpanLike, clip_row, several, stored_span
from limbseek.library.read.scoping import selected
from limbseek.library.records import LabelReport
from limbseek.library.spans import Span
from limbseek.library.storage.catalogue import Catalogue, transaction
from limbseek.library.write.tagging import add_tags, apply_table, label_text, remove_tags, tag_name


class Labelling(LibraryBase):
    """The methods that say what a clip or a span shows."""

    @contextmanager
    def _changing(self) -> Iterator[Catalogue]:
        from limbseek.library.storage.locking import writing

        with writing(self._writable()), transaction(self.folder, write=True) as catalogue:
            yield catalogue

    def set_labels(self, labels: Mapping[str, str | None]) -> None:
        """Label stored clips. Indexes that learn from labels take the change in at the next `reindex`.

        Args:
            labels: The new labels by clip name. None clears a label.

        Raises:
            LibraryError: A name is unknown, a label is not text, or the library cannot be written. Nothing changed.
        """
        with self._changing() as catalogue:
            for name, label in labels.items():
                row = clip_row(catalogue, name)
                catalogue.set_label(row.name, None if label is None else label_text(row.name, label))

    def import_labels(self, table: PathLike) -> LabelReport:
        """Label clips and tag spans from a table, such as `limbseek list --csv` or `limbseek tags --csv` writes.

        Args:
            table: A CSV or TSV file with a column `clip` (or `name`, `file`, `trial`), and one of `label` (or
                `description`) and `tag`. A row with a `start` or an `end` tags that span. An empty label clears one.

        Returns:
            What changed, and the names that match no clip.

        Raises:
            FormatError: The table cannot be read.
            QueryError: A span is outside its clip. Nothing changed.
            LibraryError: No row is about a clip of this library, or the library cannot be written.
        """
        from limbseek.formats.labels import read_labels

        facts = read_labels(Source.of(table))
        with self._changing() as catalogue:
            report = apply_table(catalogue, facts, clears=True)
            if len(report.unknown) == len(facts):
                such_as = f", such as {report.unknown[0]!r}," if facts else ""
                raise LibraryError(f"{table}: none of its rows{such_as} names a clip of {self.folder}")
        return report

    @property
    def tags(self) -> dict[str, list[Span]]:
        """The spans that have each tag, in the order of their clips. Later changes do not alter what is returned."""
        tags: dict[str, list[Span]] = {}
        with self._connection.transaction() as catalogue:
            for row in catalogue.tags():
                tags.setdefault(row.name, []).append(Span(row.clip, row.start, row.end))
        return tags

    def spans(self, within: SpanLike | Iterable[SpanLike]) -> list[Span]:
        """List what a scope holds.

        Args:
            within: Clips' names, glob patterns, "tag:NAME" or spans, as `search` takes them.

        Returns:
            Each span once, with its times.

        Raises:
            QueryError: One of them matches nothing, or is a span outside its clip.

        Example:
            >>> library = limbseek.Library.create("moves.lib")
            >>> report = library.add("data/examples")
            >>> [span.clip for span in library.spans("*_wave")]
            ['kick_wave', 'walk_wave']
        """
        with self._connection.transaction() as catalogue:
            return list(dict.fromkeys(found.span for one in several(within) for found in selected(catalogue, one)))

    def tag(self, spans: SpanLike | Iterable[SpanLike], name: str) -> int:
        """Keep spans under a name. A span may have many tags, and they last as long as its clip does.

        Args:
            spans: A `Span`, a `Hit`, a `Clip` or a clip's name, or several of them.
            name: The tag: any text of up to 200 characters.

        Returns:
            How many of the spans did not have the tag.

        Raises:
            QueryError: The name is empty, or a span is empty or outside its clip. Nothing was tagged.
            LibraryError: A clip is unknown, or the library cannot be written. Nothing was tagged.

        Example:
            >>> library = limbseek.Library.create("moves.lib")
            >>> report = library.add("data/examples")
            >>> library.tag([limbseek.Span("walk_wave", 0.5, 2), "kick_wave@1-2.5"], "wave")
            2
            >>> library.tags["wave"][0]
            Span(clip='kick_wave', start=1.0, end=2.5)
        """
        name = tag_name(name)
        with self._changing() as catalogue:
            return add_tags(catalogue, [(name, stored_span(catalogue, item)) for item in several(spans)])

    def untag(self, spans: SpanLike | Iterable[SpanLike], name: str) -> int:
        """Take a tag off spans.

        Args:
            spans: As for `tag`. A whole clip, or any span that is not itself tagged, takes the tag off the spans that
                lie mostly within it.
            name: The tag.

        Returns:
            How many spans lost the tag.

        Raises:
            QueryError: One of `spans` holds none with that tag, or is outside its clip. Nothing changed.
            LibraryError: A clip is unknown, or the library cannot be written. Nothing changed.
        """
        name = tag_name(name)
        with self._changing() as catalogue:
            return remove_tags(catalogue, name, [stored_span(catalogue, item) for item in several(spans)])

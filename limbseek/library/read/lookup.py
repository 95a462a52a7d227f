"""From what a user calls a clip or a span to its place in the library."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from limbseek.errors import LibraryError, QueryError
from limbseek.hierarchy.layout import Layout
from limbseek.library.hits import Hit
from limbseek.library.records import Clip
from limbseek.library.spans import Span, parse_span
from limbseek.library.storage.catalogue import Catalogue, ClipRow
from limbseek.library.storage.motions import read_placed_motion
from limbseek.motion.motion import Motion, checked_span
from limbseek.retrieval.scope import Place

SpanLike = Span | Hit | Clip | str
# Suggestions for a mistyped name come from this many clips, which keeps the error quick in a large library.
_NAMES_COMPARED = 5000


class StoredSpan(NamedTuple):
    """A span that has been checked against its clip."""

    row: ClipRow
    start: float
    end: float

    @property
    def is_whole(self) -> bool:
        """Whether it is all of its clip."""
        return (self.start, self.end) == (0, self.row.duration)

    @property
    def name(self) -> str:
        """Its clip's name, with its times unless it is all of that."""
        return self.row.name if self.is_whole else str(self.span)

    @property
    def duration(self) -> float:
        """In seconds."""
        return self.end - self.start

    @property
    def span(self) -> Span:
        """As users see it."""
        return Span(self.row.name, self.start, self.end)

    def place(self, layout: Layout) -> Place:
        """Where its features lie."""
        return place_of(self.row.shard or 0, self.row.slot or 0, self.start, self.end, layout)


def place_of(shard: int, slot: int, start: float, end: float, layout: Layout) -> Place:
    """The place of a span in seconds."""
    first = round(start * layout.rate)
    return shard, slot, first, first + layout.frames(end - start)


def several(items: object) -> list[Any]:
    """One item or several, as a list. Text is one item."""
    if items is None:
        return []
    if isinstance(items, str | bytes) or not isinstance(items, Iterable):
        return [items]
    return list(items)


def did_you_mean(name: str, known: Iterable[str], otherwise: str) -> str:
    """A sentence that offers the known names closest to a mistyped one."""
    close = difflib.get_close_matches(name, list(known), n=3)
    return f"Did you mean {', '.join(close)}?" if close else otherwise


def clip_row(catalogue: Catalogue, name: str, lead: str = "no clip") -> ClipRow:
    """The clip of that name. An error begins with `lead`, and suggests others."""
    if row := catalogue.clip(str(name)):
        return row
    advice = did_you_mean(str(name), catalogue.clip_names(_NAMES_COMPARED), "`limbseek list` shows the clips.")
    raise LibraryError(f"{lead} named {name!r} in {catalogue.folder}. {advice}")


def _as_span(catalogue: Catalogue, item: SpanLike) -> Span:
    if isinstance(item, Span | Hit):
        return Span(item.clip, item.start, item.end)
    if isinstance(item, Clip):
        return Span(item.name)
    if not isinstance(item, str):
        raise QueryError(f"a span is a Span, a Hit, a Clip or a clip's name, not a {type(item).__name__}")
    span = parse_span(item)
    # A clip's own name may look like a span.
    return Span(item) if span.clip != item and catalogue.clip(item) else span


def span_in(row: ClipRow, start: float | None, end: float | None, owner: str | None = None) -> StoredSpan:
    """Check times against a clip. An error names `owner`, or else the clip."""
    start, end = checked_span(start, end, row.duration, row.fps, owner or row.name)
    return StoredSpan(row, max(start, 0.0), min(end, row.duration))


def stored_span(catalogue: Catalogue, item: SpanLike, lead: str = "no clip") -> StoredSpan:
    """Look a span up.

    Raises:
        LibraryError: No clip has its name.
        QueryError: It is empty, or outside its clip.
    """
    span = _as_span(catalogue, item)
    return span_in(clip_row(catalogue, span.clip, lead), span.start, span.end)


def motions_of(folder: Path, spans: Sequence[StoredSpan]) -> list[Motion]:
    """The frames of each span, named after it. Each clip is read once."""
    numbers_of: dict[ClipRow, list[int]] = {}
    for number, span in enumerate(spans):
        numbers_of.setdefault(span.row, []).append(number)
    motions = {}
    for row, numbers in numbers_of.items():
        clip = read_placed_motion(folder, row)
        for number in numbers:
            span = spans[number]
            motions[number] = clip if span.is_whole else clip.slice(span.start, span.end).renamed(span.name)
    return [motions[number] for number in range(len(spans))]


def motion_of(folder: Path, stored: StoredSpan) -> Motion:
    """The frames of a span, named after it."""
    return motions_of(folder, [stored])[0]

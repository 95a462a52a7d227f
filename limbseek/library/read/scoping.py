"""`within` and `exclude`: from names, patterns and tags to places."""

from __future__ import annotations

import fnmatch
import re
from collections.abc import Iterable, Sequence

from limbseek.errors import QueryError
from limbseek.formats.labels import clip_key
from limbseek.library.read.lookup import SpanLike, StoredSpan, clip_row, did_you_mean, several, stored_span
from limbseek.library.read.snapshot import Snapshot
from limbseek.library.spans import parse_span
from limbseek.library.storage.catalogue import Catalogue
from limbseek.library.write.tagging import no_such_tag
from limbseek.retrieval.scope import CLIP_END, EVERYWHERE, Place, Scope

Selectors = SpanLike | Iterable[SpanLike] | None
TAG_PREFIX = "tag:"


def selected(catalogue: Catalogue, selector: SpanLike) -> list[StoredSpan]:
    """The spans that a clip's name, a span, a glob pattern or "tag:NAME" stands for.

    Raises:
        QueryError: It matches nothing, or is a span outside its clip.
    """
    if not isinstance(selector, str) or catalogue.clip(selector):
        return [stored_span(catalogue, selector)]
    if selector.startswith(TAG_PREFIX):
        name = clip_key(selector.removeprefix(TAG_PREFIX)).strip()
        tags = [tag for tag in catalogue.tags() if tag.name == name]
        if not tags:
            raise no_such_tag(catalogue, name)
        return [StoredSpan(clip_row(catalogue, tag.clip), tag.start, tag.end) for tag in tags]
    if catalogue.clip(parse_span(selector).clip):
        return [stored_span(catalogue, selector)]
    pattern = re.compile(fnmatch.translate(clip_key(selector)))
    rows = catalogue.clips()
    matching = [StoredSpan(row, 0.0, row.duration) for row in rows if pattern.match(clip_key(row.name))]
    if not matching:
        advice = did_you_mean(selector, (row.name for row in rows), "Give a name, a pattern like 'walk*', or tag:NAME.")
        raise QueryError(f"{selector!r} matches no clip in {catalogue.folder}. {advice}")
    return matching


def scope_place(snapshot: Snapshot, span: StoredSpan) -> Place:
    """A span's place, marked as a whole clip if it is one."""
    shard, slot, start, stop = span.place(snapshot.layout)
    return shard, slot, start, CLIP_END if span.is_whole else stop


def _scope(snapshot: Snapshot, within: Sequence[SpanLike] | None, exclude: Sequence[SpanLike]) -> Scope:
    with snapshot.catalogue() as catalogue:
        kept = [scope_place(snapshot, span) for one in within or () for span in selected(catalogue, one)]
        excluded = [scope_place(snapshot, span) for one in exclude for span in selected(catalogue, one)]
        everything = kept or [(clip.shard, clip.slot, 0, CLIP_END) for clip in catalogue.clip_places()]
    gone = {place[:2] for place in excluded if place[3] == CLIP_END}
    if all(place[:2] in gone or place in excluded for place in everything):
        raise QueryError("nothing is left to search: exclude covers all of " + ("within" if kept else "the library"))
    return Scope.of(None if within is None else kept, excluded)


def scope_of(snapshot: Snapshot, within: Selectors, exclude: Selectors) -> Scope:
    """The scope of a search.

    Raises:
        QueryError: A selector matches nothing, or nothing is left.
    """
    kept = None if within is None else several(within)
    excluded = several(exclude)
    if kept is None and not excluded:
        return EVERYWHERE
    if kept == []:
        raise QueryError("within is empty, so there is nothing to search. Give None for the whole library.")
    # Hits cannot be hashed, and their text tells them apart.
    return snapshot.remember(("scope", repr(kept), repr(excluded)), lambda: _scope(snapshot, kept, excluded))

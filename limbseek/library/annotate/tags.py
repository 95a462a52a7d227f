"""Tags on spans."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

from limbseek.errors import QueryError
from limbseek.formats.labels.facts import clip_key
from limbseek.library.read.lookup import StoredSpan, did_you_mean, span_in
from limbseek.library.storage.catalogue import Catalogue, ClipRow, TagRow, storable

LONGEST_TAG = 200
# Times are printed to hundredths, so one that was copied from a table is this close to the stored one.
_SAME_SECONDS = 0.006
_FILED_SECONDS = 0.05
# An untagged span takes the tag off the spans that lie within it by this share.
_COVERED_SHARE = 0.5


def tag_name(name: object) -> str:
    """A tag's name as it is stored."""
    if not isinstance(name, str):
        raise QueryError(f"a tag's name is text, not a {type(name).__name__}; give the spans first, then the name")
    text = storable(clip_key(name).strip())
    if not 0 < len(text) <= LONGEST_TAG:
        raise QueryError(f"a tag's name needs 1 to {LONGEST_TAG} characters, and this one has {len(text):,}")
    return text


def no_such_tag(catalogue: Catalogue, name: str) -> QueryError:
    """The error for a tag that no span has."""
    advice = did_you_mean(name, {tag.name for tag in catalogue.tags()}, "`limbseek tags` shows the tags.")
    return QueryError(f"no tag named {name!r} in {catalogue.folder}. {advice}")


def _is_same(tag: TagRow, start: float, end: float) -> bool:
    return max(abs(tag.start - start), abs(tag.end - end)) <= _SAME_SECONDS


class _TagsByTime:
    """Some clips' tags, filed by their times, so that one is found at once among thousands."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._clips: set[str] = set()
        self._filed: dict[tuple[str, str, int, int], list[TagRow]] = defaultdict(list)

    def file(self, tag: TagRow) -> None:
        """Take in a tag that the catalogue does not have yet."""
        self._filed[tag.name, tag.clip, int(tag.start / _FILED_SECONDS), int(tag.end / _FILED_SECONDS)].append(tag)

    def on(self, span: StoredSpan, name: str) -> list[TagRow]:
        """The tags of that name on just that span."""
        clip = span.row.name
        if clip not in self._clips:
            self._clips.add(clip)
            for tag in self._catalogue.tags(clip):
                self.file(tag)
        starts, ends = (
            {int((time + gap) / _FILED_SECONDS) for gap in (-_SAME_SECONDS, _SAME_SECONDS)} for time in span[1:]
        )
        near = [tag for start in starts for end in ends for tag in self._filed.get((name, clip, start, end), [])]
        return [tag for tag in near if _is_same(tag, span.start, span.end)]


def add_tags(catalogue: Catalogue, tags: Iterable[tuple[str, StoredSpan]]) -> int:
    """Tag spans, and return how many did not have that tag."""
    known = _TagsByTime(catalogue)
    new = []
    for name, span in tags:
        if not known.on(span, name):
            new.append(TagRow(name, span.row.name, span.start, span.end))
            known.file(new[-1])
    catalogue.insert_tags(new)
    return len(new)


def _covered(catalogue: Catalogue, span: StoredSpan, name: str) -> list[TagRow]:
    """The tags of that name that lie mostly within a span."""
    covered = []
    for tag in catalogue.tags(span.row.name):
        shared = min(tag.end, span.end) - max(tag.start, span.start)
        if tag.name == name and shared >= _COVERED_SHARE * (tag.end - tag.start):
            covered.append(tag)
    return covered


def _lacking(catalogue: Catalogue, name: str, complaint: str) -> QueryError:
    is_known = any(tag.name == name for tag in catalogue.tags())
    return QueryError(complaint) if is_known else no_such_tag(catalogue, name)


def remove_tags(catalogue: Catalogue, name: str, spans: Sequence[StoredSpan]) -> int:
    """Take a tag off some spans, and return off how many.

    A span that is itself tagged loses just that tag. Any other takes the tag off what lies mostly within it.
    """
    known = _TagsByTime(catalogue)
    chosen = set()
    for span in spans:
        tags = known.on(span, name) or _covered(catalogue, span, name)
        if not tags:
            raise _lacking(catalogue, name, f"{span.span} holds no span with the tag {name!r}, so no tag was removed")
        chosen.update(tags)
    catalogue.delete_tags(chosen)
    return len(chosen)


def rename_tag(catalogue: Catalogue, old: str, new: str) -> int:
    """Give a tag's spans another name, which may be in use, and return how many they are."""
    tags = [tag for tag in catalogue.whole_tags() if tag.name == old]
    if not tags:
        raise no_such_tag(catalogue, old)
    # Both names may end up on spans that are the same to within rounding.
    taken = {(tag.clip, round(tag.start, 2), round(tag.end, 2)) for tag in catalogue.whole_tags() if tag.name == new}
    if old != new:
        catalogue.delete_tags(tags)
        fresh = [tag for tag in tags if (tag.clip, round(tag.start, 2), round(tag.end, 2)) not in taken]
        catalogue.insert_tags(tag._replace(name=new) for tag in fresh)
    for number, row in catalogue.set_aside_rows().items():
        catalogue.delete_set_aside(number)
        catalogue.put_aside(
            row._replace(tags=[(new if name == old else name, start, end) for name, start, end in row.tags])
        )
    return len(tags)


def retime(catalogue: Catalogue, span: StoredSpan, name: str, start: float | None, end: float | None) -> StoredSpan:
    """Move the ends of one tagged span. One that is None stays."""
    tags = _TagsByTime(catalogue).on(span, name)
    if not tags:
        raise _lacking(catalogue, name, f"{span.span} is not a span with the tag {name!r}. `limbseek tags` lists them.")
    moved = span_in(span.row, tags[0].start if start is None else start, tags[0].end if end is None else end)
    catalogue.delete_tags(tags)
    add_tags(catalogue, [(name, moved)])
    return moved


def follow_rate(catalogue: Catalogue, old: ClipRow, new: ClipRow) -> None:
    """A corrected rate moves every frame in time, and the tags stay with their frames."""
    has_same_frames = round(old.duration * old.source_fps) == round(new.duration * new.source_fps)
    if not has_same_frames or old.duration == new.duration:
        return
    tags = catalogue.whole_tags(old.name)
    catalogue.delete_tags(tags)
    # In this order a tag that ended with the old clip ends exactly with the new one.
    catalogue.insert_tags(
        tag._replace(start=tag.start / old.duration * new.duration, end=tag.end / old.duration * new.duration)
        for tag in tags
    )

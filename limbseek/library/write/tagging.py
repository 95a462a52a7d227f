"""Labels and tags, written inside a transaction."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from pathlib import PurePosixPath

from limbseek.errors import LibraryError, QueryError
from limbseek.formats.labels import ClipFacts, TableTag, clip_key
from limbseek.library.read.lookup import StoredSpan, did_you_mean, span_in
from limbseek.library.records import LabelReport
from limbseek.library.storage.catalogue import Catalogue, ClipRow, TagRow, storable

LONGEST_TAG = 200
# Times are printed to hundredths, so one that was copied from a table is this close to the stored one.
_SAME_SECONDS = 0.006
# An untagged span takes the tag off the spans that lie within it by this share.
_COVERED_SHARE = 0.5


def label_text(clip: str, label: object) -> str:
    """A label that a user gave in Python. A class's number is a label too; a list is not."""
    if not isinstance(label, str | Real):
        raise LibraryError(
            f"{clip}: a label is one text, not a {type(label).__name__}. To give a clip several, use Library.tag."
        )
    return str(label)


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


def add_tags(catalogue: Catalogue, tags: Iterable[tuple[str, StoredSpan]]) -> int:
    """Tag spans, and return how many did not have that tag."""
    known: dict[str, list[TagRow]] = {}
    new = []
    for name, (row, start, end) in tags:
        if row.name not in known:
            known[row.name] = catalogue.tags(row.name)
        same_name = (tag for tag in known[row.name] if tag.name == name)
        if all(max(abs(tag.start - start), abs(tag.end - end)) > _SAME_SECONDS for tag in same_name):
            new.append(TagRow(name, row.name, start, end))
            known[row.name].append(new[-1])
    catalogue.insert_tags(new)
    return len(new)


def remove_tags(catalogue: Catalogue, name: str, spans: Sequence[StoredSpan]) -> int:
    """Take a tag off some spans, and return off how many.

    A span that is itself tagged loses just that tag. Any other takes the tag off what lies mostly within it.
    """
    chosen = set()
    for span in spans:
        row, start, end = span
        tags = [tag for tag in catalogue.tags(row.name) if tag.name == name]
        same = [tag for tag in tags if max(abs(tag.start - start), abs(tag.end - end)) <= _SAME_SECONDS]
        covered = [
            tag for tag in tags if min(tag.end, end) - max(tag.start, start) >= _COVERED_SHARE * (tag.end - tag.start)
        ]
        if not covered and all(tag.name != name for tag in catalogue.tags()):
            raise no_such_tag(catalogue, name)
        if not covered:
            raise QueryError(f"{span.span} holds no span with the tag {name!r}, so no tag was removed")
        chosen.update(same if same and not span.is_whole else covered)
    catalogue.delete_tags(chosen)
    return len(chosen)


def add_table_tags(catalogue: Catalogue, row: ClipRow, tags: Iterable[TableTag]) -> int:
    """Put a table's tags on a clip, and return how many are new. An error names the table's line."""
    spans = [(tag_name(tag.name), span_in(row, tag.start, tag.end, f"{tag.where}: {row.name}")) for tag in tags]
    return add_tags(catalogue, spans)


def carried_over(tags: Sequence[TagRow], old: ClipRow, new: ClipRow) -> list[TagRow]:
    """A replaced clip's tags on the clip that replaces it, without those that would start past its end."""
    has_same_frames = round(old.duration * old.source_fps) == round(new.duration * new.source_fps)
    # A corrected rate moves every frame in time, and the tags stay with their frames.
    stretch = new.duration / old.duration if has_same_frames else 1.0
    moved = [tag._replace(start=tag.start * stretch, end=min(tag.end * stretch, new.duration)) for tag in tags]
    return [tag for tag in moved if tag.start < tag.end]


class _ClipsByName:
    """Finds the clips that a table's row is about: by name, or else by their file, with or without its folders."""

    def __init__(self, rows: Sequence[ClipRow]) -> None:
        self._named = {clip_key(row.name): row for row in rows}
        self._by_file: dict[str, list[ClipRow]] = defaultdict(list)
        for row in rows:
            if row.source:
                path = PurePosixPath(_with_slashes(row.source))
                for name in {path.name, path.stem}:
                    self._by_file[name].append(row)

    def find(self, name: str, source: str | None) -> list[ClipRow]:
        """`source` serves where a spreadsheet has turned a name such as 007 into a number or a date."""
        if name in self._named:
            return [self._named[name]]
        path = _with_slashes(source or name).removeprefix("./")
        found = []
        for row in self._by_file.get(PurePosixPath(path).name, []):
            own = PurePosixPath("/", _with_slashes(row.source or ""))
            if any(str(form).endswith("/" + path.lstrip("/")) for form in (own, own.with_suffix(""))):
                found.append(row)
        return found


def _with_slashes(path: str) -> str:
    return clip_key(path).replace("\\", "/")


def apply_table(catalogue: Catalogue, table: Mapping[str, ClipFacts], clears: bool) -> LabelReport:
    """Give stored clips a table's labels and tags. With `clears`, an empty cell takes a label away."""
    report = LabelReport()
    if not table:
        return report
    clips = _ClipsByName(catalogue.clips())
    for name, facts in table.items():
        rows = clips.find(name, facts.source)
        if not rows:
            report.unknown.append(name)
        for row in rows:
            report.tagged += add_table_tags(catalogue, row, facts.tags)
            # A table's cells are trimmed, which is no change.
            if facts.label and facts.label != clip_key(row.label or "").strip():
                catalogue.set_label(row.name, facts.label)
                report.labelled.append(row.name)
            elif facts.label == "" and clears and row.label:
                catalogue.set_label(row.name, None)
                report.cleared.append(row.name)
    return report

"""Tables that give clips a label or a frame rate, and spans a tag."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from limbseek.errors import FormatError
from limbseek.formats.parsing.encodings import decoded, in_unknown_code_page, narrowed, number
from limbseek.formats.source import Source
from limbseek.formats.writers.spreadsheet import as_typed
from limbseek.motion.motion import checked_rate

AUTOMATIC_TABLE = "clips.tsv"
_MOST_TITLE_ROWS = 50
# The headings of each column, the likeliest first.
_HEADINGS = {
    "clip": ("clip", "name", "file", "trial", "filename", "file name", "clip name"),
    "label": ("label", "description"),
    "tag": ("tag",),
    "fps": ("fps",),
    "start": ("start",),
    "end": ("end",),
    "source": ("source",),
}
_UNIT = re.compile(r"\s*[(\[](s|sec|seconds)[)\]]$")
# As in 1:05.5, or 0:01:05.5.
_CLOCK = re.compile(r"(?:(\d+):)?(\d+):(\d+(?:[.,]\d+)?)")


class TableTag(NamedTuple):
    """A tag on a span, and the place in the table that gives it."""

    name: str
    start: float | None
    end: float | None
    where: str


@dataclass(frozen=True)
class ClipFacts:
    """What a table says of one clip.

    Attributes:
        label: Empty if its cell is, and None if the table gives no label to the whole clip.
        fps: The rate of its file.
        tags: Those of its spans.
        source: Its file, as `list` gives it.
    """

    label: str | None = None
    fps: float | None = None
    tags: tuple[TableTag, ...] = ()
    source: str | None = None


def clip_key(name: str) -> str:
    """A name in the form in which it is looked up: macOS spells accents in file names in a way of its own."""
    return unicodedata.normalize("NFC", name)


def _columns(header: Iterable[str]) -> dict[str, int] | None:
    """The place of each known column, or None if this row is no header."""
    headings = [_UNIT.sub("", cell.lower()) for cell in header]
    columns = {}
    for column, known in _HEADINGS.items():
        if present := [heading for heading in known if heading in headings]:
            columns[column] = headings.index(present[0])
    return columns if "clip" in columns and {"label", "tag", "fps"} & set(columns) else None


def _rows_below_header(text: str, where: str) -> list[tuple[int, dict[str, str]]]:
    """Each row's line number, and its values by column. Repeats of the header are left out."""
    for delimiter in "\t,;|":
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
        try:
            rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
        except csv.Error as error:
            raise FormatError(f"{where}: line {reader.line_num}: {error}") from error
        for place, (_, header) in enumerate(rows[:_MOST_TITLE_ROWS]):
            if (columns := _columns(header)) is None:
                continue
            found = []
            for line, cells in rows[place + 1 :]:
                if any(cells[len(header) :]):
                    raise FormatError(f"{where}: line {line}: more cells than the header has; quote the label")
                if cells != header:
                    padded = cells + [""] * len(header)
                    found.append((line, {column: as_typed(padded[at]) for column, at in columns.items()}))
            return found
    raise FormatError(
        f"{where}: no header row with a column 'clip' (or name, file, trial), "
        "and 'label' (or description), 'tag' or 'fps'"
    )


def _seconds(cell: str, where: str) -> float | None:
    if clock := _CLOCK.fullmatch(cell):
        return 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + number(clock[3], where)
    return number(cell, where) if cell else None


def _facts(row: Mapping[str, str], where: str) -> ClipFacts:
    """With a start or an end, a row's label is a tag on that span."""
    fps = checked_rate(number(row["fps"], where), where) if row.get("fps") else None
    start = _seconds(row.get("start", ""), where)
    end = _seconds(row.get("end", ""), where)
    label = row.get("label")
    tag = row.get("tag")
    if start is not None or end is not None:
        tag = tag or label
        label = None
    tags = (TableTag(tag, start, end, where),) if tag else ()
    return ClipFacts(label, fps, tags, row.get("source") or None)


def _merged(earlier: ClipFacts, later: ClipFacts, complaint: str) -> ClipFacts:
    for one, other in ((earlier.label, later.label), (earlier.fps, later.fps)):
        if one and other and one != other:
            raise FormatError(complaint)
    label = earlier.label if later.label is None else earlier.label or later.label
    return replace(earlier, label=label, fps=earlier.fps or later.fps, tags=earlier.tags + later.tags)


def read_labels(source: Source) -> dict[str, ClipFacts]:
    """Read a table of labels, rates or tags. The keys are `clip_key`s."""
    where = str(source)
    table: dict[str, ClipFacts] = {}
    content = narrowed(source.read(), where)
    if in_unknown_code_page(content):
        raise FormatError(
            f"{where}: its text is in a code page that cannot be told apart from others. Save it as UTF-8."
        )
    for line, row in _rows_below_header(clip_key(decoded(content)), where):
        place = f"{where}: line {line}"
        clip = row["clip"]
        facts = _facts(row, place)
        if not clip and (facts.label or facts.fps or facts.tags):
            raise FormatError(f"{place}: the clip cell is empty")
        if clip in table:
            facts = _merged(table[clip], facts, f"{place}: the clip {clip!r} is listed twice, with different values")
        if clip:
            table[clip] = facts
    return table

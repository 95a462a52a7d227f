"""Tables that give clips a label, a frame rate or both."""

from __future__ import annotations

import csv
import io
import unicodedata
from dataclasses import dataclass

from limbseek.errors import FormatError
from limbseek.formats.parsing.encodings import decoded, in_unknown_code_page, narrowed, number
from limbseek.formats.source import Source
from limbseek.motion.motion import checked_rate

AUTOMATIC_TABLE = "clips.tsv"
_MOST_TITLE_ROWS = 50


@dataclass(frozen=True)
class ClipFacts:
    """What a table says of one clip."""

    label: str | None = None
    fps: float | None = None


def clip_key(name: str) -> str:
    """A name in the form in which it is looked up: macOS spells accents in file names in a way of its own."""
    return unicodedata.normalize("NFC", name)


def _rows_below_header(text: str, where: str) -> list[tuple[int, dict[str, str]]]:
    """Each row's line number, and its values by column name. Repeats of the header are left out."""
    for delimiter in "\t,;|":
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
        try:
            rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
        except csv.Error as error:
            raise FormatError(f"{where}: line {reader.line_num}: {error}") from error
        for place, (_, row) in enumerate(rows[:_MOST_TITLE_ROWS]):
            header = [cell.lower() for cell in row]
            if "clip" not in header or not {"label", "fps"} & set(header):
                continue
            for line, cells in rows[place + 1 :]:
                if any(cells[len(header) :]):
                    raise FormatError(f"{where}: line {line}: more cells than the header has; quote the label")
            return [(line, dict(zip(header, cells))) for line, cells in rows[place + 1 :] if cells != row]
    raise FormatError(f"{where}: no header row with the columns 'clip', and 'label' or 'fps' or both")


def read_labels(source: Source) -> dict[str, ClipFacts]:
    """Read a table with the columns `clip`, and `label` or `fps` or both. The keys are `clip_key`s."""
    where = str(source)
    table: dict[str, ClipFacts] = {}
    content = narrowed(source.read(), where)
    if in_unknown_code_page(content):
        raise FormatError(
            f"{where}: its text is in a code page that cannot be told apart from others. Save it as UTF-8."
        )
    for line, row in _rows_below_header(clip_key(decoded(content)), where):
        place = f"{where}: line {line}"
        clip = row.get("clip", "")
        fps = checked_rate(number(row["fps"], place), place) if row.get("fps") else None
        facts = ClipFacts(row.get("label") or None, fps)
        if facts == ClipFacts():
            continue
        if not clip:
            raise FormatError(f"{place}: the clip cell is empty")
        if table.setdefault(clip, facts) != facts:
            raise FormatError(f"{place}: the clip {clip!r} is listed twice, with different values")
    return table

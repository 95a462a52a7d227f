"""CSV that a spreadsheet opens as text and numbers, never as formulas."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Mapping, Sequence

# Control characters are written as Unicode's pictures of them, which can be turned back. Tabs and newlines are text.
_PICTURES = {code: 0x2400 + code for code in range(0x20) if chr(code) not in "\t\n"} | {0x7F: 0x2421}
_SPELLED = _PICTURES | {code: f"\\x{code:x}" for code in range(0x80, 0xA0)}
_FROM_PICTURES = {picture: code for code, picture in _PICTURES.items()}


def _looks_like_formula(text: str) -> bool:
    return text.lstrip().startswith(("=", "+", "-", "@")) or text[:1] in ("\t", "\r")


def _cell(value: object) -> object:
    """A value as it is, but with no control characters, and an apostrophe before text that a spreadsheet would run."""
    if not isinstance(value, str):
        return value
    return ("'" if _looks_like_formula(value) else "") + value.translate(_SPELLED)


def as_typed(cell: str) -> str:
    """A cell without the apostrophe that `csv_text` gave it, and with its control characters."""
    cell = cell.translate(_FROM_PICTURES)
    return cell[1:] if cell.startswith("'") and _looks_like_formula(cell[1:]) else cell


def csv_text(columns: Sequence[str], records: Iterable[Mapping[str, object]]) -> str:
    """A header of `columns`, then a row for each record. A value that a record lacks is left empty."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\r\n")
    writer.writerow(map(_cell, columns))
    writer.writerows([_cell(record.get(column)) for column in columns] for record in records)
    return text.getvalue().replace("\r\n", "\n")

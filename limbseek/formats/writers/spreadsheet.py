"""CSV that a spreadsheet opens as text and numbers, never as formulas."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Mapping, Sequence


def _looks_like_formula(text: str) -> bool:
    return text.lstrip().startswith(("=", "+", "-", "@")) or text[:1] in ("\t", "\r")


def _cell(value: object) -> object:
    """A value as it is, but with an apostrophe before text that a spreadsheet would run."""
    return f"'{value}" if isinstance(value, str) and _looks_like_formula(value) else value


def as_typed(cell: str) -> str:
    """A cell without the apostrophe that `csv_text` gave it."""
    return cell[1:] if cell.startswith("'") and _looks_like_formula(cell[1:]) else cell


def csv_text(columns: Sequence[str], records: Iterable[Mapping[str, object]]) -> str:
    """A header of `columns`, then a row for each record. A value that a record lacks is left empty."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\r\n")
    writer.writerow(map(_cell, columns))
    writer.writerows([_cell(record.get(column)) for column in columns] for record in records)
    return text.getvalue().replace("\r\n", "\n")

"""CSV that a spreadsheet opens as text and numbers, never as formulas."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Mapping, Sequence


def _cell(value: object) -> object:
    """A value as it is, but with an apostrophe before text that a spreadsheet would run."""
    risky = isinstance(value, str) and (value.lstrip().startswith(("=", "+", "-", "@")) or value[:1] in ("\t", "\r"))
    return f"'{value}" if risky else value


def csv_text(columns: Sequence[str], records: Iterable[Mapping[str, object]]) -> str:
    """A header of `columns`, then a row for each record. A value that a record lacks is left empty."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\r\n")
    writer.writerow(map(_cell, columns))
    writer.writerows([_cell(record.get(column)) for column in columns] for record in records)
    return text.getvalue().replace("\r\n", "\n")

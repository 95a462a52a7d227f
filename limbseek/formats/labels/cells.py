"""A label table's cells, from delimited text or from a workbook."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence
from typing import NamedTuple

from limbseek.errors import FormatError
from limbseek.formats.labels.facts import clip_key
from limbseek.formats.labels.headings import named_columns
from limbseek.formats.parsing.code_pages import guessed_text
from limbseek.formats.parsing.encodings import narrowed
from limbseek.formats.source import Source

_MOST_TITLE_ROWS = 50
_DELIMITERS = "\t,;|"
# XLSX and ODS files are zips, and XLS files are OLE containers.
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Row(NamedTuple):
    """The cells of a row, and the lines of the text that it starts and ends on."""

    line: int
    last_line: int
    cells: list[str]


class Sheet(NamedTuple):
    """A header with the rows below it. `where` names the file, and the sheet if that is a workbook."""

    where: str
    header: list[str]
    rows: list[Row]


def _rows(lines: Sequence[str], delimiter: str, where: str, quoting: bool) -> list[Row]:
    style = csv.QUOTE_MINIMAL if quoting else csv.QUOTE_NONE
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, quoting=style)  # type: ignore[arg-type]
    rows: list[Row] = []
    line = 1
    try:
        for cells in reader:
            rows.append(Row(line, reader.line_num, [cell.strip() for cell in cells]))
            line = reader.line_num + 1
    except csv.Error as error:
        raise FormatError(f"{where}: line {line}: {error}. Is a quote left open?") from error
    return rows


def _check_quotes(lines: Sequence[str], delimiter: str, sheet: Sheet, notes: list[str]) -> None:
    """A quote that is left open swallows the rows after it."""
    for row in sheet.rows:
        spanned = lines[row.line - 1 : row.last_line]
        if not any(line.strip() for line in spanned[1:]):
            continue
        try:
            next(csv.reader(spanned, delimiter=delimiter, skipinitialspace=True, strict=True))
        except csv.Error as error:
            raise FormatError(
                f'{sheet.where}: line {row.line}: a quote is left open. Close it; a quote within a cell is written "".'
            ) from error
        if all(line.count(delimiter) == len(sheet.header) - 1 for line in spanned):
            notes.append(f"{sheet.where}: lines {row.line} to {row.last_line} are one row, since quotes join them")


def _sheet(text: str, where: str, delimiters: str, quoting: bool, notes: list[str]) -> Sheet | None:
    """A title such as `Name, Ann` may look like a header, so one that has a label, tag or rate goes first."""
    lines = list(io.StringIO(clip_key(text), newline=""))
    for is_strict in (True, False):
        for delimiter in delimiters:
            rows = _rows(lines, delimiter, where, quoting)
            for place, (_, _, header) in enumerate(rows[:_MOST_TITLE_ROWS]):
                named = named_columns(header)
                says_enough = {"label", "tag", "tags", "fps"} & set(named) if is_strict else sum(map(bool, header)) > 1
                if "clip" in named and says_enough:
                    sheet = Sheet(where, header, [row for row in rows[place + 1 :] if row.cells != header])
                    _check_quotes(lines, delimiter, sheet, notes)
                    return sheet
    return None


def _workbook_sheets(content: bytes, where: str, notes: list[str]) -> list[Sheet | None]:
    from limbseek.formats.parsing.reader_subprocess import read_in_subprocess

    book = read_in_subprocess("workbook", "python_calamine", content, where)
    sheets = []
    for place, name in enumerate(book["names"].tolist()):
        text = book[f"sheet{place}"].tobytes().decode()
        sheets.append(_sheet(text, f"{where}: sheet {name!r}", "\t", False, notes))
        if sheets[-1] is None and text.strip():
            notes.append(f"{where}: sheet {name!r} was left out: it has no column 'clip'")
    return sheets


def read_sheets(source: Source, notes: list[str]) -> list[Sheet]:
    """The one sheet of a text file, or those of a workbook that list clips. Any guess is added to `notes`."""
    where = str(source)
    content = source.read()
    if content.startswith(_WORKBOOK_MARKS):
        sheets = _workbook_sheets(content, where, notes)
    else:
        text = guessed_text(narrowed(content, where), where, notes)
        sheets = [_sheet(text, where, _DELIMITERS, True, notes)]
    if not any(sheets):
        raise FormatError(
            f"{where}: no header row with a column 'clip' (or name, file, trial), "
            "and another such as 'label', 'tag' or 'fps'"
        )
    return [sheet for sheet in sheets if sheet]

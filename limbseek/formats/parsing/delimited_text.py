"""Delimited text as spreadsheets and instruments write it: title rows, a header, then numbers."""

from __future__ import annotations

import csv
import math
import re
from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from limbseek.compute.types import Array
from limbseek.errors import FormatError, NotMotionError
from limbseek.formats import limits
from limbseek.formats.parsing.encodings import decoded, narrowed
from limbseek.formats.parsing.number_rows import parse_rows
from limbseek.motion.notes import Note, warning

_DELIMITERS = ("\t", ";", "|", ",", " ")
_NOT_RECORDED = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "?", "inf", "-inf"}
_NUMBER = re.compile(r"[-+−]?(\d[\d.,'’\xa0\u202f]*|[.,]\d+)([eE][-+]?\d+)?")
_GROUPED = {
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
# A spreadsheet's error, in any language: #DIV/0!, #¿NOMBRE?, #N/A and #Н/Д, the few with no mark, and Calc's Err:502.
_LETTER = r"[A-Z\x80-\U0010ffff]"
_ERROR_CELL = re.compile(
    rf"#{_LETTER}[A-Z\x80-\U0010ffff0/_.]{{0,30}} ?[!?！？]|#{_LETTER}{{1,2}}/{_LETTER}{{1,2}}|Err:\d{{3}}"
    r"|#(?:NV|YOK|HI.NYZIK|NEN._K_DISPOZICI|NEDOSTUPN.|GETTING_DATA|ERROR)"
    r"|#{3,}"  # a number that was too wide for its column
)
# A row may start with an error, where a comment would start.
_COMMENT = re.compile(rf"\s*(%|//|(?!(?!##)(?:{_ERROR_CELL.pattern})(?:[\s,;|]|$)|#{{3,}}[\t,;|][-\d#])#)")
_COMMENT_MARKS = re.compile(r"^ *[#%/]+ *")
_OPEN_CELL = re.compile(rb'(?:^|[\t,;|])"[^"]*$')
_PLAIN_DIGITS = str.maketrans({"−": "-", "'": None, "’": None, "\xa0": None, "\u202f": None})
_SNIFFED_LINES = 120
_SNIFFED_BYTES = 2 * 2**20
_LINES_FOR_DELIMITER = 12
_CHARACTERS_FOR_DELIMITER = 4000  # of each line
_ROWS_FOR_DECIMAL_MARK = 20
_MOST_HEADER_ROWS = 6
_MOST_HEADING_LINES = 4


@dataclass(frozen=True)
class Grid:
    """A table split into its text and its numbers."""

    head: list[list[str]]  # the rows above the numbers
    values: Array  # (rows, columns); NaN where a cell is empty
    text_columns: list[int]
    notes: list[Note]
    texts: Callable[[int], list[str]]  # a column's cells, one for each row of `values`


def split_rows(lines: Iterable[str], delimiter: str, where: str) -> Iterator[list[str]]:
    """One list of trimmed cells per line. A quoted cell cannot span lines."""
    for line in lines:
        if _COMMENT.match(line):
            yield []
        elif '"' not in line:
            yield line.split() if delimiter == " " else [cell.strip() for cell in line.split(delimiter)]
        else:
            try:
                cells = next(csv.reader([line.strip("\r ")], delimiter=delimiter, skipinitialspace=True))
            except csv.Error as error:
                cause = "a quoted cell holds a line break, or is very long"
                raise FormatError(f"{where}: it is no motion file, and no table: {cause}") from error
            yield [cell.strip() for cell in cells]


def _is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def _is_error(cell: str) -> bool:
    return cell.startswith(("#", "Err")) and _ERROR_CELL.fullmatch(cell) is not None


def _is_value(cell: str) -> bool:
    return _is_number(cell) or _is_error(cell)


def _holds_numbers(row: list[str]) -> bool:
    """Whether most of the cells that are filled are numbers."""
    filled = [cell for cell in row if cell.lower() not in _NOT_RECORDED or _is_error(cell)]
    return 2 * sum(map(_is_value, filled)) > len(filled)


class _Fit(NamedTuple):
    """How well a delimiter suits some lines. A greater one is better."""

    splits_most_rows: bool
    share_of_numbers: float


def _fit(lines: list[str], delimiter: str, where: str) -> _Fit:
    rows = [row for row in split_rows(lines, delimiter, where) if row]
    filled = [cell for row in rows for cell in row if cell]
    splits_most_rows = 2 * sum(len(row) > 1 for row in rows) > len(rows)
    share = sum(map(_is_value, filled)) / max(len(filled), 1)
    return _Fit(splits_most_rows, round(share, 1))


def _delimiter(lines: list[str], where: str) -> str:
    """The one that splits the last lines into the largest share of numbers."""
    sample = [line[:_CHARACTERS_FOR_DELIMITER] for line in lines if line.strip()][-_LINES_FOR_DELIMITER:]
    fits = {}
    for delimiter in _DELIMITERS:
        if delimiter == " " or any(delimiter in line for line in sample):
            fits[delimiter] = _fit(sample, delimiter, where)
    best = max(fits, key=fits.__getitem__)
    return best if fits[best].splits_most_rows else " "


def _decimal_mark(cells: list[str], where: str) -> str:
    """A mark that cannot be separating thousands is the decimal mark."""
    sure = {
        mark
        for mark, grouped in _GROUPED.items()
        if any(mark in cell and not grouped.fullmatch(cell) for cell in cells)
    }
    if len(sure) == 2:
        raise FormatError(f"{where}: it mixes decimal points and decimal commas; save it with one kind")
    if not sure and (doubtful := next((cell for cell in cells if "," in cell), None)):
        raise FormatError(f"{where}: in {doubtful!r} the comma may mark decimals or thousands; use points")
    return sure.pop() if sure else "."


def _value(cell: str, mark: str) -> float | None:
    """The number in a cell with the decimal `mark`; NaN if it was not recorded, and None if it is text."""
    if cell.lower() in _NOT_RECORDED or _is_error(cell):
        return math.nan
    plain = cell.translate(_PLAIN_DIGITS)
    separator = "," if mark == "." else "."
    if separator in plain and not _GROUPED[separator].fullmatch(plain):
        return None
    try:
        return float(plain.replace(separator, "").replace(",", "."))
    except ValueError:
        return None


def compiled_values(body: bytes, delimiter: str, mark: str, width: int) -> Array | None:
    """Parse (rows, `width`) values the quick way. None unless every cell holds a plain number."""
    is_blank_separated = delimiter in " \t"
    spaced = body if is_blank_separated else body.replace(delimiter.encode(), b" ")
    other_mark = b"," if mark == "." else b"."
    if other_mark in spaced or b"#" in spaced:
        return None
    try:
        rows = parse_rows(spaced, 0, "")
    except FormatError:
        return None
    if not is_blank_separated and body.count(delimiter.encode()) != (width - 1) * len(rows.lines):
        return None
    if (np.diff(rows.offsets) != width).any():
        return None
    return rows.values.reshape(-1, width)


def careful_values(
    rows: Iterable[tuple[int, list[str]]], mark: str, width: int, text_columns: list[int], where: str
) -> tuple[Array, list[Note]]:
    """Parse (rows, `width`) values cell by cell, from rows that come with their line numbers.

    Empty cells, errors and `text_columns` give NaN. Only the last row may be short: it is left out, with a note.
    """
    values = array("d")
    short = ""  # what is wrong with the row before
    errors = 0
    first_error = ""
    for line, row in rows:
        if not any(row):
            continue
        if short:
            raise FormatError(f"{where}: {short}")
        if len(row) < width or any(row[width:]):
            short = f"line {line}: {len(row)} cells, where the other rows have {width}"
            if len(row) > width:
                raise FormatError(f"{where}: {short}")
            continue
        for column, cell in enumerate(row[:width]):
            value = math.nan if column in text_columns else _value(cell, mark)
            if value is None:
                raise FormatError(f"{where}: line {line}: {cell[:40]!r} in column {column + 1} is not a number")
            if cell and math.isnan(value) and column not in text_columns and _is_error(cell):
                errors += 1
                first_error = first_error or f"{cell} in line {line}, column {column + 1}"
            values.append(value)
    notes = [warning(f"the last row was left out ({short})")] if short else []
    if errors:
        notes.append(warning(f"spreadsheet errors were read as gaps: {errors:,}, the first being {first_error}"))
    return np.array(values).reshape(-1, width), notes


def _filled_width(row: list[str]) -> int:
    """The number of cells up to the last one that is filled."""
    return max((count for count, cell in enumerate(row, 1) if cell), default=0)


def _is_numbered_header(row: list[str], next_row: list[str]) -> bool:
    """Whether `row` names its columns 0, 1, 2… or 1, 2, 3…, above values that are not all whole."""
    filled = [cell for cell in row if cell]
    counts_up = any(filled == [str(first + step) for step in range(len(filled))] for first in (0, 1))
    return len(filled) > 2 and counts_up and not all(cell.isdigit() for cell in next_row if cell)


def _data_rows(rows: list[list[str]], where: str) -> list[int]:
    """The places of the rows of numbers that have the commonest length."""
    numeric = [place for place, row in enumerate(rows) if _holds_numbers(row)]
    if not numeric:
        raise NotMotionError(f"{where}: not a table of numbers")
    rows_of_length = Counter(len(rows[place]) for place in numeric)
    commonest = max(rows_of_length, key=lambda length: (rows_of_length[length], length))
    data = [place for place in numeric if len(rows[place]) == commonest]
    # A rate or a row of IDs is numbers too, but the row that names the axes is still to come.
    opening = range(data[0], min(data[0] + _MOST_HEADER_ROWS, data[-1]))
    if axis_rows := [place for place in opening if sum(cell.lower() in ("x", "y", "z") for cell in rows[place]) >= 3]:
        data = [place for place in data if place > axis_rows[-1]]
    if len(data) > 1 and _is_numbered_header(rows[data[0]], rows[data[1]]):
        data = data[1:]
    if sum(any(row) for row in rows[data[0] :]) > 2 * len(data) + 1:
        raise NotMotionError(f"{where}: not a table of numbers")
    return data


def _is_text(cells: list[str], mark: str) -> bool:
    """Whether a column holds words. An error among them does not make it a column of numbers."""
    others = [cell for cell in cells if not _is_error(cell)]
    return bool(others) and all(_value(cell, mark) is None for cell in others)


def _with_whole_headings(content: bytes) -> bytes:
    """Join a heading that a line break splits, which would shift the names after it. Lines keep their numbers."""
    opening = content[:_SNIFFED_BYTES]
    if b'"' not in opening:
        return content
    lines = opening.split(b"\n", _SNIFFED_LINES)
    unclosed = [place for place, line in enumerate(lines[:-1]) if line.count(b'"') % 2]
    for first, last in zip(unclosed[::2], unclosed[1::2]):
        if last - first < _MOST_HEADING_LINES and _OPEN_CELL.search(lines[first]):
            joined = b" ".join(line.rstrip(b"\r") for line in lines[first : last + 1])
            lines[first : last + 1] = [*[b""] * (last - first), joined]
    return b"\n".join(lines) + content[_SNIFFED_BYTES:] if unclosed else content


def read_grid(content: bytes, where: str) -> Grid:
    """Read delimited text. Its delimiter, decimal mark and header are told from its first lines.

    Raises:
        NotMotionError: It is mostly not numbers.
        FormatError: A row or a number is malformed or ambiguous, or the table is past a limit.
    """
    content = narrowed(content, where)
    if len(content) > 2 * limits.FRAMES:
        limits.check(where, "rows", content.count(b"\n"), limits.FRAMES)
    blank_lines = len(content) - len(content.lstrip(b"\n"))
    content = _with_whole_headings(content[blank_lines:])
    raw_lines = content[:_SNIFFED_BYTES].split(b"\n", _SNIFFED_LINES)[:_SNIFFED_LINES]
    lines = decoded(b"\n".join(raw_lines)).split("\n")
    delimiter = _delimiter(lines, where)
    rows = list(split_rows(lines, delimiter, where))
    limits.check(where, "columns", max(map(len, rows)), limits.CHANNELS)

    data = _data_rows(rows, where)
    first = data[0]
    # Empty cells at the end of every row are a trailing delimiter, unless the header names them.
    width = max(_filled_width(row) for row in rows if len(row) == len(rows[first]))
    sample = [rows[place] for place in data[:_ROWS_FOR_DECIMAL_MARK]]
    mark = _decimal_mark([cell for row in sample for cell in row if _is_number(cell)], where)
    text_columns = [column for column in range(width) if _is_text([row[column] for row in sample], mark)]

    head_bytes = sum(len(line) + 1 for line in raw_lines[:first])
    body = content[head_bytes:]
    notes: list[Note] = []
    values = compiled_values(body, delimiter, mark, width)
    if values is None:
        numbered_rows = enumerate(split_rows(decoded(body).split("\n"), delimiter, where), blank_lines + first + 1)
        values, notes = careful_values(numbered_rows, mark, width, text_columns, where)

    def texts(column: int) -> list[str]:
        return [
            row[column]
            for row in split_rows(decoded(body).split("\n"), delimiter, where)
            if any(row) and len(row) >= width
        ]

    # numpy writes the names of the columns as a comment.
    head = split_rows((_COMMENT_MARKS.sub("", line) for line in lines[:first]), delimiter, where)
    return Grid([row for row in head if any(row)], values, text_columns, notes, texts)

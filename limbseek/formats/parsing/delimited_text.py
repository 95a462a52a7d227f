"""Delimited text as spreadsheets and instruments write it: title rows, a header, then numbers."""

from __future__ import annotations

import csv
import math
import re
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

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
_COMMENT = re.compile(r"\s*(%|//|#(?!N/A|[A-Z/0]+[!?]))")  # #N/A and #DIV/0! are cells
_PLAIN_DIGITS = str.maketrans({"−": "-", "'": None, "’": None, "\xa0": None, "\u202f": None})
_SNIFFED_LINES = 120
_SNIFFED_BYTES = 2 * 2**20


@dataclass(frozen=True)
class Grid:
    head: list[list[str]]  # the rows above the numbers
    values: Array  # (rows, columns); NaN where a cell is empty
    text_columns: list[int]
    notes: list[Note]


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
                raise FormatError(f"{where}: not a table ({error})") from error
            yield [cell.strip() for cell in cells]


def _is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def _holds_numbers(row: list[str]) -> bool:
    filled = [cell for cell in row if cell.lower() not in _NOT_RECORDED]
    return 2 * sum(map(_is_number, filled)) > len(filled)


def _delimiter(lines: list[str], where: str) -> str:
    """The one that splits the last lines into the largest share of numbers."""
    sample = [line[:4000] for line in lines if line.strip()][-12:]

    def merit(delimiter: str) -> tuple[bool, float]:
        rows = [row for row in split_rows(sample, delimiter, where) if row]
        cells = [cell for row in rows for cell in row if cell]
        splits = 2 * sum(len(row) > 1 for row in rows) > len(rows)
        return splits, round(sum(map(_is_number, cells)) / max(len(cells), 1), 1)

    best = max((d for d in _DELIMITERS if d == " " or any(d in line for line in sample)), key=merit)
    return best if merit(best)[0] else " "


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
    if cell.lower() in _NOT_RECORDED:
        return math.nan
    plain, separator = cell.translate(_PLAIN_DIGITS), "," if mark == "." else "."
    if separator in plain and not _GROUPED[separator].fullmatch(plain):
        return None
    try:
        return float(plain.replace(separator, "").replace(",", "."))
    except ValueError:
        return None


def compiled_values(body: bytes, delimiter: str, mark: str, width: int) -> Array | None:
    """The quick way, for a table with a plain number in every cell."""
    spaced = body if delimiter in " \t" else body.replace(delimiter.encode(), b" ")
    if (b"," if mark == "." else b".") in spaced or b"#" in spaced:
        return None
    try:
        rows = parse_rows(spaced, 0, "")
    except FormatError:
        return None
    whole = delimiter in " \t" or body.count(delimiter.encode()) == (width - 1) * len(rows.lines)
    return rows.values.reshape(-1, width) if whole and (np.diff(rows.offsets) == width).all() else None


def careful_values(
    rows: Iterable[tuple[int, list[str]]], mark: str, width: int, text_columns: list[int], where: str
) -> tuple[Array, list[Note]]:
    values, short = array("d"), ""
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
            values.append(value)
    notes = [warning(f"the last row was left out ({short})")] if short else []
    return np.array(values).reshape(-1, width), notes


def read_grid(content: bytes, where: str) -> Grid:
    content = narrowed(content, where)
    if len(content) > 2 * limits.FRAMES:
        limits.check(where, "rows", content.count(b"\n"), limits.FRAMES)
    raw_lines = content[:_SNIFFED_BYTES].split(b"\n", _SNIFFED_LINES)[:_SNIFFED_LINES]
    lines = decoded(b"\n".join(raw_lines)).split("\n")
    delimiter = _delimiter(lines, where)
    rows = list(split_rows(lines, delimiter, where))
    limits.check(where, "columns", max(map(len, rows)), limits.CHANNELS)

    numeric = [place for place, row in enumerate(rows) if _holds_numbers(row)]
    if not numeric:
        raise NotMotionError(f"{where}: not a table of numbers")
    lengths = Counter(len(rows[place]) for place in numeric)
    length = max(lengths, key=lambda cells: (lengths[cells], cells))
    data = [place for place in numeric if len(rows[place]) == length]
    # Empty cells at the end of every row are a trailing delimiter, unless the header names them.
    width = max(max((i + 1 for i, cell in enumerate(row) if cell), default=0) for row in rows if len(row) == length)
    top = [cell for cell in rows[data[0]] if cell]
    numbered = len(top) > 2 and any(top == [str(n + base) for n in range(len(top))] for base in (0, 1))
    if numbered and len(data) > 1 and not all(cell.isdigit() for cell in rows[data[1]] if cell):
        data = data[1:]  # columns named 0, 1, 2…
    if sum(any(row) for row in rows[data[0] :]) > 2 * len(data) + 1:
        raise NotMotionError(f"{where}: not a table of numbers")

    sample = [rows[place] for place in data[:20]]
    mark = _decimal_mark([cell for row in sample for cell in row if _is_number(cell)], where)
    text_columns = [c for c in range(width) if all(_value(row[c], mark) is None for row in sample)]
    body = content[sum(len(line) + 1 for line in raw_lines[: data[0]]) :]
    notes: list[Note] = []
    values = compiled_values(body, delimiter, mark, width)
    if values is None:
        numbered_rows = enumerate(split_rows(decoded(body).split("\n"), delimiter, where), data[0] + 1)
        values, notes = careful_values(numbered_rows, mark, width, text_columns, where)
    return Grid([row for row in rows[: data[0]] if any(row)], values, text_columns, notes)

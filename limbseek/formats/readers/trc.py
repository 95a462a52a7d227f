"""Track Row Column marker files, as OpenSim and Motion Analysis write them."""

from __future__ import annotations

import re

import numpy as np

from limbseek.errors import FormatError
from limbseek.formats import limits
from limbseek.formats.parsing.delimited_text import careful_values, compiled_values, split_rows
from limbseek.formats.parsing.encodings import decoded, narrowed, number
from limbseek.formats.parsing.points import point_takes
from limbseek.formats.source import Source
from limbseek.formats.take import ReadOptions, Take
from limbseek.motion.notes import Note, warning

_LABEL_ROW = re.compile(rb'(?im)^[ \t"]*Frame\s*#?"?([\t;, ])[^\n]*\n(?:[^\n]*\bX1?\b[^\n]*\n)?')


def read_trc(content: bytes, source: Source, options: ReadOptions) -> list[Take]:
    where = str(source)
    content = narrowed(content, where)
    labels = _LABEL_ROW.search(content, 0, 2**20)
    if labels is None:
        raise FormatError(f"{where}: not a TRC file: no row of marker names that starts with 'Frame#'")
    if len(content) > 2 * limits.FRAMES:
        limits.check(where, "frames", content.count(b"\n"), limits.FRAMES)
    delimiter = labels[1].decode()
    names = [name for name in next(split_rows([decoded(labels[0]).split("\n")[0]], delimiter, where))[2:] if name]
    limits.check(where, "markers", len(names), limits.JOINTS)
    above = decoded(content[: labels.start()])
    rate = re.search(
        r'(?i)DataRate[^\n]*\n[\s"]*([^\s;"]+)' if delimiter != "," else r'(?i)DataRate[^\n]*\n[\s"]*([^\s,"]+)', above
    )

    body, width = content[labels.end() :], 2 + 3 * len(names)
    mark = "," if delimiter != "," and b"," in body[:4096] and b"." not in body[:4096] else "."
    notes: list[Note] = []
    values = compiled_values(body, delimiter, mark, width)
    if values is None:
        lines = decoded(body).split("\n")
        # Markers that are missing at the end of a row may be left out, tabs and all. A cut falls in the last row.
        rows = [
            row + [""] * (width - len(row))
            if row and delimiter != " " and (len(row) - 2) % 3 == 0 and place < len(lines)
            else row
            for place, row in enumerate(split_rows(lines, delimiter, where), 1)
        ]
        values, notes = careful_values(
            enumerate(rows, content.count(b"\n", 0, labels.end()) + 1), mark, width, [], where
        )
    values = values[np.isfinite(values[:, :2]).any(axis=1)]  # a row with no frame or time is no frame
    if not len(values):
        raise FormatError(f"{where}: no whole frame follows the header; the file is cut off")
    fps = number(rate[1], f"{where}: DataRate") if rate else None
    if (np.diff(values[:, 0]) != 1).any():
        notes.append(warning("its frame numbers skip; the rows were taken as evenly timed"))
    return point_takes(names, values[:, 2:].reshape(len(values), len(names), 3), fps, notes, source)

"""From a label table's cells to its facts."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from limbseek.errors import FormatError
from limbseek.formats.labels.cells import Sheet, read_sheets
from limbseek.formats.labels.facts import ClipFacts, LabelTable, RowKey, TableTag
from limbseek.formats.labels.headings import FRAMES, SECONDS_IN, Columns, TimeColumn, columns_of
from limbseek.formats.parsing.encodings import number
from limbseek.formats.source import Source
from limbseek.formats.writers.spreadsheet import as_typed
from limbseek.motion.motion import checked_rate

# As in 1:05.5, or 0:01:05.5.
_CLOCK = re.compile(r"(?:(\d{1,9}):)?(\d{1,9}):(\d+(?:[.,]\d+)?)")
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")
_BETWEEN_TAGS = re.compile(r"[,;|\n]")
_LIKE_A_FILE = re.compile(r"[/\\]|\.[A-Za-z]\w{1,4}$")


def _time(cell: str, unit: str | None, where: str) -> float | None:
    """In seconds, or in frames if that is the unit."""
    if not cell:
        return None
    if unit != FRAMES and (clock := _CLOCK.fullmatch(cell)):
        return 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + number(clock[3], where)
    if unit in (FRAMES, "milliseconds") and _THOUSANDS.fullmatch(cell):
        raise FormatError(
            f"{where}: the comma in {cell!r} may part thousands or decimals. Leave it out, or use a point."
        )
    return number(cell, where) * SECONDS_IN[unit or "seconds"]


def _span(cells: Sequence[str], times: dict[str, TimeColumn], where: str) -> tuple[float | None, float | None]:
    found = {role: _time(cells[place], unit, where) for role, (place, unit) in times.items()}
    start = found.get("start")
    if start is not None and (duration := found.get("duration")) is not None:
        return start, start + duration
    return start, found.get("end")


def _facts(cells: Sequence[str], columns: Columns, where: str, lost: dict[str, str]) -> ClipFacts:
    """With a start or an end, a row's label is a tag on that span. `lost` gets the first place of each kind of loss."""
    row = {role: cells[place] for role, place in columns.named.items()}
    fps = checked_rate(number(row["fps"], where), where) if row.get("fps") else None
    start, end = _span(cells, columns.times, where)
    label = row.get("label")
    names = [name.strip() for name in (row.get("tag", ""), *_BETWEEN_TAGS.split(row.get("tags", ""))) if name.strip()]
    if start is not None or end is not None:
        if label and names and label not in names:
            lost.setdefault("a row with times and a tag makes that tag, and its label is not used", where)
        elif not label and not names:
            lost.setdefault("a row with times and no tag or label makes no tag", where)
        names = names or ([label] if label else [])
        label = None
    in_frames = any(time.unit == FRAMES for time in columns.times.values())
    tags = tuple(TableTag(name, start, end, where, in_frames) for name in names)
    return ClipFacts(label, fps, tags, {name: cells[place] for name, place in columns.fields.items()})


def _sheet_facts(sheet: Sheet, notes: list[str]) -> Iterator[tuple[RowKey, ClipFacts, str]]:
    """The facts of each row, with the clip that they are about and the row's place."""
    width = len(sheet.header)
    grid = [[as_typed(cell) for cell in row.cells] + [""] * width for row in sheet.rows]
    columns = columns_of([as_typed(heading) for heading in sheet.header], sheet.where)
    if "source" in columns.named and not any(_LIKE_A_FILE.search(cells[columns.named["source"]]) for cells in grid):
        columns.fields["source"] = columns.named.pop("source")
    for place, reason in sorted(columns.unused.items()):
        if any(cells[place] for cells in grid):
            notes.append(f"{sheet.where}: the column {sheet.header[place] or place + 1!r} is not used: {reason}")
    if any(time.unit == FRAMES for time in columns.times.values()):
        notes.append(f"{sheet.where}: frames are counted from 0, at the rate of each clip's file")
    lost: dict[str, str] = {}
    for row, cells in zip(sheet.rows, grid):
        where = f"{sheet.where}: line {row.line}"
        if any(cells[width:]):
            raise FormatError(f"{where}: more cells than the header has; quote the label")
        facts = _facts(cells, columns, where, lost)
        if name := cells[columns.named["clip"]]:
            source = cells[columns.named["source"]] if "source" in columns.named else ""
            yield RowKey(name, source or None), facts, where
        elif facts.label or facts.fps or facts.tags:
            raise FormatError(f"{where}: the clip cell is empty")
        elif any(facts.fields.values()):
            lost.setdefault("a row that names no clip is not used", where)
    notes += [f"{where}: {loss}" for loss, where in lost.items()]


def _merged(name: str, rows: Sequence[tuple[ClipFacts, str]], at_odds: dict[str, str]) -> ClipFacts:
    """The facts of one clip's rows. A field that they disagree on is left out, and `at_odds` gets its place."""
    merged = ClipFacts()
    disputed = set()
    for facts, where in rows:
        for one, other in ((merged.label, facts.label), (merged.fps, facts.fps)):
            if one and other and one != other:
                raise FormatError(f"{where}: the clip {name!r} is listed twice, with different values")
        for heading, cell in facts.fields.items():
            if cell and merged.fields.get(heading, "") not in ("", cell):
                disputed.add(heading)
                at_odds.setdefault(heading, where)
        merged = merged.before(replace(facts, tags=()))
    fields = {heading: cell for heading, cell in merged.fields.items() if heading not in disputed}
    return replace(merged, tags=tuple(tag for facts, _ in rows for tag in facts.tags), fields=fields)


def read_labels(source: Source) -> LabelTable:
    """Read a table of labels, rates, tags and fields.

    Raises:
        FormatError: It cannot be read, or is ambiguous.
    """
    notes: list[str] = []
    by_clip = defaultdict(list)
    for sheet in read_sheets(source, notes):
        for key, facts, where in _sheet_facts(sheet, notes):
            by_clip[key].append((facts, where))
    at_odds: dict[str, str] = {}
    rows = {key: _merged(key.name, own, at_odds) for key, own in by_clip.items()}
    for heading, where in at_odds.items():
        notes.append(f"{where}: the column {heading!r} is no field of the clips whose rows differ in it")
    return LabelTable(str(source), rows, tuple(notes))

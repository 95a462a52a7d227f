"""Results on standard output; everything else on standard error."""

from __future__ import annotations

import json
import sys
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from limbseek.errors import LimbseekError
from limbseek.formats.writers.spreadsheet import csv_text
from limbseek.motion.notes import NoteKind, kind_of_note

if TYPE_CHECKING:
    from limbseek import Motion

Record = Mapping[str, object]
_REORDERING = set("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def printable(text: str) -> str:
    """Control characters are spelled out, so that a clip's name cannot drive the terminal."""
    if text.isprintable():
        return text
    return "".join(ascii(c)[1:-1] if unicodedata.category(c) == "Cc" or c in _REORDERING else c for c in text)


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr)


def tell_warnings(motion: Motion) -> None:
    for note in motion.notes:
        if kind_of_note(note) is NoteKind.WARNING:
            tell(f"{motion.name}: {note}")


def write_new(path: Path, text: str, overwrite: bool = False) -> None:
    try:
        with path.open("w" if overwrite else "x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        cause = "it already exists; name a new file" if isinstance(error, FileExistsError) else error.strerror
        raise LimbseekError(f"{path}: cannot write: {cause}") from error
    tell(f"Wrote {path}")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _text(column: str, value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else ""
    if isinstance(value, float):
        return (
            f"{value:.2f}"
            if column in ("start", "end", "duration")
            else f"{value:g}"
            if column == "fps"
            else f"{value:.3f}"
        )
    return "" if value is None else printable(str(value))


def print_table(columns: Sequence[str], records: Sequence[Record]) -> None:
    """Never wrapped or cut, so a name can always be copied whole. Empty columns are left out."""
    from rich.cells import cell_len

    laid_out = []
    for column in columns:
        cells = [_text(column, record.get(column)) for record in records]
        if any(cells):
            numeric = any(type(record.get(column)) in (int, float) for record in records)
            cells.insert(0, printable(column))
            width = max(map(cell_len, cells))
            gaps = [" " * (width - cell_len(cell)) for cell in cells]
            laid_out.append([gap + cell if numeric else cell + gap for cell, gap in zip(cells, gaps)])
    lines = ["  ".join(row).rstrip() for row in zip(*laid_out)]
    if lines:
        typer.secho(lines[0], bold=True)
        print("\n".join(lines[1:]))


@dataclass(frozen=True)
class Output:
    json: bool
    csv: bool

    def __post_init__(self) -> None:
        if self.json and self.csv:
            raise typer.BadParameter("choose one of --json and --csv")

    @property
    def table(self) -> bool:
        return not (self.json or self.csv)

    def show(self, columns: Sequence[str], records: Sequence[Record], whole: object = None, empty: str = "") -> None:
        """`whole` is the JSON form, where that holds more than the flat records."""
        if self.json:
            print(json.dumps(records if whole is None else whole, indent=2))
        elif self.csv:
            text = csv_text(columns, records)
            print("\n".join(map(printable, text.split("\n"))) if sys.stdout.isatty() else text, end="")
        else:
            print_table(columns, records)
        if empty and not records:
            tell(empty)


@contextmanager
def progress_bars() -> Iterator[Callable[[str, int, int], None]]:
    """Bars on a terminal; elsewhere, one line for each stage. A stage with a total of 0 is a message."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskID, TaskProgressColumn, TextColumn, TimeElapsedColumn

    console, tasks = Console(stderr=True), dict[str, TaskID]()
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
    )
    bars = Progress(*columns, console=console, transient=True, disable=not console.is_terminal, redirect_stdout=False)

    def update(stage: str, done: int, total: int) -> None:
        if stage not in tasks:
            for earlier in tasks.values():
                bars.update(earlier, total=1, completed=1)
            tasks[stage] = bars.add_task(printable(stage), total=None)
            if not console.is_terminal:
                tell(f"{stage}…")
        bars.update(tasks[stage], completed=done, total=total if total > 1 else None)

    if not console.is_terminal:
        yield update
        return
    with bars:
        yield update

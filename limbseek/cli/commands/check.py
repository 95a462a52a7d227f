"""`limbseek check`: look for damage in a library."""

from __future__ import annotations

import typer

import limbseek
from limbseek.cli.options import (
    Csv,
    Json,
    LibraryFolder,
    examples,
)
from limbseek.cli.output import (
    Output,
    counted,
    printable,
    progress_bars,
)
from limbseek.errors import command_line

command = typer.Typer()


@command.command(epilog=examples("check moves.lib"))
def check(folder: LibraryFolder, json: Json = False, csv: Csv = False) -> None:
    """Verify every file of a library against its checksum."""
    output = Output(json, csv)
    with progress_bars() as progress:
        problems = limbseek.Library.open(folder).check(progress=progress)
    records = [vars(problem) | {"clips": ", ".join(problem.clips)} for problem in problems]
    output.show(["file", "cause", "clips"], records, [vars(problem) for problem in problems])
    if problems:
        raise limbseek.LibraryError(
            f"{folder}: {counted(len(problems), 'file')} damaged. Run: {command_line('limbseek', 'reindex', folder)}"
        )
    if output.table:
        print(printable(f"{folder}: no damage"))

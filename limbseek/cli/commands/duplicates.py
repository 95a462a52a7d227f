"""`limbseek duplicates`: the takes that a library holds twice."""

from __future__ import annotations

from dataclasses import asdict

import typer

import limbseek
from limbseek.cli.options import Csv, Json, LibraryFolder, examples
from limbseek.cli.output import Output, progress_bars

command = typer.Typer()


@command.command(epilog=examples("duplicates moves.lib", "duplicates moves.lib --csv"))
def duplicates(folder: LibraryFolder, json: Json = False, csv: Csv = False) -> None:
    """List the takes that are stored twice, on any rig."""
    output = Output(json, csv)
    with progress_bars() as progress:
        pairs = limbseek.Library.open(folder).duplicates(progress=progress)
    records = [vars(pair) | {"first": str(pair.first), "second": str(pair.second)} for pair in pairs]
    output.show(["first", "second", "score", "mirrored"], records, list(map(asdict, pairs)), empty="No duplicates.")

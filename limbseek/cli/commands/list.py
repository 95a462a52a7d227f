"""`limbseek list`: a library's clips."""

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
    tell,
)

command = typer.Typer()


@command.command("list", epilog=examples("list moves.lib", "list moves.lib --csv"))
def list_clips(folder: LibraryFolder, json: Json = False, csv: Csv = False) -> None:
    """List the clips of a library."""
    output = Output(json, csv)
    clips = limbseek.Library.open(folder).clips.values()
    output.show(["name", "duration", "fps", "label", "source"], [vars(clip) for clip in clips])
    if output.table:
        minutes = sum(clip.duration for clip in clips) / 60
        tell(f"{counted(len(clips), 'clip')}, {minutes:,.1f} minutes")

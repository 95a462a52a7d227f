"""`limbseek list`: a library's clips."""

from __future__ import annotations

import typer

import limbseek
from limbseek.cli.options import (
    Csv,
    Json,
    LibraryFolder,
    Where,
    examples,
)
from limbseek.cli.output import (
    Output,
    counted,
    tell,
)

command = typer.Typer()


@command.command(
    "list", epilog=examples("list moves.lib", "list moves.lib --csv", "list moves.lib --where session=pre")
)
def list_clips(folder: LibraryFolder, where: Where = None, json: Json = False, csv: Csv = False) -> None:
    """List the clips of a library."""
    from limbseek.library.flat_records import field_columns, flat_records

    output = Output(json, csv)
    library = limbseek.Library.open(folder)
    clips = list(library.clips.values())
    if where:
        passing = {span.clip for span in library.spans(where=where)}
        clips = [clip for clip in clips if clip.name in passing]
    whole = [vars(clip) for clip in clips]
    columns = ["name", "duration", "fps", "label", "source"]
    # A path is long, so in a table it comes last.
    place = -1 if output.table else len(columns)
    columns[place:place] = field_columns(whole).values()
    output.show(columns, flat_records(whole), whole)
    if output.table:
        minutes = sum(clip.duration for clip in clips) / 60
        tell(f"{counted(len(clips), 'clip')}, {minutes:,.1f} minutes")

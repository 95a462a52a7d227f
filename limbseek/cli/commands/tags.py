"""`limbseek tags`: a library's tagged spans."""

from __future__ import annotations

from typing import Annotated

import typer

import limbseek
from limbseek.cli.options import Csv, Json, LibraryFolder, examples
from limbseek.cli.output import Output

command = typer.Typer()


@command.command(epilog=examples("tags moves.lib", "tags moves.lib --csv > tags.csv", "tags moves.lib --set-aside"))
def tags(
    folder: LibraryFolder,
    set_aside: Annotated[
        bool, typer.Option("--set-aside", help="List what is kept for motion that has gone from its file.")
    ] = False,
    json: Json = False,
    csv: Csv = False,
) -> None:
    """List the tagged spans. `label` takes the CSV back."""
    from limbseek.library.flat_records import field_columns, flat_records

    output = Output(json, csv)
    library = limbseek.Library.open(folder)
    columns = ["tag", "clip", "start", "end"]
    if set_aside:
        kept = [vars(one) for one in library.set_aside]
        columns += ["label", *field_columns(kept).values()]
        output.show(columns, flat_records(kept), kept, empty="Nothing is set aside.")
        return
    records = [{"tag": name, **vars(span)} for name, spans in library.tags.items() for span in spans]
    output.show(columns, records, empty="No tags. Make some with `tag`, or `search --tag`.")

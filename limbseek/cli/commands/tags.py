"""`limbseek tags`: a library's tagged spans."""

from __future__ import annotations

import typer

import limbseek
from limbseek.cli.options import Csv, Json, LibraryFolder, examples
from limbseek.cli.output import Output

command = typer.Typer()


@command.command(epilog=examples("tags moves.lib", "tags moves.lib --csv > tags.csv"))
def tags(folder: LibraryFolder, json: Json = False, csv: Csv = False) -> None:
    """List the tagged spans. `label` takes the CSV back."""
    output = Output(json, csv)
    by_name = limbseek.Library.open(folder).tags
    records = [{"tag": name, **vars(span)} for name, spans in by_name.items() for span in spans]
    output.show(["tag", "clip", "start", "end"], records, empty="No tags. Make some with `tag`, or `search --tag`.")

"""`limbseek remove`: take clips out of a library."""

from __future__ import annotations

from typing import Annotated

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
)

command = typer.Typer()


@command.command(epilog=examples("remove moves.lib 07_04 07_05"))
def remove(
    folder: LibraryFolder,
    clips: Annotated[list[str], typer.Argument(metavar="CLIP...", help="Names, as `list` shows them.")],
    json: Json = False,
    csv: Csv = False,
) -> None:
    """Remove clips from a library. Their source files stay."""
    output = Output(json, csv)
    names = list(dict.fromkeys(clips))
    limbseek.Library.open(folder).remove(names)
    if output.table:
        print(printable(f"{folder}: {counted(len(names), 'clip')} removed"))
    else:
        output.show(["name", "result"], [{"name": name, "result": "removed"} for name in names], {"removed": names})

"""`limbseek tag`: keep spans under a name."""

from __future__ import annotations

from typing import Annotated

import typer

import limbseek
from limbseek.cli.options import LibraryFolder, examples
from limbseek.cli.output import counted, printable

command = typer.Typer()


@command.command(epilog=examples("tag moves.lib kick 86_01@16.8-17.7 10_02", "tag moves.lib kick 10_02 --remove"))
def tag(
    folder: LibraryFolder,
    name: Annotated[str, typer.Argument(metavar="NAME", help="The tag.")],
    spans: Annotated[list[str], typer.Argument(metavar="SPAN...", help="Clips, perhaps with seconds: 86_01@2-4.5.")],
    remove: Annotated[bool, typer.Option("--remove", help="Take the tag off the spans, or off all in a clip.")] = False,
) -> None:
    """Tag spans of stored clips, or untag them."""
    library = limbseek.Library.open(folder)
    if remove:
        print(printable(f"{folder}: {name} removed from {counted(library.untag(spans, name), 'span')}"))
    else:
        print(printable(f"{folder}: {counted(library.tag(spans, name), 'new span')} tagged {name}"))

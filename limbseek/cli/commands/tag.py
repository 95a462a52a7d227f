"""`limbseek tag`: keep spans under a name."""

from __future__ import annotations

from typing import Annotated

import typer

import limbseek
from limbseek.cli.options import LibraryFolder, examples
from limbseek.cli.output import counted, printable

command = typer.Typer()


@command.command(
    epilog=examples(
        "tag moves.lib kick 86_01@16.8-17.7 10_02",
        "tag moves.lib kick 10_02 --remove",
        "tag moves.lib kick 86_01@16.8-17.7 --end 18",
        "tag moves.lib kick --rename 'front kick'",
    )
)
def tag(
    folder: LibraryFolder,
    name: Annotated[str, typer.Argument(metavar="NAME", help="The tag.")],
    spans: Annotated[
        list[str] | None, typer.Argument(metavar="SPAN...", help="Clips, perhaps with seconds: 86_01@2-4.5.")
    ] = None,
    remove: Annotated[
        bool, typer.Option("--remove", help="Take the tag off the spans; where one lacks it, off those within it.")
    ] = False,
    rename: Annotated[str | None, typer.Option(metavar="NEW", help="Give the tag another name.")] = None,
    start: Annotated[float | None, typer.Option(metavar="S", help="Move the start of one tagged span.")] = None,
    end: Annotated[float | None, typer.Option(metavar="S", help="Move its end.")] = None,
) -> None:
    """Tag spans of stored clips, untag them, move one's ends, or rename a tag."""
    spans = spans or []
    retimes = start is not None or end is not None
    if remove + retimes + (rename is not None) > 1:
        raise typer.BadParameter("choose one of --remove, --rename, and --start or --end")
    if bool(spans) == (rename is not None) or (retimes and len(spans) > 1):
        raise typer.BadParameter("give one SPAN with --start or --end, none with --rename, and else one or more")
    library = limbseek.Library.open(folder)
    if rename is not None:
        done = f"{name} is now {rename}, on {counted(library.rename_tag(name, rename), 'span')}"
    elif retimes:
        done = f"{name} is now on {library.retime(spans[0], name, start, end)}"
    elif remove:
        done = f"{name} removed from {counted(library.untag(spans, name), 'span')}"
    else:
        done = f"{counted(library.tag(spans, name), 'new span')} tagged {name}"
    print(printable(f"{folder}: {done}"))

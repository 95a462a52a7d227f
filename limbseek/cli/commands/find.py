"""`limbseek find`: search by keyword."""

from __future__ import annotations

from typing import Annotated

import typer

import limbseek
from limbseek.cli.hits import keep_hits, show_hits
from limbseek.cli.options import (
    Csv,
    ExportFolder,
    HtmlFile,
    Json,
    LibraryFolder,
    Overwrite,
    PerClip,
    TagName,
    Top,
    examples,
)
from limbseek.cli.output import (
    Output,
)

command = typer.Typer()


@command.command(epilog=examples("find moves.lib jump", "find moves.lib wave --per-clip 1 --export waves"))
def find(
    folder: LibraryFolder,
    word: Annotated[str, typer.Argument(metavar="WORD", help="walk, run, jump, wave, kick, punch, or a label's word.")],
    top: Top = 10,
    per_clip: PerClip = None,
    tag: TagName = None,
    export: ExportFolder = None,
    html: HtmlFile = None,
    overwrite: Overwrite = False,
    json: Json = False,
    csv: Csv = False,
) -> None:
    """Find spans by keyword, with no example."""
    output = Output(json, csv)
    library = limbseek.Library.open(folder)
    hits = library.find(word, top, per_clip)
    keep_hits(library, hits, tag, export, html, overwrite)
    show_hits(hits, output)

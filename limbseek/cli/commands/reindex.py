"""`limbseek reindex`: rebuild a library's indexes."""

from __future__ import annotations

from typing import Annotated

import typer

import limbseek
from limbseek.cli.options import (
    Csv,
    Json,
    LibraryFolder,
    Scheduler,
    examples,
)
from limbseek.cli.output import (
    Output,
    counted,
    printable,
    progress_bars,
)

command = typer.Typer()


@command.command(epilog=examples("reindex moves.lib", "reindex moves.lib --signature two --epsilon 0.8"))
def reindex(
    folder: LibraryFolder,
    signature: Annotated[
        str | None, typer.Option(metavar="first|two", help="The singular vectors in the interval trees.")
    ] = None,
    levels: Annotated[int | None, typer.Option(metavar="N", help="The depth of the interval trees.")] = None,
    epsilon: Annotated[float | None, typer.Option(metavar="X", help="Below 1, the trees prune more.")] = None,
    scheduler: Scheduler = None,
    json: Json = False,
    csv: Csv = False,
) -> None:
    """Learn again from all clips, rebuild every index, and repair damage."""
    output = Output(json, csv)
    library = limbseek.Library.open(folder)
    with progress_bars() as progress:
        library.reindex(signature=signature, levels=levels, epsilon=epsilon, scheduler=scheduler, progress=progress)
    count = len(library.clips)
    if output.table:
        print(printable(f"{folder}: {counted(count, 'clip')} reindexed"))
    else:
        record = {"reindexed": count}
        output.show(list(record), [record], record)

"""`limbseek recognize`: name the pieces of a recording."""

from __future__ import annotations

from typing import Annotated

import typer

import limbseek
from limbseek.cli.inputs import FileOptions, weighted_parts
from limbseek.cli.options import (
    Csv,
    Fps,
    Json,
    LibraryFolder,
    PartNames,
    PlotFile,
    RigFile,
    SkeletonFile,
    TakeName,
    examples,
)
from limbseek.cli.output import (
    Output,
    tell_written,
)

command = typer.Typer()


@command.command(
    epilog=examples("recognize moves.lib take.bvh --plot take.png", "recognize signs.lib talk.csv --fps 100")
)
def recognize(
    folder: LibraryFolder,
    stream: Annotated[str, typer.Argument(metavar="STREAM", help="A motion file, or a clip in the library.")],
    part: PartNames = None,
    method: Annotated[str, typer.Option(metavar="M", help="auto, or kwas for that paper's greedy rule.")] = "auto",
    plot: PlotFile = None,
    fps: Fps = None,
    skeleton: SkeletonFile = None,
    rig: RigFile = None,
    take: TakeName = None,
    json: Json = False,
    csv: Csv = False,
) -> None:
    """Cut a recording, and name its pieces after labels and tags."""
    output = Output(json, csv)
    parts = weighted_parts(part)
    library = limbseek.Library.open(folder)
    (example,) = FileOptions(fps, skeleton, rig, take).examples(library, [stream])
    pieces = library.recognize(example, parts, method)
    output.show(limbseek.Piece._fields, [piece._asdict() for piece in pieces])
    if plot:
        from limbseek.plots.timeline import plot_pieces

        title = stream.rpartition("/")[2]
        plot_pieces(pieces, title, plot)
        tell_written(plot)

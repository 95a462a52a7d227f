"""Commands that work from labels."""

from __future__ import annotations

from dataclasses import asdict
from typing import Annotated

import typer

import limbseek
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
    weighted_parts,
)
from limbseek.cli.output import Output, print_table, progress_bars, tell
from limbseek.cli.searching import motion_or_clip

commands = typer.Typer()


@commands.command(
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
    """Cut a recording, and name its pieces after the labelled clips."""
    output, parts, library = Output(json, csv), weighted_parts(part), limbseek.Library.open(folder)
    pieces = library.recognize(motion_or_clip(stream, fps, skeleton, rig, take), parts, method)
    output.show(limbseek.Piece._fields, [piece._asdict() for piece in pieces])
    if plot:
        from limbseek.plots.timeline import plot_pieces

        plot_pieces(pieces, stream.rpartition("/")[2], plot)
        tell(f"Wrote {plot}")


def _print_report(found: limbseek.Evaluation, top: int) -> None:
    trees = [row for row in found.trees if row["sub_body"] == "body" and (row["levels"] == 7 or row["epsilon"] == 1)]
    for title, rows in (
        (f"Search (precision and recall in the first {top})", found.retrieval),
        ("The body's interval tree (--json has every setting, and arms and legs)", trees),
        ("kWAS and Eros: the nearest clips have the label", found.kwas),
        ("Clustering of whole clips", found.clustering),
        ("The ID3 tree's learning curve", found.id3),
    ):
        if rows:
            print(f"\n{title}")
            print_table(list(rows[0]), rows)


@commands.command(
    epilog=examples("evaluate moves.lib --plot report.png", "evaluate moves.lib --method auto --part legs --json")
)
def evaluate(
    folder: LibraryFolder,
    method: Annotated[list[str] | None, typer.Option(metavar="M", help="Only this method; repeat for more.")] = None,
    part: PartNames = None,
    top: Annotated[int, typer.Option(min=1, metavar="N", help="The cut-off for precision and recall.")] = 10,
    queries: Annotated[int, typer.Option(min=1, metavar="N", help="About how many clips to search with.")] = 200,
    plot: PlotFile = None,
    json: Json = False,
    csv: Csv = False,
) -> None:
    """Measure every method on a library's own labels."""
    output, parts, library = Output(json, csv), weighted_parts(part), limbseek.Library.open(folder)
    with progress_bars() as progress:
        found = limbseek.evaluate(library, method, parts, top=top, queries=queries, progress=progress)
    if output.table:
        _print_report(found, top)
    else:
        output.show(list(found.retrieval[0]), found.retrieval, asdict(found))
    if plot:
        from limbseek.plots.report import plot_evaluation

        plot_evaluation(found, plot)
        tell(f"Wrote {plot}")

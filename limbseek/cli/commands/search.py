"""`limbseek search`: search by example."""

from __future__ import annotations

from typing import Annotated

import typer

import limbseek
from limbseek.cli.hits import show_hits, tell_how_it_was_read, write_hit_files
from limbseek.cli.inputs import motion_or_clip, weighted_parts
from limbseek.cli.options import (
    Csv,
    ExportFolder,
    Fps,
    HtmlFile,
    Json,
    LibraryFolder,
    Overwrite,
    PartNames,
    PerClip,
    RigFile,
    Scheduler,
    SkeletonFile,
    TakeName,
    examples,
)
from limbseek.cli.output import (
    Output,
)
from limbseek.retrieval.methods import REGISTRY

command = typer.Typer()
_DEFAULT_TOP = 10


def _method_help() -> str:
    """A line for each method. The \\b keeps the lines from being wrapped."""
    return "\b\n" + "\n".join(f"{method.name}: {method.help}" for method in REGISTRY)


@command.command(
    epilog=examples(
        "search moves.lib walk.bvh",
        "search moves.lib 14_24 --start 2 --end 5 --part right_arm --mirror",
        "search moves.lib kick.bvh --part legs:3 --part torso --json",
        "search moves.lib corner.bvh --part path",
        "search moves.lib kick.bvh --min-score 0.6 --export kicks --html kicks.html",
    )
)
def search(
    folder: LibraryFolder,
    query: Annotated[str, typer.Argument(metavar="QUERY", help="A motion file, or a clip in the library.")],
    part: PartNames = None,
    start: Annotated[float | None, typer.Option(metavar="S", help="Where the example starts, in seconds.")] = None,
    end: Annotated[float | None, typer.Option(metavar="S", help="Where it ends.")] = None,
    top: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="How many hits: 10, or all with --min-score.")
    ] = None,
    min_score: Annotated[
        float | None,
        typer.Option(min=0, max=1, metavar="X", help="Only hits this close; 0.5 is about the same action."),
    ] = None,
    per_clip: PerClip = None,
    method: Annotated[str, typer.Option(metavar="M", help=_method_help())] = REGISTRY[0].name,
    mirror: Annotated[bool, typer.Option("--mirror", help="Also find the left-right mirror image.")] = False,
    export: ExportFolder = None,
    html: HtmlFile = None,
    overwrite: Overwrite = False,
    fps: Fps = None,
    skeleton: SkeletonFile = None,
    rig: RigFile = None,
    take: TakeName = None,
    scheduler: Scheduler = None,
    json: Json = False,
    csv: Csv = False,
) -> None:
    """Find the spans most like an example."""
    output = Output(json, csv)
    parts = weighted_parts(part)
    library = limbseek.Library.open(folder)
    example = motion_or_clip(query, fps, skeleton, rig, take)
    if top is None and min_score is None:
        top = _DEFAULT_TOP
    hits = library.search(
        example,
        parts,
        top,
        per_clip,
        method,
        mirror,
        start=start,
        end=end,
        min_score=min_score or 0,
        scheduler=scheduler,
    )
    write_hit_files(library, hits, export, html, overwrite)
    show_hits(hits, output, list(parts or ()))
    tell_how_it_was_read(hits, any((parts or {}).values()), start or 0.0)

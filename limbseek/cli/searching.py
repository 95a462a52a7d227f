"""Commands that return hits."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

import limbseek
from limbseek.cli.options import (
    Csv,
    Fps,
    Json,
    LibraryFolder,
    PartNames,
    PerClip,
    RigFile,
    SkeletonFile,
    TakeName,
    examples,
    weighted_parts,
)
from limbseek.cli.output import Output, counted, tell, tell_warnings

commands = typer.Typer()
_WHOLE_BODY_COLUMNS = ("torso", "left_arm", "right_arm", "left_leg", "right_leg")


def show_hits(hits: Sequence[limbseek.Hit], output: Output, named: Sequence[str] = ()) -> None:
    """A table has room for the named parts and the main ones below them; JSON and CSV have every part."""
    parts = list(dict.fromkeys(part for hit in hits for part in hit.part_scores))
    if output.table:
        parts = [p for p in parts if (p in named or p in _WHOLE_BODY_COLUMNS) and len(parts) > 1]
    columns = ["clip", "start", "end", "score", *parts, "mirrored", "label"]
    records = [{"#": rank, **vars(hit), **hit.part_scores} for rank, hit in enumerate(hits, 1)]
    output.show(["#"] * output.table + columns, records, [vars(hit) for hit in hits], empty="No hits.")


@commands.command(
    epilog=examples(
        "search moves.lib walk.bvh",
        "search moves.lib 14_24 --start 2 --end 5 --part right_arm --mirror",
        "search moves.lib kick.bvh --part legs:3 --part torso --json",
        "search moves.lib kick.bvh --min-score 0.6 --export kicks",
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
    method: Annotated[str, typer.Option(metavar="M", help="auto, dtw, kwas, patterns or fused.")] = "auto",
    mirror: Annotated[bool, typer.Option("--mirror", help="Also find the left-right mirror image.")] = False,
    export: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Write each hit as BVH, with hits.csv.")] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace files that are in the way.")] = False,
    fps: Fps = None,
    skeleton: SkeletonFile = None,
    rig: RigFile = None,
    take: TakeName = None,
    json: Json = False,
    csv: Csv = False,
) -> None:
    """Find the spans most like an example."""
    output, parts = Output(json, csv), weighted_parts(part)
    library = limbseek.Library.open(folder)
    example: str | limbseek.Motion = query
    if os.path.isfile(query) or any(option is not None for option in (fps, skeleton, take, rig)):
        example = limbseek.load(query, fps=fps, skeleton=skeleton, take=take, rig=rig)
        tell_warnings(example)
    top = top or (10 if min_score is None else None)
    hits = library.search(example, parts, top, per_clip, method, mirror, start=start, end=end, min_score=min_score or 0)
    if export:
        tell(f"Wrote {counted(len(library.export(hits, export, overwrite=overwrite)), 'hit')} and hits.csv to {export}")
    show_hits(hits, output, list(parts or ()))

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
    Scheduler,
    SkeletonFile,
    TakeName,
    Top,
    examples,
    weighted_parts,
)
from limbseek.cli.output import Output, counted, tell, tell_warnings, write_new

commands = typer.Typer()
_WHOLE_BODY_COLUMNS = ("torso", "left_arm", "right_arm", "left_leg", "right_leg")


ExportFolder = Annotated[Path | None, typer.Option(metavar="FOLDER", help="Write each hit as BVH, with hits.csv.")]
HtmlFile = Annotated[Path | None, typer.Option(metavar="FILE", help="Write one page that plays the hits.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace files that are in the way.")]


def motion_or_clip(
    name: str, fps: float | None, skeleton: Path | None, rig: Path | None, take: str | None
) -> str | limbseek.Motion:
    """A file is read; anything else is left for the library to look up."""
    if not os.path.isfile(name) and all(option is None for option in (fps, skeleton, rig, take)):
        return name
    motion = limbseek.load(name, fps=fps, skeleton=skeleton, take=take, rig=rig)
    tell_warnings(motion)
    return motion


def _write_files(
    library: limbseek.Library, hits: limbseek.Hits, export: Path | None, html: Path | None, overwrite: bool
) -> None:
    if html:
        write_new(html, hits.html(), overwrite)
    if export:
        tell(f"Wrote {counted(len(library.export(hits, export, overwrite=overwrite)), 'hit')} and hits.csv to {export}")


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
    method: Annotated[
        str, typer.Option(metavar="M", help="auto, dtw, kwas, patterns, fused, keyspace or keyspace_all.")
    ] = "auto",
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
    output, parts = Output(json, csv), weighted_parts(part)
    library = limbseek.Library.open(folder)
    example = motion_or_clip(query, fps, skeleton, rig, take)
    top = top or (10 if min_score is None else None)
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
    _write_files(library, hits, export, html, overwrite)
    show_hits(hits, output, list(parts or ()))


@commands.command(epilog=examples("find moves.lib jump", "find moves.lib wave --per-clip 1 --export waves"))
def find(
    folder: LibraryFolder,
    word: Annotated[str, typer.Argument(metavar="WORD", help="walk, run, jump, wave, kick, punch, or a label's word.")],
    top: Top = 10,
    per_clip: PerClip = None,
    export: ExportFolder = None,
    html: HtmlFile = None,
    overwrite: Overwrite = False,
    json: Json = False,
    csv: Csv = False,
) -> None:
    """Find spans by keyword, with no example."""
    output, library = Output(json, csv), limbseek.Library.open(folder)
    hits = library.find(word, top, per_clip)
    _write_files(library, hits, export, html, overwrite)
    show_hits(hits, output)

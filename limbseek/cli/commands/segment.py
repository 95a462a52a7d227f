"""`limbseek segment`: cut one recording."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import limbseek
from limbseek.cli.inputs import FileOptions, weighted_parts
from limbseek.cli.options import (
    Csv,
    Fps,
    Json,
    PartNames,
    PlotFile,
    RigFile,
    SkeletonFile,
    TakeName,
    examples,
)
from limbseek.cli.output import (
    Output,
    tell_warnings,
    tell_written,
)

command = typer.Typer()


def _recording(
    source: Path, clip: str | None, fps: float | None, skeleton: Path | None, rig: Path | None, take: str | None
) -> limbseek.Motion:
    """The file `source`; or, with `clip`, what `search` would take as its query in the library `source`."""
    if clip is not None:
        library = limbseek.Library.open(source)
        (found,) = FileOptions(fps, skeleton, rig, take).examples(library, [clip])
        return library.motion(found) if isinstance(found, str) else found
    if source.is_dir():
        raise limbseek.LimbseekError(f"{source}: not a file. For a clip of a library, give its name after the folder.")
    motion = limbseek.load(source, fps=fps, skeleton=skeleton, take=take, rig=rig)
    tell_warnings(motion)
    return motion


@command.command(
    epilog=examples(
        "segment take.bvh --plot cuts.png",
        "segment walk.bvh --part legs --level primitive",
        "segment moves.lib 86_01",
    )
)
def segment(
    source: Annotated[Path, typer.Argument(metavar="FILE|LIBRARY", help="A motion file, or a library's folder.")],
    clip: Annotated[str | None, typer.Argument(metavar="CLIP", help="A clip in that library.")] = None,
    part: PartNames = None,
    level: Annotated[
        str, typer.Option(metavar="action|primitive", help="A stretch of walking, or one step.")
    ] = "action",
    plot: PlotFile = None,
    fps: Fps = None,
    skeleton: SkeletonFile = None,
    rig: RigFile = None,
    take: TakeName = None,
    json: Json = False,
    csv: Csv = False,
) -> None:
    """Cut a file or a stored clip into segments. Those of one kind share a label."""
    from limbseek.segmentation.segments import segmentation_of

    output = Output(json, csv)
    parts = weighted_parts(part)
    motion = _recording(source, clip, fps, skeleton, rig, take)
    segmentation = segmentation_of(motion, parts, level)
    output.show(["start", "end", "label"], [piece._asdict() for piece in segmentation.segments])
    if plot:
        from limbseek.plots.timeline import plot_segments

        deciding = [name for name, weight in (parts or {}).items() if weight > 0] or ["body"]
        plot_segments(segmentation, motion, deciding, f"{motion.name}: {level}s of {', '.join(deciding)}", plot)
        tell_written(plot)

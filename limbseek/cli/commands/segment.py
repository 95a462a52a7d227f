"""`limbseek segment`: cut one recording."""

from __future__ import annotations

from typing import Annotated

import typer

import limbseek
from limbseek.cli.inputs import weighted_parts
from limbseek.cli.options import (
    Csv,
    Fps,
    Json,
    MotionFile,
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


@command.command(epilog=examples("segment take.bvh --plot cuts.png", "segment walk.bvh --part legs --level primitive"))
def segment(
    file: MotionFile,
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
    """Cut a recording into segments. Those of one kind share a label."""
    from limbseek.segmentation.segments import segmentation_of

    output = Output(json, csv)
    parts = weighted_parts(part)
    motion = limbseek.load(file, fps=fps, skeleton=skeleton, take=take, rig=rig)
    tell_warnings(motion)
    segmentation = segmentation_of(motion, parts, level)
    output.show(["start", "end", "label"], [piece._asdict() for piece in segmentation.segments])
    if plot:
        from limbseek.plots.timeline import plot_segments

        plot_segments(segmentation, f"{motion.name}: {level}s of {', '.join(parts or ['body'])}", plot)
        tell_written(plot)

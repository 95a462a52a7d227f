"""Commands that look at one file and need no library."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import limbseek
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
    weighted_parts,
)
from limbseek.cli.output import Output, print_table, printable, tell, tell_warnings, write_new

commands = typer.Typer()


def _facts(reading: limbseek.Reading) -> dict[str, object]:
    motion = reading.motion
    return {
        "name": motion.name,
        "format": reading.format,
        "take": reading.take,
        "frames": motion.frames,
        "fps": motion.fps,
        "duration": motion.duration,
        "channels": motion.channels,
        "up": reading.up,
    }


def _describe(reading: limbseek.Reading, with_joints: bool) -> None:
    motion = reading.motion
    kind = f"a body of {len(motion.joints)} joints" if motion.joints else f"{motion.channels} plain channels"
    print(printable(f"{motion.name}: {reading.format}, {kind}"))
    print(f"  {motion.frames:,} frames at {motion.fps:g} fps, {motion.duration:.2f} s")
    for note in motion.notes if with_joints else ():
        print(printable(f"  {note}"))
    if motion.joints and with_joints:
        sources = {joint: " + ".join(reading.mapping.get(joint, ["(absent)"])) for joint in limbseek.JOINTS}
        print()
        print_table(["joint", "in the file"], [{"joint": j, "in the file": s} for j, s in sources.items()])


@commands.command(
    epilog=examples(
        "inspect walk.bvh", "inspect 35_01.amc --skeleton 35.asf --json", "inspect odd.fbx --write-rig odd.json"
    )
)
def inspect(
    file: MotionFile,
    write_rig: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the guesses as a rig file to edit.")
    ] = None,
    fps: Fps = None,
    skeleton: SkeletonFile = None,
    rig: RigFile = None,
    take: TakeName = None,
    json: Json = False,
    csv: Csv = False,
) -> None:
    """Show how a file is read: its takes, rate, joints and every guess."""
    output = Output(json, csv)
    readings = limbseek.inspect(file, fps=fps, skeleton=skeleton, take=take, rig=rig)
    if write_rig:
        write_new(write_rig, readings[0].rig_file())
    if output.table:
        for reading in readings:
            _describe(reading, with_joints=reading is readings[-1])
        return
    records = [_facts(reading) for reading in readings]
    whole = [
        facts | {"takes": r.takes, "joints": r.motion.joints, "mapping": r.mapping, "notes": r.motion.notes}
        for facts, r in zip(records, readings)
    ]
    output.show(list(records[0]), records, whole)


@commands.command(epilog=examples("segment take.bvh --plot cuts.png", "segment walk.bvh --part legs --level primitive"))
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

    output, parts = Output(json, csv), weighted_parts(part)
    motion = limbseek.load(file, fps=fps, skeleton=skeleton, take=take, rig=rig)
    tell_warnings(motion)
    found = segmentation_of(motion, parts, level)
    output.show(["start", "end", "label"], [piece._asdict() for piece in found.segments])
    if plot:
        from limbseek.plots.timeline import plot_segments

        plot_segments(found, f"{motion.name}: {level}s of {', '.join(parts or ['body'])}", plot)
        tell(f"Wrote {plot}")

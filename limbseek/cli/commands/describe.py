"""`limbseek describe`: say what happens in a recording."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import limbseek
from limbseek.cli.inputs import FileOptions
from limbseek.cli.options import Csv, Fps, Json, RigFile, SkeletonFile, TakeName, examples
from limbseek.cli.output import Output

command = typer.Typer()


@command.command(epilog=examples("describe take.bvh", "describe moves.lib 86_01"))
def describe(
    source: Annotated[Path, typer.Argument(metavar="FILE|LIBRARY", help="A motion file, or a library's folder.")],
    clip: Annotated[str | None, typer.Argument(metavar="CLIP", help="A clip in that library.")] = None,
    fps: Fps = None,
    skeleton: SkeletonFile = None,
    rig: RigFile = None,
    take: TakeName = None,
    json: Json = False,
    csv: Csv = False,
) -> None:
    """Say what happens in a file or a stored clip, as a timeline."""
    output = Output(json, csv)
    phrases = limbseek.describe(FileOptions(fps, skeleton, rig, take).recording(source, clip))
    output.show(limbseek.Phrase._fields, [phrase._asdict() for phrase in phrases])

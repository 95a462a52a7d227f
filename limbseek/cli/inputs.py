"""From what was typed to what the library takes."""

from __future__ import annotations

import os
from pathlib import Path

import typer

import limbseek
from limbseek.cli.output import tell_warnings


def weighted_parts(options: list[str] | None) -> dict[str, float] | None:
    """The weights that the `--part` options give, each of which may be a list with commas."""
    from limbseek.hierarchy.parts import parse_parts

    words = [word for option in options or [] for word in option.split(",")]
    try:
        return parse_parts(words)
    except limbseek.QueryError as error:
        raise typer.BadParameter(str(error), param_hint="--part") from None


def motion_or_clip(
    name: str, fps: float | None, skeleton: Path | None, rig: Path | None, take: str | None
) -> str | limbseek.Motion:
    """Read `name` if it is a file, or if an option for files is given. Else leave it for the library to look up."""
    if not os.path.isfile(name) and all(option is None for option in (fps, skeleton, rig, take)):
        return name
    motion = limbseek.load(name, fps=fps, skeleton=skeleton, take=take, rig=rig)
    tell_warnings(motion)
    return motion

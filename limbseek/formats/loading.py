"""`load`: any supported file to a `Motion`."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from dataclasses import dataclass, replace

from limbseek.errors import FormatError, MissingRateError
from limbseek.formats import limits
from limbseek.formats.body import find_body
from limbseek.formats.source import PathLike, Source
from limbseek.formats.take import ReadOptions, Skeleton, Take
from limbseek.motion.conditioning import starts_with_stray_pose
from limbseek.motion.motion import Motion, checked_rate

Reader = Callable[[bytes, Source, ReadOptions], list[Take]]

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".tsd", ".4d", ".dat")
# Each names the module that has `read_<format>`, imported when it is first needed.
FORMATS = {".bvh": "bvh", ".amc": "amc"} | dict.fromkeys(TABLE_SUFFIXES, "table")


@dataclass(frozen=True)
class Reading:
    """A motion, and how it was got from its file."""

    motion: Motion
    format: str
    take: str
    takes: tuple[str, ...]
    mapping: dict[str, tuple[str, ...]]


def read_options(fps: float | None, skeleton: PathLike | None, take: str | None) -> ReadOptions:
    return ReadOptions(
        fps=None if fps is None else checked_rate(fps, "fps"),
        skeleton=None if skeleton is None else Source.of(skeleton).absolute(),
        take=take,
    )


def _format_of(source: Source) -> str:
    if source.suffix == ".asf":
        raise FormatError(f"{source}: an ASF file is a skeleton with no motion. Give the .amc file instead.")
    return FORMATS.get(source.suffix, "table")


def read_takes(content: bytes, source: Source, options: ReadOptions) -> list[Take]:
    """Every take, each under a name of its own."""
    name = _format_of(source)
    reader: Reader = getattr(importlib.import_module(f"limbseek.formats.{name}"), f"read_{name}")
    takes: dict[str, Take] = {}
    for place, take in enumerate(reader(content, source, options), 1):
        unique = take.name or str(place)
        while unique in takes:
            unique = f"{unique}-{place}"
        takes[unique] = replace(take, name=unique)
    return list(takes.values())


def interpret(take: Take, takes: list[Take], source: Source, options: ReadOptions) -> Reading:
    suffix = f"#{take.name}" if len(takes) > 1 else ""
    where, notes, mapping = f"{source}{suffix}", list(take.notes), {}
    fps = options.fps or take.fps
    if isinstance(take.content, Skeleton):
        body = find_body(take.content)
        if body is None:
            raise FormatError(f"{where}: its joint names are not those of a known human rig")
        motion, mapping = Motion.from_joints(body.joints, name=where), body.mapping
        if starts_with_stray_pose(motion.data):
            notes.append("frame 0 is a calibration pose; searches ignore it")
    else:
        motion = Motion.from_array(take.content, name=where)
    if fps is None:
        error = FormatError if motion.joints else MissingRateError
        raise error(f"{where}: it states no frame rate. Give one with --fps (fps= in Python).")
    motion = replace(motion, fps=checked_rate(fps, where), name=source.stem + suffix, notes=tuple(notes))
    limits.check(where, "frames", motion.frames, limits.FRAMES)
    limits.check(where, "seconds", motion.duration, limits.SECONDS)
    return Reading(motion, _format_of(source), take.name, tuple(t.name for t in takes), mapping)


def inspect(
    path: PathLike, *, skeleton: PathLike | None = None, fps: float | None = None, take: str | None = None
) -> list[Reading]:
    """Read every take of a file, or the one named, and tell how it was understood."""
    source, options = Source.of(path), read_options(fps, skeleton, take)
    takes = read_takes(source.read(), source, options)
    return [interpret(one, takes, source, options) for one in ([choose_take(takes, take, source)] if take else takes)]


def choose_take(takes: list[Take], name: str | None, source: Source) -> Take:
    matching = [take for take in takes if name in (None, take.name)]
    if len(matching) == 1:
        return matching[0]
    cause = f"it has {len(takes)} takes" if name is None else f"it has no take {name!r}"
    raise FormatError(f"{source}: {cause}. Choose one with --take: {', '.join(take.name for take in takes)}")


def load(
    path: PathLike,
    *,
    skeleton: PathLike | None = None,
    fps: float | None = None,
    take: str | None = None,
    name: str | None = None,
) -> Motion:
    """Read every frame of a recording.

    `skeleton` is the ASF of an AMC file, when it is not beside it. `fps` replaces the file's frame rate;
    nothing is resampled. `take` chooses among several takes. `name` defaults to the file's stem.
    """
    source, options = Source.of(path), read_options(fps, skeleton, take)
    takes = read_takes(source.read(), source, options)
    motion = interpret(choose_take(takes, take, source), takes, source, options).motion
    return motion if name is None else motion.renamed(name)

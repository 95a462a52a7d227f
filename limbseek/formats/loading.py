"""`load`: any supported file to a `Motion`."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from limbseek.errors import FormatError, MissingRateError
from limbseek.formats import limits
from limbseek.formats.rigs.body import find_body, plain_channels, with_derived_points
from limbseek.formats.rigs.rig_file import Rig, read_rig, rig_text
from limbseek.formats.source import PathLike, Source
from limbseek.formats.take import ReadOptions, Skeleton, Take
from limbseek.motion.conditioning import BODY_FPS, starts_with_stray_pose
from limbseek.motion.motion import Motion, checked_rate

Reader = Callable[[bytes, Source, ReadOptions], list[Take]]

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".tsd", ".4d", ".dat", ".mot", ".sto")
# Each names the module that has `read_<format>`, imported when it is first needed.
FORMATS = (
    {f".{name}": name for name in ("bvh", "amc", "fbx", "gltf", "c3d", "trc", "npy")}
    | {".glb": "gltf", ".npz": "npy"}
    | dict.fromkeys(TABLE_SUFFIXES, "table")
)


@dataclass(frozen=True)
class Reading:
    """A motion, and how it was got from its file."""

    motion: Motion
    format: str
    take: str
    takes: tuple[str, ...]
    mapping: dict[str, tuple[str, ...]]  # each joint is the middle of these nodes of the file
    up: str | None
    left_handed: bool
    nodes: tuple[str, ...]

    def rig_file(self) -> str:
        """The text of a rig file with these guesses, to edit and give back as `rig`."""
        return rig_text(Rig(self.mapping, self.up, self.left_handed if self.mapping else None), self.nodes)


def read_options(fps: float | None, skeleton: PathLike | None, take: str | None, rig: PathLike | None) -> ReadOptions:
    return ReadOptions(
        fps=None if fps is None else checked_rate(fps, "fps"),
        skeleton=None if skeleton is None else Source.of(skeleton).absolute(),
        take=take,
        rig=None if rig is None else read_rig(Source.of(rig)),
    )


def _format_of(source: Source) -> str:
    if source.suffix == ".asf":
        raise FormatError(f"{source}: an ASF file is a skeleton with no motion. Give the .amc file instead.")
    return FORMATS.get(source.suffix, "table")


def read_takes(content: bytes, source: Source, options: ReadOptions) -> list[Take]:
    """Every take, each under a name of its own."""
    name = _format_of(source)
    reader: Reader = getattr(importlib.import_module(f"limbseek.formats.readers.{name}"), f"read_{name}")
    takes: dict[str, Take] = {}
    if not content:
        raise FormatError(f"{source}: the file is empty")
    with np.errstate(all="ignore"):
        found = reader(content, source, options)
    for place, take in enumerate(found, 1):
        unique = take.name or str(place)
        while unique in takes:
            unique = f"{unique}-{place}"
        takes[unique] = replace(take, name=unique)
    return list(takes.values())


def interpret(take: Take, takes: list[Take], source: Source, options: ReadOptions) -> Reading:
    suffix = f"#{take.name}" if len(takes) > 1 else ""
    where, notes, fps = f"{source}{suffix}", list(take.notes), options.fps or take.fps
    content, body, nodes = take.content, None, []
    # Overflow in a damaged file is caught below, as values out of range.
    with np.errstate(all="ignore"):
        if isinstance(content, Skeleton):
            whole = with_derived_points(content)
            body, nodes = find_body(whole, options.rig, fps or BODY_FPS, where), whole.names
        if body:
            motion = Motion.from_joints(body.joints, name=where)
            notes += body.notes + ["frame 0 is a calibration pose; searches ignore it"] * starts_with_stray_pose(
                motion.data
            )
        elif isinstance(content, Skeleton):
            motion = Motion.from_array(
                plain_channels(content, where) if take.channels is None else take.channels, name=where
            )
            notes.append("no human body was found, so it is read as plain channels (--rig maps one)")
        else:
            motion = Motion.from_array(content, name=where)
    if fps is None:
        error = FormatError if body else MissingRateError
        raise error(f"{where}: it states no frame rate. Give one with --fps (fps= in Python).")
    motion = replace(motion, fps=checked_rate(fps, where), name=source.stem + suffix, notes=tuple(notes))
    limits.check(where, "seconds", motion.duration, limits.SECONDS)
    rig, names = body.rig if body else Rig({}), tuple(other.name for other in takes)
    return Reading(
        motion, _format_of(source), take.name, names, dict(rig.joints), rig.up, bool(rig.left_handed), tuple(nodes)
    )


def inspect(
    path: PathLike,
    *,
    skeleton: PathLike | None = None,
    fps: float | None = None,
    take: str | None = None,
    rig: PathLike | None = None,
) -> list[Reading]:
    """Read every take of a file, or the one named, and tell how it was understood."""
    source, options = Source.of(path), read_options(fps, skeleton, take, rig)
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
    rig: PathLike | None = None,
) -> Motion:
    """Read every frame of a recording.

    `skeleton` is the ASF of an AMC file, when it is not beside it. `fps` replaces the file's frame rate;
    nothing is resampled. `take` chooses among several takes. `name` defaults to the file's stem.
    `rig` is a rig file, for a skeleton that is not mapped rightly by itself.
    """
    source, options = Source.of(path), read_options(fps, skeleton, take, rig)
    takes = read_takes(source.read(), source, options)
    motion = interpret(choose_take(takes, take, source), takes, source, options).motion
    return motion if name is None else motion.renamed(name)

"""`load`: any supported file to a `Motion`."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from limbseek.errors import FormatError, MissingRateError, NoRateError, NotMotionError
from limbseek.formats import limits
from limbseek.formats.readers import reader_for, refuse_side_file
from limbseek.formats.rigs import orientation
from limbseek.formats.rigs.body import Body, find_body, plain_channels
from limbseek.formats.rigs.by_markers import with_hip_centres
from limbseek.formats.rigs.rig_file import Rig, read_rig, rig_text
from limbseek.formats.source import PathLike, Source
from limbseek.formats.take import ReadOptions, Skeleton, Take
from limbseek.motion.conditioning import BODY_FPS, stray_frames
from limbseek.motion.motion import Motion, checked_rate
from limbseek.motion.notes import Note

# A unit in which a leg is outside these lengths is a header's default, and not the true one.
_SHORTEST_LEG_METRES = 0.2
_LONGEST_LEG_METRES = 1.5


@dataclass(frozen=True)
class Reading:
    """A motion, and how it was got from its file. `inspect` makes these.

    Attributes:
        motion: The take, as `load` gives it. Its `notes` list every guess and repair.
        format: The name of the reader, such as "bvh" or "table".
        take: The name of this take.
        takes: The names of all the file's takes.
        mapping: For each joint that was found, the nodes of the file whose middle it is. Empty for plain channels.
        up: The file's up axis, such as "+Z". None for plain channels.
        left_handed: Whether the file's axes are left-handed, so that X was flipped.
        nodes: The names of all the file's joints or markers, which a rig file may use.

    Example:
        >>> (reading,) = limbseek.inspect("data/examples/walk_wave.bvh")
        >>> reading.mapping["left_knee"]
        ('LeftLeg',)
        >>> reading.up, reading.left_handed
        ('+Y', False)
    """

    motion: Motion
    format: str
    take: str
    takes: tuple[str, ...]
    mapping: dict[str, tuple[str, ...]]
    up: str | None
    left_handed: bool
    nodes: tuple[str, ...]

    def rig_file(self) -> str:
        """Write these guesses as a rig file, to edit and give back as `rig`.

        Returns:
            The file's text, which is JSON.

        Example:
            >>> import json
            >>> (reading,) = limbseek.inspect("data/examples/walk_wave.bvh")
            >>> json.loads(reading.rig_file())["joints"]["left_knee"]
            'LeftLeg'
        """
        left_handed = self.left_handed if self.mapping else None
        return rig_text(Rig(self.mapping, self.up, left_handed), self.nodes)


def read_options(fps: float | None, skeleton: PathLike | None, take: str | None, rig: PathLike | None) -> ReadOptions:
    """Check the options that a user gave, and read the rig file if there is one."""
    return ReadOptions(
        fps=None if fps is None else checked_rate(fps, "fps"),
        skeleton=None if skeleton is None else Source.of(skeleton).absolute(),
        take=take,
        rig=None if rig is None else read_rig(Source.of(rig)),
    )


def read_takes(content: bytes, source: Source, options: ReadOptions) -> list[Take]:
    """Every take of a file of any format, each under a name of its own."""
    refuse_side_file(content, source)
    reader = reader_for(content, source)
    if not content:
        # An empty table may be anybody's note; an empty BVH is a recording that was lost.
        raise (NotMotionError if reader.is_fallback else FormatError)(f"{source}: the file is empty")
    with np.errstate(all="ignore"):
        found = reader.read(content, source, options)
    takes: dict[str, Take] = {}
    for number, take in enumerate(found, 1):
        unique = take.name or str(number)
        while unique in takes:
            unique = f"{unique}-{number}"
        takes[unique] = replace(take, name=unique, format=reader.name)
    return list(takes.values())


def _stated_unit(take: Take, body: Body) -> float | None:
    """The unit that the file states, in metres, if the body is a person's size in it."""
    unit = take.stated_unit or (take.content.metres_per_unit if isinstance(take.content, Skeleton) else None)
    if unit is None:
        return None
    leg = unit * orientation.leg_length(orientation.sampled(body.joints))
    return unit if _SHORTEST_LEG_METRES < leg < _LONGEST_LEG_METRES else None


def _motion_of(take: Take, body: Body | Note | None, fps: float, where: str) -> tuple[Motion, list[Note]]:
    """The take as a body or as plain channels, not yet at its own rate, and notes on that. A note tells of no body."""
    if isinstance(body, Body):
        motion = Motion.from_joints(body.joints, name=where)
        motion = replace(motion, events=take.events, heels=body.heels, metres_per_unit=_stated_unit(take, body))
        notes = list(body.notes)
        if stray_frames(motion.data, fps):
            notes.append(Note("frame 0 is a calibration pose; searches ignore it"))
        return motion, notes
    if not isinstance(take.content, Skeleton):
        return Motion.from_array(take.content, name=where), []
    channels = plain_channels(take.content, where) if take.channels is None else take.channels
    return Motion.from_array(channels, name=where), [body] if body else []


def interpret(take: Take, takes: list[Take], source: Source, options: ReadOptions) -> Reading:
    """Turn one of a file's `takes` into a motion: the 19 joints if it has a body, and else plain channels."""
    take_suffix = f"#{take.name}" if len(takes) > 1 else ""
    where = f"{source}{take_suffix}"
    fps = options.fps or take.fps
    body = None
    nodes = []
    # Overflow in a damaged file is caught by `Motion`, as values out of range.
    with np.errstate(all="ignore"):
        if isinstance(take.content, Skeleton):
            skeleton = (
                with_hip_centres(take.content) if take.content.is_cloud and not take.content.joints else take.content
            )
            body = find_body(skeleton, options.rig, fps or BODY_FPS, where)
            nodes = skeleton.names
        motion, notes = _motion_of(take, body, fps or BODY_FPS, where)
    if fps is None:
        error = NoRateError if motion.joints else MissingRateError
        raise error(f"{where}: it states no frame rate. Give one with --fps (fps= in Python).")
    motion = replace(motion, fps=checked_rate(fps, where), name=source.stem + take_suffix, notes=(*take.notes, *notes))
    limits.check(where, "seconds", motion.duration, limits.SECONDS)
    rig = body.rig if isinstance(body, Body) else Rig({})
    return Reading(
        motion=motion,
        format=take.format,
        take=take.name,
        takes=tuple(other.name for other in takes),
        mapping=dict(rig.joints),
        up=rig.up,
        left_handed=bool(rig.left_handed),
        nodes=tuple(nodes),
    )


def inspect(
    path: PathLike,
    *,
    skeleton: PathLike | None = None,
    fps: float | None = None,
    take: str | None = None,
    rig: PathLike | None = None,
) -> list[Reading]:
    """Read every take of a file, or the one named, and tell how it was understood.

    Args:
        path: The file. It may lie inside a zip, as in `takes.zip/day1/walk.bvh`.
        skeleton: The ASF file of an AMC motion, when it is not beside it.
        fps: Frames per second, in place of the file's own rate. Nothing is resampled.
        take: The one take to read. By default all are read.
        rig: A rig file, for a skeleton that is not mapped rightly by itself.

    Returns:
        One `Reading` for each take, in the file's order.

    Raises:
        FormatError: The file is missing, damaged or past a limit, has no such take, or states no frame rate
            when `fps` is not given; or the skeleton or rig file cannot be used.
        LimbseekError: The frame rate or the values are out of range, or the format needs an extra that is
            not installed.

    Example:
        >>> (reading,) = limbseek.inspect("data/examples/walk_wave.bvh")
        >>> reading.format, reading.takes
        ('bvh', ('Hips',))
        >>> reading.motion.notes[0]
        'joints found by their names'
    """
    source = Source.of(path)
    options = read_options(fps, skeleton, take, rig)
    takes = read_takes(source.read(), source, options)
    wanted = [choose_take(takes, take, source)] if take else takes
    return [interpret(one, takes, source, options) for one in wanted]


def choose_take(takes: list[Take], name: str | None, source: Source) -> Take:
    """The take called `name`, or the only one. Otherwise a `FormatError` lists the choices."""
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

    The format is told by the file's first bytes or, where those do not tell, by its suffix.

    Args:
        path: The file. It may lie inside a zip, as in `takes.zip/day1/walk.bvh`.
        skeleton: The ASF file of an AMC motion, when it is not beside it.
        fps: Frames per second, in place of the file's own rate. Nothing is resampled.
        take: Which take to read, when the file has several. `inspect` lists them.
        name: The motion's name. By default it is the file's stem, with `#take` if there are several takes.
        rig: A rig file, for a skeleton that is not mapped rightly by itself.

    Returns:
        The joint positions of the body, Y up and in the file's unit; or plain channels if the file holds no
        human body. Its `notes` list what was guessed or repaired.

    Raises:
        FormatError: The file is missing, damaged or past a limit; it has several takes and `take` names none
            of them; it states no frame rate when `fps` is not given; or the skeleton or rig file cannot be used.
        LimbseekError: The frame rate or the values are out of range, or the format needs an extra that is
            not installed.

    Example:
        >>> walk = limbseek.load("data/examples/walk_wave.bvh")
        >>> walk.name, walk.fps, len(walk.joints)
        ('walk_wave', 30.0, 19)
        >>> limbseek.load("data/examples/walk_wave.bvh", fps=60).duration == walk.duration / 2
        True
    """
    source = Source.of(path)
    options = read_options(fps, skeleton, take, rig)
    takes = read_takes(source.read(), source, options)
    motion = interpret(choose_take(takes, take, source), takes, source, options).motion
    return motion if name is None else motion.renamed(name)

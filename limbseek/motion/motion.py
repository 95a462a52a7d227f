"""A recording in memory."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from limbseek.compute.types import Array
from limbseek.errors import LimbseekError, QueryError
from limbseek.motion.joints import JOINT_INDEX, JOINTS, other_side

MIN_FPS, MAX_FPS = 0.5, 20_000.0
# Squares of larger values overflow single precision.
MAX_VALUE = 1e15


def checked_rate(fps: float, owner: str) -> float:
    try:
        rate = float(fps)
    except (TypeError, ValueError):
        rate = math.nan
    if not MIN_FPS <= rate <= MAX_FPS:
        raise LimbseekError(
            f"{owner}: the frame rate {fps} is not between {MIN_FPS:g} and {MAX_FPS:g}. Give the true rate with --fps."
        )
    return rate


def _numbers(values: ArrayLike, owner: str) -> Array:
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise LimbseekError(f"{owner}: not an array of numbers ({error})") from error
    if array.size and -MAX_VALUE <= array.min() <= array.max() <= MAX_VALUE:
        return array
    array = np.where(np.isinf(array), np.nan, array)
    if (np.abs(array) > MAX_VALUE).any():
        raise LimbseekError(f"{owner}: has values beyond ±{MAX_VALUE:g}, which no recording has")
    return array


@dataclass(frozen=True, eq=False, repr=False)
class Motion:
    """Joint positions of a body, or plain channels. Make one with `load`, `from_joints` or `from_array`.

    `data` is read-only: (frames, joints, 3) in the order of `joints`, or (frames, channels).
    NaN marks a value that was not recorded. `notes` lists what a reader guessed or repaired.
    """

    data: Array
    fps: float
    joints: tuple[str, ...] = ()
    name: str | None = None
    notes: tuple[str, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        self.data.setflags(write=False)

    @classmethod
    def from_joints(cls, joints: Mapping[str, ArrayLike], fps: float = 30, name: str | None = None) -> Motion:
        """A body from (frames, 3) world positions per joint, Y up and right-handed, in any unit."""
        owner = name or "motion"
        if unknown := [joint for joint in joints if joint not in JOINT_INDEX]:
            raise LimbseekError(f"{owner}: unknown joint {unknown[0]!r}. The joints are {', '.join(JOINTS)}.")
        tracks = {j: _numbers(joints[j], f"{owner}: joint {j}") for j in JOINTS if j in joints}
        shapes = {track.shape for track in tracks.values()}
        if len(shapes) != 1 or any(len(shape) != 2 or shape[1] != 3 or not shape[0] for shape in shapes):
            raise LimbseekError(
                f"{owner}: every joint needs the same shape (frames, 3), with at least one frame; "
                f"got {sorted(shapes) or 'no joints'}"
            )
        seen = {joint: track for joint, track in tracks.items() if not np.isnan(track).all()}
        if not seen:
            raise LimbseekError(f"{owner}: every position is NaN")
        return cls(np.stack(list(seen.values()), axis=1), checked_rate(fps, owner), tuple(seen), name)

    @classmethod
    def from_array(cls, frames_by_channels: ArrayLike, fps: float = 100, name: str | None = None) -> Motion:
        """Plain channels with no body, such as the sensors of a data glove."""
        owner = name or "motion"
        values = _numbers(frames_by_channels, owner)
        if values.ndim == 1:
            values = values[:, None]
        if values.ndim != 2 or not values.size:
            raise LimbseekError(f"{owner}: expected a frames × channels array, got shape {values.shape}")
        if np.isnan(values).all():
            raise LimbseekError(f"{owner}: every value is NaN")
        return cls(values.copy(), checked_rate(fps, owner), (), name)

    @property
    def frames(self) -> int:
        return len(self.data)

    @property
    def duration(self) -> float:
        """Seconds; each frame lasts 1 / fps."""
        return self.frames / self.fps

    @property
    def channels(self) -> int:
        """The number of plain channels; 0 for a body."""
        return 0 if self.joints else int(self.data.shape[1])

    def joint(self, name: str) -> Array:
        """(frames, 3) world positions."""
        if name not in self.joints:
            has = ", ".join(self.joints) or "plain channels and no joints"
            raise LimbseekError(f"{self.name or 'motion'}: no joint {name!r}. It has {has}.")
        return self.data[:, self.joints.index(name)].copy()

    def slice(self, start: float | None = None, end: float | None = None) -> Motion:
        """The span from `start` to `end` in seconds, as a motion that starts at 0."""
        start = 0.0 if start is None else start
        end = self.duration if end is None else end
        # A time copied from a table is rounded, so it may pass the end by a little.
        slack = max(1.5 / self.fps, 0.05)
        if not (-1e-6 <= start < self.duration and start < end <= self.duration + slack):
            raise QueryError(
                f"{self.name or 'motion'}: the span {start:g} to {end:g} s "
                + ("is empty" if 0 <= end <= start < self.duration else "is outside the motion")
                + f"; give a start before the end, within 0 to {self.duration:.2f} s"
            )
        first = min(round(start * self.fps), self.frames - 1)
        return replace(self, data=self.data[first : max(round(end * self.fps), first + 1)])

    def mirrored(self) -> Motion:
        """The left-right mirror image of a body."""
        if not self.joints:
            raise QueryError(f"{self.name or 'motion'}: plain channels have no left and right to mirror")
        joints = tuple(joint for joint in JOINTS if other_side(joint) in self.joints)
        sources = [self.joints.index(other_side(joint)) for joint in joints]
        return replace(self, data=self.data[:, sources] * np.array([-1, 1, 1], np.int8), joints=joints)

    def renamed(self, name: str | None) -> Motion:
        return replace(self, name=name)

    def __repr__(self) -> str:
        shape = f"{len(self.joints)} joints" if self.joints else f"{self.channels} channels"
        return f"<Motion {self.name!r}: {shape}, {self.duration:.2f} s at {self.fps:g} fps>"


def stream_frames(frames: Mapping[str, ArrayLike] | ArrayLike, fps: float, is_body: bool) -> Motion:
    """Some frames of a stream. A joint that is NaN here is kept, since it may be seen in the next ones."""
    joints, axes = JOINTS if is_body else (), 3 if is_body else 2
    if isinstance(frames, Mapping):
        joints = tuple(joint for joint in JOINTS if joint in frames)
        tracks = [np.atleast_2d(_numbers(frames[joint], joint)) for joint in joints]
        if not tracks or len(joints) < len(frames) or len({track.shape for track in tracks}) > 1:
            raise QueryError(f"frames by name need positions of one shape, for joints among {', '.join(JOINTS)}")
        frames, axes = np.stack(tracks, axis=1), 3
    data = _numbers(frames, "the stream")
    data = data[None] if data.ndim == axes - 1 else data
    if data.ndim != axes or (joints and data.shape[1:] != (len(joints), 3)):
        wanted = f"{len(joints)} joints × 3" if joints else "channels"
        raise QueryError(f"expected frames × {wanted}, got an array of shape {data.shape}")
    return Motion(data.copy(), fps, joints, "the stream")

"""Poses placed for showing. A server does this for every hit, so it takes few calls to numpy."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from limbseek.compute.types import Array
from limbseek.motion.joints import SIDES
from limbseek.motion.signal import fill_gaps

if TYPE_CHECKING:
    from limbseek.motion.motion import Motion

_STANDING_HEIGHT = 1.5  # from the ankle to the base of the head, in metres
_SHARE_OF_HEIGHT = {("hip", "knee"): 0.28, ("knee", "ankle"): 0.28, ("shoulder", "elbow"): 0.2}
_HEADING_SECONDS = 0.3  # the opening, over which the heading is averaged
_FLOOR_QUANTILE = 0.05  # of the lowest joint's heights
# Bones keep their lengths, so about this many frames tell them.
_MEASURED_FRAMES = 20


class _Landmarks(NamedTuple):
    """Where a body's long bones and its sides are among its joints."""

    bones: Array  # (bones, joints): times a pose, each bone as a vector, divided by its share of the height
    sides: tuple[int, int] | None


@lru_cache(maxsize=64)
def _landmarks(joints: tuple[str, ...]) -> _Landmarks:
    unit = dict(zip(joints, np.eye(len(joints))))
    bones = [
        (unit[f"{side}_{upper}"] - unit[f"{side}_{lower}"]) / share
        for (upper, lower), share in _SHARE_OF_HEIGHT.items()
        for side in SIDES
        if f"{side}_{upper}" in unit and f"{side}_{lower}" in unit
    ]
    pairs = [(f"left_{joint}", f"right_{joint}") for joint in ("hip", "shoulder")]
    sides = [(joints.index(left), joints.index(right)) for left, right in pairs if left in unit and right in unit]
    return _Landmarks(np.array(bones), sides[0] if sides else None)


def _height(positions: Array, bones: Array) -> float:
    """The standing height that the long bones suggest, or else the first pose's extent."""
    if not len(bones):
        return float(np.ptp(positions[0], axis=0).max())
    vectors = bones @ positions[:: max(len(positions) // _MEASURED_FRAMES, 1)]
    squares = np.einsum("fbx,fbx->fb", vectors, vectors)
    squares.sort(axis=0)
    return sum(map(math.sqrt, squares[len(squares) // 2].tolist())) / len(bones)


def _heading(positions: Array, sides: tuple[int, int] | None, fps: float) -> float:
    """The turn about Y, in radians, that puts the body's left along +X as the motion opens."""
    if sides is None:
        return 0.0
    opening = positions[: max(1, round(_HEADING_SECONDS * fps))]
    x, _, z = (opening[:, sides[0]] - opening[:, sides[1]]).sum(axis=0).tolist()
    return math.atan2(z, x)


def staged(motion: Motion) -> Array:
    """Place a body at about human size in metres, starting at the origin and facing +Z: (frames, joints, 3)."""
    positions = fill_gaps(motion.data)
    landmarks = _landmarks(motion.joints)
    lowest = positions[:, :, 1].min(axis=1)
    lowest.sort()
    start_x, _, start_z = positions[0, 0].tolist()
    origin = np.array([start_x, lowest[round(_FLOOR_QUANTILE * (len(lowest) - 1))], start_z], np.float64)
    heading = _heading(positions, landmarks.sides, motion.fps)
    scale = _STANDING_HEIGHT / (_height(positions, landmarks.bones) or 1.0)
    cos = scale * math.cos(heading)
    sin = scale * math.sin(heading)
    placing = np.array([[cos, 0, -sin], [0, scale, 0], [sin, 0, cos]])
    return np.asarray(positions.reshape(-1, 3) @ placing - origin @ placing).reshape(positions.shape)

"""Where a body stands, how large it is and which way it faces. Z is up."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from statistics import fmean
from typing import NamedTuple

from .capture import Point
from .parts import JointNodes

_SIDES = ("left", "right")
_LEG = (("hip", "knee"), ("knee", "ankle"))
_ARM = (("shoulder", "elbow"), ("elbow", "wrist"))
_LEG_TO_ARM = 1.55


class Stance(NamedTuple):
    """A body in one frame.

    Attributes:
        foot: Below the middle of its hips, as low as its lowest joint.
        leg: The length of a leg.
        heading: The angle of its left from +X, in radians.
    """

    foot: Point
    leg: float
    heading: float


def _middle(points: list[Point]) -> Point:
    x, y, z = map(fmean, zip(*points))
    return x, y, z


def joints_of(mapping: JointNodes, point_of: Callable[[str], Point]) -> dict[str, Point]:
    """Each joint lies in the middle of its nodes."""
    return {joint: _middle([point_of(name) for name in names]) for joint, names in mapping.items()}


def _limb_length(joints: Mapping[str, Point], bones: tuple[tuple[str, str], ...]) -> float:
    lengths = [
        sum(math.dist(joints[f"{side}_{upper}"], joints[f"{side}_{lower}"]) for upper, lower in bones)
        for side in _SIDES
        if all(f"{side}_{joint}" in joints for bone in bones for joint in bone)
    ]
    return fmean(lengths or [0])


def stance_of(joints: Mapping[str, Point]) -> Stance | None:
    """None if the joints have no whole arm or leg."""
    leg = _limb_length(joints, _LEG) or _LEG_TO_ARM * _limb_length(joints, _ARM)
    if not leg:
        return None
    pairs = ([joints.get(f"{side}_{joint}") for side in _SIDES] for joint in ("hip", "shoulder"))
    anywhere = next(iter(joints.values()))
    left, right = next(((left, right) for left, right in pairs if left and right), (anywhere, anywhere))
    x, y, _ = _middle([left, right])
    lowest = min(z for _, _, z in joints.values())
    return Stance((x, y, lowest), leg, math.atan2(left[1] - right[1], left[0] - right[0]))

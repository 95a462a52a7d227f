"""A body's bones, which hand its axes have, and its unit."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from limbseek.compute.arrays import evenly_spaced, unit
from limbseek.compute.types import Array
from limbseek.motion.joints import SIDES
from limbseek.motion.notes import Note

Joints = Mapping[str, Array]

# For each up axis, the rotation that makes it +Y, as the rows x, y and z.
TO_Y_UP = {
    "+Y": ((1, 0, 0), (0, 1, 0), (0, 0, 1)),
    "+Z": ((1, 0, 0), (0, 0, 1), (0, -1, 0)),
    "+X": ((0, -1, 0), (1, 0, 0), (0, 0, 1)),
    "-Y": ((1, 0, 0), (0, -1, 0), (0, 0, -1)),
    "-Z": ((1, 0, 0), (0, 0, -1), (0, 1, 0)),
    "-X": ((0, 1, 0), (-1, 0, 0), (0, 0, 1)),
}
_UNITS = {"metres": 1.0, "inches": 0.0254, "centimetres": 0.01, "millimetres": 0.001}
LEG_METRES = 0.83
# The range of people's legs, in lengths of the usual one.
_SHORTEST_LEG = 0.62
_LONGEST_LEG = 1.4
_LEG_TO_ARM = 1.55
_SAMPLED_FRAMES = 64

# How far forwards knees and toes point, from -1 to 1.
_KNEES_BACKWARDS = -0.12
_KNEES_FORWARDS = 0.05
_TOES_BACKWARDS = -0.3


def sampled(joints: Joints) -> dict[str, Array]:
    """Up to 64 frames in which every joint is seen, or the fullest ones."""
    frames = evenly_spaced(len(next(iter(joints.values()))), _SAMPLED_FRAMES)
    tracks = np.array([track[frames] for track in joints.values()])
    seen = np.isfinite(tracks).sum(axis=(0, 2))
    return dict(zip(joints, np.nan_to_num(tracks[:, seen == seen.max()])))


def bones(joints: Joints, upper: str, lower: str) -> list[Array]:
    """The vectors from `lower` to `upper`, on each side that has both."""
    names = [(f"{side}_{upper}", f"{side}_{lower}") for side in SIDES]
    return [joints[high] - joints[low] for high, low in names if high in joints and low in joints]


def length(vectors: list[Array]) -> float:
    """The median length of some (frames, 3) vectors, or 0 for none."""
    if not vectors:
        return 0.0
    stacked = np.concatenate(vectors)
    return float(np.sqrt(np.sort(np.vecdot(stacked, stacked))[len(stacked) // 2]))


def leg_length(joints: Joints) -> float:
    """The length from hip to knee to ankle. It is estimated from the arms if there are no legs."""
    legs = length(bones(joints, "hip", "knee")) + length(bones(joints, "knee", "ankle"))
    if legs:
        return legs
    return _LEG_TO_ARM * (length(bones(joints, "shoulder", "elbow")) + length(bones(joints, "elbow", "wrist")))


def is_left_handed(joints: Joints) -> bool:
    """Whether the axes are left-handed. Read as right-handed, such a file's knees and toes point backwards."""
    thighs = bones(joints, "hip", "knee")
    shins = bones(joints, "knee", "ankle")
    if len(thighs) < 2 or len(shins) < 2:
        return False
    leftwards = joints["left_hip"] - joints["right_hip"]
    ahead = [unit(np.cross(leftwards, leg)) for leg in bones(joints, "hip", "ankle")]

    def forwardness(vectors: list[Array]) -> float:
        return float(np.mean([(way * vector).sum(axis=1) for way, vector in zip(ahead, vectors)]))

    knees = forwardness([unit(shin) - unit(thigh) for thigh, shin in zip(thighs, shins)])
    feet = bones(joints, "toe", "ankle")
    if len(feet) < 2:
        return knees < _KNEES_BACKWARDS
    toes = forwardness([unit(foot) for foot in feet])
    return toes < _TOES_BACKWARDS and knees < _KNEES_FORWARDS


def _fitting_unit(leg: float) -> str | None:
    fitting = (name for name, metres in _UNITS.items() if _SHORTEST_LEG < leg * metres / LEG_METRES < _LONGEST_LEG)
    return next(fitting, None)


def metres_per_unit(joints: Joints) -> float:
    """That of the usual unit in which the leg is a person's; or else what makes it one of the usual length."""
    leg = leg_length(joints) or LEG_METRES
    return _UNITS.get(_fitting_unit(leg) or "", LEG_METRES / leg)


def unit_note(joints: Joints) -> Note:
    """A note of the leg's length, and of the unit in which that would be a person's."""
    leg = leg_length(joints)
    suggestion = f", which suggests {name}" if (name := _fitting_unit(leg)) else ""
    return Note(f"a leg is {leg:.3g} units long{suggestion}; searches ignore size")

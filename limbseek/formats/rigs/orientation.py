"""Which way is up, which hand the axes have, and the unit: all read from the body itself."""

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
_LEG_METRES = 0.83
# The range of people's legs, in lengths of the usual one.
_SHORTEST_LEG = 0.62
_LONGEST_LEG = 1.4
_LEG_TO_ARM = 1.55
_SAMPLED_FRAMES = 64

# A body stands on an axis in the frames in which it is this close to it.
_STANDING_COSINE = 0.7
# The share of frames that it must stand on Y to keep Y, and on another axis to change to that.
_ENOUGH_ON_Y = 0.05
_ENOUGH_ON_OTHER = 0.4
# Heights in lengths of a leg: the range of a lowest joint that rests on the floor, the least height of a lying
# body's joints, and the height from which a lowest joint is clearly not on the floor.
_FLOOR_RANGE = (-0.12, 0.25)
_LYING_HEIGHT = 0.04
_OFF_FLOOR = 0.2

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


def _upward_bones(joints: Joints) -> list[Array]:
    """The vectors that point up in someone standing. The spine counts twice, to weigh as much as both legs."""
    upward = bones(joints, "hip", "ankle")
    if "neck" in joints and "pelvis" in joints:
        spine = joints["neck"] - joints["pelvis"]
        upward += [spine, spine]
    if not upward and "head" in joints and "neck" in joints:
        upward.append(joints["head"] - joints["neck"])
    return upward


def _heights(vectors: Array, axis: str) -> Array:
    """The component of each vector along `axis`."""
    _, up, _ = TO_Y_UP[axis]
    return np.asarray(vectors @ up)


def _lies_on_y_floor(joints: Joints, other_axis: str) -> bool:
    """Whether the body rests on the plane Y = 0, and not on the floor that `other_axis` would have."""
    poses = np.stack(list(joints.values()), axis=1)
    leg = leg_length(joints)
    lowest = np.median(_heights(poses, "+Y").min(axis=1))
    lowest_on_other = np.median(_heights(poses, other_axis).min(axis=1))
    below, above = _FLOOR_RANGE
    return bool(
        below * leg < lowest < above * leg
        and np.median(poses[:, :, 1]) > _LYING_HEIGHT * leg
        and abs(lowest_on_other) > _OFF_FLOOR * leg
    )


def up_axis(joints: Joints) -> str:
    """The axis that the body stands along. Y wins if the body ever stands on it, or lies on its floor."""
    upward = _upward_bones(joints)
    if not upward:
        return "+Y"
    along = unit(np.sum([unit(bone) for bone in upward], axis=0))
    standing = {axis: float((_heights(along, axis) > _STANDING_COSINE).mean()) for axis in TO_Y_UP}
    best = max(standing, key=standing.__getitem__)
    if standing["+Y"] > _ENOUGH_ON_Y or standing[best] < _ENOUGH_ON_OTHER or _lies_on_y_floor(joints, best):
        return "+Y"
    return best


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


def unit_note(joints: Joints) -> Note:
    """A note of the leg's length, and of the unit in which that would be a person's."""
    leg = leg_length(joints)
    fitting = [name for name, metres in _UNITS.items() if _SHORTEST_LEG < leg * metres / _LEG_METRES < _LONGEST_LEG]
    suggestion = f", which suggests {fitting[0]}" if fitting else ""
    return Note(f"a leg is {leg:.3g} units long{suggestion}; searches ignore size")

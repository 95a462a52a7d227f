"""Which way is up, which hand the axes have, and the unit: all read from the body itself."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from limbseek.compute.arrays import evenly_spaced, unit
from limbseek.compute.types import Array
from limbseek.motion.joints import SIDES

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


def sampled(joints: Joints) -> dict[str, Array]:
    """Up to 64 frames in which every joint is seen, or the fullest ones."""
    frames = evenly_spaced(len(next(iter(joints.values()))), 64)
    tracks = np.array([track[frames] for track in joints.values()])
    seen = np.isfinite(tracks).sum(axis=(0, 2))
    return dict(zip(joints, np.nan_to_num(tracks[:, seen == seen.max()])))


def bones(joints: Joints, upper: str, lower: str) -> list[Array]:
    """The vectors from `lower` to `upper`, on each side that has both."""
    names = [(f"{side}_{upper}", f"{side}_{lower}") for side in SIDES]
    return [joints[high] - joints[low] for high, low in names if high in joints and low in joints]


def length(vectors: list[Array]) -> float:
    """The median."""
    if not vectors:
        return 0.0
    stacked = np.concatenate(vectors)
    return float(np.sqrt(np.sort(np.vecdot(stacked, stacked))[len(stacked) // 2]))


def leg_length(joints: Joints) -> float:
    """Estimated from the arms if there are no legs."""
    legs = length(bones(joints, "hip", "knee")) + length(bones(joints, "knee", "ankle"))
    return legs or 1.55 * (length(bones(joints, "shoulder", "elbow")) + length(bones(joints, "elbow", "wrist")))


def up_axis(joints: Joints) -> str:
    """The axis that the body stands along. Y wins if the body ever stands on it, or lies on its floor."""
    spine = [joints["neck"] - joints["pelvis"]] if "neck" in joints and "pelvis" in joints else []
    neck = [joints["head"] - joints["neck"]] if "head" in joints and "neck" in joints else []
    parts = [*bones(joints, "hip", "ankle"), *spine, *spine] or neck
    if not parts:
        return "+Y"
    along = unit(np.sum([unit(part) for part in parts], axis=0))
    standing = {axis: float((along @ rows[1] > 0.7).mean()) for axis, rows in TO_Y_UP.items()}
    best = max(standing, key=standing.__getitem__)
    if standing["+Y"] > 0.05 or standing[best] < 0.4:
        return "+Y"
    poses, size = np.stack(list(joints.values()), axis=1), leg_length(joints)
    floor_y, floor_best = (np.median((poses @ TO_Y_UP[axis][1]).min(axis=1)) for axis in ("+Y", best))
    lies_on_floor = -0.12 * size < floor_y < 0.25 * size and np.median(poses[:, :, 1]) > 0.04 * size
    return "+Y" if lies_on_floor and abs(floor_best) > 0.2 * size else best


def is_left_handed(joints: Joints) -> bool:
    """In a left-handed file read as right-handed, knees and toes point backwards."""
    legs = bones(joints, "hip", "ankle")
    thighs, shins, feet = bones(joints, "hip", "knee"), bones(joints, "knee", "ankle"), bones(joints, "toe", "ankle")
    if len(thighs) < 2 or len(shins) < 2:
        return False
    ahead = [unit(np.cross(joints["left_hip"] - joints["right_hip"], leg)) for leg in legs]
    knees = np.mean([(way * (unit(shin) - unit(thigh))).sum(axis=1) for way, thigh, shin in zip(ahead, thighs, shins)])
    if len(feet) < 2:
        return bool(knees < -0.12)
    return bool(np.mean([(way * unit(foot)).sum(axis=1) for way, foot in zip(ahead, feet)]) < -0.3 and knees < 0.05)


def unit_note(joints: Joints) -> str:
    size = leg_length(joints)
    fitting = [name for name, metres in _UNITS.items() if 0.62 < size * metres / _LEG_METRES < 1.4]
    return (
        f"a leg is {size:.3g} units long"
        + (f", which suggests {fitting[0]}" if fitting else "")
        + "; searches ignore size"
    )

"""Poses placed for showing."""

import numpy as np

from limbseek.compute.types import Array
from limbseek.motion.kinematics import axis_rotation
from limbseek.motion.motion import Motion
from limbseek.motion.signal import fill_gaps

_STANDING_HEIGHT = 1.5  # from the ankle to the base of the head, in metres
_SHARE_OF_HEIGHT = {("hip", "knee"): 0.28, ("knee", "ankle"): 0.28, ("shoulder", "elbow"): 0.2}


def staged(motion: Motion) -> Array:
    """(frames, joints, 3) of a body at about human size in metres, starting at the origin and facing +Z."""
    positions, place = fill_gaps(motion.data).astype(np.float64), {j: i for i, j in enumerate(motion.joints)}

    def between(first: str, second: str) -> list[Array]:
        return [positions[:, place[first]] - positions[:, place[second]]] if {first, second} <= set(place) else []

    heights = [
        np.median(np.linalg.norm(bone, axis=1)) / share
        for (upper, lower), share in _SHARE_OF_HEIGHT.items()
        for side in ("left", "right")
        for bone in between(f"{side}_{upper}", f"{side}_{lower}")
    ]
    height = np.mean(heights) if heights else np.ptp(positions[0], axis=0).max()
    across = between("left_hip", "right_hip") + between("left_shoulder", "right_shoulder")
    left = across[0][: max(1, round(0.3 * motion.fps))].mean(axis=0) if across else np.array([1.0, 0, 0])
    origin = np.array([positions[0, 0, 0], np.quantile(positions[:, :, 1].min(axis=1), 0.05), positions[0, 0, 2]])
    turn = axis_rotation(1, float(np.arctan2(left[2], left[0])))
    return np.asarray((positions - origin) @ turn.T * (_STANDING_HEIGHT / (height or 1.0)))

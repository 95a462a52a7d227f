"""Poses placed for showing."""

import numpy as np

from limbseek.compute.types import Array
from limbseek.motion.joints import SIDES
from limbseek.motion.kinematics import axis_rotation
from limbseek.motion.motion import Motion
from limbseek.motion.signal import fill_gaps

_STANDING_HEIGHT = 1.5  # from the ankle to the base of the head, in metres
_SHARE_OF_HEIGHT = {("hip", "knee"): 0.28, ("knee", "ankle"): 0.28, ("shoulder", "elbow"): 0.2}
_HEADING_SECONDS = 0.3  # the opening, over which the heading is averaged
_FLOOR_QUANTILE = 0.05  # of the lowest joint's heights


def _height(tracks: dict[str, Array], first_pose: Array) -> float:
    """The standing height that the long bones suggest, or else the first pose's extent."""
    heights = []
    for (upper, lower), share in _SHARE_OF_HEIGHT.items():
        for side in SIDES:
            if f"{side}_{upper}" in tracks and f"{side}_{lower}" in tracks:
                bone = tracks[f"{side}_{upper}"] - tracks[f"{side}_{lower}"]
                heights.append(np.median(np.linalg.norm(bone, axis=1)) / share)
    return float(np.mean(heights) if heights else np.ptp(first_pose, axis=0).max())


def _heading(tracks: dict[str, Array], fps: float) -> float:
    """The turn about Y, in radians, that puts the body's left along +X as the motion opens."""
    opening = max(1, round(_HEADING_SECONDS * fps))
    for joint in ("hip", "shoulder"):
        if f"left_{joint}" in tracks and f"right_{joint}" in tracks:
            x, _, z = (tracks[f"left_{joint}"] - tracks[f"right_{joint}"])[:opening].mean(axis=0)
            return float(np.arctan2(z, x))
    return 0.0


def staged(motion: Motion) -> Array:
    """Place a body at about human size in metres, starting at the origin and facing +Z: (frames, joints, 3)."""
    positions = fill_gaps(motion.data).astype(np.float64)
    tracks = dict(zip(motion.joints, positions.swapaxes(0, 1)))
    start_x, _, start_z = positions[0, 0]
    floor = np.quantile(positions[:, :, 1].min(axis=1), _FLOOR_QUANTILE)
    origin = np.array([start_x, floor, start_z])
    turn = axis_rotation(1, _heading(tracks, motion.fps))
    scale = _STANDING_HEIGHT / (_height(tracks, positions[0]) or 1.0)
    return np.asarray((positions - origin) @ turn.T * scale)

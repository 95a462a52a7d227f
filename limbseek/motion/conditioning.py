"""The form in which a motion is stored and compared."""

from dataclasses import replace

import numpy as np

from limbseek.compute.types import Array
from limbseek.motion.motion import Motion
from limbseek.motion.signal import fill_gaps

BODY_FPS = 30.0
CHANNEL_FPS = 120.0


def starts_with_stray_pose(positions: Array) -> bool:
    """Whether frame 0 is a calibration pose that the motion does not continue from."""
    if len(positions) < 3 or positions.ndim != 3:
        return False
    opening = positions[:8]
    steps = np.linalg.norm(np.diff(opening, axis=0), axis=2).mean(axis=1)
    size = np.linalg.norm(opening[1] - opening[1].mean(axis=0), axis=1).mean()
    return bool(steps[0] > 5 * steps[1:].max() and steps[0] > 0.1 * size)


def conditioned(motion: Motion) -> Motion:
    """Single precision, with no gaps and no stray first pose, and every n-th frame of a fast recording.

    Queries and stored clips both pass through here, so a clip and its source file compare as equal.
    """
    data = fill_gaps(motion.data)
    step = max(1, int(motion.fps / (BODY_FPS if motion.joints else CHANNEL_FPS) + 0.01))
    kept = data[::step].astype(np.float32)
    if starts_with_stray_pose(data):
        kept[0] = data[1]
    return replace(motion, data=kept, fps=motion.fps / step)

"""The form in which a motion is stored and compared."""

from dataclasses import replace

import numpy as np

from limbseek.compute.types import Array
from limbseek.motion.motion import Motion
from limbseek.motion.signal import fill_gaps

BODY_FPS = 30.0
CHANNEL_FPS = 120.0
_RATE_SLACK = 0.01  # so that 119.88 fps is four times 30
# A stray pose's step to frame 1 is many times any other in the opening frames, and a good share of the body's size.
_OPENING_FRAMES = 8
_STRAY_STEP_RATIO = 5
_STRAY_SHARE_OF_SIZE = 0.1


def starts_with_stray_pose(positions: Array) -> bool:
    """Whether frame 0 is a calibration pose that the motion does not continue from."""
    if len(positions) < 3 or positions.ndim != 3:
        return False
    opening = positions[:_OPENING_FRAMES]
    steps = np.linalg.norm(np.diff(opening, axis=0), axis=2).mean(axis=1)
    size = np.linalg.norm(opening[1] - opening[1].mean(axis=0), axis=1).mean()
    return bool(steps[0] > _STRAY_STEP_RATIO * steps[1:].max() and steps[0] > _STRAY_SHARE_OF_SIZE * size)


def conditioned(motion: Motion) -> Motion:
    """Single precision, with no gaps and no stray first pose, and every n-th frame of a fast recording.

    Queries and stored clips both pass through here, so a clip and its source file compare as equal.
    """
    data = fill_gaps(motion.data)
    least_fps = BODY_FPS if motion.joints else CHANNEL_FPS
    step = max(1, int(motion.fps / least_fps + _RATE_SLACK))
    kept = data[::step].astype(np.float32)
    if starts_with_stray_pose(data):
        kept[0] = data[1]
    return replace(motion, data=kept, fps=motion.fps / step)

"""A motion as one picture: a strip of stick figures, a track from above, or curves."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from limbseek.hierarchy import tree
from limbseek.motion.joints import JOINT_PARENT
from limbseek.motion.kinematics import axis_rotation
from limbseek.motion.motion import Motion
from limbseek.motion.staging import staged
from limbseek.plots.canvas import INK
from limbseek.plots.stick_figure import draw_stick_figure, joints_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_CURVES = 32
# From a little above, and to one side.
_CAMERA = axis_rotation(0, 0.12) @ axis_rotation(1, 1.0)
# A picture is never less than this high, in metres, so that a hand is still seen on its arm.
_LEAST_HEIGHT = 0.7
_MARGIN = 0.1


def _draw_strip(axes: Axes, motion: Motion, parts: Sequence[str], poses: int, shape: float) -> None:
    """Evenly spaced poses side by side, cropped to the parts, in a picture `shape` times as wide as it is high."""
    highlighted = joints_of(parts)
    frames = np.linspace(0, motion.frames - 1, poses + 2 * (poses == 1)).round().astype(int)
    chosen = staged(motion)[frames[1:2] if poses == 1 else frames]
    seen = (chosen - chosen[:, :1] * [1, 0, 1]) @ _CAMERA.T
    ends = highlighted | {JOINT_PARENT[joint] for joint in highlighted}
    shown = seen[:, [joint in ends for joint in motion.joints]]
    low = shown.min(axis=(0, 1)) - _MARGIN
    high = shown.max(axis=(0, 1)) + _MARGIN
    # Neighbouring poses may overlap a little, as their widest moments seldom meet.
    width = (high[0] - low[0]) * (1 + 0.7 * (poses - 1))
    height = max(high[1] - low[1], width / shape, _LEAST_HEIGHT)
    step = (shape * height - (high[0] - low[0])) / max(poses - 1, 1)
    for place, pose in enumerate(seen):
        points = dict(zip(motion.joints, pose[:, :2] + np.array([place * step, 0])))
        draw_stick_figure(axes, points, highlighted, line_width=2.4)
    top = (low[1] + high[1] + height) / 2
    left = low[0] if poses > 1 else low[0] - step / 2
    axes.set(xlim=(left, left + shape * height), ylim=(top - height, top))


def _draw_path(axes: Axes, motion: Motion) -> None:
    """The pelvis's track from above, starting at a dot and facing up the page."""
    left, _, forwards = staged(motion)[:, 0].T
    axes.plot(-left, forwards, color=INK, linewidth=2.4, marker="o", markevery=[0])
    axes.plot([-0.4, 0.4], [-0.4, 0.4], alpha=0)  # so that swaying in place is not magnified
    axes.set_aspect("equal", adjustable="datalim")


def draw_motion(axes: Axes, motion: Motion, parts: Sequence[str], poses: int, shape: float) -> None:
    """Draw what some parts do, in a picture `shape` times as wide as it is high."""
    if not motion.joints:
        axes.plot(motion.data[:, :_MOST_CURVES], linewidth=0.8)
    elif list(parts) == [tree.PATH]:
        _draw_path(axes, motion)
    else:
        _draw_strip(axes, motion, parts, poses, shape)

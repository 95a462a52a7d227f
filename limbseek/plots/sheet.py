"""A sheet of patterns, each a strip of stick figures from its best example."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from limbseek.compute.types import Array
from limbseek.hierarchy import tree
from limbseek.library.hits import Pattern
from limbseek.motion.joints import JOINT_PARENT
from limbseek.motion.kinematics import axis_rotation
from limbseek.motion.motion import Motion
from limbseek.motion.staging import staged
from limbseek.plots.canvas import FAINT, INK, LEFT, RIGHT, picture, shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_PATTERNS = 48
_MOST_CURVES = 32
_COLUMNS = 4
_POSES_IN_A_STRIP = 5
_METRES_BETWEEN_POSES = 1.15
# From a little above, and to one side.
_CAMERA = axis_rotation(0, 0.12) @ axis_rotation(1, 1.0)
_SIDE_COLOURS = {"left": LEFT, "right": RIGHT}


def _draw_pose(axes: Axes, points: Mapping[str, Array], highlighted: set[str]) -> None:
    """One stick figure. The bones that end at the `highlighted` joints are in colour, and in front."""
    for joint, parent in JOINT_PARENT.items():
        if joint not in points or parent not in points:
            continue
        if joint in highlighted:
            side = joint.partition("_")[0]
            shade = _SIDE_COLOURS.get(side, INK)
            layer = 3
        else:
            shade = FAINT
            layer = 2
        ends = np.array([points[parent], points[joint]])
        axes.plot(ends[:, 0], ends[:, 1], color=shade, linewidth=1.7, zorder=layer, solid_capstyle="round")
    if "head" in points:
        axes.plot(*points["head"][:2], "o", color=INK if "head" in highlighted else FAINT, markersize=5.5)


def _draw_strip(axes: Axes, motion: Motion, part: str) -> None:
    """Evenly spaced poses, side by side."""
    highlighted = {joint for leaf in tree.leaves_of(part) for joint in tree.shown_bones(leaf)}
    frames = np.linspace(0, motion.frames - 1, _POSES_IN_A_STRIP).round().astype(int)
    for step, pose in enumerate(staged(motion)[frames]):
        floor_position = pose[0] * [1, 0, 1]
        seen = (pose - floor_position) @ _CAMERA.T + [step * _METRES_BETWEEN_POSES, 0, 0]
        _draw_pose(axes, dict(zip(motion.joints, seen)), highlighted)
    length = (_POSES_IN_A_STRIP - 1) * _METRES_BETWEEN_POSES
    axes.set(xlim=(-0.7, length + 0.7), ylim=(-0.15, 2.1), aspect="equal")


def _draw_pattern(axes: Axes, pattern: Pattern, clip: Motion) -> None:
    example = pattern.example
    motion = clip.slice(example.start, example.end)
    if motion.joints:
        _draw_strip(axes, motion, pattern.part)
    else:
        axes.plot(motion.data[:, :_MOST_CURVES], linewidth=0.8)
    caption = ", ".join(pattern.labels) or f"{example.clip} at {example.start:.1f} s"
    facts = f"#{pattern.number}  family {pattern.family}  ×{pattern.count}  {pattern.duration:.2f} s"
    axes.set_title(f"{facts}\n{shortened(caption, 48)}", loc="left", fontsize=8)
    axes.set_axis_off()


def plot_patterns(patterns: Sequence[Pattern], motion_of: Callable[[str], Motion], path: Path) -> None:
    """Draw the first of the patterns in a grid. `motion_of` gives a clip's motion by its name."""
    shown = patterns[:_MOST_PATTERNS]
    rows = max(1, math.ceil(len(shown) / _COLUMNS))
    with picture(path, 3.5 * _COLUMNS, 1.7 * rows + 0.4) as figure:
        parts = " and ".join(dict.fromkeys(pattern.part for pattern in shown))
        figure.suptitle(f"{parts}: the {len(shown)} commonest of {len(patterns)} patterns", weight="bold")
        for place, pattern in enumerate(shown, 1):
            _draw_pattern(figure.add_subplot(rows, _COLUMNS, place), pattern, motion_of(pattern.example.clip))

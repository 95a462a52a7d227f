"""A sheet of patterns, each a strip of stick figures from its best example."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from limbseek.hierarchy import tree
from limbseek.library.hits import Pattern
from limbseek.motion.joints import JOINT_PARENT
from limbseek.motion.kinematics import axis_rotation
from limbseek.motion.motion import Motion
from limbseek.motion.staging import staged
from limbseek.plots.canvas import FAINT, INK, LEFT, RIGHT, picture, shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST = 48
_COLUMNS, _POSES, _SPACING = 4, 5, 1.15
_CAMERA = axis_rotation(0, 0.12) @ axis_rotation(1, 1.0)


def _strip(axes: Axes, motion: Motion, part: str) -> None:
    lit = {end for leaf in tree.leaves_of(part) for end in tree.shown_bones(leaf)}
    poses = staged(motion)[np.linspace(0, motion.frames - 1, _POSES).round().astype(int)]
    for step, pose in enumerate(poses):
        seen = (pose - pose[0] * [1, 0, 1]) @ _CAMERA.T + [step * _SPACING, 0, 0]
        points = dict(zip(motion.joints, seen))
        for joint, parent in JOINT_PARENT.items():
            if joint in points and parent in points:
                side = {"left": LEFT, "right": RIGHT}.get(joint.partition("_")[0], INK)
                ends = np.array([points[parent], points[joint]])
                axes.plot(
                    ends[:, 0],
                    ends[:, 1],
                    color=side if joint in lit else FAINT,
                    linewidth=1.7,
                    zorder=2 + (joint in lit),
                    solid_capstyle="round",
                )
        if "head" in points:
            axes.plot(*points["head"][:2], "o", color=INK if "head" in lit else FAINT, markersize=5.5)
    axes.set(xlim=(-0.7, (_POSES - 1) * _SPACING + 0.7), ylim=(-0.15, 2.1), aspect="equal")


def plot_patterns(patterns: Sequence[Pattern], motion_of: Callable[[str], Motion], path: Path) -> None:
    shown = patterns[:MOST]
    rows = max(1, -(-len(shown) // _COLUMNS))
    with picture(path, 3.5 * _COLUMNS, 1.7 * rows + 0.4) as figure:
        parts = " and ".join(dict.fromkeys(pattern.part for pattern in shown))
        figure.suptitle(f"{parts}: the {len(shown)} commonest of {len(patterns)} patterns", weight="bold")
        for place, pattern in enumerate(shown, 1):
            axes, example = figure.add_subplot(rows, _COLUMNS, place), pattern.example
            motion = motion_of(example.clip).slice(example.start, example.end)
            if motion.joints:
                _strip(axes, motion, pattern.part)
            else:
                axes.plot(motion.data[:, :32], linewidth=0.8)
            caption = ", ".join(pattern.labels) or f"{example.clip} at {example.start:.1f} s"
            facts = f"#{pattern.number}  family {pattern.family}  ×{pattern.count}  {pattern.duration:.2f} s"
            axes.set_title(f"{facts}\n{shortened(caption, 48)}", loc="left", fontsize=8)
            axes.set_axis_off()

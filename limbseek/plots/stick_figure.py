"""One pose as a stick figure, with the chosen parts in colour."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from limbseek.compute.types import Array
from limbseek.hierarchy import tree
from limbseek.motion.joints import JOINT_PARENT
from limbseek.plots.canvas import INK, LEFT, RIGHT

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIDE_COLOURS = {"left": LEFT, "right": RIGHT}
# FAINT would vanish on a tinted ground.
_OTHER_BONES = "#a9afba"


def joints_of(parts: Iterable[str]) -> set[str]:
    """The joints at which the bones of some parts end."""
    return {joint for part in parts for leaf in tree.leaves_of(part) for joint in tree.shown_bones(leaf)}


def draw_stick_figure(
    axes: Axes, points: Mapping[str, Array], highlighted: set[str], line_width: float, **style: Any
) -> None:
    """Draw each joint's (x, y). The bones that end at the `highlighted` joints are in colour, and in front.

    `style` goes to matplotlib with every line.
    """
    for joint, parent in JOINT_PARENT.items():
        if joint not in points or parent not in points:
            continue
        x, y = np.transpose([points[parent], points[joint]])
        if joint in highlighted:
            shade = _SIDE_COLOURS.get(joint.partition("_")[0], INK)
            axes.plot(x, y, color=shade, linewidth=line_width, zorder=3, solid_capstyle="round", **style)
        else:
            axes.plot(x, y, color=_OTHER_BONES, linewidth=1.4, zorder=2, solid_capstyle="round", **style)
    if "head" in points:
        axes.plot(*points["head"], "o", color=INK if "head" in highlighted else _OTHER_BONES, markersize=5.5, **style)

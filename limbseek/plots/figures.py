"""Stick figures that stand on a timeline."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from limbseek.compute.types import Array
from limbseek.motion.kinematics import axis_rotation
from limbseek.motion.motion import Motion
from limbseek.motion.staging import staged
from limbseek.plots.stick_figure import draw_stick_figure, joints_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Each joint's place on the page, in inches from the point that the figure stands on.
Pose = Mapping[str, Array]

_INCHES_PER_METRE = 0.48
# From a little above, and to one side.
_CAMERA = axis_rotation(0, 0.12) @ axis_rotation(1, 0.8)
# As a share of the panel's height.
_FLOOR = 0.07


def seen_pose(body: Motion, seconds: float) -> Pose:
    """The body at that time, turned to the camera and centred."""
    frame = min(round(seconds * body.fps), body.frames - 1)
    pose = staged(Motion(body.data[frame : frame + 1], body.fps, body.joints))[0]
    seen = (pose @ _CAMERA.T)[:, :2] * _INCHES_PER_METRE
    seen[:, 0] -= (seen[:, 0].min() + seen[:, 0].max()) / 2
    return dict(zip(body.joints, seen))


def half_width(pose: Pose) -> float:
    """How many inches the pose reaches to each side."""
    return max(float(point[0]) for point in pose.values())


def draw_figure(axes: Axes, pose: Pose, seconds: float, parts: Sequence[str]) -> None:
    """Stand the pose at that time on the panel's x axis. The bones of `parts` are in colour, and in front."""
    from matplotlib.transforms import ScaledTranslation

    # matplotlib takes any transform here, though its type hints ask for an affine one.
    to_floor = ScaledTranslation(seconds, _FLOOR, axes.get_xaxis_transform())  # type: ignore[arg-type]
    # Drawing in inches keeps a body's proportions, whatever the panel's size and time scale.
    placed = axes.figure.dpi_scale_trans + to_floor
    draw_stick_figure(axes, pose, joints_of(parts), line_width=1.6, transform=placed, clip_on=False)

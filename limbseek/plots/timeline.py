"""Labelled stretches of time."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from limbseek.compute.types import Array
from limbseek.hierarchy import tree
from limbseek.motion.conditioning import conditioned
from limbseek.motion.joints import JOINT_PARENT
from limbseek.motion.kinematics import axis_rotation
from limbseek.motion.motion import Motion
from limbseek.motion.staging import staged
from limbseek.plots.canvas import FAINT, INK, LEFT, RIGHT, colour, picture, shortened
from limbseek.retrieval.recognition.recognizer import Piece
from limbseek.segmentation.segments import Segmentation

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The line width and opacity of each axis of the ISOMAP curve.
_CURVE_STYLES = ((1.6, 1.0), (1.0, 0.55), (0.8, 0.3))
# Text is left out of a stretch that is too short for it. These are shares of the whole timeline.
_CHARACTER_WIDTH = 0.008
_SCORE_WIDTH = 0.03
_TINT = 0.3
_CURVE_INCHES = 2.6
_TILE_ROW_INCHES = 1.6
_MARGIN_INCHES = 1.2
_TILES_IN_A_ROW = 10
_MOST_TILES = 100
# A tile is measured in the metres of the figure that stands in it.
_TILE_WIDTH = 1.9
_TILE_HEIGHT = 2.65
_FLOOR_HEIGHT = 0.4
_CAPTION_HEIGHT = 0.1
# From a little above, and to one side.
_CAMERA = axis_rotation(0, 0.12) @ axis_rotation(1, 0.8)
_SIDE_COLOURS = {"left": LEFT, "right": RIGHT}
# FAINT would vanish on a tinted tile.
_OTHER_BONES = "#8d929b"


def _draw_curve(axes: Axes, segmentation: Segmentation, colours: Mapping[str, str]) -> None:
    duration = segmentation.segments[-1].end
    curve = segmentation.curve
    times = np.arange(len(curve)) / segmentation.rate
    for axis, (width, opacity) in enumerate(_CURVE_STYLES):
        axes.plot(times, curve[:, axis], color=INK, linewidth=width, alpha=opacity, label=f"axis {axis + 1}")
    for start, end, label in segmentation.segments:
        axes.axvspan(start, end, facecolor=colours[label], edgecolor="white", alpha=_TINT)
        if end - start > _CHARACTER_WIDTH * duration * len(label):
            middle = (start + end) / 2
            axes.text(
                middle, 1.01, label, transform=axes.get_xaxis_transform(), ha="center", va="bottom", weight="bold"
            )
    axes.set(xlim=(0, duration), xlabel="seconds", ylabel="ISOMAP curve")


def _seen_pose(body: Motion, seconds: float) -> dict[str, Array]:
    """Each joint's place in the picture, in metres, with the body standing at the origin and turned to the camera."""
    frame = min(round(seconds * body.fps), body.frames - 1)
    pose = staged(Motion(body.data[frame : frame + 1], body.fps, body.joints))[0]
    seen = (pose @ _CAMERA.T)[:, :2]
    seen[:, 0] -= (seen[:, 0].min() + seen[:, 0].max()) / 2
    return dict(zip(body.joints, seen))


def _draw_stick_figure(axes: Axes, points: Mapping[str, Array], highlighted: set[str]) -> None:
    """The bones that end at the `highlighted` joints are in colour, and in front."""
    for joint, parent in JOINT_PARENT.items():
        if joint not in points or parent not in points:
            continue
        if joint in highlighted:
            shade = _SIDE_COLOURS.get(joint.partition("_")[0], INK)
            layer = 3
        else:
            shade = _OTHER_BONES
            layer = 2
        x, y = np.transpose([points[parent], points[joint]])
        axes.plot(x, y, color=shade, linewidth=1.7, zorder=layer, solid_capstyle="round")
    if "head" in points:
        axes.plot(*points["head"], "o", color=INK if "head" in highlighted else _OTHER_BONES, markersize=5.5)


def _draw_key_poses(
    axes: Axes, segmentation: Segmentation, body: Motion, parts: Sequence[str], colours: Mapping[str, str]
) -> None:
    """A tile for each segment, in reading order. On the timeline itself a short segment has no room for a figure."""
    from matplotlib.patches import Rectangle

    highlighted = {joint for part in parts for leaf in tree.leaves_of(part) for joint in tree.shown_bones(leaf)}
    shown = segmentation.segments[:_MOST_TILES]
    for place, (start, end, label) in enumerate(shown):
        row, column = divmod(place, _TILES_IN_A_ROW)
        left = column * _TILE_WIDTH
        bottom = -(row + 1) * _TILE_HEIGHT
        middle = left + _TILE_WIDTH / 2
        tile = Rectangle((left, bottom), _TILE_WIDTH, _TILE_HEIGHT, linewidth=3)
        tile.set(facecolor=colours[label], edgecolor="white", alpha=_TINT)
        axes.add_patch(tile)
        pose = _seen_pose(body, segmentation.key_times[place])
        floor = np.array([middle, bottom + _FLOOR_HEIGHT])
        _draw_stick_figure(axes, {joint: floor + point for joint, point in pose.items()}, highlighted)
        axes.text(middle, bottom + _CAPTION_HEIGHT, f"{label}  {start:.1f} to {end:.1f}", ha="center", fontsize=7)
    if len(shown) < len(segmentation.segments):
        axes.set_title(f"the first {len(shown)} of {len(segmentation.segments)} segments", loc="left", fontsize=8)
    height = _tile_rows(segmentation) * _TILE_HEIGHT
    axes.set(xlim=(0, _TILES_IN_A_ROW * _TILE_WIDTH), ylim=(-height, 0), aspect="equal")
    axes.set_axis_off()


def _tile_rows(segmentation: Segmentation) -> int:
    return math.ceil(min(len(segmentation.segments), _MOST_TILES) / _TILES_IN_A_ROW)


def plot_segments(segmentation: Segmentation, motion: Motion, parts: Sequence[str], title: str, path: Path) -> None:
    """Draw the ISOMAP curve over its segments, with one colour for each kind.

    If `motion` is a body, each segment's key pose is drawn below, with the `parts` that decided the cuts in colour.
    """
    labels = dict.fromkeys(segment.label for segment in segmentation.segments)
    colours = {label: colour(place) for place, label in enumerate(labels)}
    heights = [_CURVE_INCHES]
    if motion.joints:
        heights.append(_tile_rows(segmentation) * _TILE_ROW_INCHES)
    with picture(path, 12, sum(heights) + _MARGIN_INCHES) as figure:
        panels = figure.subplots(len(heights), height_ratios=heights, squeeze=False)[:, 0]
        _draw_curve(panels[0], segmentation, colours)
        panels[0].set_title(shortened(title, 110), loc="left", pad=18)
        figure.legend(loc="outside upper right", ncols=3, frameon=False)
        if motion.joints:
            _draw_key_poses(panels[1], segmentation, conditioned(motion), parts, colours)


def plot_pieces(pieces: Sequence[Piece], title: str, path: Path) -> None:
    """Draw recognised pieces with their scores: a lane for each label, and the unnamed last."""
    duration = pieces[-1].end
    lanes = sorted({piece.label for piece in pieces}, key=lambda label: (label is None, label))
    with picture(path, 12, 1.1 + 0.35 * len(lanes)) as figure:
        axes = figure.subplots()
        for piece in pieces:
            lane = lanes.index(piece.label)
            length = piece.end - piece.start
            shade = colour(lane) if piece.label else FAINT
            axes.barh(lane, length, height=0.7, left=piece.start, color=shade, edgecolor="white")
            if piece.label and length > _SCORE_WIDTH * duration:
                axes.text(piece.start + length / 2, lane, f"{piece.score:.2f}", ha="center", va="center", color="white")
        axes.set_yticks(range(len(lanes)), [shortened(label or "(unnamed)", 32) for label in lanes])
        axes.set(xlim=(0, duration), ylim=(len(lanes) - 0.5, -0.5), xlabel="seconds")
        axes.set_title(shortened(title, 110), loc="left")

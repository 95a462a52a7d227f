"""Labelled stretches of time."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from limbseek.motion.conditioning import conditioned
from limbseek.motion.motion import Motion
from limbseek.plots.canvas import FAINT, INK, colour, picture, shortened
from limbseek.plots.figures import Pose, draw_figure, half_width, seen_pose
from limbseek.retrieval.recognition.joining import Piece
from limbseek.segmentation.segments import Segment, Segmentation

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The line width and opacity of each axis of the ISOMAP curve.
_CURVE_STYLES = ((1.6, 1.0), (1.0, 0.55), (0.8, 0.3))
# Text is left out of a stretch that is too short for it. These are shares of a row of the timeline.
_CHARACTER_WIDTH = 0.008
_SCORE_WIDTH = 0.03
_TINT = 0.3
_PAGE_INCHES = 12
# What the labels of the y axis leave of the page's width, at the least.
_ROW_INCHES = 11.2
_CURVE_INCHES = 1.3
_FIGURES_INCHES = 1.15
# For a row's letters and ticks; and for the title and the legend.
_ROW_MARGIN_INCHES = 0.5
_MARGIN_INCHES = 0.7
# The timeline wraps until a short segment, at this quantile of length, is as wide as a figure that strides.
_SHORT_QUANTILE = 0.2
_FIGURE_INCHES = 0.5
_NAME_CHARACTER_WIDTH = 0.0062
_LEAST_NAME_CHARACTERS = 9
_MOST_ROWS = 6
_FIGURE_GAP_INCHES = 0.04


class _Row(NamedTuple):
    """One line of the timeline: its segments, and the second of each one's key pose."""

    segments: list[Segment]
    key_times: list[float]

    @property
    def seconds(self) -> float:
        """How long the row lasts."""
        return self.segments[-1].end - self.segments[0].start


class _Placed(NamedTuple):
    """A pose, and the second at which it stands."""

    pose: Pose
    seconds: float


def _rows(segmentation: Segmentation) -> list[_Row]:
    """The timeline wrapped like text, at cuts, into rows of about equal length."""
    segments = segmentation.segments
    edges = np.array([0.0, *(segment.end for segment in segments)])
    short = np.quantile(np.diff(edges), _SHORT_QUANTILE)
    count = min(math.ceil(edges[-1] / short * _FIGURE_INCHES / _ROW_INCHES), _MOST_ROWS)
    even_breaks = np.linspace(0, edges[-1], count + 1)
    breaks = np.unique(np.abs(edges - even_breaks[:, None]).argmin(axis=1))
    key_times = segmentation.key_times.tolist()
    return [_Row(segments[first:stop], key_times[first:stop]) for first, stop in itertools.pairwise(breaks)]


def _by_precedence(segments: Sequence[Segment]) -> list[int]:
    """Places in `segments`: the longest of each kind, then the second longest of each, and so on."""
    longest_first = sorted(range(len(segments)), key=lambda place: segments[place].start - segments[place].end)
    seen: Counter[str] = Counter()
    rank_in_kind = {}
    for place in longest_first:
        rank_in_kind[place] = seen[segments[place].label]
        seen[segments[place].label] += 1
    return sorted(longest_first, key=rank_in_kind.__getitem__)


def _figures_that_fit(row: _Row, body: Motion, seconds_per_inch: float) -> list[_Placed]:
    """A figure at the middle of each segment, leaving out those that would touch one with precedence."""
    figures: list[_Placed] = []
    for place in _by_precedence(row.segments):
        middle = (row.segments[place].start + row.segments[place].end) / 2
        room = min(
            (abs(middle - other.seconds) / seconds_per_inch - half_width(other.pose) for other in figures),
            default=math.inf,
        )
        if room < _FIGURE_GAP_INCHES:
            continue
        pose = seen_pose(body, row.key_times[place])
        if half_width(pose) + _FIGURE_GAP_INCHES <= room:
            figures.append(_Placed(pose, middle))
    return sorted(figures, key=lambda figure: figure.seconds)


def _tint(axes: Axes, row: _Row, row_seconds: float, colours: Mapping[str, str]) -> None:
    """Colour each segment's stretch, on a time axis `row_seconds` long."""
    for start, end, label in row.segments:
        axes.axvspan(start, end, facecolor=colours[label], edgecolor="white", alpha=_TINT)
    axes.set_xlim(row.segments[0].start, row.segments[0].start + row_seconds)


def _draw_captions(axes: Axes, row: _Row, row_seconds: float, names: Mapping[Segment, str]) -> None:
    """Each segment's letter, and as much of its name as there is room for."""
    above = axes.get_xaxis_transform()
    for segment in row.segments:
        start, end, caption = segment
        room = int((end - start) / (_NAME_CHARACTER_WIDTH * row_seconds))
        if names.get(segment) and room >= _LEAST_NAME_CHARACTERS:
            caption = shortened(f"{caption}: {names[segment]}", room)
        elif end - start <= _CHARACTER_WIDTH * row_seconds * len(caption):
            continue
        axes.text((start + end) / 2, 1.01, caption, transform=above, ha="center", va="bottom", size=8, weight="bold")


def _draw_curve(axes: Axes, row: _Row, segmentation: Segmentation) -> None:
    times = np.arange(len(segmentation.curve)) / segmentation.rate
    in_row = (row.segments[0].start <= times) & (times <= row.segments[-1].end)
    for axis, (width, opacity) in enumerate(_CURVE_STYLES):
        values = segmentation.curve[in_row, axis]
        axes.plot(times[in_row], values, color=INK, linewidth=width, alpha=opacity, label=f"axis {axis + 1}")
    axes.set_ylabel("ISOMAP curve")


def _draw_key_poses(axes: Axes, row: _Row, row_seconds: float, body: Motion, parts: Sequence[str]) -> int:
    """Returns how many figures there was room for."""
    figures = _figures_that_fit(row, body, row_seconds / _ROW_INCHES)
    for pose, seconds in figures:
        draw_figure(axes, pose, seconds, parts)
    axes.set_axis_off()
    return len(figures)


def plot_segments(
    segmentation: Segmentation, motion: Motion, parts: Sequence[str], title: str, path: Path, names: Sequence[str] = ()
) -> None:
    """Draw the ISOMAP curve over its segments, with one colour for each kind, in several rows if they are many.

    If `motion` is a body, each segment's key pose stands above its stretch, where there is room, with the `parts`
    that decided the cuts in colour. `names` say what happens in each segment.
    """
    segments = segmentation.segments
    labels = dict.fromkeys(segment.label for segment in segments)
    colours = {label: colour(place) for place, label in enumerate(labels)}
    rows = _rows(segmentation)
    row_seconds = max(row.seconds for row in rows)
    body = conditioned(motion) if motion.joints else None
    heights = [_CURVE_INCHES] if body is None else [_FIGURES_INCHES, _CURVE_INCHES]
    page_height = len(rows) * (sum(heights) + _ROW_MARGIN_INCHES) + _MARGIN_INCHES
    with picture(path, _PAGE_INCHES, page_height) as figure:
        column = figure.subplots(len(rows) * len(heights), height_ratios=heights * len(rows), squeeze=False)
        panels = column.reshape(len(rows), len(heights))
        tops = panels[:, 0]
        curves = panels[:, -1]
        drawn = 0
        for row, row_panels, top, curve in zip(rows, panels, tops, curves):
            for axes in row_panels:
                _tint(axes, row, row_seconds, colours)
            _draw_captions(top, row, row_seconds, dict(zip(segments, names)))
            _draw_curve(curve, row, segmentation)
            if body is not None:
                drawn += _draw_key_poses(top, row, row_seconds, body, parts)
        for curve in curves[1:]:
            curve.sharey(curves[0])
        curves[0].autoscale(axis="y")
        curves[-1].set_xlabel("seconds")
        if body is not None and drawn < len(segments):
            tops[0].set_title(f"figures for {drawn} of {len(segments)} segments", loc="right", fontsize=8)
        tops[0].set_title(shortened(title, 100), loc="left", pad=18)
        figure.legend(handles=list(curves[0].lines), loc="outside upper right", ncols=3, frameon=False)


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

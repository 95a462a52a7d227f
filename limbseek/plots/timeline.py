"""Labelled stretches of time."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from limbseek.plots.canvas import FAINT, INK, colour, picture, shortened
from limbseek.retrieval.recognition.recognizer import Piece
from limbseek.segmentation.segments import Segmentation

# The line width and opacity of each axis of the ISOMAP curve.
_CURVE_STYLES = ((1.6, 1.0), (1.0, 0.55), (0.8, 0.3))
# Text is left out of a stretch that is too short for it. These are shares of the whole timeline.
_CHARACTER_WIDTH = 0.008
_SCORE_WIDTH = 0.03


def plot_segments(segmentation: Segmentation, title: str, path: Path) -> None:
    """Draw the ISOMAP curve over its segments, with one colour for each kind."""
    duration = segmentation.segments[-1].end
    labels = dict.fromkeys(segment.label for segment in segmentation.segments)
    colours = {label: colour(place) for place, label in enumerate(labels)}
    curve = segmentation.curve
    times = np.arange(len(curve)) / segmentation.rate
    with picture(path, 12, 3.8) as figure:
        axes = figure.subplots()
        for axis, (width, opacity) in enumerate(_CURVE_STYLES):
            axes.plot(times, curve[:, axis], color=INK, linewidth=width, alpha=opacity, label=f"axis {axis + 1}")
        for start, end, label in segmentation.segments:
            axes.axvspan(start, end, facecolor=colours[label], edgecolor="white", alpha=0.3)
            if end - start > _CHARACTER_WIDTH * duration * len(label):
                axes.text(
                    (start + end) / 2,
                    1.01,
                    label,
                    transform=axes.get_xaxis_transform(),
                    ha="center",
                    va="bottom",
                    weight="bold",
                )
        axes.set(xlim=(0, duration), xlabel="seconds", ylabel="ISOMAP curve")
        axes.set_title(shortened(title, 110), loc="left", pad=18)
        figure.legend(loc="outside upper right", ncols=3, frameon=False)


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

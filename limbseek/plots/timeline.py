"""Labelled stretches of time."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from limbseek.plots.canvas import FAINT, INK, colour, picture, shortened
from limbseek.retrieval.recognition.recognizer import Piece
from limbseek.segmentation.segments import Segmentation


def plot_segments(found: Segmentation, title: str, path: Path) -> None:
    duration = found.segments[-1].end
    kinds = {label: place for place, label in enumerate(dict.fromkeys(s.label for s in found.segments))}
    with picture(path, 12, 3.8) as figure:
        axes = figure.subplots()
        times = np.arange(len(found.curve)) / found.rate
        for axis, (width, opacity) in enumerate(((1.6, 1.0), (1.0, 0.55), (0.8, 0.3))):
            axes.plot(times, found.curve[:, axis], color=INK, linewidth=width, alpha=opacity, label=f"axis {axis + 1}")
        for start, end, label in found.segments:
            axes.axvspan(start, end, facecolor=colour(kinds[label]), edgecolor="white", alpha=0.3)
            if end - start > 0.008 * duration * len(label):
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
    """A lane for each label."""
    lanes = sorted({piece.label for piece in pieces}, key=lambda label: (label is None, label))
    with picture(path, 12, 1.1 + 0.35 * len(lanes)) as figure:
        axes = figure.subplots()
        for piece in pieces:
            lane, length = lanes.index(piece.label), piece.end - piece.start
            axes.barh(lane, length, 0.7, piece.start, color=colour(lane) if piece.label else FAINT, edgecolor="white")
            if piece.label and length > 0.03 * pieces[-1].end:
                axes.text(piece.start + length / 2, lane, f"{piece.score:.2f}", ha="center", va="center", color="white")
        axes.set_yticks(range(len(lanes)), [shortened(label or "(unnamed)", 32) for label in lanes])
        axes.set(xlim=(0, pieces[-1].end), ylim=(len(lanes) - 0.5, -0.5), xlabel="seconds")
        axes.set_title(shortened(title, 110), loc="left")

"""An evaluation on one page."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from limbseek.evaluation.ranking import ALL_CLASSES, Row
from limbseek.evaluation.report import NOT_HELD_OUT, USUAL_EPSILON, USUAL_LEVELS, Evaluation
from limbseek.plots.canvas import INK, colour, picture, shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_CLASSES = 30
# The share of a class's room that its bars fill.
_GROUP_WIDTH = 0.8


def _column(rows: Sequence[Row], name: str, **wanted: object) -> list[Any]:
    """One column, from the rows that have the `wanted` values."""
    return [row[name] for row in rows if all(row[key] == value for key, value in wanted.items())]


def _legend_entry(overall: Row) -> str:
    mark = "*" if overall["learns_from_labels"] else ""
    return f"{overall['method']}{mark} ({overall['ms']:.1f} ms)"


def _draw_classes(axes: Axes, rows: Sequence[Row]) -> None:
    """A group of bars for each class, with a bar for each method."""
    overall_rows = [row for row in rows if row["label"] == ALL_CLASSES]
    labels = _column(rows, "label", method=overall_rows[0]["method"])[: _MOST_CLASSES + 1]
    bar_width = _GROUP_WIDTH / len(overall_rows)
    for place, overall in enumerate(overall_rows):
        centres = np.arange(len(labels)) - _GROUP_WIDTH / 2 + (place + 0.5) * bar_width
        heights = _column(rows, "map", method=overall["method"])[: len(labels)]
        axes.bar(centres, heights, bar_width, color=colour(place), label=_legend_entry(overall))
    axes.set_xticks(range(len(labels)), [shortened(label, 18) for label in labels], rotation=25, ha="right")
    axes.set(title="Mean average precision by class", ylim=(0, 1), xlim=(-0.5, len(labels) - 0.5))
    axes.legend(frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    if any(row["learns_from_labels"] for row in overall_rows):
        axes.set_xlabel(f"* {NOT_HELD_OUT}", loc="right")


def _draw_trees(axes: Axes, rows: Sequence[Row], varied: str, title: str, **fixed: object) -> None:
    """The body's pruning and recall against the setting `varied`, with the other settings `fixed`."""
    for place, signature in enumerate(("first", "two")):
        wanted = {"sub_body": "body", "signature": signature, **fixed}
        settings = _column(rows, varied, **wanted)
        for measure, style in (("pruned", "o-"), ("recall", "s--")):
            values = _column(rows, measure, **wanted)
            axes.plot(settings, values, style, color=colour(place), markersize=4, label=f"{measure}, {signature}")
    axes.set(title=title, xlabel=varied, ylim=(0, 1.02))
    axes.legend(frameon=False, loc="lower left", fontsize=8)


def _draw_kwas(axes: Axes, rows: Sequence[Row]) -> None:
    vector_counts = _column(rows, "k", measure="kwas")
    by_kwas = _column(rows, "nearest", measure="kwas")
    (by_eros,) = _column(rows, "nearest", measure="eros")
    axes.plot(vector_counts, by_kwas, "o-", color=colour(0), label="kWAS")
    axes.axhline(by_eros, color=INK, linestyle="--", label="Eros")
    axes.set(title="Nearest clip has the label", xlabel="k")
    axes.legend(frameon=False)


def _draw_learning_curve(axes: Axes, rows: Sequence[Row]) -> None:
    if not rows:
        axes.set_axis_off()
        return
    axes.semilogx(_column(rows, "pairs"), _column(rows, "accuracy"), "o-", color=colour(0))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.minorticks_off()
    axes.set(title="ID3 learning curve", xlabel="training pairs", ylabel="balanced accuracy")


def plot_evaluation(evaluation: Evaluation, path: Path) -> None:
    """Draw each method's precision by class, above the papers' experiments."""
    with picture(path, 14, 7.5) as figure:
        axes = figure.subplot_mosaic(
            [["classes", "classes", "classes", "classes"], ["epsilon", "levels", "kwas", "id3"]]
        )
        trees = evaluation.trees
        _draw_classes(axes["classes"], evaluation.retrieval)
        _draw_trees(axes["epsilon"], trees, "epsilon", f"Interval tree, {USUAL_LEVELS} levels", levels=USUAL_LEVELS)
        _draw_trees(axes["levels"], trees, "levels", f"Interval tree, ε = {USUAL_EPSILON:g}", epsilon=USUAL_EPSILON)
        _draw_kwas(axes["kwas"], evaluation.kwas)
        _draw_learning_curve(axes["id3"], evaluation.id3)

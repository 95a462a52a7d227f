"""An evaluation on one page."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from limbseek.evaluation.ranking import ALL_CLASSES, Row
from limbseek.evaluation.report import Evaluation
from limbseek.plots.canvas import INK, colour, picture, shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_CLASSES = 30


def _column(rows: Sequence[Row], name: str, **wanted: object) -> list[Any]:
    return [row[name] for row in rows if all(row[key] == value for key, value in wanted.items())]


def _classes(axes: Axes, rows: Sequence[Row]) -> None:
    methods = _column(rows, "method", label=ALL_CLASSES)
    labels = _column(rows, "label", method=methods[0])[: _MOST_CLASSES + 1]
    for place, method in enumerate(methods):
        where = np.arange(len(labels)) + 0.8 * ((place + 0.5) / len(methods) - 0.5)
        name = f"{method} ({_column(rows, 'ms', method=method)[0]:.1f} ms)"
        axes.bar(
            where,
            _column(rows, "map", method=method)[: len(labels)],
            0.8 / len(methods),
            color=colour(place),
            label=name,
        )
    axes.set_xticks(range(len(labels)), [shortened(label, 18) for label in labels], rotation=25, ha="right")
    axes.set(title="Mean average precision by class", ylim=(0, 1), xlim=(-0.5, len(labels) - 0.5))
    axes.legend(frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))


def _trees(axes: Axes, rows: Sequence[Row], over: str, title: str, **fixed: object) -> None:
    for place, signature in enumerate(("first", "two")):
        for figure, style in (("pruned", "o-"), ("recall", "s--")):
            x, y = (_column(rows, name, sub_body="body", signature=signature, **fixed) for name in (over, figure))
            axes.plot(x, y, style, color=colour(place), markersize=4, label=f"{figure}, {signature}")
    axes.set(title=title, xlabel=over, ylim=(0, 1.02))
    axes.legend(frameon=False, loc="lower left", fontsize=8)


def plot_evaluation(found: Evaluation, path: Path) -> None:
    with picture(path, 14, 7.5) as figure:
        axes = figure.subplot_mosaic("aaaa;bcde")
        _classes(axes["a"], found.retrieval)
        _trees(axes["b"], found.trees, "epsilon", "Interval tree, 7 levels", levels=7)
        _trees(axes["c"], found.trees, "levels", "Interval tree, ε = 1", epsilon=1.0)
        axes["d"].plot(
            *(_column(found.kwas, name, measure="kwas") for name in ("k", "nearest")),
            "o-",
            color=colour(0),
            label="kWAS",
        )
        axes["d"].axhline(_column(found.kwas, "nearest", measure="eros")[0], color=INK, linestyle="--", label="Eros")
        axes["d"].set(title="Nearest clip has the label", xlabel="k")
        axes["d"].legend(frameon=False)
        if found.id3:
            axes["e"].semilogx(_column(found.id3, "pairs"), _column(found.id3, "accuracy"), "o-", color=colour(0))
            axes["e"].xaxis.set_major_formatter("{x:g}")
            axes["e"].minorticks_off()
            axes["e"].set(title="ID3 learning curve", xlabel="training pairs", ylabel="balanced accuracy")
        else:
            axes["e"].set_axis_off()

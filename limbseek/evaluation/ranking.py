"""Precision, recall and time of each search method on a library's own labels."""

from __future__ import annotations

import time
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from limbseek.compute.types import Array
from limbseek.hierarchy.parts import Parts
from limbseek.library.library import Library
from limbseek.motion.motion import Motion
from limbseek.retrieval.methods import Method

ALL_CLASSES = "(all)"
Row = dict[str, object]


class Figures(NamedTuple):
    """How good a ranking is. Over several queries, each is a mean."""

    precision: float
    recall: float
    r_precision: float
    map: float


def figures_of(relevant: Array, total: int, top: int) -> Figures:
    """Judge one ranking. A clip that was not returned is a miss.

    Args:
        relevant: (hits,): whether each hit is right, best first.
        total: How many right clips there are to find.
        top: The cut-off for precision and recall.
    """
    first = relevant[:top]
    precision_by_rank = np.cumsum(relevant) / np.arange(1, len(relevant) + 1)
    return Figures(
        precision=first.sum() / max(len(first), 1),
        recall=first.sum() / total,
        r_precision=relevant[:total].sum() / total,
        map=precision_by_rank[relevant].sum() / total,
    )


def _milliseconds_to_search(library: Library, query: Motion, method: Method, parts: Parts, top: int) -> float:
    began = time.perf_counter()
    library.search(query, parts, top, per_clip=1, method=method.name)
    return 1000 * (time.perf_counter() - began)


def _row(method: Method, label: str, queries: int, means: Array) -> Row:
    """`means` holds the figures, then the time."""
    *figures, milliseconds = means.tolist()
    return {
        "method": method.name,
        "label": label,
        "queries": queries,
        **Figures(*figures)._asdict(),
        "ms": milliseconds,
        "learns_from_labels": method.learns_from_labels,
    }


def score_method(library: Library, queries: Sequence[Motion], method: Method, parts: Parts, top: int) -> list[Row]:
    """A row for the mean over classes, then one for each.

    Each query is named after the clip that it is cut from. That clip, and unlabelled ones, are passed over.
    """
    clips = library.clips
    class_sizes = Counter(clip.label for clip in clips.values())
    results = defaultdict(list)
    for query in queries:
        label = clips[query.name or ""].label
        hits = library.search(query, parts, top=len(clips), per_clip=1, method=method.name)
        judged = [hit for hit in hits if hit.label and hit.clip != query.name]
        relevant = np.array([hit.label == label for hit in judged], np.bool_)
        figures = figures_of(relevant, class_sizes[label] - 1, top)
        milliseconds = _milliseconds_to_search(library, query, method, parts, top)
        results[label or ""].append([*figures, milliseconds])

    class_means = {label: np.mean(results[label], axis=0) for label in sorted(results)}
    rows = [_row(method, ALL_CLASSES, len(queries), np.mean(list(class_means.values()), axis=0))]
    for label, means in class_means.items():
        rows.append(_row(method, label, len(results[label]), means))
    return rows

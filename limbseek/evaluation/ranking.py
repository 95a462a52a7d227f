"""Precision, recall and time of each search method on a library's own labels."""

from __future__ import annotations

import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from limbseek.compute.types import Array
from limbseek.hierarchy.parts import Parts
from limbseek.library.library import Library
from limbseek.motion.motion import Motion

ALL_CLASSES = "(all)"
FIGURES = ("precision", "recall", "r_precision", "map")
Row = dict[str, object]


def figures_of(relevant: Array, total: int, top: int) -> list[float]:
    """Precision and recall in the first `top`, R-precision, and average precision. A clip not returned is a miss."""
    first, precisions = relevant[:top], np.cumsum(relevant) / np.arange(1, len(relevant) + 1)
    return [
        first.sum() / max(len(first), 1),
        first.sum() / total,
        relevant[:total].sum() / total,
        precisions[relevant].sum() / total,
    ]


def score_method(library: Library, queries: Sequence[Motion], method: str, parts: Parts, top: int) -> Iterator[Row]:
    """A row for the mean over classes, then one for each. A query's own clip and unlabelled clips are passed over."""
    clips = library.clips
    counts, results = Counter(clip.label for clip in clips.values()), defaultdict(list)
    library.search(queries[0], parts, method=method)  # so that loading kernels is not timed
    for query in queries:
        label = clips[query.name or ""].label
        hits = library.search(query, parts, len(clips), 1, method)
        began = time.perf_counter()
        library.search(query, parts, top, 1, method)
        milliseconds = 1000 * (time.perf_counter() - began)
        relevant = np.array([hit.label == label for hit in hits if hit.label and hit.clip != query.name], np.bool_)
        results[label or ""].append([*figures_of(relevant, counts[label] - 1, top), milliseconds])
    means = [(label, len(results[label]), np.mean(results[label], axis=0)) for label in sorted(results)]
    for label, count, values in [
        (ALL_CLASSES, len(queries), np.mean([values for _, _, values in means], axis=0)),
        *means,
    ]:
        yield {"method": method, "label": label, "queries": count, **dict(zip((*FIGURES, "ms"), values.tolist()))}

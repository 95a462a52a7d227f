"""Examples for the decision tree: pairs of windows, their joints' distances, and whether they are similar."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from limbseek.compute.arrays import concatenated_ranges, evenly_spaced, offsets_of
from limbseek.compute.types import Array, Arrays
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.parts import Selection
from limbseek.hierarchy.training import Training
from limbseek.index.keyspace import spaces
from limbseek.index.keyspace.id3 import DecisionTree
from limbseek.retrieval.methods import dtw
from limbseek.retrieval.methods.keyspace.list_warping import compare
from limbseek.retrieval.methods.keyspace.ranking import ALL_JOINTS, lists_of, lists_of_span
from limbseek.retrieval.query import Query

WINDOW_SECONDS = 3.0
WINDOWS = 200
QUERIES = 50
# Without labels, this share of the windows, the nearest by DTW, counts as similar.
SIMILAR_SHARE = 0.12
LEAST_PAIRS = 30


def examples(corpus: Corpus, labels: Sequence[str | None]) -> tuple[Array, Array]:
    """(pairs, joints) of distances, and (pairs,) of whether each is similar."""
    layout = corpus.layout
    clips = np.flatnonzero(corpus.has(layout.sub_bodies["body"]))
    named = [labels[clip] for clip in clips.tolist() if labels[clip]]
    use_labels = 1 < len(set(named)) <= len(named) / 3
    if use_labels:
        clips = clips[[bool(labels[clip]) for clip in clips.tolist()]]
    # One window from each clip where there are enough, so that long takes do not set the tree alone.
    length = layout.frames(WINDOW_SECONDS)
    starts, stops = corpus.windows(length, length, clips)
    if len(clips) >= QUERIES:
        middles = np.searchsorted(starts, (corpus.offsets[clips] + corpus.offsets[clips + 1] - length) // 2)
        middles = np.clip(
            middles,
            np.searchsorted(starts, corpus.offsets[clips]),
            np.searchsorted(starts, corpus.offsets[clips + 1]) - 1,
        )
        starts, stops = starts[middles], stops[middles]
    chosen = evenly_spaced(len(starts), WINDOWS)
    starts, stops, owners = starts[chosen], stops[chosen], corpus.clip_at(starts[chosen])
    if len(starts) < 2:
        return np.empty((0, len(spaces.JOINT_NAMES))), np.empty(0, np.bool_)

    windows = Corpus(
        layout, corpus.features[concatenated_ranges(starts, stops)], offsets_of(stops - starts), corpus.present[owners]
    )
    lists, spans = lists_of(spaces.encode(windows)), np.stack([windows.offsets[:-1], windows.offsets[1:]], axis=1)
    usable, distances, similar = np.ones((len(spans), len(spaces.JOINT_NAMES)), np.bool_), [], []
    for window in evenly_spaced(len(spans), QUERIES):
        features, others = windows.clip(window), np.arange(len(spans)) != window
        distances.append(
            compare(lists_of_span(features), lists, spans, usable, ALL_JOINTS.thresholds, ALL_JOINTS.nodes)[0][others]
        )
        if use_labels:
            similar.append(np.array([labels[owner] == labels[owners[window]] for owner in owners])[others])
        else:
            query = Query(features, Selection.of(None, layout, windows.present[window]), 1, 1)
            costs = np.minimum.reduceat(dtw.costs_of_ending(windows, query)[0], windows.offsets[:-1])[others]
            similar.append(costs <= np.quantile(costs, SIMILAR_SHARE))
    return np.concatenate(distances), np.concatenate(similar)


def encode(corpus: Corpus, model: Arrays) -> dict[str, Array]:
    return spaces.encode(corpus)


def fit(training: Training) -> dict[str, Array]:
    if not training.corpus.layout.is_body:
        return {}
    distances, similar = examples(training.corpus, training.labels)
    if min(similar.sum(), (~similar).sum()) < LEAST_PAIRS:
        return {}
    return {f"id3.{name}": array for name, array in vars(DecisionTree.fit(distances, similar)).items()}

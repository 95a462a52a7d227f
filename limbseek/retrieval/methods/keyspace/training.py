"""The keyspace index: each shard's lists, and a decision tree learned from pairs of windows."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import concatenated_ranges, evenly_spaced, offsets_of
from limbseek.compute.records import pack
from limbseek.compute.types import Array, Arrays
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.parts import Selection
from limbseek.hierarchy.training import Training
from limbseek.hierarchy.tree import ROOT
from limbseek.index.keyspace.id3 import DecisionTree
from limbseek.index.keyspace.spaces import JOINT_NAMES, keyspace_lists, lists_of_span
from limbseek.retrieval.methods import dtw
from limbseek.retrieval.methods.keyspace.list_warping import compare
from limbseek.retrieval.methods.keyspace.ranking import ALL_JOINTS
from limbseek.retrieval.query import Query

WINDOW_SECONDS = 3.0
# At most this many windows are sampled, and this many of those are each paired with all the others.
WINDOWS = 200
QUERIES = 50
# Labels are taken for classes only if they have this many clips each, on average.
LEAST_CLIPS_PER_LABEL = 3
# Without labels, this share of the windows, the nearest by DTW, counts as similar.
SIMILAR_SHARE = 0.12
# A tree needs this many similar pairs, and as many dissimilar ones.
LEAST_PAIRS = 30


class Examples(NamedTuple):
    """Pairs of windows for a decision tree to learn from."""

    distances: Array  # (pairs, joints)
    similar: Array  # (pairs,)


def _are_classes(labels: Sequence[str | None]) -> bool:
    """Whether the labels group the clips, as opposed to naming each or giving all one name."""
    given = [label for label in labels if label]
    return 1 < len(set(given)) <= len(given) / LEAST_CLIPS_PER_LABEL


def _middle_windows(corpus: Corpus, clips: Array, starts: Array, length: int) -> Array:
    """For each clip, the row of `starts` of the first window that is not before its middle, or else of its last."""
    clip_starts = corpus.offsets[clips]
    clip_stops = corpus.offsets[clips + 1]
    middles = np.searchsorted(starts, (clip_starts + clip_stops - length) // 2)
    firsts = np.searchsorted(starts, clip_starts)
    lasts = np.searchsorted(starts, clip_stops) - 1
    return np.asarray(np.clip(middles, firsts, lasts))


def _sample_windows(corpus: Corpus, clips: Array) -> tuple[Corpus, Array]:
    """A corpus with a clip for each sampled window of `clips`, and the clip that each was cut from."""
    length = corpus.layout.frames(WINDOW_SECONDS)
    starts, stops = corpus.windows(length, length, clips)
    rows = np.arange(len(starts))
    # One window from each clip where there are enough, so that long takes do not set the tree alone.
    if len(clips) >= QUERIES:
        rows = _middle_windows(corpus, clips, starts, length)
    rows = rows[evenly_spaced(len(rows), WINDOWS)]
    starts = starts[rows]
    stops = stops[rows]
    sources = corpus.clip_at(starts)
    features = corpus.features[concatenated_ranges(starts, stops)]
    return Corpus(corpus.layout, features, offsets_of(stops - starts), corpus.present[sources]), sources


def _nearest_by_dtw(windows: Corpus, window: int, others: Array) -> Array:
    """Mark which of the `others` are among the nearest to one window."""
    whole_body = Selection.of(None, windows.layout, windows.present[window])
    query = Query(windows.clip(window), whole_body, top=1, per_clip=1)
    costs_by_frame, _ = dtw.costs_of_ending(windows, query)
    costs = np.minimum.reduceat(costs_by_frame, windows.offsets[:-1])[others]
    return np.asarray(costs <= np.quantile(costs, SIMILAR_SHARE))


def examples(corpus: Corpus, labels: Sequence[str | None]) -> Examples:
    """Pair up windows of the clips that have a whole body, and compare all their joints.

    A pair is similar if its clips have the same label or, where the labels are not classes, if DTW finds it near.
    """
    clips = np.flatnonzero(corpus.has(corpus.layout.sub_bodies[ROOT]))
    use_labels = _are_classes([labels[clip] for clip in clips.tolist()])
    if use_labels:
        clips = np.array([clip for clip in clips.tolist() if labels[clip]])
    windows, sources = _sample_windows(corpus, clips)
    if len(windows) < 2:
        return Examples(np.empty((0, len(JOINT_NAMES))), np.empty(0, np.bool_))

    lists = keyspace_lists(windows.features, windows.offsets)
    spans = np.stack([windows.offsets[:-1], windows.offsets[1:]], axis=1)
    usable = np.ones((len(windows), len(JOINT_NAMES)), np.bool_)
    distances = []
    similar = []
    for window in evenly_spaced(len(windows), QUERIES):
        others = np.arange(len(windows)) != window
        comparison = compare(lists_of_span(windows.clip(window)), lists, spans, usable, ALL_JOINTS)
        distances.append(comparison.distances[others])
        if use_labels:
            label = labels[sources[window]]
            similar.append(np.array([labels[clip] == label for clip in sources[others]]))
        else:
            similar.append(_nearest_by_dtw(windows, window, others))
    return Examples(np.concatenate(distances), np.concatenate(similar))


def fit(training: Training) -> dict[str, Array]:
    """Learn the decision tree, unless the library holds plain channels or gives too few pairs."""
    if not training.corpus.layout.is_body:
        return {}
    distances, similar = examples(training.corpus, training.labels)
    if min(similar.sum(), (~similar).sum()) < LEAST_PAIRS:
        return {}
    return pack(DecisionTree.fit(distances, similar))


def encode(corpus: Corpus, model: Arrays) -> dict[str, Array]:
    """Make a shard's keyspace lists, which do not depend on the model. Plain channels have none."""
    if not corpus.layout.is_body:
        return {}
    return pack(keyspace_lists(corpus.features, corpus.offsets))

"""QT against k-means on whole clips (Zhang and Guo, table 1)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from limbseek.compute.types import Array
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.tree import ROOT
from limbseek.patterns.qt import cluster
from limbseek.segmentation.primitives import PHASES, time_normalised

CLUSTERS_PER_CLASS = 3


@dataclass(frozen=True)
class Clustering:
    method: str
    clusters: int
    purity: float


def purity(clusters: Array, labels: Sequence[str]) -> float:
    """The share of clips that have their cluster's commonest label."""
    from sklearn.metrics.cluster import contingency_matrix

    return float(contingency_matrix(labels, clusters).max(axis=0).sum() / len(labels))


def compare_clusterings(corpus: Corpus, labels: Sequence[str]) -> list[Clustering]:
    """Both methods are told the number of classes and nothing else of the labels.

    QT gets the smallest diameter that gives at most three clusters per class. k-means is run with that many
    clusters, and with one per class.
    """
    from sklearn.cluster import KMeans

    columns, factors = corpus.layout.weighted_columns(corpus.layout.sub_bodies[ROOT])
    values = np.take(corpus.features, columns, axis=1) * factors
    shapes = time_normalised(values, corpus.offsets[:-1], corpus.offsets[1:], PHASES)
    classes = len(set(labels))
    for quantile in np.geomspace(0.001, 1, 150):
        by_qt, _ = cluster(shapes, quantile)
        if by_qt.max() < CLUSTERS_PER_CLASS * classes:
            break
    found = [("qt", by_qt)]
    for count in dict.fromkeys((int(by_qt.max()) + 1, min(classes, len(np.unique(shapes, axis=0))))):
        found.append(("k-means", KMeans(count, n_init=10, random_state=0).fit_predict(shapes)))
    return [Clustering(method, len(set(clusters.tolist())), purity(clusters, labels)) for method, clusters in found]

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
# The diameters that QT tries, as quantiles of the distances between clips.
_DIAMETER_QUANTILES = np.geomspace(0.001, 1, 150)


@dataclass(frozen=True)
class Clustering:
    """How well one method's clusters agree with the labels."""

    method: str
    clusters: int
    purity: float


def purity(clusters: Array, labels: Sequence[str]) -> float:
    """The share of clips that have their cluster's commonest label."""
    from sklearn.metrics.cluster import contingency_matrix

    return float(contingency_matrix(labels, clusters).max(axis=0).sum() / len(labels))


def _finest_qt(shapes: Array, most_clusters: int) -> Array:
    """Each clip's cluster, at the smallest diameter that gives no more than `most_clusters`."""
    for quantile in _DIAMETER_QUANTILES:
        clusters, _ = cluster(shapes, quantile)
        if clusters.max() < most_clusters:
            break
    return clusters


def _judged(method: str, clusters: Array, labels: Sequence[str]) -> Clustering:
    return Clustering(method, len(np.unique(clusters)), purity(clusters, labels))


def compare_clusterings(corpus: Corpus, labels: Sequence[str]) -> list[Clustering]:
    """Cluster whole clips by QT and by k-means. Of the labels, both are told only the number of classes.

    QT gets the smallest diameter that gives at most three clusters per class. k-means is run with that many
    clusters, and with one per class.
    """
    from sklearn.cluster import KMeans
    from threadpoolctl import threadpool_limits

    columns, factors = corpus.layout.weighted_columns(corpus.layout.sub_bodies[ROOT])
    values = np.take(corpus.features, columns, axis=1) * factors
    shapes = time_normalised(values, corpus.offsets[:-1], corpus.offsets[1:], PHASES)
    classes = len(set(labels))
    by_qt = _finest_qt(shapes, CLUSTERS_PER_CLASS * classes)
    results = [_judged("qt", by_qt, labels)]

    as_many_as_qt = int(by_qt.max()) + 1
    one_per_class = min(classes, len(np.unique(shapes, axis=0)))
    for count in dict.fromkeys((as_many_as_qt, one_per_class)):
        with threadpool_limits(1):
            by_k_means = KMeans(count, n_init=10, random_state=0).fit_predict(shapes)
        results.append(_judged("k-means", by_k_means, labels))
    return results

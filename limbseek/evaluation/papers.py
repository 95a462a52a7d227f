"""The papers' own experiments, run on labelled clips."""

from __future__ import annotations

import itertools
import time
from collections.abc import Iterator, Sequence

import numpy as np

from limbseek.compute.arrays import evenly_spaced
from limbseek.compute.types import Array
from limbseek.evaluation.ranking import Row
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.tree import ROOT
from limbseek.index.keyspace.id3 import DecisionTree
from limbseek.index.svd import trees
from limbseek.index.svd.interval_tree import Intervals, walk
from limbseek.index.svd.spectra import Matrix, eros, kwas
from limbseek.retrieval.methods.keyspace import training

SUB_BODIES = (ROOT, "arms", "legs")
EPSILONS = (0.5, 0.8, 1.0, 1.2)
DEPTHS = (3, 5, 7, 9, 12)
KS = (1, 2, 3, 4, 6, 10)
TRAINING_PAIRS = (10, 20, 40, 70, 150, 400, 1000, 4000)


def _microseconds_a_walk(bitsets: Array, intervals: Intervals, vectors: Array) -> float:
    """The call from Python is included."""
    rows = list(vectors.astype(np.float64))
    walk(bitsets, intervals.table, rows[0])
    began = time.perf_counter()
    for row in rows:
        walk(bitsets, intervals.table, row)
    return 1e6 * (time.perf_counter() - began) / len(rows)


def tree_sweep(corpus: Corpus, labels: Sequence[str]) -> Iterator[Row]:
    """Each whole clip is a query. δ comes from kWAS neighbours, not from the labels that judge the result."""
    layout, entries, codes = corpus.layout, trees.entries_of(corpus), np.unique(labels, return_inverse=True)[1]
    clips, queries = corpus.clip_at(entries[:, 0]), evenly_spaced(len(corpus), 200)
    same, others = codes[queries, None] == codes, queries[:, None] != np.arange(len(corpus))
    comparable = [trees.comparable(entries, len(corpus.clip(query)), layout) for query in queries]
    for sub_body, signature in itertools.product([s for s in SUB_BODIES if s in layout.sub_bodies], trees.SIGNATURES):
        fitted = trees.fit_tree(corpus, [None] * len(corpus), sub_body, trees.TreeSettings(signature, max(DEPTHS)))
        if (tree := trees.Tree.load(fitted, layout, sub_body)) is None:
            continue
        everything = tree.vectors(corpus.features, entries)
        for depth, epsilon in itertools.product([d for d in DEPTHS if d <= everything.shape[1]], EPSILONS):
            vectors = everything[:, :depth]
            intervals = Intervals.fit(vectors, tree.intervals.reach[:depth], epsilon)
            bitsets, passed = intervals.insert(vectors), np.zeros(same.shape, np.bool_)
            for row, query in enumerate(queries):  # the first entries are the whole clips
                passed[row, clips[intervals.search(bitsets, vectors[query], len(entries)) & comparable[row]]] = True
            yield {
                "sub_body": sub_body,
                "signature": signature,
                "levels": depth,
                "epsilon": epsilon,
                "recall": float(passed[same & others].mean()),
                "pruned": float(1 - passed[~same].mean()),
                "microseconds": _microseconds_a_walk(bitsets, intervals, vectors[queries]),
            }


def kwas_over_k(corpus: Corpus, labels: Sequence[str]) -> Iterator[Row]:
    """How often a whole clip's nearest, and second nearest, other clip has its label."""
    columns, factors = corpus.layout.weighted_columns(corpus.layout.sub_bodies[ROOT])
    matrix, codes = (
        Matrix(columns, corpus.features[:, columns].mean(axis=0), factors),
        np.unique(labels, return_inverse=True)[1],
    )
    spectra = matrix.spectra(corpus.features, corpus.offsets[:-1], corpus.offsets[1:], min(len(columns), 30))
    measures = [("kwas", k, kwas(spectra, spectra, k)) for k in KS if k <= len(columns)]
    for name, k, similarity in [*measures, ("eros", spectra.shares.shape[1], eros(spectra, spectra))]:
        np.fill_diagonal(similarity, -1)
        right = codes[np.argsort(-similarity, axis=1, kind="stable")[:, :2]] == codes[:, None]
        yield {"measure": name, "k": k, "nearest": float(right[:, 0].mean()), "second": float(right[:, 1].mean())}


def learning_curve(corpus: Corpus, labels: Sequence[str]) -> Iterator[Row]:
    """The ID3 tree's accuracy on other pairs, as the mean of that on similar and on dissimilar ones."""
    if not corpus.layout.is_body:
        return
    distances, similar = training.examples(corpus, labels)
    random = np.random.default_rng(0)
    for size in (size for size in TRAINING_PAIRS if 2 * size <= len(similar)):
        scores = []
        for _ in range(20):
            train, test = np.split(random.permutation(len(similar)), [size])
            right = DecisionTree.fit(distances[train], similar[train]).predict(distances[test]) == similar[test]
            scores.append(np.mean([right[rows].mean() for rows in (similar[test], ~similar[test]) if rows.any()]))
        yield {"pairs": size, "accuracy": float(np.mean(scores))}

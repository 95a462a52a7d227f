"""The papers' own experiments, run on labelled clips. Each yields the rows of one table."""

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
from limbseek.index.svd.entries import Entries
from limbseek.index.svd.interval_tree import Intervals, walk
from limbseek.index.svd.lifting import Lifting
from limbseek.index.svd.signatures import SIGNATURES
from limbseek.index.svd.spectra import Matrix, eros, kwas
from limbseek.index.svd.trees import TreeSettings, fit_tree, training_spans
from limbseek.retrieval.methods.keyspace import training

SUB_BODIES = (ROOT, "arms", "legs")
EPSILONS = (0.5, 0.8, 1.0, 1.2)
DEPTHS = (3, 5, 7, 10, 12)
TREE_QUERIES = 200
KWAS_EIGENPAIRS = (1, 2, 3, 4, 6, 10)
EROS_EIGENPAIRS = 30
TRAINING_PAIRS = (10, 20, 40, 70, 150, 400, 1000, 4000)
# The accuracy for each number of training pairs is the mean over this many random splits.
SPLITS = 20


class _TreeTrial:
    """Some whole clips as queries, and which clips a tree should let through for each."""

    def __init__(self, corpus: Corpus, labels: Sequence[str]) -> None:
        self.entries = Entries.of(corpus)
        self.entry_clips = corpus.clip_at(self.entries.starts)
        self.queries = evenly_spaced(len(corpus), TREE_QUERIES)
        self.comparable = [self.entries.comparable(len(corpus.clip(query)), corpus.layout) for query in self.queries]
        names = np.array(labels)
        self.same_label = names[self.queries, None] == names
        self.other_clip = self.queries[:, None] != np.arange(len(corpus))

    def figures(self, intervals: Intervals, vectors: Array) -> Row:
        """Score a tree that holds (entries, levels) vectors. A clip passes if any of its entries does."""
        bitsets = intervals.insert(vectors)
        query_vectors = vectors[self.queries]  # the first entries are the whole clips
        passed = np.zeros(self.same_label.shape, np.bool_)
        for row, vector in enumerate(query_vectors):
            survivors = intervals.search(bitsets, vector, len(vectors)) & self.comparable[row]
            passed[row, self.entry_clips[survivors]] = True
        return {
            "recall": float(passed[self.same_label & self.other_clip].mean()),
            "pruned": float(1 - passed[~self.same_label].mean()),
            "microseconds": _microseconds_a_walk(bitsets, intervals, query_vectors),
        }


def _microseconds_a_walk(bitsets: Array, intervals: Intervals, vectors: Array) -> float:
    """The mean time to reach a leaf. The call from Python is included; compiling is not."""
    rows = list(vectors.astype(np.float64))
    walk(bitsets, intervals, rows[0])
    began = time.perf_counter()
    for row in rows:
        walk(bitsets, intervals, row)
    return 1e6 * (time.perf_counter() - began) / len(rows)


def tree_sweep(corpus: Corpus, labels: Sequence[str]) -> Iterator[Row]:
    """Measure the interval tree's recall, pruning and speed for each sub-body, signature, depth and ε.

    δ comes from neighbours, not from the labels that judge the result.
    """
    trial = _TreeTrial(corpus, labels)
    no_labels = [None] * len(corpus)
    blocks = corpus.layout.sub_bodies
    sub_bodies = [name for name in SUB_BODIES if name in blocks and corpus.has(blocks[name]).any()]
    liftings = {name: Lifting.fit(corpus, blocks[name], training_spans(corpus, blocks[name])) for name in sub_bodies}
    for sub_body, signature in itertools.product(sub_bodies, SIGNATURES):
        # A shallower tree has the first levels of the deepest, so one fit serves all. Its ε is 1, so its reach is δ.
        deepest = TreeSettings(signature, max(DEPTHS), epsilon=1.0)
        tree = fit_tree(corpus, no_labels, blocks[sub_body], liftings[sub_body], deepest)
        if tree.intervals is None:
            continue
        all_levels = tree.entry_vectors(corpus, trial.entries)
        depths = [depth for depth in DEPTHS if depth <= all_levels.shape[1]]
        for depth, epsilon in itertools.product(depths, EPSILONS):
            vectors = all_levels[:, :depth]
            intervals = Intervals.fit(vectors, tree.intervals.reach[:depth], epsilon)
            settings: Row = {"sub_body": sub_body, "signature": signature, "levels": depth, "epsilon": epsilon}
            yield settings | trial.figures(intervals, vectors)


def _neighbour_row(measure: str, k: int, similarity: Array, labels: Sequence[str]) -> Row:
    """Score a measure by its (clips, clips) similarities, whose diagonal this overwrites."""
    np.fill_diagonal(similarity, -1)
    neighbours = np.argsort(-similarity, axis=1, kind="stable")[:, :2]
    names = np.array(labels)
    nearest, second = (names[neighbours] == names[:, None]).mean(axis=0).tolist()
    return {"measure": measure, "k": k, "nearest": nearest, "second": second}


def kwas_over_k(corpus: Corpus, labels: Sequence[str]) -> Iterator[Row]:
    """Measure how often a whole clip's nearest, and second nearest, other clip has its label: by kWAS, then Eros."""
    columns, factors = corpus.layout.weighted_columns(corpus.layout.sub_bodies[ROOT])
    matrix = Matrix(columns, corpus.features[:, columns].mean(axis=0), factors)
    eigenpairs = min(len(columns), EROS_EIGENPAIRS)
    spectra = matrix.spectra(corpus.features, corpus.offsets[:-1], corpus.offsets[1:], eigenpairs)
    for k in KWAS_EIGENPAIRS:
        if k <= eigenpairs:
            yield _neighbour_row("kwas", k, kwas(spectra, spectra, k), labels)
    yield _neighbour_row("eros", eigenpairs, eros(spectra, spectra), labels)


def _balanced_accuracy(predicted: Array, similar: Array) -> float:
    """The mean of the accuracy on similar pairs and that on dissimilar ones."""
    right = predicted == similar
    return float(np.mean([right[members].mean() for members in (similar, ~similar) if members.any()]))


def learning_curve(corpus: Corpus, labels: Sequence[str]) -> Iterator[Row]:
    """Measure the ID3 tree's balanced accuracy on other pairs, after training on more and more. It needs bodies."""
    if not corpus.layout.is_body:
        return
    distances, similar = training.examples(corpus, labels)
    random = np.random.default_rng(0)
    for size in TRAINING_PAIRS:
        if 2 * size > len(similar):
            break
        accuracies = []
        for _ in range(SPLITS):
            train, test = np.split(random.permutation(len(similar)), [size])
            tree = DecisionTree.fit(distances[train], similar[train])
            accuracies.append(_balanced_accuracy(tree.predict(distances[test]), similar[test]))
        yield {"pairs": size, "accuracy": float(np.mean(accuracies))}

"""One SVD interval tree per sub-body, over whole clips and windows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from limbseek.compute.arrays import evenly_spaced
from limbseek.compute.threads import thread_map
from limbseek.compute.types import Array, Arrays
from limbseek.errors import LimbseekError
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.layout import Layout
from limbseek.hierarchy.training import Training
from limbseek.index.svd.interval_tree import Intervals
from limbseek.index.svd.projection import discriminant_directions
from limbseek.index.svd.spectra import Matrix, Spectra, first_singular_vectors, kwas

SIGNATURES = ("first", "two")
WINDOW_SECONDS = (1.0, 2.0, 4.0, 8.0)
WHOLE_CLIP = len(WINDOW_SECONDS)
NEIGHBOURS = 15
DELTA_QUANTILE = 0.985
SAMPLE = 600


@dataclass(frozen=True)
class TreeSettings:
    signature: str = "first"  # the first singular vector, or the first two weighted by their values
    levels: int = 7
    epsilon: float = 1.0

    def __post_init__(self) -> None:
        if self.signature not in SIGNATURES or not 1 <= self.levels <= 32 or not 0 < self.epsilon <= 100:
            raise LimbseekError("a tree needs the signature 'first' or 'two', 1 to 32 levels and 0 < ε ≤ 100")


def entries_of(corpus: Corpus) -> Array:
    """(entries, 3): start, stop and size class. A clip no longer than a window is entered once, whole."""
    lengths = np.diff(corpus.offsets)
    groups = [np.stack([corpus.offsets[:-1], corpus.offsets[1:], np.full(len(corpus), WHOLE_CLIP)], axis=1)]
    for size, length in enumerate(map(corpus.layout.frames, WINDOW_SECONDS)):
        starts, stops = corpus.windows(length, max(1, length // 2), np.flatnonzero(lengths > length))
        groups.append(np.stack([starts, stops, np.full(len(starts), size)], axis=1))
    return np.concatenate(groups)


def comparable(entries: Array, frames: int, layout: Layout) -> Array:
    """The windows nearest in length to a query, and the whole clips that are not much longer than it."""
    size = np.abs(np.log(np.array(WINDOW_SECONDS) * layout.rate / frames)).argmin()
    longest = max(2 * frames, layout.frames(WINDOW_SECONDS[size]))
    whole = (entries[:, 2] == WHOLE_CLIP) & (entries[:, 1] - entries[:, 0] <= longest)
    return np.asarray((entries[:, 2] == size) | whole)


def _matrix(layout: Layout, sub_body: str) -> Matrix:
    columns, factors = layout.weighted_columns(layout.sub_bodies[sub_body])
    # Standardised channels have no dominant direction, and so no stable first vector, until shifted.
    return Matrix(columns, np.float32(0 if layout.is_body else -3 / np.sqrt(len(columns))) * np.ones(1), factors)


def _signatures(matrix: Matrix, features: Array, spans: Array, references: Array) -> Array:
    """A singular vector's sign is arbitrary, so each is turned to agree with the library's own."""
    starts, stops = np.ascontiguousarray(spans[:, :2].T)
    if len(references) == 1:
        vectors = first_singular_vectors(matrix.of(features), starts, stops)[:, None]
    else:
        spectra = matrix.spectra(features, starts, stops, k=2)
        vectors = spectra.vectors * spectra.singular_shares[..., None]
    signs = np.where(np.einsum("nkd,kd->nk", vectors, references) < 0, -1, 1).astype(np.float32)
    return np.asarray((vectors * signs[..., None]).reshape(len(spans), -1))


def _similar_pairs(spectra: Spectra, clips: Array) -> Array:
    similarity = kwas(spectra, spectra)
    similarity[clips[:, None] == clips] = -1
    nearest = np.argsort(-similarity, axis=1, kind="stable")[:, :NEIGHBOURS]
    rows, ranks = np.nonzero(np.take_along_axis(similarity, nearest, 1) >= 0)
    return np.stack([rows, nearest[rows, ranks]])


def _labelled_pairs(labels: list[str | None]) -> Array:
    codes = np.unique([label or "" for label in labels], return_inverse=True)[1]
    same = (codes[:, None] == codes) & np.array([bool(label) for label in labels])
    pairs = np.stack(np.nonzero(np.triu(same, 1)))
    return pairs[:, evenly_spaced(pairs.shape[1], NEIGHBOURS * SAMPLE)]


@dataclass(frozen=True)
class Tree:
    """How one sub-body's spans become feature vectors, and the entries that those fall in."""

    matrix: Matrix
    references: Array  # (1 or 2, columns)
    basis: Array  # (signature length, levels)
    intervals: Intervals

    @classmethod
    def load(cls, model: Arrays, layout: Layout, sub_body: str) -> Tree | None:
        if f"tree.{sub_body}.basis" not in model:
            return None
        references, basis, table = (model[f"tree.{sub_body}.{key}"] for key in ("references", "basis", "intervals"))
        return cls(_matrix(layout, sub_body), references, basis, Intervals(table))

    def vectors(self, features: Array, spans: Array) -> Array:
        vectors: Array = _signatures(self.matrix, features, spans, self.references) @ self.basis
        return vectors

    def search(self, bitsets: Array, query: Array, entries: int) -> Array:
        return self.intervals.search(bitsets, self.vectors(query, np.array([[0, len(query)]]))[0], entries)


def fit_tree(corpus: Corpus, labels: Sequence[str | None], sub_body: str, settings: TreeSettings) -> Arrays:
    layout, entries = corpus.layout, entries_of(corpus)
    usable = corpus.has(layout.sub_bodies[sub_body])
    entries = entries[comparable(entries, layout.frames(2.0), layout) & usable[corpus.clip_at(entries[:, 0])]]
    if not len(entries):
        return {}
    entries, matrix = entries[evenly_spaced(len(entries), SAMPLE)], _matrix(layout, sub_body)
    spectra = matrix.spectra(corpus.features, entries[:, 0], entries[:, 1])
    kept = 1 + SIGNATURES.index(settings.signature)
    references = np.array([np.linalg.eigh(v.T @ v)[1][:, -1] for v in spectra.vectors.swapaxes(0, 1)[:kept]])
    signatures = _signatures(matrix, corpus.features, entries, references)

    clips = np.flatnonzero(usable)[evenly_spaced(int(usable.sum()), SAMPLE)]
    wholes = _signatures(matrix, corpus.features, entries_of(corpus)[clips], references)
    similar = [
        vectors[pairs[0]] - vectors[pairs[1]]
        for vectors, pairs in (
            (signatures, _similar_pairs(spectra, corpus.clip_at(entries[:, 0]))),
            (wholes, _labelled_pairs([labels[clip] for clip in clips])),
        )
        if pairs.shape[1] >= 2 * NEIGHBOURS
    ]
    if not similar:  # too little to know what may be pruned
        return {}
    basis = discriminant_directions(signatures, np.concatenate(similar), settings.levels, shrinkage=1.0)
    delta = np.max([np.quantile(np.abs(apart @ basis), DELTA_QUANTILE, axis=0) for apart in similar], axis=0)
    intervals = Intervals.fit(signatures @ basis, delta, settings.epsilon)
    fitted = {"references": references, "basis": basis, "intervals": intervals.table}
    return {f"tree.{sub_body}.{key}": array for key, array in fitted.items()}


def fit(training: Training) -> dict[str, Array]:
    """δ is a high quantile of the differences between kWAS neighbours, or between clips with one label if wider."""
    corpus = training.corpus
    settings = TreeSettings(**training.settings)
    counts = (np.diff(corpus.offsets) @ corpus.present)[corpus.layout.column_blocks]
    model = {"tree.mean": (corpus.features.sum(axis=0, dtype=np.float64) / np.maximum(counts, 1)).astype(np.float32)}
    for fitted in thread_map(lambda name: fit_tree(corpus, training.labels, name, settings), corpus.layout.sub_bodies):
        model.update(fitted)
    return model


def encode(corpus: Corpus, model: Arrays) -> dict[str, Array]:
    entries = entries_of(corpus)
    clips = corpus.clip_at(entries[:, 0])

    def bitsets(sub_body: str) -> Arrays:
        tree = Tree.load(model, corpus.layout, sub_body)
        if tree is None:
            return {}
        # A clip without these limbs cannot be judged here, so it is never pruned.
        lacking = ~corpus.has(corpus.layout.sub_bodies[sub_body])[clips]
        return {f"tree.{sub_body}": tree.intervals.insert(tree.vectors(corpus.features, entries), lacking)}

    index = {"tree.entries": entries}
    for encoded in thread_map(bitsets, corpus.layout.sub_bodies):
        index.update(encoded)
    return index

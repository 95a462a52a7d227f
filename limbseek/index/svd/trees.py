"""One SVD interval tree per sub-body, over whole clips and windows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import evenly_spaced
from limbseek.compute.records import pack, pack_all, unpack, unpack_if_stored
from limbseek.compute.threads import thread_map
from limbseek.compute.types import Array, Arrays
from limbseek.errors import LimbseekError
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.layout import Layout
from limbseek.hierarchy.training import Training
from limbseek.index.svd.interval_tree import Intervals
from limbseek.index.svd.projection import discriminant_directions
from limbseek.index.svd.signatures import SIGNATURES, fit_references, signatures_of, sub_body_matrix
from limbseek.index.svd.spectra import Matrix, Spectra, kwas

WINDOW_SECONDS = (1.0, 2.0, 4.0, 8.0)
WHOLE_CLIP = len(WINDOW_SECONDS)
# A tree is fitted to at most this many of the entries that a query of this length would be compared with.
SAMPLE = 600
SAMPLE_SECONDS = 2.0
# How many of an entry's nearest by kWAS count as similar to it.
NEIGHBOURS = 15
# Fewer similar pairs than this say too little about what may be pruned.
LEAST_PAIRS = 2 * NEIGHBOURS
DELTA_QUANTILE = 0.985
MOST_LEVELS = 32
MOST_EPSILON = 100


@dataclass(frozen=True)
class TreeSettings:
    """What `reindex` lets a user choose about the trees. A value out of range raises `LimbseekError`."""

    signature: str = "first"  # the first singular vector, or the first two weighted by their values
    levels: int = 7
    epsilon: float = 1.0

    def __post_init__(self) -> None:
        known = self.signature in tuple(SIGNATURES)
        if not (known and 1 <= self.levels <= MOST_LEVELS and 0 < self.epsilon <= MOST_EPSILON):
            raise LimbseekError(
                f"a tree needs the signature 'first' or 'two', 1 to {MOST_LEVELS} levels and 0 < ε ≤ {MOST_EPSILON}"
            )


class Entries(NamedTuple):
    """The spans that a shard's trees hold: first every clip whole, in order, then the windows of each size."""

    spans: Array  # (entries, 2): start and stop
    sizes: Array  # (entries,): a place in WINDOW_SECONDS, or WHOLE_CLIP

    @classmethod
    def of(cls, corpus: Corpus) -> Entries:
        """List the spans of a corpus. A clip gets only the windows that are shorter than it."""
        clip_lengths = np.diff(corpus.offsets)
        spans = [np.stack([corpus.offsets[:-1], corpus.offsets[1:]], axis=1)]
        sizes = [np.full(len(corpus), WHOLE_CLIP)]
        for size, seconds in enumerate(WINDOW_SECONDS):
            length = corpus.layout.frames(seconds)
            starts, stops = corpus.windows(length, max(1, length // 2), np.flatnonzero(clip_lengths > length))
            spans.append(np.stack([starts, stops], axis=1))
            sizes.append(np.full(len(starts), size))
        return cls(np.concatenate(spans), np.concatenate(sizes))

    @property
    def starts(self) -> Array:
        """Each entry's first frame."""
        return self.spans[:, 0]

    @property
    def stops(self) -> Array:
        """The frame past each entry's last."""
        return self.spans[:, 1]

    def comparable(self, frames: int, layout: Layout) -> Array:
        """Mark the windows nearest in length to a query of `frames`, and the whole clips not much longer than it."""
        ratios = np.array(WINDOW_SECONDS) * layout.rate / frames
        size = np.abs(np.log(ratios)).argmin()
        longest = max(2 * frames, layout.frames(WINDOW_SECONDS[size]))
        short_clips = (self.sizes == WHOLE_CLIP) & (self.stops - self.starts <= longest)
        return np.asarray((self.sizes == size) | short_clips)


class MeanFrame(NamedTuple):
    """The library's mean of each feature, over the clips that have it. kWAS measures from here."""

    features: Array  # (columns,)


class Projection(NamedTuple):
    """How one sub-body's signatures become the feature vectors that its tree holds."""

    references: Array  # (1 or 2, columns): the directions that singular vectors are turned to agree with
    basis: Array  # (signature length, levels)


class Bitsets(NamedTuple):
    """Which of a shard's entries are in each interval of one sub-body's tree."""

    words: Array  # (levels, intervals, words)


@dataclass(frozen=True)
class Tree:
    """How one sub-body's spans become feature vectors, and the intervals that those fall in."""

    matrix: Matrix
    projection: Projection
    intervals: Intervals

    @classmethod
    def load(cls, model: Arrays, layout: Layout, sub_body: str) -> Tree | None:
        """The sub-body's tree in a library's model, or None if there was too little to learn it from."""
        projection = unpack_if_stored(Projection, model, sub_body)
        if projection is None:
            return None
        return cls(sub_body_matrix(layout, sub_body), projection, unpack(Intervals, model, sub_body))

    def vectors(self, features: Array, spans: Array) -> Array:
        """The feature vector of each of (spans, 2) starts and stops, as (spans, levels)."""
        signatures = signatures_of(self.matrix, features, spans, self.projection.references)
        return np.asarray(signatures @ self.projection.basis)

    def search(self, bitsets: Bitsets, query: Array, entry_count: int) -> Array:
        """Mark the entries of a shard that are not pruned for a query, which is (frames, features)."""
        (vector,) = self.vectors(query, np.array([[0, len(query)]]))
        return self.intervals.search(bitsets.words, vector, entry_count)


def _neighbour_pairs(spectra: Spectra, clips: Array) -> tuple[Array, Array]:
    """Pair each span with its nearest by kWAS in other clips."""
    similarity = kwas(spectra, spectra)
    similarity[clips[:, None] == clips] = -1
    nearest = np.argsort(-similarity, axis=1, kind="stable")[:, :NEIGHBOURS]
    rows, ranks = np.nonzero(np.take_along_axis(similarity, nearest, 1) >= 0)
    return rows, nearest[rows, ranks]


def _labelled_pairs(labels: Sequence[str | None]) -> tuple[Array, Array]:
    """A bounded sample of the pairs of clips that have the same label."""
    _, codes = np.unique([label or "" for label in labels], return_inverse=True)
    has_label = np.array([bool(label) for label in labels])
    same = (codes[:, None] == codes) & has_label
    ones, others = np.nonzero(np.triu(same, 1))
    sample = evenly_spaced(len(ones), NEIGHBOURS * SAMPLE)
    return ones[sample], others[sample]


def fit_tree(corpus: Corpus, labels: Sequence[str | None], sub_body: str, settings: TreeSettings) -> Tree | None:
    """Learn a sub-body's tree, or return None if there is too little to know what may be pruned.

    δ is a high quantile of the differences between kWAS neighbours, or between clips with one label if those are wider.
    """
    layout = corpus.layout
    entries = Entries.of(corpus)
    has_sub_body = corpus.has(layout.sub_bodies[sub_body])
    usable = entries.comparable(layout.frames(SAMPLE_SECONDS), layout) & has_sub_body[corpus.clip_at(entries.starts)]
    rows = np.flatnonzero(usable)
    if not len(rows):
        return None
    rows = rows[evenly_spaced(len(rows), SAMPLE)]
    matrix = sub_body_matrix(layout, sub_body)
    spectra = matrix.spectra(corpus.features, entries.starts[rows], entries.stops[rows])
    references = fit_references(spectra, settings.signature)

    signatures = signatures_of(matrix, corpus.features, entries.spans[rows], references)
    ones, others = _neighbour_pairs(spectra, corpus.clip_at(entries.starts[rows]))
    between_neighbours = signatures[ones] - signatures[others]

    clips = np.flatnonzero(has_sub_body)
    clips = clips[evenly_spaced(len(clips), SAMPLE)]
    clip_signatures = signatures_of(matrix, corpus.features, entries.spans[clips], references)
    ones, others = _labelled_pairs([labels[clip] for clip in clips.tolist()])
    within_labels = clip_signatures[ones] - clip_signatures[others]

    evidence = [differences for differences in (between_neighbours, within_labels) if len(differences) >= LEAST_PAIRS]
    if not evidence:
        return None
    basis = discriminant_directions(signatures, np.concatenate(evidence), settings.levels, shrinkage=1.0)
    deltas = [np.quantile(np.abs(differences @ basis), DELTA_QUANTILE, axis=0) for differences in evidence]
    intervals = Intervals.fit(signatures @ basis, np.max(deltas, axis=0), settings.epsilon)
    return Tree(matrix, Projection(references, basis), intervals)


def _mean_frame(corpus: Corpus) -> MeanFrame:
    frames_with_block = np.diff(corpus.offsets) @ corpus.present
    counts = np.maximum(frames_with_block[corpus.layout.column_blocks], 1)
    totals = corpus.features.sum(axis=0, dtype=np.float64)
    return MeanFrame((totals / counts).astype(np.float32))


def fit(training: Training) -> dict[str, Array]:
    """Learn the mean frame, and a tree for every sub-body that enough clips have."""
    corpus = training.corpus
    settings = TreeSettings(**training.settings)
    sub_bodies = corpus.layout.sub_bodies
    trees = thread_map(lambda sub_body: fit_tree(corpus, training.labels, sub_body, settings), sub_bodies)
    model = pack(_mean_frame(corpus))
    for sub_body, tree in zip(sub_bodies, trees):
        if tree is not None:
            model |= pack(tree.projection, sub_body)
            model |= pack(tree.intervals, sub_body)
    return model


def encode(corpus: Corpus, model: Arrays) -> dict[str, Array]:
    """List a shard's entries, and insert them in every tree of the model."""
    sub_bodies = corpus.layout.sub_bodies
    entries = Entries.of(corpus)
    clips = corpus.clip_at(entries.starts)

    def insert(sub_body: str) -> Bitsets | None:
        tree = Tree.load(model, corpus.layout, sub_body)
        if tree is None:
            return None
        # A clip without these limbs cannot be judged here, so it is never pruned.
        lacking = ~corpus.has(sub_bodies[sub_body])[clips]
        vectors = tree.vectors(corpus.features, entries.spans)
        return Bitsets(tree.intervals.insert(vectors, everywhere=lacking))

    return pack(entries) | pack_all(zip(sub_bodies, thread_map(insert, sub_bodies)))

"""Eigenpairs of XᵀX for spans of frames, and the similarities built on them (Li and Prabhakaran, 2005)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from limbseek.compute.arrays import unit
from limbseek.compute.kernels import fast_kernel
from limbseek.compute.threads import thread_map
from limbseek.compute.types import Array

# The number of eigenpairs that kWAS compares.
K = 6
# An eigenvalue below this share of the largest is rounding error, and its vector means nothing.
_RANK_TOLERANCE = 1e-10
# Keeps a motionless span from dividing by zero.
_TINY = 1e-30
# About this many values of X are gathered at a time.
_BATCH_VALUES = 2**20
# Fewer spans than this are not worth threads.
_THREADED_SPANS = 500
_POWER_STEPS = 50
_CONVERGED_SQUARED_CHANGE = 1e-7


@dataclass(frozen=True)
class Spectra:
    """The first k eigenpairs of XᵀX for each of some spans, largest first. Index it with an array of rows."""

    shares: Array  # (spans, k): eigenvalues over the sum of all of them
    vectors: Array  # (spans, k, columns); zero past the rank
    singular_shares: Array  # (spans, k): singular values of X over the sum of all of them

    @classmethod
    def zeros(cls, spans: int, k: int, columns: int) -> Spectra:
        """Room for the spectra of so many spans."""
        return cls(
            shares=np.zeros((spans, k), np.float32),
            vectors=np.zeros((spans, k, columns), np.float32),
            singular_shares=np.zeros((spans, k), np.float32),
        )

    def __getitem__(self, rows: Array) -> Spectra:
        return Spectra(self.shares[rows], self.vectors[rows], self.singular_shares[rows])

    def __setitem__(self, rows: Array, other: Spectra) -> None:
        self.shares[rows] = other.shares
        self.vectors[rows] = other.vectors
        self.singular_shares[rows] = other.singular_shares


def _shares_of(amounts: Array) -> Array:
    return np.asarray(amounts / np.maximum(amounts.sum(axis=1, keepdims=True), _TINY))


def of_scatter(scatters: Array, k: int = K) -> Spectra:
    """Decompose scatter matrices, given as (spans, columns, columns) of XᵀX."""
    spans, columns, _ = scatters.shape
    kept = min(k, columns)
    ascending = np.linalg.eigh(scatters)
    values = np.maximum(ascending.eigenvalues[:, ::-1], 0)
    vectors = ascending.eigenvectors.swapaxes(1, 2)[:, ::-1]
    within_rank = values[:, :kept] > _RANK_TOLERANCE * values[:, :1]

    spectra = Spectra.zeros(spans, k, columns)
    spectra.shares[:, :kept] = _shares_of(values)[:, :kept]
    spectra.vectors[:, :kept] = within_rank[..., None] * vectors[:, :kept]
    spectra.singular_shares[:, :kept] = _shares_of(np.sqrt(values))[:, :kept]
    return spectra


def decompose(matrices: Array, k: int = K) -> Spectra:
    """Decompose spans of one length, given as (spans, frames, columns) of X."""
    _, frames, columns = matrices.shape
    matrices = matrices.astype(np.float64)
    if columns <= frames:
        return of_scatter(matrices.swapaxes(1, 2) @ matrices, k)
    # XXᵀ is smaller. It has the same eigenvalues, and Xᵀ takes its eigenvectors to those of XᵀX.
    left = of_scatter(matrices @ matrices.swapaxes(1, 2), k)
    vectors = unit(left.vectors @ matrices).astype(np.float32)
    return Spectra(left.shares, vectors, left.singular_shares)


def _batches_of_one_length(lengths: Array, columns: int) -> list[Array]:
    """Group the rows of `lengths` so that each group's spans stack into an array of bounded size."""
    batches = []
    for length in np.unique(lengths).tolist():
        rows = np.flatnonzero(lengths == length)
        size = max(1, _BATCH_VALUES // (length * columns))
        for first in range(0, len(rows), size):
            batches.append(rows[first : first + size])
    return batches


@dataclass(frozen=True)
class Matrix:
    """Some columns of the features, shifted and weighted: the X whose spans are decomposed."""

    columns: Array
    origin: Array  # subtracted from those columns
    factors: Array  # by which they are then multiplied

    def of(self, frames: Array) -> Array:
        """The rows of X for some frames of features, from (…, features) to (…, columns)."""
        shifted = frames.take(self.columns, axis=-1) - self.origin
        return np.ascontiguousarray(shifted * self.factors, np.float32)

    def spectra(self, features: Array, starts: Array, stops: Array, k: int = K) -> Spectra:
        """Decompose X over each span `features[start:stop]`."""
        spectra = Spectra.zeros(len(starts), k, len(self.columns))
        lengths = stops - starts

        def fill(rows: Array) -> None:
            frames = starts[rows, None] + np.arange(lengths[rows[0]])
            spectra[rows] = decompose(self.of(features[frames]), k)

        batches = _batches_of_one_length(lengths, features.shape[1])
        if len(starts) > _THREADED_SPANS:
            list(thread_map(fill, batches))
        else:
            for rows in batches:
                fill(rows)
        return spectra


def _cosines(queries: Spectra, others: Spectra, pair: int) -> Array:
    """(queries, others): |uᵢ·vᵢ| for the eigenpair i."""
    return np.asarray(np.abs(queries.vectors[:, pair] @ others.vectors[:, pair].T))


def kwas(queries: Spectra, others: Spectra, k: int = K) -> Array:
    """The k weighted angular similarity, from 0 to 1, as (queries, others).

    Ψ = ½ Σᵢ (σᵢ/Σσ + λᵢ/Σλ) |uᵢ·vᵢ| over the first k eigenpairs (σ, u) of a query and (λ, v) of another span.
    """
    total = np.zeros((len(queries.shares), len(others.shares)), np.float32)
    for pair in range(k):
        weights = queries.shares[:, pair, None] + others.shares[:, pair]
        total += weights * _cosines(queries, others, pair)
    return total / 2


def paired_kwas(ones: Spectra, others: Spectra) -> Array:
    """`kwas` of each span with the one in the same row of the `others`, over all their eigenpairs; (spans,)."""
    return np.asarray(np.vecdot(ones.shares + others.shares, np.abs(np.vecdot(ones.vectors, others.vectors))) / 2)


def eros(queries: Spectra, others: Spectra) -> Array:
    """The extended Frobenius norm similarity, which is the paper's baseline, as (queries, others).

    It is Σᵢ wᵢ |uᵢ·vᵢ|, where w is the mean of the others' eigenvalue shares.
    """
    total = np.zeros((len(queries.shares), len(others.shares)), np.float32)
    for pair, weight in enumerate(others.shares.mean(axis=0)):
        total += weight * _cosines(queries, others, pair)
    return total


@fast_kernel
def first_singular_vectors(matrix: Array, starts: Array, stops: Array) -> Array:
    """The first right singular vector of each span `matrix[start:stop]`, as (spans, columns). It is 0 if X is.

    The first singular value dominates, so power iteration is far quicker than a full decomposition.
    """
    columns = matrix.shape[1]
    vectors = np.zeros((len(starts), columns), np.float32)
    product = np.empty(columns, np.float32)
    for span in range(len(starts)):
        vector = vectors[span]
        for step in range(_POWER_STEPS):
            # Multiply by XᵀX. The first step has no vector yet, and sums the rows to start from their mean.
            product[:] = 0
            for frame in range(starts[span], stops[span]):
                row = matrix[frame]
                along = np.float32(1 if step == 0 else 0)
                for column in range(columns):
                    along += row[column] * vector[column]
                for column in range(columns):
                    product[column] += along * row[column]

            squared_length = _TINY
            for column in range(columns):
                squared_length += float(product[column]) ** 2
            squared_change = 0.0
            for column in range(columns):
                component = product[column] / np.sqrt(squared_length)
                squared_change += (component - vector[column]) ** 2
                vector[column] = component
            if squared_change < _CONVERGED_SQUARED_CHANGE:
                break
    return vectors

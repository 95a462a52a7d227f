"""Eigenpairs of XᵀX for spans of frames, and the similarities built on them (Li and Prabhakaran, 2005)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from limbseek.compute.arrays import unit
from limbseek.compute.kernels import fast_kernel
from limbseek.compute.threads import thread_map
from limbseek.compute.types import Array

K = 6
_BATCH_VALUES = 2**20
_THREADED_SPANS = 500
_POWER_STEPS = 50


@dataclass(frozen=True)
class Spectra:
    shares: Array  # (spans, k): eigenvalues over the sum of all of them, largest first
    vectors: Array  # (spans, k, columns); zero past the rank
    singular_shares: Array  # (spans, k): the same for the singular values of X

    @classmethod
    def zeros(cls, spans: int, k: int, columns: int) -> Spectra:
        return cls(*(np.zeros(shape, np.float32) for shape in ((spans, k), (spans, k, columns), (spans, k))))

    def __getitem__(self, rows: Array) -> Spectra:
        return Spectra(self.shares[rows], self.vectors[rows], self.singular_shares[rows])

    def __setitem__(self, rows: Array, other: Spectra) -> None:
        self.shares[rows], self.vectors[rows] = other.shares, other.vectors
        self.singular_shares[rows] = other.singular_shares


def of_scatter(scatters: Array, k: int = K) -> Spectra:
    """From (spans, columns, columns) of XᵀX."""
    values, vectors = np.linalg.eigh(scatters)
    result, rank = Spectra.zeros(len(scatters), k, scatters.shape[1]), min(k, scatters.shape[1])
    values = np.maximum(values[:, ::-1], 0)
    real = values[:, :rank, None] > 1e-10 * values[:, :1, None]
    result.vectors[:, :rank] = real * vectors[:, :, ::-1][:, :, :rank].swapaxes(1, 2)
    for target, amounts in ((result.shares, values), (result.singular_shares, np.sqrt(values))):
        target[:, :rank] = amounts[:, :rank] / np.maximum(amounts.sum(axis=1, keepdims=True), 1e-30)
    return result


def decompose(matrices: Array, k: int = K) -> Spectra:
    """From (spans, frames, columns) of X. The smaller of XᵀX and XXᵀ is the one decomposed."""
    matrices = matrices.astype(np.float64)
    if matrices.shape[2] <= matrices.shape[1]:
        return of_scatter(matrices.swapaxes(1, 2) @ matrices, k)
    left = of_scatter(matrices @ matrices.swapaxes(1, 2), k)
    return Spectra(left.shares, unit(left.vectors @ matrices).astype(np.float32), left.singular_shares)


@dataclass(frozen=True)
class Matrix:
    """Some columns of the features, shifted and weighted: the X whose spans are decomposed."""

    columns: Array
    origin: Array
    factors: Array

    def of(self, frames: Array) -> Array:
        return np.ascontiguousarray((frames.take(self.columns, axis=-1) - self.origin) * self.factors, np.float32)

    def spectra(self, features: Array, starts: Array, stops: Array, k: int = K) -> Spectra:
        result, lengths = Spectra.zeros(len(starts), k, len(self.columns)), stops - starts
        batches = []
        for length in np.unique(lengths).tolist():
            rows, batch = (
                np.flatnonzero(lengths == length),
                max(1, _BATCH_VALUES // (length * features.shape[1])),
            )
            batches += [rows[first : first + batch] for first in range(0, len(rows), batch)]

        def fill(chosen: Array) -> None:
            result[chosen] = decompose(self.of(features[starts[chosen, None] + np.arange(lengths[chosen[0]])]), k)

        list(thread_map(fill, batches) if len(starts) > _THREADED_SPANS else map(fill, batches))
        return result


def kwas(queries: Spectra, others: Spectra, k: int = K) -> Array:
    """(queries, others): Ψ = ½ Σᵢ (σᵢ/Σσ + λᵢ/Σλ) |uᵢ·vᵢ| over the first k eigenpairs."""
    total = np.zeros((len(queries.shares), len(others.shares)), np.float32)
    for i in range(k):
        weights = queries.shares[:, i, None] + others.shares[:, i]
        total += weights * np.abs(queries.vectors[:, i] @ others.vectors[:, i].T)
    return total / 2


def eros(queries: Spectra, others: Spectra) -> Array:
    """(queries, others): the paper's baseline, Σᵢ wᵢ |uᵢ·vᵢ|, where w is the mean of the others' eigenvalue shares."""
    weights = others.shares.mean(axis=0)
    return np.asarray(sum(w * np.abs(queries.vectors[:, i] @ others.vectors[:, i].T) for i, w in enumerate(weights)))


@fast_kernel
def first_singular_vectors(matrix: Array, starts: Array, stops: Array) -> Array:
    """By power iteration from the mean row: far quicker than a full decomposition, since it dominates."""
    columns = matrix.shape[1]
    vectors, product = np.zeros((len(starts), columns), np.float32), np.empty(columns, np.float32)
    for span in range(len(starts)):
        vector = vectors[span]
        for step in range(_POWER_STEPS):
            product[:] = 0
            for frame in range(starts[span], stops[span]):
                row, along = matrix[frame], np.float32(step == 0)
                for column in range(columns):
                    along += row[column] * vector[column]
                for column in range(columns):
                    product[column] += along * row[column]
            length, change = 1e-30, 0.0
            for column in range(columns):
                length += float(product[column]) ** 2
            for column in range(columns):
                new = product[column] / np.sqrt(length)
                change += (new - vector[column]) ** 2
                vector[column] = new
            if change < 1e-7:
                break
    return vectors

"""Signatures: the leading singular vectors of a span, which stand for it in an interval tree."""

from __future__ import annotations

import numpy as np

from limbseek.compute.arrays import unit
from limbseek.compute.types import Array
from limbseek.index.svd.spectra import decompose, first_singular_vectors

# How many singular vectors each kind of signature has. The second is weighted by its share of the singular values.
SIGNATURES = {"first": 1, "two": 2}


def fit_references(matrices: Array, kind: str) -> Array:
    """The axis that each singular vector of a signature lies along in most of these spans, as (1 or 2, columns)."""
    vectors = decompose(matrices, SIGNATURES[kind]).vectors.swapaxes(0, 1)
    return np.array([np.linalg.eigh(ranked.T @ ranked).eigenvectors[:, -1] for ranked in vectors])


def signatures_of(matrices: Array, references: Array) -> Array:
    """The signature of each of (spans, rows, columns), whose last column is constant and is left out.

    A singular vector's sign is arbitrary. The first is turned to point along the constant, and the second to agree with
    its row of `references`.
    """
    spans, rows, columns = matrices.shape
    starts = np.arange(spans) * rows
    firsts = first_singular_vectors(matrices.reshape(-1, columns), starts, starts + rows)
    signatures = unit(np.copysign(np.float32(1), firsts[:, -1:]) * firsts[:, :-1])
    if len(references) == 1:
        return signatures
    spectra = decompose(matrices, 2)
    weights = np.copysign(spectra.singular_shares[:, 1], spectra.vectors[:, 1] @ references[1])
    return np.hstack([signatures, spectra.vectors[:, 1, :-1] * weights[:, None]])

"""Signatures: the leading singular vectors of a span, which stand for it in an interval tree."""

from __future__ import annotations

import numpy as np

from limbseek.compute.types import Array
from limbseek.hierarchy.layout import Layout
from limbseek.index.svd.spectra import Matrix, Spectra, first_singular_vectors

# How many singular vectors each kind of signature has. Two are weighted by their singular values.
SIGNATURES = {"first": 1, "two": 2}
# Standardised channels have no dominant direction, and so no stable first vector, until shifted this far.
_CHANNEL_SHIFT = 3


def sub_body_matrix(layout: Layout, sub_body: str) -> Matrix:
    """The X whose singular vectors are the sub-body's signatures."""
    columns, factors = layout.weighted_columns(layout.sub_bodies[sub_body])
    origin = 0.0 if layout.is_body else -_CHANNEL_SHIFT / np.sqrt(len(columns))
    return Matrix(columns, np.full(1, np.float32(origin), np.float64), factors)


def fit_references(spectra: Spectra, kind: str) -> Array:
    """The axis that each singular vector of a signature lies along in most of these spans, as (1 or 2, columns)."""
    references = []
    for rank in range(SIGNATURES[kind]):
        vectors = spectra.vectors[:, rank]
        references.append(np.linalg.eigh(vectors.T @ vectors).eigenvectors[:, -1])
    return np.array(references)


def signatures_of(matrix: Matrix, features: Array, spans: Array, references: Array) -> Array:
    """The signature of each of (spans, 2) starts and stops, as (spans, references · columns).

    A singular vector's sign is arbitrary, so each is turned to agree with its row of `references`.
    """
    starts, stops = np.ascontiguousarray(spans.T)
    if len(references) == 1:
        vectors = first_singular_vectors(matrix.of(features), starts, stops)[:, None]
    else:
        spectra = matrix.spectra(features, starts, stops, k=len(references))
        vectors = spectra.vectors * spectra.singular_shares[..., None]
    agreement = np.einsum("nkd,kd->nk", vectors, references)
    signs = np.where(agreement < 0, -1, 1).astype(np.float32)
    return np.asarray((vectors * signs[..., None]).reshape(len(spans), -1))

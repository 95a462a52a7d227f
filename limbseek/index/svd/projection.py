"""Directions along which motions differ more than similar ones do."""

import numpy as np

from limbseek.compute.types import Array


def discriminant_directions(vectors: Array, differences: Array, count: int, shrinkage: float) -> Array:
    """(columns, count), best first: principal axes after whitening by the `differences` of similar pairs.

    `shrinkage` blends in equal noise on every column; a large value gives plain principal axes.
    """
    columns = vectors.shape[1]
    within = differences.T.astype(np.float64) @ differences / (2 * max(len(differences), 1))
    within += np.eye(columns) * (shrinkage * np.trace(within) / columns + 1e-9)
    values, axes = np.linalg.eigh(within)
    whitening = axes / np.sqrt(values)
    whitened = (vectors - vectors.mean(axis=0)) @ whitening
    directions = whitening @ np.linalg.eigh(whitened.T @ whitened)[1][:, ::-1][:, :count]
    signs = np.sign(directions[np.abs(directions).argmax(axis=0), np.arange(directions.shape[1])])
    return np.asarray(directions * signs, np.float32)

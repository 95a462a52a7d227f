"""Directions along which motions differ more than similar ones do."""

import numpy as np

from limbseek.compute.types import Array

_LEAST_VARIANCE = 1e-9


def discriminant_directions(vectors: Array, differences: Array, count: int, shrinkage: float) -> Array:
    """Find the principal axes of some vectors, after whitening by how similar ones differ.

    Args:
        vectors: (vectors, columns).
        differences: (pairs, columns) between vectors that are similar.
        count: The most directions wanted.
        shrinkage: How much equal noise is blended in on every column. A large value gives plain principal axes.

    Returns:
        (columns, count), best first.
    """
    columns = vectors.shape[1]
    within = differences.T.astype(np.float64) @ differences / (2 * max(len(differences), 1))
    within += np.eye(columns) * (shrinkage * np.trace(within) / columns + _LEAST_VARIANCE)
    variances, axes = np.linalg.eigh(within)
    whitening = axes / np.sqrt(variances)

    whitened = (vectors - vectors.mean(axis=0)) @ whitening
    principal_axes = np.linalg.eigh(whitened.T @ whitened).eigenvectors[:, ::-1]
    directions = whitening @ principal_axes[:, :count]

    # An eigenvector's sign is arbitrary, so each direction's largest component is made positive.
    largest = np.abs(directions).argmax(axis=0)
    signs = np.sign(directions[largest, np.arange(directions.shape[1])])
    return np.asarray(directions * signs, np.float32)

"""Linear maps that are learned from a sample of vectors."""

import numpy as np

from limbseek.compute.arrays import evenly_spaced, unit
from limbseek.compute.types import Array

# Whitening looks at this many neighbours of each of this many rows.
NEIGHBOURS = 10
ANCHORS = 600
STRETCH_ROWS = 24


def leading_axes(centred: Array, count: int) -> Array:
    """Principal axes, from the smaller of the two Gram matrices; (columns, count), zero past the rank."""
    is_wide = centred.shape[1] > len(centred)
    gram = centred @ centred.T if is_wide else centred.T @ centred
    values, vectors = np.linalg.eigh(gram.astype(np.float64))
    vectors *= values > 1e-7 * values[-1]
    axes = vectors[:, ::-1][:, :count]
    if is_wide:
        axes = unit(axes.T @ centred).T
    return np.pad(axes, ((0, 0), (0, count - axes.shape[1]))).astype(np.float32)


def whitening(descriptors: Array, clips: Array, strength: float) -> Array:
    """A square matrix that shrinks the directions in which a unit vector differs from its nearest in other clips.

    What is left tells actions apart more than performers. `clips` is each row's, in order. A `strength` of 0 is none.
    """
    # One neighbour is taken from each other clip; or from each stretch of a take, if there are few clips.
    firsts = np.flatnonzero(np.diff(clips, prepend=-1))
    if len(firsts) <= NEIGHBOURS:
        firsts = np.arange(0, len(descriptors), STRETCH_ROWS)
    groups = np.searchsorted(firsts, np.arange(len(descriptors)), side="right") - 1

    anchors = evenly_spaced(len(descriptors), ANCHORS)
    similarity = descriptors[anchors] @ descriptors.T
    is_best_in_group = similarity >= np.maximum.reduceat(similarity, firsts, axis=1)[:, groups]
    in_own_group = groups[anchors, None] == groups
    similarity[~is_best_in_group | in_own_group] = -2
    count = min(NEIGHBOURS, max(len(firsts) // 4, 1))
    nearest = np.argpartition(-similarity, count - 1, axis=1)[:, :count]

    differences = descriptors[anchors, None] - descriptors[nearest]
    differences = differences.reshape(-1, descriptors.shape[1]).astype(np.float64)
    values, vectors = np.linalg.eigh(differences.T @ differences)
    return np.asarray(vectors / np.sqrt(strength * values / (values.mean() + 1e-12) + 1), np.float32)

"""Kernel ridge regression from a user's judgements. The kernel is `auto`'s own score.

Each example gets a weight, positive for most that were liked and negative for the others, such that the weighted
scores come to about 1 at the liked examples and 0 at the unliked. Examples that are alike share their weight, so ten
near copies count for little more than one.
"""

from __future__ import annotations

import numpy as np

from limbseek.compute.types import Array
from limbseek.retrieval.methods.auto.scoring import BEST_TAKE_SCORE

# Judgements are noisy, and a score is no exact kernel, so the fit is loose.
RIDGE = 0.3
# Scores are bent into 0..1 within about this much of each end, which keeps their order.
_BEND = 0.05
# Before warping, the nearest examples are told apart from the rest over this much distance.
_SOFTNESS = 0.3
_UNLIKE_MARGIN = 0.1


def example_weights(similarities: Array, is_liked: Array) -> Array:
    """The weight of each example, from the (examples, examples) scores of each at each."""
    values, vectors = np.linalg.eigh((similarities + similarities.T) / 2)
    return np.asarray(vectors @ (vectors.T @ is_liked / (np.maximum(values, 0) + RIDGE)))


def _above_zero(values: Array) -> Array:
    return np.asarray((values + np.hypot(values, _BEND)) / 2)


def steered_scores(weights: Array, scores: Array) -> Array:
    """From (examples, spans) of scores, one for each span."""
    # The ridge shrinks every estimate. Undoing that leaves a lone example's scores as they are.
    estimates = (1 + RIDGE) * (weights @ scores)
    return np.asarray(BEST_TAKE_SCORE * (_above_zero(estimates) - _above_zero(estimates - 1)))


def _soft_minimum(distances: Array) -> Array:
    return np.asarray(-_SOFTNESS * np.log(np.exp(-distances / _SOFTNESS).mean(axis=0) + 1e-30))


def rough_costs(distances: Array, is_liked: Array) -> Array:
    """A stand-in for the regression, from (examples, windows) of distances: near the liked, and not nearer the rest."""
    liked = _soft_minimum(distances[is_liked])
    if is_liked.all():
        return liked
    return np.asarray(liked + np.maximum(liked - _soft_minimum(distances[~is_liked]) + _UNLIKE_MARGIN, 0))

"""Kernel ridge regression from a user's judgements. The kernel falls with `auto`'s own distance.

Each example gets a weight, positive for most that were liked and negative for the others, such that the weighted
scores come to about 1 at the liked examples and 0 at the unliked. Examples that are alike share their weight, so ten
near copies count for little more than one.
"""

from __future__ import annotations

import numpy as np

from limbseek.compute.types import Array
from limbseek.hierarchy.layout import Layout
from limbseek.retrieval.matches import Matches
from limbseek.retrieval.ranking.combine import distances_of, scores_of

# Judgements are noisy, and a score is no exact kernel, so the fit is loose.
RIDGE = 0.1
# The kernel falls to 1/e over this many half distances: a judgement speaks of more than its own action.
KERNEL_WIDTH = 3.0
# Judgements are taken to be about one of these alone if it predicts them this many times as well as the whole does.
HALVES = ("upper_body", "lower_body")
HALF_MARGIN = 3.0
# Scores are bent into 0..1 within about this much of each end, which keeps their order.
_BEND = 0.05
_FLOOR = 0.05
# Before warping, the nearest examples are told apart from the rest over this much distance.
_SOFTNESS = 0.6
_UNLIKE_MARGIN = 0.2


def kernel_values(matches: Matches, layout: Layout) -> Array:
    """The kernels between an example and its matches: over all that was compared, then over each of the HALVES."""
    halves = [matches.node_scores[:, layout.parts.index(half)] for half in HALVES if half in layout.parts]
    return np.asarray(np.exp(-distances_of(np.array([matches.scores, *halves])) / KERNEL_WIDTH))


def _inverse(similarities: Array) -> Array:
    values, vectors = np.linalg.eigh((similarities + similarities.T) / 2)
    return np.asarray(vectors / (np.maximum(values, 0) + RIDGE) @ vectors.T)


def example_weights(similarities: Array, is_liked: Array) -> Array:
    """The weight of each example, from the (examples, examples) kernel between them."""
    return np.asarray(_inverse(similarities) @ is_liked)


def left_out_error(similarities: Array, is_liked: Array) -> float:
    """The mean squared error of predicting each judgement from all the others."""
    inverse = _inverse(similarities)
    return float(np.mean((inverse @ is_liked / np.diag(inverse)) ** 2))


def telling_kernel(similarities: Array, is_liked: Array) -> int:
    """Which of the (kernels, examples, examples) of `kernel_values` the judgements are about."""
    errors = [left_out_error(np.nan_to_num(similarities[0]), is_liked)]
    for half in similarities[1:]:
        can_tell = not is_liked.all() and not np.isnan(half).any()
        errors.append(HALF_MARGIN * left_out_error(half, is_liked) if can_tell else np.inf)
    return int(np.argmin(errors))


def _above_zero(values: Array) -> Array:
    return np.asarray((values + np.hypot(values, _BEND)) / 2)


def steered_scores(weights: Array, kernels: Array) -> Array:
    """From (examples, spans) of kernel values, a score for each span."""
    # The ridge shrinks every estimate. Undoing that leaves a lone example's scores as they are.
    estimates = (1 + RIDGE) * (weights @ kernels)
    bent = _above_zero(estimates) - _above_zero(estimates - 1)
    # Far below zero, the bend keeps the order but would leave too little to round.
    return np.asarray(_FLOOR * bent + (1 - _FLOOR) * scores_of(-KERNEL_WIDTH * np.log(bent)))


def _soft_minimum(distances: Array) -> Array:
    return np.asarray(-_SOFTNESS * np.log(np.exp(-distances / _SOFTNESS).mean(axis=0) + 1e-30))


def rough_costs(distances: Array, is_liked: Array) -> Array:
    """A stand-in for the regression, from (examples, windows) of distances: near the liked, and not nearer the rest."""
    liked = _soft_minimum(distances[is_liked])
    if is_liked.all():
        return liked
    return np.asarray(liked + np.maximum(liked - _soft_minimum(distances[~is_liked]) + _UNLIKE_MARGIN, 0))

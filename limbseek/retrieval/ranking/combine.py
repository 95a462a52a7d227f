"""The last stage: a score from the terms. It falls as any of them grows."""

from __future__ import annotations

import numpy as np

from limbseek.compute.types import Array
from limbseek.retrieval.ranking.settings import GAP, SETTINGS
from limbseek.retrieval.ranking.terms import Terms
from limbseek.retrieval.ranking.weighting import Weighting

_LEAST_SCORE = 1e-30


def closeness_factors(terms: Terms) -> Array:
    """(spans, parts): from 0 for the very same frames, towards 1."""
    return np.asarray(np.tanh(terms.values[GAP] / np.float32(SETTINGS.close_gap)))


def scores_of(distances: Array) -> Array:
    """From 1 at no distance, through one half at a distance of 1, towards 0."""
    return np.asarray(np.exp2(-(distances**SETTINGS.score_power)))


def distances_of(scores: Array) -> Array:
    """The inverse of `scores_of`."""
    return np.asarray(np.log2(1 / np.clip(scores, _LEAST_SCORE, 1)) ** (1 / SETTINGS.score_power))


def part_scores(terms: Terms, weighting: Weighting) -> Array:
    """(spans, parts); NaN for a part not compared."""
    by_term = terms.values.reshape(len(terms.values), -1)
    learned, unlearned = weighting.terms @ by_term, weighting.unlearned_terms @ by_term
    distances = np.where(terms.is_learned.ravel(), learned, unlearned).reshape(terms.missing.shape)
    # A clip cannot be known to match in what it lacks.
    return scores_of(
        closeness_factors(terms) * distances + weighting.path * terms.path + SETTINGS.missing * terms.missing
    )

"""How much each term counts for one query, by its length and by how well the library knows its like."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from limbseek.compute.types import Array
from limbseek.retrieval.query import Query
from limbseek.retrieval.ranking.plan import IndexUse
from limbseek.retrieval.ranking.settings import REGIMES, SETTINGS, TERMS

_WEIGHTS = np.array([[getattr(SETTINGS, regime).get(term, 0.0) for term in TERMS] for regime in REGIMES], np.float32)


def half_distance(motion: float, sparseness: float) -> float:
    """The distance that scores one half. Takes of one action lie farther apart in a sparser library."""
    if not motion:
        return SETTINGS.pose_half_distance
    return SETTINGS.motion_half_distance * math.exp(SETTINGS.sparseness_growth * sparseness)


def standing(use: IndexUse, closeness: Array) -> tuple[float, float]:
    """A query's familiarity and the library's sparseness, over the embeddings that are looked up."""
    low, high = SETTINGS.familiarity_range
    familiarity = sparseness = total = 0.0
    for row in use.looked_up:
        weight = float(use.weights[row])
        graphs = use.embeddings[row].graphs
        familiarity += weight * min(max((float(closeness[row]) - low) / (high - low), 0), 1)
        sparseness += weight * min(1 - float(graphs[0].usual_closeness[0]) if graphs else 1, SETTINGS.most_sparseness)
        total += weight
    return familiarity / total, sparseness / total


class Weighting(NamedTuple):
    """A query's weights, in units of the distance that scores one half.

    Attributes:
        regimes: (REGIMES,): the share of each in it.
        sparseness: How far the library's own passages usually are from their nearest, as 1 − cosine.
        terms: (TERMS,).
        unlearned_terms: The same, for a part of which the library has learned nothing.
        path: The weight of a wholly different path.
    """

    regimes: tuple[float, ...]
    sparseness: float
    terms: Array
    unlearned_terms: Array
    path: float

    @classmethod
    def of(cls, query: Query, familiarity: float = 0.0, sparseness: float = 0.0) -> Weighting:
        """For a query with this `standing`.

        Diffusion puts any motion beside its nearest passages, however far those are. So it counts only as far as they
        are near, and the descriptors themselves count in its place.
        """
        motion = min((len(query) - 1) / (SETTINGS.motion_frames - 1), 1)
        if not query.selection.layout.is_body:
            familiarity *= SETTINGS.channel_familiarity
        regimes = [1 - motion, motion * (1 - familiarity), motion * familiarity]
        half = half_distance(motion, sparseness)
        # Where nothing is learned, the terms of aligning count as they do beside diffusion, which is 0 for like motion.
        unlearned = [share / half_distance(motion, 0) for share in (1 - motion, 0, motion)]
        terms, unlearned_terms = np.array([[share / half for share in regimes], unlearned], np.float32) @ _WEIGHTS
        return cls(tuple(regimes), sparseness, terms, unlearned_terms, SETTINGS.path / half)

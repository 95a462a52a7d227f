"""How much each term counts for one query, by its length and by how well the library knows its like."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from limbseek.compute.types import Array
from limbseek.index.windows.embeddings import Embedding
from limbseek.retrieval.query import Query
from limbseek.retrieval.ranking.settings import REGIMES, SETTINGS, TERMS

_WEIGHTS = np.array([[getattr(SETTINGS, regime).get(term, 0.0) for term in TERMS] for regime in REGIMES])


def half_distance(motion: float, sparseness: float) -> float:
    """The distance that scores one half. Takes of one action lie farther apart in a sparser library."""
    if not motion:
        return SETTINGS.pose_half_distance
    return SETTINGS.motion_half_distance * math.exp(SETTINGS.sparseness_growth * sparseness)


def _standing(embedding: Embedding, descriptor: Array) -> tuple[float, float]:
    """A query's familiarity in one embedding, and that embedding's sparseness."""
    if not embedding.graphs:
        return 0.0, SETTINGS.most_sparseness
    familiarity = np.interp(embedding.graphs[0].closeness(descriptor), SETTINGS.familiarity_range, (0, 1))
    return float(familiarity), min(1 - float(embedding.lists.usual_closeness[0]), SETTINGS.most_sparseness)


class Weighting(NamedTuple):
    """A query's weights, in units of the distance that scores one half.

    Attributes:
        regimes: (REGIMES,): the share of each in it.
        sparseness: How far the library's own passages usually are from their nearest, as 1 − cosine.
        terms: (TERMS,).
        unlearned_terms: The same, for a part of which the library has learned nothing.
        path: The weight of a wholly different path.
    """

    regimes: Array
    sparseness: float
    terms: Array
    unlearned_terms: Array
    path: float

    @classmethod
    def of(
        cls, query: Query, described: Sequence[tuple[Embedding, Array]] = (), shares: Array | None = None
    ) -> Weighting:
        """For a query with a descriptor in each of some embeddings, which count by their `shares`.

        Diffusion puts any motion beside its nearest passages, however far those are. So it counts only as far as they
        are near, and the descriptors themselves count in its place.
        """
        motion = min((len(query) - 1) / (SETTINGS.motion_frames - 1), 1)
        familiarity = sparseness = 0.0
        if described and shares is not None:
            familiarity, sparseness = (shares @ [_standing(*one) for one in described] / shares.sum()).tolist()
        if not query.selection.layout.is_body:
            familiarity *= SETTINGS.channel_familiarity
        regimes = np.array([1 - motion, motion * (1 - familiarity), motion * familiarity])
        half = half_distance(motion, sparseness)
        # Where nothing is learned, the terms of aligning count as they do beside diffusion, which is 0 for like motion.
        unlearned = np.array([1 - motion, 0, motion]) @ _WEIGHTS / half_distance(motion, 0)
        return cls(regimes, sparseness, regimes @ _WEIGHTS / half, unlearned, SETTINGS.path / half)

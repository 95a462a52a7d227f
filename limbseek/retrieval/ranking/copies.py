"""The pass after scoring: which spans are the query's own take. It changes no score."""

from __future__ import annotations

import numpy as np

from limbseek.compute.types import Array
from limbseek.retrieval.query import Query
from limbseek.retrieval.ranking.align import AlignedSpans
from limbseek.retrieval.ranking.constant_speed import SAME_RIG_GAP
from limbseek.retrieval.ranking.terms import Terms

# Copies are told by their poses, but the same steps on another path are no copy.
MOST_PATH_MISMATCH = 0.1
# One stride of another walk may fit by chance, so the limit on the copy error grows over these lengths.
FRAMES = (10, 35)
MOST_ERRORS = (0.45, 0.95)


def are_copies(query: Query, spans: AlignedSpans, terms: Terms) -> Array:
    """(spans,): which have the query's timing and small deviations, on any rig."""
    growth = min(max((len(query) - FRAMES[0]) / (FRAMES[1] - FRAMES[0]), 0), 1)
    on_another_rig = spans.copy_errors < MOST_ERRORS[0] + growth * (MOST_ERRORS[1] - MOST_ERRORS[0])
    fits = (spans.rigid_gaps < SAME_RIG_GAP) | on_another_rig
    return np.asarray(fits & (terms.path @ query.selection.node_weights < MOST_PATH_MISMATCH))

"""Yes and no on the hits of a phrase. The phrase still says what may be a hit; the judgements order those."""

from __future__ import annotations

import numpy as np

from limbseek.compute.types import Array

# At least so many of a phrase's hits are ranked again.
CANDIDATES = 300


def kept_shares(hits: Array, liked: Array, unliked: Array) -> Array:
    """The share of its score that each hit keeps, from unit vectors.

    Half goes by its nearest liked span, and half by its distance from the nearest unliked one.
    """
    pull = np.clip(hits @ liked.T, 0, 1).max(axis=1, initial=0.0 if len(liked) else 1.0)
    push = np.clip(hits @ unliked.T, 0, 1).max(axis=1, initial=0.0)
    return np.asarray((pull + 1 - push) / 2)

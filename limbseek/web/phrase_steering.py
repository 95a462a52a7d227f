"""Yes and no on the hits of a phrase. The phrase still says what may be a hit; the judgements order those."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

import limbseek

# So many of a phrase's hits are ranked again.
CANDIDATES = 300


def steered(
    library: limbseek.Library,
    hits: Sequence[limbseek.Hit],
    like: Sequence[limbseek.Span],
    unlike: Sequence[limbseek.Span],
) -> list[limbseek.Hit]:
    """Half of a hit's score goes by its nearest liked span, and half by its distance from the nearest unliked one."""
    vectors = library.embed([*hits, *like, *unlike])
    closeness = np.clip(vectors[: len(hits)] @ vectors[len(hits) :].T, 0, 1)
    pull = closeness[:, : len(like)].max(axis=1, initial=0.0 if like else 1.0)
    push = closeness[:, len(like) :].max(axis=1, initial=0.0)
    shares = ((pull + 1 - push) / 2).tolist()
    scored = [replace(hit, score=round(hit.score * share, 6)) for hit, share in zip(hits, shares)]
    return sorted(scored, key=lambda hit: -hit.score)

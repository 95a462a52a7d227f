"""Looking through the pattern library."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from limbseek.compute.types import Array
from limbseek.patterns.alphabet import FAMILY, PATTERN, START, STOP
from limbseek.retrieval.matches import Matches
from limbseek.retrieval.query import Collection, Shard


def _in_shard(shard: Shard, node: str) -> tuple[Matches, Array]:
    text, distances = shard.index[f"string.{node}"], shard.index[f"string.{node}.distance"]
    kept = (text[:, PATTERN] >= 0) & shard.alive[shard.corpus.clip_at(text[:, START])]
    scores = 1 / (1 + (2 * distances[kept]) ** 2)
    matches = Matches.in_shard(shard, text[kept][:, [START, STOP]], scores, scores[:, None])
    return matches, text[kept][:, [PATTERN, FAMILY]] + 1


def occurrences(collection: Collection, node: str) -> tuple[Matches, Array]:
    """Every segment that has a pattern, the most typical first; and (segments, 2) of its pattern and family."""
    found = collection.map(_in_shard, node) if f"patterns.{node}.patterns" in collection.model else []
    matches = Matches.joined([Matches.none(1), *(matches for matches, _ in found)])
    symbols = np.concatenate([np.empty((0, 2), np.int32), *(symbols for _, symbols in found)])
    order = np.argsort(-matches.scores, kind="stable")
    return matches[order], symbols[order]


def commonest(labels: Sequence[str | None], most: int = 3) -> dict[str, int]:
    return dict(Counter(label for label in labels if label).most_common(most))

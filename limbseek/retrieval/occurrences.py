"""Looking through the pattern library."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from limbseek.compute.records import unpack
from limbseek.compute.types import Array, Arrays
from limbseek.patterns.alphabet import NO_MATCH, Alphabet, PatternString
from limbseek.retrieval.matches import Matches
from limbseek.retrieval.query import Collection, Shard

# The distance from its pattern, in diameters, at which a segment scores one half.
HALF_SCORE_DISTANCE = 0.5


def pattern_count(model: Arrays, node: str) -> int:
    """How many patterns the node has. Users number them from 1."""
    alphabet = Alphabet.load(model, node)
    return 0 if alphabet is None else len(alphabet.patterns)


def _in_shard(shard: Shard, node: str) -> tuple[Matches, Array]:
    text = unpack(PatternString, shard.index, node)
    kept = (text.patterns != NO_MATCH) & shard.alive[shard.corpus.clip_at(text.starts)]
    spans = np.stack([text.starts[kept], text.stops[kept]], axis=1)
    scores = 1 / (1 + (text.distances[kept] / HALF_SCORE_DISTANCE) ** 2)
    numbers = np.stack([text.patterns[kept], text.families[kept]], axis=1) + 1
    return Matches.in_shard(shard, spans, scores, scores[:, None]), numbers


def occurrences(collection: Collection, node: str) -> tuple[Matches, Array]:
    """Find every segment of the node that has a pattern, the most typical first.

    Returns:
        The segments, and (segments, 2) of each one's pattern and family, numbered from 1.
    """
    all_matches = [Matches.none(1)]
    all_numbers = [np.empty((0, 2), np.int32)]
    if pattern_count(collection.model, node):
        for matches, numbers in collection.map(_in_shard, node):
            all_matches.append(matches)
            all_numbers.append(numbers)
    joined = Matches.joined(all_matches)
    order = np.argsort(-joined.scores, kind="stable")
    return joined[order], np.concatenate(all_numbers)[order]


def commonest(labels: Sequence[str | None], most: int = 3) -> dict[str, int]:
    """Count the `most` commonest labels, leaving out clips that have none."""
    return dict(Counter(label for label in labels if label).most_common(most))

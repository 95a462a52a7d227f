"""Looking through the pattern library."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import squared_distances
from limbseek.compute.records import unpack_if_stored
from limbseek.compute.types import Array
from limbseek.hierarchy.groups import part_groups
from limbseek.patterns.alphabet import PATTERN_REACH, PatternString, Symbols
from limbseek.patterns.phrases import NO_SYMBOL, recurring_phrases
from limbseek.retrieval.matches import Matches
from limbseek.retrieval.query import Collection, Shard
from limbseek.retrieval.scope import START, STOP, clip_keys

# The distance from its pattern, in diameters, at which a piece scores one half.
HALF_SCORE_DISTANCE = 0.5
# A phrase takes in this much of a hold at either end.
HOLD_SECONDS = 0.4


class Spelt(NamedTuple):
    """Every piece of one part, clip by clip and in order of time.

    Attributes:
        symbols: The part's patterns.
        pieces: Their places, and as scores how typical each is of its pattern.
        patterns: (pieces,): the pattern of each, from 0, or NO_SYMBOL if it is far from all.
    """

    symbols: Symbols
    pieces: Matches
    patterns: Array

    def occurrences(self, pattern: int) -> Matches:
        """The pieces of one pattern, the most typical first."""
        rows = np.flatnonzero(self.patterns == pattern)
        return self.pieces[rows[np.argsort(-self.pieces.scores[rows], kind="stable")]]


class PhraseMatches(NamedTuple):
    """A phrase's families, from 0, and its occurrences, the most typical first."""

    families: tuple[int, ...]
    occurrences: Matches


def _in_shard(shard: Shard, group: str) -> tuple[Matches, Array]:
    text = shard.stored(PatternString, group)
    alive = shard.alive[shard.corpus.clip_at(text.starts)]
    distances = text.distances[alive].astype(np.float64)
    scores = 1 / (1 + (distances / HALF_SCORE_DISTANCE) ** 2)
    spans = np.column_stack([text.starts[alive], text.stops[alive]])
    patterns = np.where(distances <= PATTERN_REACH, text.patterns[alive], NO_SYMBOL)
    return Matches.in_shard(shard, spans, scores, scores[:, None]), patterns.astype(np.int64)


def spelt(collection: Collection, part: str) -> Spelt | None:
    """The string of one of the layout's parts, or None if no clip had it when the library last learned."""
    group = part_groups(collection.layout)[part]
    symbols = unpack_if_stored(Symbols, collection.model, group)
    if symbols is None:
        return None
    pieces, patterns = zip(*collection.map(_in_shard, group))
    return Spelt(symbols, Matches.joined(pieces), np.concatenate(patterns))


def phrases_in(string: Spelt, rate: float) -> list[PhraseMatches]:
    """The recurring phrases of a string's families, the most telling first. Features have `rate` frames a second."""
    symbols = string.symbols
    places = string.pieces.places
    text = np.where(string.patterns == NO_SYMBOL, NO_SYMBOL, symbols.families[string.patterns])
    is_still = np.zeros(symbols.families.max() + 1, np.bool_)
    is_still[symbols.families[symbols.movements :]] = True
    hold_frames = round(HOLD_SECONDS * rate)
    phrases = []
    for families, firsts in recurring_phrases(text, np.diff(clip_keys(places), prepend=-1) != 0, is_still):
        lasts = firsts + len(families) - 1
        spans = places[firsts]
        spans[:, STOP] = places[lasts, STOP]
        if is_still[families[0]]:
            spans[:, START] = np.maximum(spans[:, START], places[firsts, STOP] - hold_frames)
        if is_still[families[-1]]:
            spans[:, STOP] = np.minimum(spans[:, STOP], places[lasts, START] + hold_frames)
        scores = string.pieces.scores[firsts[:, None] + np.arange(len(families))].mean(axis=1)
        found = Matches(spans, scores, scores[:, None], np.zeros(len(scores), np.bool_))
        phrases.append(PhraseMatches(families, found[np.argsort(-scores, kind="stable")]))
    return phrases


def variety_order(symbols: Symbols, counts: Array) -> list[int]:
    """The patterns that occur, so that the first few show as much of the library as they can.

    First comes the commonest pattern of each family of movements: each time the family that is both common and far from
    those before it. Then come the other movements, family by family, and last the held poses.
    """
    by_count = [pattern for pattern in np.argsort(-counts, kind="stable").tolist() if counts[pattern]]
    families: dict[int, list[int]] = {}
    for pattern in by_count:
        if pattern < symbols.movements:
            families.setdefault(int(symbols.families[pattern]), []).append(pattern)
    members = list(families.values())
    leaders = symbols.vectors[[patterns[0] for patterns in members]]
    apart = squared_distances(leaders, leaders)
    weights = np.sqrt([counts[patterns].sum() for patterns in members])
    novelty = np.full(len(members), apart.max(initial=0) + 1.0)
    ordered = []
    for _ in members:
        chosen = int((weights * novelty).argmax())
        ordered.append(members[chosen])
        novelty = np.minimum(novelty, apart[chosen])
        novelty[chosen] = -1
    others = [pattern for patterns in ordered for pattern in patterns[1:]]
    holds = [pattern for pattern in by_count if pattern >= symbols.movements]
    return [patterns[0] for patterns in ordered] + others + holds


def commonest(labels: Sequence[str | None], most: int = 3) -> dict[str, int]:
    """Count the `most` commonest labels, leaving out clips that have none."""
    return dict(Counter(label for label in labels if label).most_common(most))

"""How well a query's word is found in stretches of a pattern string.

One changed symbol defeats an exact match. So each piece earns its similarity to the likest piece on the other side; and
for their order, the string is respelt in the query's own symbols and matched with KMP.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import concatenated_ranges, offsets_of
from limbseek.compute.kernels import fast_kernel
from limbseek.compute.types import Array
from limbseek.hierarchy.corpus import Corpus
from limbseek.patterns.alphabet import Alphabet, PatternString, rarity_of
from limbseek.patterns.kmp import coverage

# What a symbol earns in a matched substring of 0, 1, 2 and 3 or more symbols.
CREDITS = np.array([0.0, 0.4, 0.8, 1.0])
# The share of a score that depends on order.
ORDER_SHARE = 0.3
# A pattern less like any piece of the query than this matches nothing.
LEAST_SIMILARITY = 0.2
NO_MATCH = -1


class Word(NamedTuple):
    """One part of a query, spelt.

    Attributes:
        symbols: (pieces,): equal for pieces with the same nearest pattern.
        weights: (pieces,), summing to 1. Long and rare pieces weigh most.
        similarities: (patterns, pieces).
        respelling: (patterns,): the symbol of the piece that each is most like, or NO_MATCH.
        likest: (patterns,): that similarity.
        rarities: (patterns,).
    """

    symbols: Array
    weights: Array
    similarities: Array
    respelling: Array
    likest: Array
    rarities: Array

    @classmethod
    def of(cls, alphabet: Alphabet, query: Corpus) -> Word:
        """Spell the one clip of `query`, which must have the alphabet's blocks."""
        pieces, vectors = alphabet.describe(query)
        similarities = alphabet.similarities(vectors)
        weights = (pieces.stops - pieces.starts) * rarity_of(similarities @ alphabet.symbols.shares)
        symbols = similarities.argmax(axis=1)
        likest = similarities.max(axis=0)
        respelling = np.where(likest >= LEAST_SIMILARITY, symbols[similarities.argmax(axis=0)], NO_MATCH)
        return cls(
            symbols, weights / weights.sum(), similarities.T.copy(), respelling, likest, alphabet.symbols.rarities
        )


@fast_kernel
def soft_matches(word: Word, starts: Array, stops: Array, patterns: Array, spans: Array) -> Array:
    """For each (start, stop), the mean of how much of the word it has, and how much of it the word has, in any order.

    `starts`, `stops` and `patterns` are those of a `PatternString`.
    """
    scores = np.zeros(len(spans))
    found = np.empty(len(word.weights), np.float32)
    first = 0
    for row in range(len(spans)):
        start = spans[row, 0]
        stop = spans[row, 1]
        # Spans mostly come in order, a few pieces apart.
        if first >= len(stops) or starts[first] > start or stops[min(first + 8, len(stops) - 1)] <= start:
            first = np.searchsorted(stops, start, side="right")
        while first < len(stops) and stops[first] <= start:
            first += 1
        found[:] = 0
        explained = 0.0
        weight = 1e-20
        piece = first
        while piece < len(starts) and starts[piece] < stop:
            pattern = patterns[piece]
            own = (min(stops[piece], stop) - max(starts[piece], start)) * word.rarities[pattern]
            explained += own * word.likest[pattern]
            weight += own
            for place in range(len(found)):
                found[place] = max(found[place], word.similarities[pattern, place])
            piece += 1
        for place in range(len(found)):
            scores[row] += word.weights[place] * found[place] / 2
        scores[row] += explained / weight / 2
    return scores


def ordered_matches(word: Word, text: PatternString, spans: Array) -> Array:
    """`soft_matches`, less a share for whatever of the word is not there in its order."""
    firsts = np.searchsorted(text.stops, spans[:, 0].astype(text.stops.dtype), side="right")
    lasts = np.searchsorted(text.starts, spans[:, 1].astype(text.starts.dtype))
    respelt = word.respelling[text.patterns[concatenated_ranges(firsts, lasts)]]
    offsets = offsets_of(lasts - firsts)
    ranges = np.column_stack([offsets[:-1], offsets[1:]])
    in_order = coverage(word.symbols, word.weights, respelt, np.zeros(len(respelt), np.bool_), ranges, CREDITS)
    soft = soft_matches(word, text.starts, text.stops, text.patterns, spans)
    return np.asarray(np.minimum(soft * (1 - ORDER_SHARE + ORDER_SHARE * in_order), 1))

"""How well a query's word is found in stretches of a pattern string.

One changed symbol defeats an exact match. So each piece earns its similarity to the likest piece on the other side; and
for their order, the string is respelt in the query's own symbols and matched with KMP.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from limbseek.compute.kernels import fast_kernel, inlined, kernel
from limbseek.compute.simd import LANES, greater, load, multiply, spread, total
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
# Pieces are taken so many at a time, whether or not they count, since a loop whose end cannot be foreseen is slower.
_BATCH = 4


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


@inlined
def _first_piece(stops: Array, frame: int, guess: int) -> int:
    """The first piece that stops after a frame, found soonest if that is at the `guess` or a little past it."""
    low = guess if guess > 0 and stops[guess - 1] <= frame else 0
    if low + _BATCH <= len(stops) and stops[low + _BATCH - 1] > frame:
        first = low
        for piece in range(low, low + _BATCH - 1):
            first += stops[np.uint64(piece)] <= frame
        return first
    reach = _BATCH
    while low + reach < len(stops) and stops[low + reach] <= frame:
        reach *= 4
    high = min(low + reach, len(stops))
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if stops[middle] <= frame else (low, middle)
    return low


@fast_kernel
def soft_matches(word: Word, starts: Array, stops: Array, patterns: Array, spans: Array) -> Array:
    """For each (start, stop), the mean of how much of the word it has, and how much of it the word has, in any order.

    `starts`, `stops` and `patterns` are those of a `PatternString`. It is quickest if the spans are in order.
    """
    scores = np.zeros(len(spans), np.float32)
    # Row 0 is for a piece outside the span, and the last is the weights.
    table = np.zeros((len(word.likest) + 2, LANES), np.float32)
    for run in range(0, len(word.weights) if len(stops) else 0, LANES):
        for lane in range(LANES):
            place = min(run + lane, len(word.weights) - 1)
            table[-1, lane] = word.weights[place] * (place == run + lane)
            for number in range(len(word.likest)):
                table[number + 1, lane] = word.similarities[number, place]
        weights = load(table, table.size - LANES)
        first = 0
        for row in range(len(spans)):
            start = spans[row, 0]
            stop = spans[row, 1]
            batch = first = _first_piece(stops, start, first)
            found = spread(0)
            explained = np.float32(0)
            weight = np.float32(1e-20)
            while batch < len(starts) and starts[np.uint64(batch)] < stop:
                for step in range(_BATCH):
                    piece = np.uint64(min(batch + step, len(starts) - 1))
                    shared = max(min(stops[piece], stop) - max(starts[piece], start), 0) * (batch + step < len(starts))
                    pattern = np.uint16(patterns[piece])
                    own = np.float32(shared) * word.rarities[pattern]
                    explained += own * word.likest[pattern]
                    weight += own
                    found = greater(found, load(table, (pattern + 1) * LANES * (shared > 0)))
                batch += _BATCH
            scores[row] += (total(multiply(found, weights)) + np.float32(run == 0) * explained / weight) / np.float32(2)
    return scores


@kernel
def _respelt(respelling: Array, starts: Array, stops: Array, patterns: Array, spans: Array) -> tuple[Array, Array]:
    """The pieces of each (start, stop) in a word's own symbols, end to end; and the range of each span in those."""
    firsts = np.empty(len(spans), np.int64)
    ranges = np.empty((len(spans), 2), np.int64)
    count = piece = 0
    for row in range(len(spans)):
        firsts[row] = piece = _first_piece(stops, spans[row, 0], firsts[row - 1] if row else 0)
        ranges[row, 0] = count
        while piece < len(starts) and starts[piece] < spans[row, 1]:
            piece += 1
            count += 1
        ranges[row, 1] = count
    symbols = np.empty(count, np.int64)
    for row in range(len(spans)):
        for place in range(ranges[row, 0], ranges[row, 1]):
            symbols[place] = respelling[patterns[firsts[row] + place - ranges[row, 0]]]
    return symbols, ranges


def ordered_matches(word: Word, text: PatternString, spans: Array) -> Array:
    """`soft_matches`, less a share for whatever of the word is not there in its order."""
    respelt, ranges = _respelt(word.respelling, text.starts, text.stops, text.patterns, spans)
    in_order = coverage(word.symbols, word.weights, respelt, np.zeros(len(respelt), np.bool_), ranges, CREDITS)
    soft = soft_matches(word, text.starts, text.stops, text.patterns, spans)
    return np.asarray(np.minimum(soft * (1 - ORDER_SHARE + ORDER_SHARE * in_order), 1))

"""Knuth-Morris-Pratt matching of pattern strings. A negative symbol matches nothing, not even itself."""

import numpy as np

from limbseek.compute.kernels import kernel
from limbseek.compute.types import Array


@kernel
def failure_function(word: Array) -> Array:
    """For each prefix, the length of its longest proper prefix that is also its suffix."""
    failure, matched = np.zeros(len(word), np.int64), 0
    for at in range(1, len(word)):
        while matched and (word[at] != word[matched] or word[at] < 0):
            matched = failure[matched - 1]
        if word[at] == word[matched] and word[at] >= 0:
            matched += 1
        failure[at] = matched
    return failure


@kernel
def prefix_lengths(word: Array, text: Array, fresh: Array) -> Array:
    """At each symbol of `text`, how long a prefix of `word` ends there. No match spans a `fresh` symbol's start."""
    failure, lengths, matched = failure_function(word), np.empty(len(text), np.int32), 0
    for at in range(len(text)):
        if fresh[at] or text[at] < 0:
            matched = 0
        while matched and (matched == len(word) or text[at] != word[matched]):
            matched = failure[matched - 1]
        if text[at] == word[matched] and text[at] >= 0:
            matched += 1
        lengths[at] = matched
    return lengths


@kernel
def coverage(word: Array, weights: Array, text: Array, fresh: Array, ranges: Array, credits: Array) -> Array:
    """For each range (first, past the last) of `text`, the weight of `word` that its substrings cover there.

    A symbol earns `credits[n]` of its weight, where n is the longest match in the range that starts at it.
    A match that reaches the end of the word counts as the longest possible.
    """
    covered, longest = np.zeros(len(ranges)), len(credits) - 1
    for first in range(len(word)):
        piece = word[first : first + longest]
        if piece[0] < 0:
            continue
        lengths = prefix_lengths(piece, text, fresh)
        for row in range(len(ranges)):
            best = 0
            for at in range(ranges[row, 0], ranges[row, 1]):
                if lengths[at] <= at - ranges[row, 0] + 1:
                    best = max(best, lengths[at])
                elif text[at] == piece[0]:
                    best = max(best, 1)
            covered[row] += weights[first] * credits[longest if best == len(piece) else best]
    return covered

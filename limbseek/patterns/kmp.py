"""Knuth-Morris-Pratt matching of pattern strings. A negative symbol matches nothing, not even itself."""

import numpy as np

from limbseek.compute.kernels import kernel
from limbseek.compute.types import Array


@kernel
def failure_function(word: Array) -> Array:
    """For each prefix of `word`, the length of its longest proper prefix that is also its suffix."""
    failure = np.zeros(len(word), np.int64)
    matched = 0
    for position in range(1, len(word)):
        symbol = word[position]
        if symbol < 0:
            matched = 0
        else:
            while matched > 0 and symbol != word[matched]:
                matched = failure[matched - 1]
            if symbol == word[matched]:
                matched += 1
        failure[position] = matched
    return failure


@kernel
def prefix_lengths(word: Array, text: Array, opens_clip: Array) -> Array:
    """At each symbol of `text`, the length of the longest prefix of `word` that ends there.

    `opens_clip` marks the symbols of `text` that are the first of a clip. No match runs from one clip into the next.
    """
    failure = failure_function(word)
    lengths = np.empty(len(text), np.int32)
    matched = 0
    for position in range(len(text)):
        symbol = text[position]
        if opens_clip[position] or symbol < 0:
            matched = 0
        if symbol >= 0:
            while matched > 0 and (matched == len(word) or symbol != word[matched]):
                matched = failure[matched - 1]
            if symbol == word[matched]:
                matched += 1
        lengths[position] = matched
    return lengths


@kernel
def coverage(word: Array, weights: Array, text: Array, opens_clip: Array, ranges: Array, credits: Array) -> Array:
    """For each range of `text`, how much of `word` is found inside it, piece by piece.

    Args:
        word: The query's symbols.
        weights: What each of them is worth.
        text: The symbols of all clips, end to end.
        opens_clip: Which symbols of `text` are the first of a clip.
        ranges: (ranges, 2) of the first position in `text` and the one past the last.
        credits: A symbol of `word` earns `credits[n]` of its weight, where n is the length of the longest substring
            that starts with it and is found in the range. One that reaches the end of the word earns the last credit.

    Returns:
        (ranges,) of the weight earned.
    """
    covered = np.zeros(len(ranges))
    longest = len(credits) - 1
    for first in range(len(word)):
        piece = word[first : first + longest]
        if piece[0] < 0:
            continue
        failure = failure_function(piece)
        lengths = prefix_lengths(piece, text, opens_clip)
        for row in range(len(ranges)):
            start = ranges[row, 0]
            best = 0
            for position in range(start, ranges[row, 1]):
                # A match that began before the range gives way to its longest suffix that is a match inside it.
                matched = lengths[position]
                while matched > position - start + 1:
                    matched = failure[matched - 1]
                best = max(best, matched)
            if best == len(piece):
                best = longest
            covered[row] += weights[first] * credits[best]
    return covered

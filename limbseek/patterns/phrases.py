"""Recurring phrases in a pattern string: a stride, a jump with its landing, sitting down.

A phrase is worth what it saves in describing the string: its count, times the logarithm of how much more often it
occurs than its symbols would by chance. The best is taken first, and its occurrences then belong to no other, so that
the rotations of a cycle are listed once.
"""

from __future__ import annotations

import heapq
import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from limbseek.compute.types import Array
from limbseek.patterns.kmp import prefix_lengths

LENGTHS = range(2, 6)
LEAST_COUNT = 3
MOST_PHRASES = 40
# This many of each length, the best by their first count, are considered.
CANDIDATES = 200
NO_SYMBOL = -1


class Recurrence(NamedTuple):
    """A phrase's symbols, and the position in the string at which each of its occurrences begins."""

    symbols: tuple[int, ...]
    positions: Array


def _is_phrase(symbols: tuple[int, ...], is_still: Array) -> bool:
    """It moves, holds only at its ends, and does not go round again. A pair may, as a stride's two steps do."""
    still = is_still[list(symbols)]
    moving = [symbol for symbol, holds in zip(symbols, still) if not holds]
    return bool(moving) and not still[1:-1].any() and (len(set(moving)) == len(moving) or len(symbols) == 2)


def _worth(symbols: tuple[int, ...], count: int, shares: Array, length: int) -> float:
    by_chance = length * math.prod(shares[list(symbols)].tolist())
    return count * math.log(count / by_chance) if count >= LEAST_COUNT else 0.0


def _common_substrings(text: Array, opens_clip: Array, length: int, symbols: int) -> list[tuple[tuple[int, ...], int]]:
    """The commonest substrings of one length that lie within a clip, and their counts."""
    if len(text) < length:
        return []
    windows = sliding_window_view(text, length)
    is_whole = (windows != NO_SYMBOL).all(axis=1) & ~sliding_window_view(opens_clip, length)[:, 1:].any(axis=1)
    windows = windows[is_whole]
    _, firsts, counts = np.unique(windows @ symbols ** np.arange(length), return_index=True, return_counts=True)
    order = np.argsort(-counts, kind="stable")[:CANDIDATES]
    return [(tuple(windows[firsts[row]].tolist()), int(counts[row])) for row in order]


def _occurrences(symbols: tuple[int, ...], text: Array, opens_clip: Array) -> Array:
    ends = np.flatnonzero(prefix_lengths(np.array(symbols), text, opens_clip) == len(symbols))
    if len(set(symbols)) == 1:
        # Pairs overlap in a run of one symbol, so every other one is kept.
        opens_run = np.diff(ends, prepend=-2) > 1
        run_starts = ends[opens_run][np.cumsum(opens_run) - 1]
        ends = ends[(ends - run_starts) % 2 == 0]
    return ends + 1 - len(symbols)


def recurring_phrases(text: Array, opens_clip: Array, is_still: Array) -> list[Recurrence]:
    """The phrases of a string, the most telling first.

    Args:
        text: The symbols of all clips, end to end, with NO_SYMBOL for a piece that has none.
        opens_clip: Which of them are the first of a clip.
        is_still: (symbols,): which stand for held poses. A hold may end one phrase and begin the next.
    """
    shares = np.bincount(text[text != NO_SYMBOL], minlength=len(is_still)) / max(len(text), 1)
    queue = [
        (-_worth(symbols, count, shares, len(text)), symbols)
        for length in LENGTHS
        for symbols, count in _common_substrings(text, opens_clip, length, len(is_still))
        if _is_phrase(symbols, is_still)
    ]
    heapq.heapify(queue)
    free = text.copy()
    phrases: list[Recurrence] = []
    while queue and len(phrases) < MOST_PHRASES:
        _, symbols = heapq.heappop(queue)
        positions = _occurrences(symbols, free, opens_clip)
        worth = _worth(symbols, len(positions), shares, len(text))
        if worth <= 0:
            continue
        # Counts only fall, so one that is still the best after a recount is the best.
        if queue and worth < -queue[0][0]:
            heapq.heappush(queue, (-worth, symbols))
            continue
        phrases.append(Recurrence(symbols, positions))
        free[positions[:, None] + np.flatnonzero(~is_still[list(symbols)])] = NO_SYMBOL
    return phrases

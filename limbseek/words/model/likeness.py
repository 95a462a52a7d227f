"""How like a sentence the model finds each span."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from limbseek.compute.types import Array
from limbseek.words.model.text import TextVectors

if TYPE_CHECKING:
    from limbseek.words.tracks import Tracks

# A clause's cosines are pooled over a span by a soft maximum of this temperature, as in training.
POOLING = 0.1
# Captions tell of up to ten seconds, so that is what counts as around a span.
AROUND_TICKS = 50


class Likeness:
    """A sentence's cosines with the ticks of some clips, ready to be pooled over any spans of them.

    A likeness is from −1 to 1. Each clause may be anywhere in the span.
    """

    def __init__(self, text: TextVectors, tracks: Tracks) -> None:
        self._shares = text.shares.astype(np.float32)
        self._offsets = tracks.offsets
        cosines = text.vectors @ tracks.vectors.astype(np.float32).T
        by_tick = np.exp(cosines / POOLING).take(tracks.beats, axis=1)
        self._sums = np.zeros((len(cosines), len(tracks.beats) + 1))
        np.cumsum(by_tick, axis=1, dtype=np.float64, out=self._sums[:, 1:])

    def over(self, starts: Array, stops: Array) -> Array:
        """Within each of some spans of ticks."""
        means = (self._sums.take(stops, axis=1) - self._sums.take(starts, axis=1)) / (stops - starts)
        pooled = POOLING * np.log(np.maximum(means.astype(np.float32), np.float32(np.exp(-1 / POOLING))))
        return np.asarray((self._shares @ pooled).max(axis=0))

    def around(self, starts: Array, stops: Array) -> Array:
        """In the `AROUND_TICKS` about each span's middle, moved so as to lie in its clip."""
        middles = (starts + stops) // 2
        clips = self._offsets.searchsorted(middles, side="right") - 1
        ends = self._offsets[clips + 1]
        firsts = np.maximum(np.minimum(middles - AROUND_TICKS // 2, ends - AROUND_TICKS), self._offsets[clips])
        return self.over(firsts, np.minimum(firsts + AROUND_TICKS, ends))

    def near(self, reach: int) -> Array:
        """Within `reach` of each tick."""
        lengths = np.diff(self._offsets)
        ticks = np.arange(self._offsets[-1])
        starts = np.maximum(ticks - reach, np.repeat(self._offsets[:-1], lengths))
        return self.over(starts, np.minimum(ticks + reach + 1, np.repeat(self._offsets[1:], lengths)))

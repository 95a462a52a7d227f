"""Features of a recording that arrives a few frames at a time."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from limbseek.hierarchy.features import Features, features_of
from limbseek.hierarchy.layout import Layout
from limbseek.motion.conditioning import conditioned
from limbseek.motion.motion import Motion
from limbseek.motion.signal import fill_gaps, sample_at

# A frame's features depend on this much before and after it, which is the least delay.
CONTEXT_SECONDS = 1.0
CHANNEL_CONTEXT_SECONDS = 0.2
BATCH_SECONDS = 0.25


class LiveFeatures:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.context = layout.frames(CONTEXT_SECONDS if layout.is_body else CHANNEL_CONTEXT_SECONDS) + 2
        self.chunks: list[Motion] = []
        self.dropped = self.received = 0  # frames of the recording
        self.given = 0  # frames of features

    def push(self, chunk: Motion) -> Features | None:
        self.chunks.append(chunk)
        self.received += chunk.frames
        ready = self._available() - self.context
        return self._until(ready) if ready - self.given >= self.layout.frames(BATCH_SECONDS) else None

    def finish(self) -> Features | None:
        return self._until(self._available()) if self.chunks and self._available() > self.given else None

    def _available(self) -> int:
        return int((self.received - 1) * self.layout.rate / self.chunks[0].fps + 1e-3) + 1

    def _until(self, stop: int) -> Features:
        """Frames are first put on a grid at twice the features' rate, so that every batch lines up."""
        kept = replace(self.chunks[0], data=np.concatenate([chunk.data for chunk in self.chunks]))
        first, per_frame = max(self.given - self.context, 0), kept.fps / self.layout.rate
        places = np.arange(2 * first, 2 * self._available() - 1) * per_frame / 2 - self.dropped
        regular = replace(kept, data=sample_at(fill_gaps(kept.data), places), fps=2 * self.layout.rate)
        features = features_of(conditioned(regular), self.layout)
        values, self.given = features.values[self.given - first : stop - first], stop
        spent = max(int((stop - self.context) * per_frame) - self.dropped, 0)
        self.chunks, self.dropped = [replace(kept, data=kept.data[spent:])], self.dropped + spent
        return Features(values, features.present)

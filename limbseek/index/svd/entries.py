"""The spans that the interval trees hold: whole clips, and windows of a few lengths."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from limbseek.compute.types import Array
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.layout import Layout

WINDOW_SECONDS = (1.0, 2.0, 4.0, 8.0)
WHOLE_CLIP = len(WINDOW_SECONDS)


class Entries(NamedTuple):
    """The spans that a shard's trees hold: first every clip whole, in order, then the windows of each size."""

    spans: Array  # (entries, 2): start and stop
    sizes: Array  # (entries,): a place in WINDOW_SECONDS, or WHOLE_CLIP

    @classmethod
    def of(cls, corpus: Corpus) -> Entries:
        """List the spans of a corpus. A clip gets only the windows that are shorter than it."""
        clip_lengths = np.diff(corpus.offsets)
        spans = [np.stack([corpus.offsets[:-1], corpus.offsets[1:]], axis=1)]
        sizes = [np.full(len(corpus), WHOLE_CLIP)]
        for size, seconds in enumerate(WINDOW_SECONDS):
            length = corpus.layout.frames(seconds)
            starts, stops = corpus.windows(length, max(1, length // 2), np.flatnonzero(clip_lengths > length))
            spans.append(np.stack([starts, stops], axis=1))
            sizes.append(np.full(len(starts), size))
        return cls(np.concatenate(spans).astype(np.int32), np.concatenate(sizes).astype(np.int8))

    @property
    def starts(self) -> Array:
        """Each entry's first frame."""
        return self.spans[:, 0]

    @property
    def stops(self) -> Array:
        """The frame past each entry's last."""
        return self.spans[:, 1]

    def comparable(self, frames: int, layout: Layout) -> Array:
        """Mark the windows nearest in length to a query of `frames`, and the whole clips not much longer than it."""
        ratios = np.array(WINDOW_SECONDS) * layout.rate / frames
        size = np.abs(np.log(ratios)).argmin()
        longest = max(2 * frames, layout.frames(WINDOW_SECONDS[size]))
        marked = np.asarray(self.sizes == np.int8(size))
        clips = self.spans[: np.count_nonzero(self.sizes == WHOLE_CLIP)]
        marked[: len(clips)] = clips[:, 1] - clips[:, 0] <= longest
        return marked

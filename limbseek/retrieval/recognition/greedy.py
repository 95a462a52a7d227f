"""The kWAS paper's stream recognition (section 3.3): grow a segment, keep its best match, and go on from there."""

from __future__ import annotations

import numpy as np

from limbseek.compute.types import Array
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.parts import Selection
from limbseek.index.svd.spectra import Matrix, kwas, of_scatter
from limbseek.retrieval.recognition.decoding import NOTHING, Decoded

STEP_SECONDS = 0.13
# The paper names every segment. Below this similarity ours is left unnamed.
LEAST_SIMILARITY = 0.45
# Segments run from a little under the length of the short templates to a little over that of the longest.
SHORT_QUANTILE = 0.1
SHORTEST_SHARE = 0.8
LONGEST_SHARE = 1.2


class GreedyDecoder:
    """A `Decoder` that settles each segment by itself, by kWAS similarity over the chosen parts."""

    def __init__(self, templates: Corpus, selection: Selection) -> None:
        layout = templates.layout
        shared = selection.blocks & templates.present.all(axis=0)
        columns, factors = layout.weighted_columns(shared if shared.any() else selection.blocks)
        self.matrix = Matrix(columns, templates.features[:, columns].mean(axis=0), factors)
        self.known = self.matrix.spectra(templates.features, templates.offsets[:-1], templates.offsets[1:])
        lengths = np.diff(templates.offsets)
        self.shortest = max(2, int(SHORTEST_SHARE * np.quantile(lengths, SHORT_QUANTILE)))
        self.longest = max(2, int(LONGEST_SHARE * lengths.max()))
        self.step = layout.frames(STEP_SECONDS)
        self.settled = 0  # the frames before this have been reported
        self.waiting = np.empty((0, len(columns)), np.float32)

    def push(self, features: Array) -> list[Decoded]:
        """Take the next frames, and return each segment for which every length could be tried."""
        self.waiting = np.vstack([self.waiting, self.matrix.of(features)])
        return self._take_while(self.longest)

    def finish(self) -> list[Decoded]:
        """The segments that are left. A remainder that is too short to match is NOTHING."""
        segments = self._take_while(self.shortest)
        if len(self.waiting):
            segments.append(Decoded(self.settled, self.settled + len(self.waiting), NOTHING, 0.0))
        return segments

    def _take_while(self, least: int) -> list[Decoded]:
        """Settle segments for as long as `least` frames are waiting."""
        segments = []
        while len(self.waiting) >= least:
            segment = self._next_segment()
            segments.append(segment)
            self.waiting = self.waiting[segment.stop - segment.start :]
            self.settled = segment.stop
        return segments

    def _next_segment(self) -> Decoded:
        """The length and template that best match the start of the waiting frames."""
        lengths = range(self.shortest, min(self.longest, len(self.waiting)) + 1, self.step)
        # QᵀQ of a longer segment is that of the shorter one plus that of the new rows.
        additions = np.split(self.waiting[: lengths[-1]].astype(np.float64), lengths[:-1])
        scatters = np.cumsum([rows.T @ rows for rows in additions], axis=0)
        similarities = kwas(of_scatter(scatters), self.known)
        best_length, template = divmod(int(similarities.argmax()), similarities.shape[1])
        score = float(similarities[best_length, template])
        if score < LEAST_SIMILARITY:
            return Decoded(self.settled, self.settled + self.shortest, NOTHING, 0.0)
        return Decoded(self.settled, self.settled + lengths[best_length], template, score)

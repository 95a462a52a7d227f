"""The kWAS paper's stream recognition (section 3.3): grow a segment, keep its best match, and go on from there."""

from __future__ import annotations

import numpy as np

from limbseek.compute.types import Array
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.parts import Selection
from limbseek.index.svd.spectra import Matrix, kwas, of_scatter
from limbseek.retrieval.recognition.one_pass import NOTHING, Found

STEP_SECONDS = 0.13
# The paper names every segment. Below this similarity ours is left unnamed.
LEAST_SIMILARITY = 0.45


class GreedyDecoder:
    def __init__(self, templates: Corpus, selection: Selection) -> None:
        layout, lengths = templates.layout, np.diff(templates.offsets)
        shared = selection.blocks & templates.present.all(axis=0)
        columns, factors = layout.weighted_columns(shared if shared.any() else selection.blocks)
        self.matrix = Matrix(columns, templates.features[:, columns].mean(axis=0), factors)
        self.known = self.matrix.spectra(templates.features, templates.offsets[:-1], templates.offsets[1:])
        self.shortest, self.longest = max(2, int(0.8 * np.quantile(lengths, 0.1))), max(2, int(1.2 * lengths.max()))
        self.step = layout.frames(STEP_SECONDS)
        self.waiting, self.settled = np.empty((0, len(columns)), np.float32), 0

    def push(self, features: Array) -> list[Found]:
        self.waiting = np.vstack([self.waiting, self.matrix.of(features)])
        return self._take_while(self.longest)

    def finish(self) -> list[Found]:
        pieces = self._take_while(self.shortest)
        return pieces + [(self.settled, self.settled + len(self.waiting), NOTHING, 0.0)] * bool(len(self.waiting))

    def _take_while(self, least: int) -> list[Found]:
        pieces = []
        while len(self.waiting) >= least:
            lengths = range(self.shortest, min(self.longest, len(self.waiting)) + 1, self.step)
            # QᵀQ of a longer segment is that of the shorter one plus that of the new rows.
            additions = np.split(self.waiting[: lengths[-1]].astype(np.float64), lengths[:-1])
            similarities = kwas(of_scatter(np.cumsum([rows.T @ rows for rows in additions], axis=0)), self.known)
            which, template = divmod(int(similarities.argmax()), similarities.shape[1])
            length, score = lengths[which], float(similarities[which, template])
            if score < LEAST_SIMILARITY:
                length, template, score = self.shortest, NOTHING, 0.0
            pieces.append((self.settled, self.settled + length, template, score))
            self.waiting, self.settled = self.waiting[length:], self.settled + length
        return pieces

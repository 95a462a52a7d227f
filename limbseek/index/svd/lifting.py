"""The matrix X of a span, whose singular vectors the trees hold and kWAS compares.

Each row of X describes three quarters of the span, each row a little later than the last. It is the root memberships of
an earlier and a later part of that stretch, side by side, in fewer dimensions. The rows overlap so much that the first
singular vector is stable, and the others tell how the span changes.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import unit
from limbseek.compute.axes import leading_axes, whitening
from limbseek.compute.records import pack, unpack, unpack_if_stored
from limbseek.compute.types import Array, Arrays
from limbseek.hierarchy.corpus import Corpus
from limbseek.patterns.codebook import Codebook, gathered, root_memberships

ROWS = 4
ROW_SHARE = 0.75
# Each of a row's two parts is this share of it.
PART_SHARE = 0.6
DIMENSIONS = 32
WHITENING = 6.0
# X has one constant column, of this size beside a usual row's 1. It keeps opposite motions from sharing a singular
# vector, since kWAS ignores a vector's sign.
CONSTANT = 0.7
_PART_STARTS = (np.linspace(0, 1 - ROW_SHARE, ROWS)[:, None] + [0, ROW_SHARE * (1 - PART_SHARE)]).ravel()


class Reduction(NamedTuple):
    """From two root memberships side by side to a row of X: (2 · words, DIMENSIONS + 1), and what is then added."""

    projection: Array
    offset: Array


def _parts_of(codebook: Codebook, features: Array, spans: Array) -> Array:
    """(spans, ROWS, 2 · words)."""
    lengths = spans[:, 1:] - spans[:, :1]
    starts = spans[:, :1] + (_PART_STARTS * lengths).astype(np.int64)
    stops = spans[:, :1] + np.ceil((_PART_STARTS + ROW_SHARE * PART_SHARE) * lengths - 1e-6).astype(np.int64)
    roots = root_memberships(codebook.running_memberships(features), starts.ravel(), stops.ravel())
    return roots.reshape(len(spans), ROWS, 2 * len(codebook.words))


@dataclass(frozen=True)
class Lifting:
    """How the spans of one group of blocks become matrices."""

    codebook: Codebook
    reduction: Reduction

    @classmethod
    def fit(cls, corpus: Corpus, blocks: Array, spans: Array) -> Lifting:
        """Learn from a sample of (start, stop), in order, of clips that have the blocks."""
        codebook = Codebook.fit(corpus, blocks)
        rows = _parts_of(codebook, *gathered(corpus.features, spans))
        mean = rows.mean(axis=(0, 1))
        rows -= mean
        axes = leading_axes(rows[:, [0, -1]].reshape(-1, len(mean)), DIMENSIONS)
        wholes = rows.mean(axis=1)
        axes = axes @ whitening(unit(wholes @ axes), corpus.clip_at(spans[:, 0]), WHITENING)
        axes /= np.sqrt(np.square(rows @ axes).sum(axis=2).mean()) + np.float32(1e-3)
        offset = np.append(-mean @ axes, np.float32(CONSTANT))
        return cls(codebook, Reduction(np.pad(axes, ((0, 0), (0, 1))), offset))

    @classmethod
    def load(cls, model: Arrays, group: str) -> Lifting | None:
        """A group's lifting in a library's model, or None if no clip had its blocks."""
        reduction = unpack_if_stored(Reduction, model, group)
        return None if reduction is None else cls(unpack(Codebook, model, f"lifting.{group}"), reduction)

    def arrays(self, group: str) -> dict[str, Array]:
        """What `load` reads."""
        return pack(self.codebook, f"lifting.{group}") | pack(self.reduction, group)

    def from_column(self, first: int) -> Lifting:
        """The same, for features that lack the columns before the `first`."""
        return Lifting(self.codebook._replace(columns=self.codebook.columns - first), self.reduction)

    def matrices(self, features: Array, spans: Array) -> Array:
        """X for each (start, stop) of `features`, all of which are lifted; (spans, ROWS, DIMENSIONS + 1)."""
        parts = _parts_of(self.codebook, features, spans)
        rows = parts.reshape(-1, parts.shape[2]) @ self.reduction.projection + self.reduction.offset
        return np.asarray(rows.reshape(len(spans), ROWS, DIMENSIONS + 1))

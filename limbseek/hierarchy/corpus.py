"""The features of many clips in flat arrays."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from limbseek.compute.arrays import offsets_of
from limbseek.compute.types import Array, Arrays
from limbseek.hierarchy.features import Features
from limbseek.hierarchy.layout import Layout


@dataclass(frozen=True)
class Corpus:
    layout: Layout
    features: Array  # (frames, columns)
    offsets: Array  # clip c has the frames offsets[c]:offsets[c + 1]
    present: Array  # (clips, blocks)

    @classmethod
    def of(cls, clips: Sequence[Features], layout: Layout) -> Corpus:
        offsets = offsets_of([len(clip.values) for clip in clips])
        return cls(layout, np.concatenate([c.values for c in clips]), offsets, np.array([c.present for c in clips]))

    @classmethod
    def from_arrays(cls, arrays: Arrays, layout: Layout) -> Corpus:
        return cls(layout, arrays["features"], arrays["offsets"], arrays["present"])

    def arrays(self) -> dict[str, Array]:
        return {"features": self.features, "offsets": self.offsets, "present": self.present}

    def __len__(self) -> int:
        return len(self.present)

    @cached_property
    def kinds(self) -> Array:
        """(clips,): a bit for each block that the clip has."""
        return np.asarray(self.present @ (1 << np.arange(self.present.shape[1])))

    def narrowed(self, blocks: Array) -> tuple[Array, int]:
        """Features that include the blocks' columns, and which column they start at.

        Scanning one limb out of whole frames wastes most of the memory's speed, so the last few narrow choices
        are kept as copies.
        """
        columns = self.layout.columns(blocks)
        span = int(columns[0]), int(columns[-1]) + 1
        if span[1] - span[0] > self.layout.width // 4:
            return self.features, 0
        return self._copies(span), span[0]

    @cached_property
    def _copies(self) -> Callable[[tuple[int, int]], Array]:
        features = self.features
        return lru_cache(maxsize=2)(lambda span: np.ascontiguousarray(features[:, slice(*span)]))

    def clip(self, index: int) -> Array:
        return self.features[self.offsets[index] : self.offsets[index + 1]]

    def clip_at(self, frames: Array) -> Array:
        return np.searchsorted(self.offsets, frames, side="right") - 1

    def has(self, blocks: Array) -> Array:
        """(clips,): which clips have all of `blocks`."""
        return np.asarray(self.present[:, blocks].all(axis=1))

    def windows(self, length: int, hop: int, clips: Array | None = None) -> tuple[Array, Array]:
        """Starts and stops of windows that cover each clip from end to end. A shorter clip is one window."""
        chosen = np.arange(len(self)) if clips is None else clips
        spare = np.maximum(np.diff(self.offsets)[chosen] - length, 0)
        gaps = -(-spare // hop)
        owner = np.repeat(np.arange(len(chosen)), gaps + 1)
        place = np.arange(len(owner)) - offsets_of(gaps + 1)[owner]
        starts = self.offsets[chosen][owner] + place * spare[owner] // np.maximum(gaps[owner], 1)
        return starts, np.minimum(starts + length, self.offsets[chosen + 1][owner])

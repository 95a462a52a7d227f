"""The features of many clips in flat arrays."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Protocol

import numpy as np

from limbseek.compute.arrays import concatenated_ranges, offsets_of
from limbseek.compute.halves import to_halves
from limbseek.compute.types import Array
from limbseek.hierarchy.features import Features
from limbseek.hierarchy.layout import Layout


class StoredFrames(Protocol):
    """Features as a library keeps them: in half precision, and verified when they are first read."""

    def halves(self) -> Array:
        """All of them, as `to_halves` gave them."""

    def gather(self, regions: Array) -> tuple[Array, Array]:
        """Some regions (start, stop) in single precision, end to end, and where each lies in those."""


@dataclass(frozen=True)
class Corpus:
    """The features of clips, end to end.

    Attributes:
        layout: Which columns belong to which part.
        values: (frames, columns), of all clips.
        offsets: Clip c has the frames `offsets[c]:offsets[c + 1]`.
        present: (clips, blocks): which blocks each clip has.
    """

    layout: Layout
    values: Array | StoredFrames
    offsets: Array
    present: Array

    @classmethod
    def of(cls, clips: Sequence[Features], layout: Layout) -> Corpus:
        """Join the features of one or more clips."""
        offsets = offsets_of([len(clip.values) for clip in clips])
        features = np.concatenate([clip.values for clip in clips])
        present = np.array([clip.present for clip in clips])
        return cls(layout, features, offsets, present)

    def arrays(self) -> dict[str, Array]:
        """The arrays to store, by name."""
        return {"features": to_halves(self.features), "offsets": self.offsets, "present": self.present}

    @property
    def frames(self) -> int:
        """How many all clips have together."""
        return int(self.offsets[-1])

    @property
    def features(self) -> Array:
        """(frames, columns), of all clips. Stored ones are copied at each use, so a search takes only what it needs."""
        return self.between(0, self.frames)

    def between(self, start: int, stop: int) -> Array:
        """The features of some frames in a row."""
        if isinstance(self.values, np.ndarray):
            return self.values[start:stop]
        return self.values.gather(np.array([[start, stop]]))[0]

    def around(self, regions: Array) -> tuple[Array, Array]:
        """Features that include some regions (start, stop), and where each lies in those."""
        return (self.values, regions) if isinstance(self.values, np.ndarray) else self.values.gather(regions)

    def in_memory(self) -> Corpus:
        """The same clips, for work that goes over all of their `features` several times."""
        return replace(self, values=self.features)

    def __len__(self) -> int:
        return len(self.present)

    @cached_property
    def kinds(self) -> Array:
        """Each clip's blocks as one number, with a bit for each block that it has; (clips,)."""
        return self.layout.bits(self.present)

    def narrowed(self, blocks: Array) -> tuple[Array, int]:
        """Features that include the blocks' columns, as floats or halves, and which column they start at.

        Scanning one limb out of whole frames wastes most of the memory's speed, so the last few narrow choices
        are kept as copies.
        """
        columns = self.layout.columns(blocks)
        start = int(columns[0])
        stop = int(columns[-1]) + 1
        if stop - start > self.layout.width // 4:
            return (self.values if isinstance(self.values, np.ndarray) else self.values.halves()), 0
        return self._copies(start, stop), start

    @cached_property
    def _copies(self) -> Callable[[int, int], Array]:
        values = self.values

        def copy(start: int, stop: int) -> Array:
            if isinstance(values, np.ndarray):
                return np.ascontiguousarray(values[:, start:stop])
            return np.ascontiguousarray(values.halves()[:, start:stop])

        return lru_cache(maxsize=2)(copy)

    def clip(self, index: int) -> Array:
        """The features of one clip; (frames, columns)."""
        return self.between(self.offsets[index], self.offsets[index + 1])

    def clip_at(self, frames: Array) -> Array:
        """The clip that each of `frames` belongs to."""
        return np.searchsorted(self.offsets, frames, side="right") - 1

    def has(self, blocks: Array) -> Array:
        """Which clips have every block in the mask `blocks`; (clips,)."""
        return np.asarray(self.present[:, blocks].all(axis=1))

    def frames_with(self, blocks: Array) -> Array:
        """The numbers of all frames of the clips that have every block in the mask `blocks`."""
        usable = self.has(blocks)
        return concatenated_ranges(self.offsets[:-1][usable], self.offsets[1:][usable])

    def windows(self, length: int, hop: int, clips: Array | None = None) -> tuple[Array, Array]:
        """Starts and stops of windows that cover each clip from end to end. A shorter clip is one window.

        Args:
            length: The frames in a window.
            hop: The most frames from one start to the next.
            clips: The numbers of the clips to cover; all of them if None.
        """
        chosen = np.arange(len(self)) if clips is None else clips
        spare = np.maximum(np.diff(self.offsets)[chosen] - length, 0)
        hops = -(-spare // hop)  # rounded up, and then shortened evenly so that the last window ends with the clip
        owner = np.repeat(np.arange(len(chosen)), hops + 1)
        place_in_clip = np.arange(len(owner)) - offsets_of(hops + 1)[owner]
        starts = self.offsets[chosen][owner] + place_in_clip * spare[owner] // np.maximum(hops[owner], 1)
        stops = np.minimum(starts + length, self.offsets[chosen + 1][owner])
        return starts, stops

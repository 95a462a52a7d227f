"""The features of many clips in flat arrays."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple, Protocol

import numpy as np

from limbseek.compute.arrays import concatenated_ranges, offsets_of
from limbseek.compute.halves import to_halves
from limbseek.compute.kernels import kernel
from limbseek.compute.types import Array
from limbseek.hierarchy.features import Features
from limbseek.hierarchy.layout import Layout


class StoredFrames(Protocol):
    """Features as a library keeps them: in half precision, and verified when they are first read."""

    def halves(self) -> Array:
        """All of them, as `to_halves` gave them."""

    def gather(self, regions: Array, columns: range) -> tuple[Array, Array]:
        """Some columns of some regions (start, stop) in single precision, end to end, and where each lies in those."""


class Around(NamedTuple):
    """Features that include some regions and blocks.

    Attributes:
        frames: (frames, columns).
        regions: (regions, 2): where each lies in those.
        columns: The feature columns that they have.
    """

    frames: Array
    regions: Array
    columns: range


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
        return self.values.gather(np.array([[start, stop]], np.int64), range(self.layout.width))[0]

    def around(self, regions: Array, blocks: Array) -> Around:
        """Features that include some regions (start, stop), and the columns of the blocks."""
        if isinstance(self.values, np.ndarray):
            return Around(self.values, regions, range(self.layout.width))
        used = self.layout.columns(blocks)
        columns = range(used[0], used[-1] + 1)
        return Around(*self.values.gather(regions, columns), columns)

    def in_memory(self) -> Corpus:
        """The same clips, for work that goes over all of their `features` several times."""
        return replace(self, values=self.features)

    def __len__(self) -> int:
        return len(self.present)

    @cached_property
    def kinds(self) -> Array:
        """Each clip's blocks as one number, with a bit for each block that it has; (clips,)."""
        return self.layout.bits(self.present)

    @cached_property
    def distinct_kinds(self) -> tuple[Array, Array]:
        """The different rows of `present`, and which of those each clip has."""
        _, firsts, kind_of_clip = np.unique(self.kinds, return_index=True, return_inverse=True)
        return self.present[firsts], kind_of_clip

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
        return self.offsets.searchsorted(frames, side="right") - 1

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
        starts, stops = window_spans(self.offsets, chosen, length, hop)[0].T.copy()
        return starts, stops


@kernel
def window_spans(offsets: Array, clips: Array, length: int, hop: int) -> tuple[Array, Array]:
    """The (start, stop) of `Corpus.windows`, and how many of them each of the `clips` has."""
    counts = np.empty(len(clips), np.int64)
    row = 0
    for place, clip in enumerate(clips):
        # The hops are rounded up, and then shortened evenly so that the last window ends with the clip.
        counts[place] = (max(offsets[clip + 1] - offsets[clip] - length, 0) + hop - 1) // hop + 1
        row += counts[place]
    spans = np.empty((row, 2), np.int64)
    row = 0
    for place, clip in enumerate(clips):
        own_length = min(length, offsets[clip + 1] - offsets[clip])
        hops = max(counts[place] - 1, 1)
        step, remainder = divmod(offsets[clip + 1] - offsets[clip] - own_length, hops)
        start = offsets[clip]
        carried = 0
        for _ in range(counts[place]):
            spans[row, 0] = start
            spans[row, 1] = start + own_length
            row += 1
            carried += remainder
            start += step + (carried >= hops)
            carried -= hops * (carried >= hops)
    return spans, counts

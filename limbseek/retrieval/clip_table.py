"""The clips of all shards in one table, so that a search does its work once and not for each shard."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import offsets_of
from limbseek.compute.kernels import inlined
from limbseek.compute.types import Array
from limbseek.index.windows.embeddings import HOP_SECONDS, WINDOW_SECONDS
from limbseek.retrieval.query import Collection, Query, Shard
from limbseek.retrieval.scope import CLIP, EVERYWHERE, SHARD, Scope


class Timeline(NamedTuple):
    """Frames and windows, numbered through the whole library as `Collection.gather` does.

    Attributes:
        frames: Clip c has the frames `frames[c]:frames[c + 1]`.
        windows: And the windows `windows[c]:windows[c + 1]`.
        window_frames: The length of a window.
    """

    frames: Array
    windows: Array
    window_frames: int


@inlined
def window_middle(timeline: Timeline, clip: int, window: int) -> int:
    """For kernels: the frame of its clip at a window's middle, as `Corpus.windows` lays them."""
    frames = timeline.frames[clip + 1] - timeline.frames[clip]
    length = min(timeline.window_frames, frames)
    hops = timeline.windows[clip + 1] - timeline.windows[clip] - 1
    middle: int = (window - timeline.windows[clip]) * (frames - length) // max(hops, 1) + length // 2
    return middle


@dataclass(frozen=True, eq=False)
class ClipTable:
    """A clip's number is its row. A removed clip keeps its row, as it keeps its slot.

    Attributes:
        shards: (clips,): the number of each one's shard, ascending.
        slots: (clips,): its place there.
        timeline: Its frames and windows.
        present: (clips, blocks).
        kinds: (clips,): its blocks, as bits.
        alive: (clips,).
    """

    shards: Array
    slots: Array
    timeline: Timeline
    present: Array
    kinds: Array
    alive: Array

    @cached_property
    def shard_firsts(self) -> Array:
        """The first clip of each shard."""
        return np.flatnonzero(self.slots == 0)

    @cached_property
    def living_kinds(self) -> tuple[int, ...]:
        """The kinds of clip that there are."""
        return tuple(np.unique(self.kinds[self.alive]).tolist())

    @cached_property
    def has_partial_clips(self) -> bool:
        """Whether any clip lacks a block."""
        return not self.present.all()

    @cached_property
    def window_count(self) -> int:
        """How many all clips have together."""
        return int(self.timeline.windows[-1])

    def in_scope(self, scope: Scope) -> Array:
        """Which clips a scope lets hold a hit; (clips,)."""
        firsts = self.shard_firsts.tolist()
        ends = [*firsts[1:], len(self.slots)]
        return np.concatenate([scope.clips(int(self.shards[first]), end - first) for first, end in zip(firsts, ends)])

    def clips_at(self, places: Array) -> Array:
        """The number of the clip at each (shard, slot, …)."""
        return np.asarray(self.shards.searchsorted(places[:, SHARD]) + places[:, CLIP])

    def places(self, clips: Array, starts: Array, stops: Array) -> Array:
        """(n, 4) places, from frames that count from each clip's first."""
        return np.array([self.shards[clips], self.slots[clips], starts, stops]).T


def _columns_of(shard: Shard) -> tuple[Array, ...]:
    count = len(shard.corpus)
    lengths = np.diff(shard.corpus.offsets)
    return np.full(count, shard.number), np.arange(count), lengths, shard.corpus.present, shard.alive


def clip_table(collection: Collection) -> ClipTable:
    """A library's table, made once."""

    def make() -> ClipTable:
        layout = collection.layout
        shards, slots, lengths, present, alive = map(np.concatenate, zip(*collection.map(_columns_of)))
        length = layout.frames(WINDOW_SECONDS)
        hops = -(-np.maximum(lengths - length, 0) // layout.frames(HOP_SECONDS))
        timeline = Timeline(offsets_of(lengths), offsets_of(hops + 1), length)
        return ClipTable(shards, slots, timeline, present, layout.bits(present), alive)

    return collection.remember("clip table", make)


class Served(NamedTuple):
    """Which clips can be hits, (clips,); and about their share of the library's windows, which is 1 only for all."""

    clips: Array
    share: float


def served_clips(collection: Collection, query: Query, kinds: tuple[int, ...]) -> Served:
    """The clips that are in scope, are not removed and are of one of the `kinds`."""
    table = clip_table(collection)

    def among(clips: Array) -> Served:
        windows = collection.remember("window counts", lambda: np.diff(table.timeline.windows).astype(np.float64))
        return Served(clips, float(windows @ clips) / table.window_count)

    anywhere = collection.remember(("served", kinds), lambda: among(table.alive & np.isin(table.kinds, kinds)))
    if query.scope is EVERYWHERE:
        return anywhere
    return among(anywhere.clips & table.in_scope(query.scope))

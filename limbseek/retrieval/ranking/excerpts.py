"""The frames and windows of some regions, read from the library once. The later stages need nothing else."""

from __future__ import annotations

from collections.abc import Collection as Names
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import offsets_of
from limbseek.compute.halves import to_floats
from limbseek.compute.kernels import inlined, kernel
from limbseek.compute.types import Array
from limbseek.hierarchy.corpus import Corpus
from limbseek.index.windows.embeddings import Embedding
from limbseek.index.windows.encoding import VECTORS, small_table
from limbseek.retrieval.clip_table import Timeline, clip_table, window_middle
from limbseek.retrieval.query import Collection
from limbseek.retrieval.ranking.propose.regions import Regions

# A deep search reads about this many frames at a time, which bounds its memory.
BATCH_FRAMES = 100_000
NO_SHARD = -1


class Wanted(NamedTuple):
    """What to read of each region.

    Attributes:
        feature_columns: As `Collection.gather` takes them.
        has_windows: Whether to read its windows.
        vector_columns: Those of their vectors.
        margin: How many more frames on each side.
    """

    feature_columns: Array | None
    has_windows: bool
    vector_columns: Array | None
    margin: int = 0


class ExcerptWindows(NamedTuple):
    """The windows in some excerpts.

    Attributes:
        offsets: Excerpt e has the windows `offsets[e]:offsets[e + 1]`.
        middles: (windows,): the frame of its clip at the middle of each.
        vectors: (windows, columns).
    """

    offsets: Array
    middles: Array
    vectors: Array


class Excerpts(NamedTuple):
    """Stretches of clips, end to end.

    Attributes:
        shards: (excerpts,): the shard of each, or NO_SHARD for a motion that is not stored.
        slots: (excerpts,): its clip there.
        to_clip: (excerpts,): what is added to a row of `frames` to give the frame of the clip.
        frames: (frames, columns).
        bounds: (excerpts, 2): the rows of each one's region.
        limits: (excerpts, 2): the rows of all that was read around it.
        present: (excerpts, blocks): what each one's clip has.
        windows: The windows in each, if they were read.
    """

    shards: Array
    slots: Array
    to_clip: Array
    frames: Array
    bounds: Array
    limits: Array
    present: Array
    windows: ExcerptWindows | None

    @classmethod
    def joined(cls, groups: Sequence[Excerpts]) -> Excerpts:
        """The rows of one or more groups, end to end."""
        if len(groups) == 1:
            return groups[0]
        firsts = offsets_of([len(group.frames) for group in groups]).tolist()
        moved = [
            group._replace(to_clip=group.to_clip - first, bounds=group.bounds + first, limits=group.limits + first)
            for group, first in zip(groups, firsts)
        ]
        windows = None
        if tables := [group.windows for group in groups if group.windows]:
            offsets, middles, vectors = zip(*tables)
            counts = np.concatenate([np.diff(own) for own in offsets])
            windows = ExcerptWindows(offsets_of(counts), np.concatenate(middles), np.concatenate(vectors))
        return cls._make([*map(np.concatenate, zip(*(group[:-1] for group in moved))), windows])

    @classmethod
    def of_motions(cls, corpus: Corpus, embeddings: dict[str, Embedding], wanted: Names[str]) -> Excerpts:
        """Whole motions that need not be in the library. Of its `embeddings`, only the `wanted` are filled in."""
        bounds = np.column_stack([corpus.offsets[:-1], corpus.offsets[1:]])
        windows = None
        if wanted:
            own = small_table(corpus, embeddings, wanted)
            windows = ExcerptWindows(own.offsets, own.middles - corpus.offsets[own.clips], own.vectors)
        shards = np.full(len(corpus), NO_SHARD)
        return cls(
            shards, np.arange(len(corpus)), -bounds[:, 0], corpus.features, bounds, bounds, corpus.present, windows
        )


@kernel
def stretches_of(frames: Array, regions: Regions, margin: int) -> tuple[Array, Array, Array, Array]:
    """The (2, regions) starts and stops to read in the `Timeline`'s `frames`; then `to_clip`, `bounds` and `limits`."""
    count = len(regions.clips)
    read = np.empty((2, count), np.int64)
    to_clip = np.empty(count, np.int64)
    bounds = np.empty((count, 2), np.int64)
    limits = np.empty((count, 2), np.int64)
    rows = 0
    for region, clip in enumerate(regions.clips):
        start = max(regions.starts[region] - margin, 0)
        stop = min(regions.stops[region] + margin, frames[clip + 1] - frames[clip])
        read[0, region] = frames[clip] + start
        read[1, region] = frames[clip] + stop
        to_clip[region] = start - rows
        bounds[region, 0] = regions.starts[region] - to_clip[region]
        bounds[region, 1] = min(regions.stops[region], stop) - to_clip[region]
        limits[region, 0] = rows
        rows += stop - start
        limits[region, 1] = rows
    return read, to_clip, bounds, limits


@inlined
def _first_at(timeline: Timeline, clip: int, low: int, high: int, frame: int) -> int:
    """The first of a clip's windows from `low` to `high` whose middle is at a frame or later, or else `high`."""
    while low < high:
        window = (low + high) // 2
        is_early = timeline.frames[clip] + window_middle(timeline, clip, window) < frame
        low, high = (window + 1, high) if is_early else (low, window)
    return low


@kernel
def windows_about(timeline: Timeline, clips: Array, stretches: Array) -> tuple[Array, Array, Array]:
    """The windows whose middles lie in some (2, n) stretches: their (2, n) starts and stops, `offsets` and `middles`.

    A stretch that has none gets the next window of its clip, or else the clip's last.
    """
    read = np.empty((2, len(clips)), np.int64)
    offsets = np.zeros(len(clips) + 1, np.int64)
    for row, clip in enumerate(clips):
        end = timeline.windows[clip + 1]
        read[0, row] = _first_at(timeline, clip, timeline.windows[clip], end - 1, stretches[0, row])
        read[1, row] = _first_at(timeline, clip, read[0, row] + 1, end, stretches[1, row])
        offsets[row + 1] = offsets[row] + read[1, row] - read[0, row]
    middles = np.empty(offsets[-1], np.int64)
    for row, clip in enumerate(clips):
        for window in range(read[0, row], read[1, row]):
            middles[offsets[row] + window - read[0, row]] = window_middle(timeline, clip, window)
    return read, offsets, middles


def _read(collection: Collection, regions: Regions, wanted: Wanted) -> Excerpts:
    table = clip_table(collection)
    clips = regions.clips
    stretches, to_clip, bounds, limits = stretches_of(table.timeline.frames, regions, wanted.margin)
    frames = to_floats(collection.gather("features", stretches[0], stretches[1], wanted.feature_columns))
    windows = None
    if wanted.has_windows:
        runs, offsets, middles = windows_about(table.timeline, clips, stretches)
        windows = ExcerptWindows(offsets, middles, collection.gather(VECTORS, runs[0], runs[1], wanted.vector_columns))
    present = table.present.take(clips, axis=0)
    return Excerpts(table.shards[clips], table.slots[clips], to_clip, frames, bounds, limits, present, windows)


def read_excerpts(collection: Collection, regions: Regions, wanted: Wanted) -> Iterator[Excerpts]:
    """The excerpts of the regions, in batches."""
    count = len(regions.clips)
    frames = int((regions.stops - regions.starts).sum()) + 2 * wanted.margin * count
    size = max(BATCH_FRAMES * count // max(frames, 1), 1)
    for first in range(0, count, size):
        yield _read(collection, regions if size >= count else regions.taken(slice(first, first + size)), wanted)

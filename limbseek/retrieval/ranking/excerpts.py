"""The frames and windows of some regions, read from their shards once. The later stages need nothing else."""

from __future__ import annotations

from collections.abc import Collection as Names
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import concatenated_ranges, offsets_of
from limbseek.compute.kernels import helper, kernel
from limbseek.compute.types import Array
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.path import PATH_SIZE
from limbseek.index.windows.embeddings import Embedding
from limbseek.index.windows.encoding import WindowTable, small_table
from limbseek.retrieval.query import Collection, Shard
from limbseek.retrieval.ranking.propose.regions import Regions

# A deep search reads about this many frames at a time, which bounds its memory.
BATCH_FRAMES = 100_000
NO_SHARD = -1
_NO_PATHS = np.empty((0, 2, PATH_SIZE), np.float32)


class Excerpts(NamedTuple):
    """Stretches of motion, end to end.

    Attributes:
        shards: (excerpts,): the shard that each is from.
        clips: (excerpts,): its clip there.
        to_clip: (excerpts,): what to add to the number of one of its frames to get that in its clip.
        frames: (frames, columns).
        bounds: (excerpts, 2): where each one's region starts and stops in `frames`.
        limits: (excerpts, 2): the same, with the margin that was read around it.
        present: (excerpts, blocks): what each one's clip has.
        windows: The windows in each, as if it were a clip, with their middles in the clip's frames.
    """

    shards: Array
    clips: Array
    to_clip: Array
    frames: Array
    bounds: Array
    limits: Array
    present: Array
    windows: WindowTable | None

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
            counts = np.concatenate([np.diff(table.offsets) for table in tables])
            middles = np.concatenate([table.middles for table in tables])
            windows = _table(middles, counts, np.concatenate([table.vectors for table in tables]))
        return cls._make([*map(np.concatenate, zip(*(group[:-1] for group in moved))), windows])

    @classmethod
    def of_motions(cls, corpus: Corpus, embeddings: dict[str, Embedding], wanted: Names[str]) -> Excerpts:
        """Whole motions that need not be in the library. Of its `embeddings`, only the `wanted` are filled in."""
        bounds = np.column_stack([corpus.offsets[:-1], corpus.offsets[1:]])
        windows = None
        if embeddings:
            own = small_table(corpus, embeddings, wanted)
            windows = _table(own.middles - corpus.offsets[own.clips], np.diff(own.offsets), own.vectors)
        shards = np.full(len(corpus), NO_SHARD)
        return cls(
            shards, np.arange(len(corpus)), -bounds[:, 0], corpus.features, bounds, bounds, corpus.present, windows
        )


def _table(middles: Array, counts: Array, vectors: Array) -> WindowTable:
    owners = np.arange(len(counts), dtype=np.int32).repeat(counts)
    return WindowTable(middles.astype(np.int32), owners, offsets_of(counts), vectors, _NO_PATHS)


@helper
def _first_at(middles: Array, low: int, high: int, frame: int) -> int:
    """The first of the windows from `low` to `high` whose middle is at a frame or later, or else `high`."""
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if middles[middle] < frame else (low, middle)
    return low


@kernel
def windows_about(table: WindowTable, clips: Array, starts: Array, stops: Array) -> tuple[Array, Array]:
    """The first window whose middle lies in each stretch of a shard's frames, and the one past the last.

    A stretch that has none gets the next window of its clip, or else the clip's last.
    """
    earliest = np.empty(len(clips), np.int64)
    past = np.empty(len(clips), np.int64)
    for row, clip in enumerate(clips):
        end = table.offsets[clip + 1]
        earliest[row] = _first_at(table.middles, table.offsets[clip], end - 1, starts[row])
        past[row] = _first_at(table.middles, earliest[row] + 1, end, stops[row])
    return earliest, past


def _read(shard: Shard, regions: Regions, columns: slice, margin: int) -> Excerpts:
    regions = regions.taken(regions.shards == shard.number)
    corpus = shard.corpus
    firsts = corpus.offsets[regions.clips]
    starts = firsts + np.maximum(regions.starts - margin, 0)
    stops = np.minimum(firsts + regions.stops + margin, corpus.offsets[regions.clips + 1])
    frames, limits = corpus.around(np.column_stack([starts, stops]))
    to_clip = starts - firsts - limits[:, 0]
    bounds = np.column_stack([regions.starts - to_clip, np.minimum(regions.stops - to_clip, limits[:, 1])])
    windows = None
    if shard.has_windows:
        table = shard.windows
        earliest, past = windows_about(table, regions.clips, starts, stops)
        counts = past - earliest
        rows = concatenated_ranges(earliest, past)
        shard.verify_windows(rows)
        windows = _table(table.middles[rows] - firsts.repeat(counts), counts, table.vectors[rows, columns])
    return Excerpts(
        regions.shards, regions.clips, to_clip, frames, bounds, limits, corpus.present[regions.clips], windows
    )


def read_excerpts(collection: Collection, regions: Regions, columns: slice, margin: int = 0) -> Iterator[Excerpts]:
    """The excerpts of the regions, with up to `margin` more frames on each side, in batches.

    Only some `columns` of the windows' vectors are read.
    """
    lengths = regions.stops - regions.starts + 2 * margin
    size = max(BATCH_FRAMES * len(lengths) // max(int(lengths.sum()), 1), 1)
    for first in range(0, len(lengths), size):
        batch = regions.taken(slice(first, first + size))
        yield Excerpts.joined(collection.map(_read, batch, columns, margin, shards=sorted(set(batch.shards.tolist()))))

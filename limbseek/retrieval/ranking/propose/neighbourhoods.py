"""The stored vectors and paths of some windows, with those of the windows around each."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from limbseek.compute.kernels import kernel
from limbseek.compute.types import Array
from limbseek.index.windows.encoding import PATHS, VECTORS
from limbseek.retrieval.clip_table import Timeline, clip_table
from limbseek.retrieval.query import Collection
from limbseek.retrieval.ranking.vectors import FIRST, LAST, MIDDLE

# About this many windows are read at a time, which bounds a deep search's memory.
BATCH_WINDOWS = 30_000


class Neighbourhoods(NamedTuple):
    """Some windows, ready to be measured.

    Attributes:
        clips: (windows,): the clip of each.
        rows: (windows, 3): its own row in the arrays below, and the first and last that were read of its clip.
        vectors: (rows, columns), as in `WindowTable`.
        paths: (rows, 2 · PATH_SIZE), likewise; or None if they were not asked for.
    """

    clips: Array
    rows: Array
    vectors: Array
    paths: Array | None


@kernel
def runs_about(timeline: Timeline, windows: Array, clips: Array, reach: int) -> tuple[Array, Array, Array]:
    """The starts and stops of the fewest runs with all within `reach` of some ascending windows; and their `rows`."""
    starts = np.empty(len(windows), np.int64)
    stops = np.empty(len(windows), np.int64)
    rows = np.empty((len(windows), 3), np.int64)
    run = -1
    rows_before = 0
    for place, window in enumerate(windows):
        clip = clips[place]
        start = max(window - reach, timeline.windows[clip])
        if run < 0 or clip != clips[place - 1] or start > stops[run]:
            rows_before += stops[run] - starts[run] if run >= 0 else 0
            run += 1
            starts[run] = start
        stops[run] = min(window + reach + 1, timeline.windows[clip + 1])
        rows[place, MIDDLE] = rows_before + window - starts[run]
        rows[place, FIRST] = rows_before + start - starts[run]
        rows[place, LAST] = rows_before + stops[run] - 1 - starts[run]
    return starts[: run + 1], stops[: run + 1], rows


def neighbourhoods(
    collection: Collection, windows: Array, clips: Array, reach: int, columns: Array | None, with_paths: bool
) -> Iterator[Neighbourhoods]:
    """Ascending `windows` of these `clips`, in one batch or more. `columns` are those to read of the vectors."""
    timeline = clip_table(collection).timeline
    size = BATCH_WINDOWS // (2 * reach + 1) + 1
    for first in range(0, max(len(windows), 1), size):
        batch = slice(first, first + size)
        starts, stops, rows = runs_about(timeline, windows[batch], clips[batch], reach)
        paths = collection.gather(PATHS, starts, stops) if with_paths else None
        yield Neighbourhoods(clips[batch], rows, collection.gather(VECTORS, starts, stops, columns), paths)

"""A query as the window index sees it, and its distance from a shard's windows."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from limbseek.compute.kernels import fast_kernel, inlined
from limbseek.compute.simd import LANES, load, multiply_add, prefetch, spread, total
from limbseek.compute.types import Array
from limbseek.index.windows import diffusion
from limbseek.index.windows.embeddings import DESCRIPTOR_DIMENSIONS, HOP_SECONDS, WINDOW_SECONDS, Windows
from limbseek.index.windows.encoding import WindowTable
from limbseek.index.windows.inverted_lists import QUANTUM
from limbseek.retrieval.methods.auto.plan import Plan, VectorLayout
from limbseek.retrieval.query import Query

MOST_WINDOWS = 5
# The two distances that an embedding gives.
DESCRIPTOR, DIFFUSION = range(2)
_PREFETCH_ROWS = 8


class QueryVectors(NamedTuple):
    """A few windows of a query, in each embedding of a plan. Vectors are divided by QUANTUM, to meet stored bytes.

    Attributes:
        layout: Where the library's vectors lie.
        shifts: (windows,): how many windows each is from the query's middle.
        window_weights: (windows,), summing to 1.
        descriptors: (embeddings, windows, DESCRIPTOR_DIMENSIONS).
        diffused: (embeddings, diffusion dimensions), of the whole query.
    """

    layout: VectorLayout
    shifts: Array
    window_weights: Array
    descriptors: Array
    diffused: Array


def vectors_of(query: Query, frame_weights: Array, plan: Plan, wanted: Array) -> QueryVectors:
    """Embed evenly spaced windows of a query. Embeddings that are not `wanted` are left at zero."""
    layout = query.selection.layout
    length = min(layout.frames(WINDOW_SECONDS), len(query))
    hop = layout.frames(HOP_SECONDS)
    spare = len(query) - length
    reach = (spare + hop) // (2 * hop)
    count = min(2 * reach + 1, MOST_WINDOWS)
    shifts = [round(reach * (2 * place / (count - 1) - 1)) for place in range(count)] if reach else [0]
    starts = np.array([min(max(spare // 2 + shift * hop, 0), spare) for shift in shifts])
    windows = Windows.of(query.features, starts, starts + length, layout)
    window_weights = np.array([frame_weights[start : start + length].sum() for start in starts.tolist()])
    window_weights /= window_weights.sum()

    descriptors = np.zeros((len(plan.embeddings), count, DESCRIPTOR_DIMENSIONS), np.float32)
    diffused = np.zeros((len(plan.embeddings), diffusion.DIMENSIONS), np.float32)
    for row, embedding in enumerate(plan.embeddings.values()):
        if wanted[row]:
            own = embedding.descriptors(query.features, windows)
            descriptors[row, :, : own.shape[1]] = own
            diffused[row, : embedding.places.shape[1]] = embedding.diffused(window_weights[None] @ own)
    return QueryVectors(plan.vectors, np.array(shifts), window_weights, descriptors / QUANTUM, diffused / QUANTUM)


@inlined
def dot(stored: Array, stored_at: int, query: Array, query_at: int, size: int) -> float:
    """The product of `size` stored bytes and query floats, from flat places. `size` is a multiple of LANES."""
    sums = spread(0)
    for axis in range(0, size, LANES):
        sums = multiply_add(load(stored, stored_at + axis), load(query, query_at + axis), sums)
    product: float = total(sums)
    return product


@inlined
def _descriptor_distance(table: WindowTable, middle: int, query: QueryVectors, embedding: int) -> float:
    """Each query window takes the closest window near its own shift from `middle`, which allows for other speeds."""
    clip = table.clips[middle]
    first = table.offsets[clip]
    last = table.offsets[clip + 1] - 1
    column = query.layout.column[embedding]
    size = query.layout.descriptor_size[embedding]
    distance = 0.0
    for place in range(len(query.shifts)):
        shift = query.shifts[place]
        slack = (abs(shift) + 2) // 3
        earliest = min(max(middle + shift - slack, first), last)
        latest = max(min(middle + shift + slack, last), earliest)
        query_at = (embedding * len(query.shifts) + place) * DESCRIPTOR_DIMENSIONS
        best = -1.0
        for window in range(earliest, latest + 1):
            stored_at = window * table.vectors.shape[1] + column
            best = max(best, dot(table.vectors, stored_at, query.descriptors, query_at, size))
        distance += query.window_weights[place] * math.sqrt(max(2 - 2 * best, 0.0))
    return distance


@fast_kernel
def window_distances(
    table: WindowTable, windows: Array, kinds: Array, query: QueryVectors, wanted: Array, absent: float
) -> Array:
    """How far the query is when it is centred on each of `windows`; (2, windows, embeddings).

    The first axis is DESCRIPTOR and DIFFUSION. `kinds` is each clip's. An embedding that is not `wanted`, or that the
    clip lacks, gets the value `absent`.
    """
    distances = np.full((2, len(windows), len(wanted)), absent, np.float32)
    width = table.vectors.shape[1]
    layout = query.layout
    for row, window in enumerate(windows):
        kind = kinds[table.clips[window]]
        upcoming = windows[min(row + _PREFETCH_ROWS, len(windows) - 1)]
        for embedding in range(len(wanted)):
            if not wanted[embedding] or kind & layout.bits[embedding] != layout.bits[embedding]:
                continue
            diffusion_column = layout.column[embedding] + layout.descriptor_size[embedding]
            prefetch(table.vectors, upcoming * width + layout.column[embedding])
            prefetch(table.vectors, upcoming * width + diffusion_column + LANES)
            apart = _descriptor_distance(table, window, query, embedding)
            similarity = 1 - apart * apart / 2  # with no graph, the descriptors' cosine stands in
            size = layout.diffusion_size[embedding]
            if size > 0:
                query_at = embedding * query.diffused.shape[1]
                similarity = dot(table.vectors, window * width + diffusion_column, query.diffused, query_at, size)
            distances[DESCRIPTOR, row, embedding] = apart
            distances[DIFFUSION, row, embedding] = max(1 - similarity, 0.0)
    return distances

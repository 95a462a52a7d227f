"""A query as the window index sees it, and its distance from stored windows."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from limbseek.compute.kernels import fast_kernel, inlined
from limbseek.compute.simd import LANES, load, multiply_add, prefetch, spread, total
from limbseek.compute.types import Array
from limbseek.index.windows.embeddings import (
    DESCRIPTOR_DIMENSIONS,
    HOP_SECONDS,
    PLACE_DIMENSIONS,
    WINDOW_SECONDS,
    Windows,
)
from limbseek.index.windows.encoding import WindowTable
from limbseek.index.windows.inverted_lists import QUANTUM
from limbseek.retrieval.query import Query
from limbseek.retrieval.ranking.plan import Plan, VectorLayout

MOST_WINDOWS = 5
# What stands for the distance in an embedding that a clip lacks, or that was not asked for.
ABSENT = -1.0
FIRST_PLACE, SECOND_PLACE = PLACE_DIMENSIONS
_PREFETCH_ROWS = 8
_CACHE_LINE = 64


class QueryVectors(NamedTuple):
    """A few windows of a query, in each embedding of a plan. Vectors are divided by QUANTUM, to meet stored bytes.

    Attributes:
        layout: Where the library's vectors lie.
        shifts: (windows,): how many windows each is from the query's middle.
        window_weights: (windows,), summing to 1.
        descriptors: (embeddings, windows, DESCRIPTOR_DIMENSIONS), of the statistics.
        memberships: The same, of the memberships.
        places: (embeddings, both graphs' dimensions), of the whole query.
    """

    layout: VectorLayout
    shifts: Array
    window_weights: Array
    descriptors: Array
    memberships: Array
    places: Array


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
    memberships = np.zeros_like(descriptors)
    places = np.zeros((len(plan.embeddings), sum(PLACE_DIMENSIONS)), np.float32)
    for row, embedding in enumerate(plan.embeddings.values()):
        if wanted[row]:
            views = embedding.descriptors(query.features, windows)
            descriptors[row, :, : views[0].shape[1]] = views[0]
            if embedding.graphs:
                memberships[row] = views[1]
                places[row] = np.concatenate(embedding.placed([window_weights[None] @ view for view in views]), axis=1)
    return QueryVectors(
        plan.vectors, np.array(shifts), window_weights, *(one / QUANTUM for one in (descriptors, memberships, places))
    )


@inlined
def dot(stored: Array, stored_at: int, query: Array, query_at: int, size: int) -> float:
    """The product of `size` stored bytes and query floats, from flat places. `size` is a multiple of LANES."""
    sums = spread(0)
    for axis in range(0, size, LANES):
        sums = multiply_add(load(stored, stored_at + axis), load(query, query_at + axis), sums)
    product: float = total(sums)
    return product


@inlined
def _descriptor_distance(
    table: WindowTable, middle: int, column: int, query: QueryVectors, view: Array, embedding: int
) -> float:
    """Each query window takes the closest window near its own shift from `middle`, which allows for other speeds."""
    clip = table.clips[middle]
    first = table.offsets[clip]
    last = table.offsets[clip + 1] - 1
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
            best = max(best, dot(table.vectors, stored_at, view, query_at, size))
        distance += query.window_weights[place] * math.sqrt(max(2 - 2 * best, 0.0))
    return distance


@fast_kernel
def window_distances(table: WindowTable, windows: Array, kinds: Array, query: QueryVectors, wanted: Array) -> Array:
    """How far the query is when it is centred on each of `windows`; (4, windows, embeddings).

    The first axis has the learned terms, in the order of TERMS. `kinds` is each clip's.
    An embedding that is not `wanted`, or that the clip lacks, gets ABSENT.
    """
    distances = np.full((4, len(windows), len(wanted)), ABSENT, np.float32)
    width = table.vectors.shape[1]
    layout = query.layout
    for row, window in enumerate(windows):
        kind = kinds[table.clips[window]]
        upcoming = windows[min(row + _PREFETCH_ROWS, len(windows) - 1)]
        for embedding in range(len(wanted)):
            if not wanted[embedding] or kind & layout.bits[embedding] != layout.bits[embedding]:
                continue
            place_column = layout.column[embedding] + layout.descriptor_size[embedding]
            prefetch(table.vectors, upcoming * width + layout.column[embedding])
            for ahead in range(0, 3 * _CACHE_LINE * layout.has_places[embedding], _CACHE_LINE):
                prefetch(table.vectors, upcoming * width + place_column + ahead)
            apart = lifted = _descriptor_distance(
                table, window, layout.column[embedding], query, query.descriptors, embedding
            )
            first = second = 1 - apart * apart / 2  # for a small part, the statistics stand in
            if layout.has_places[embedding]:
                stored_at = window * width + place_column
                lifted = _descriptor_distance(
                    table, window, place_column + FIRST_PLACE + SECOND_PLACE, query, query.memberships, embedding
                )
                query_at = embedding * query.places.shape[1]
                first = dot(table.vectors, stored_at, query.places, query_at, FIRST_PLACE)
                second = dot(table.vectors, stored_at + FIRST_PLACE, query.places, query_at + FIRST_PLACE, SECOND_PLACE)
            distances[0, row, embedding] = apart
            distances[1, row, embedding] = max(1 - first, 0.0)
            distances[2, row, embedding] = max(1 - second, 0.0)
            distances[3, row, embedding] = lifted
    return distances

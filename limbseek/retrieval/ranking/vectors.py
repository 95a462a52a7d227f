"""A query as the window index sees it, and its distance from stored windows."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import unit
from limbseek.compute.kernels import fast_kernel, inlined
from limbseek.compute.simd import LANES, load, multiply_add, spread, total
from limbseek.compute.types import Array
from limbseek.index.windows.embeddings import (
    DESCRIPTOR_DIMENSIONS,
    HOP_SECONDS,
    PLACE_DIMENSIONS,
    WINDOW_SECONDS,
    Windows,
)
from limbseek.index.windows.inverted_lists import QUANTUM
from limbseek.retrieval.query import Query
from limbseek.retrieval.ranking.plan import IndexUse, VectorLayout

MOST_WINDOWS = 5
# What stands for the distance in an embedding that a clip lacks, or that was not asked for.
ABSENT = -1.0
FIRST_PLACE, SECOND_PLACE = PLACE_DIMENSIONS
# The columns that say where a window's vector is: its own row, and the first and the last row of its clip.
MIDDLE, FIRST, LAST = range(3)
# A look-up takes a descriptor's distance to grow with 1 − cosine as it does at this distance.
USUAL_DISTANCE = 0.7


class QueryVectors(NamedTuple):
    """A few windows of a query, in each embedding that it uses. Vectors are divided by QUANTUM, to meet stored bytes.

    Attributes:
        layout: Where the library's vectors lie.
        shifts: (windows,): how many windows each is from the query's middle.
        reach: The most windows from its middle that it is compared with.
        window_weights: (windows,), summing to 1.
        descriptors: (embeddings, windows, DESCRIPTOR_DIMENSIONS), of the statistics.
        memberships: The same, of the memberships.
        places: (embeddings, both graphs' dimensions), of the whole query.
        closeness: (embeddings,): of the whole query to its nearest passages, by the statistics.
    """

    layout: VectorLayout
    shifts: Array
    reach: int
    window_weights: Array
    descriptors: Array
    memberships: Array
    places: Array
    closeness: Array


def vectors_of(query: Query, frame_weights: Array, use: IndexUse) -> QueryVectors:
    """Embed evenly spaced windows of a query."""
    layout = query.selection.layout
    length = min(layout.frames(WINDOW_SECONDS), len(query))
    hop = layout.frames(HOP_SECONDS)
    spare = len(query) - length
    reach = (spare + hop) // (2 * hop)
    count = min(2 * reach + 1, MOST_WINDOWS)
    shifts = [round(reach * (2 * place / (count - 1) - 1)) for place in range(count)] if reach else [0]
    starts = np.array([min(max(spare // 2 + shift * hop, 0), spare) for shift in shifts])
    windows = Windows.of(query.features, starts, starts + length, layout)
    window_weights = np.ones(1, np.float32)
    if count > 1:
        window_weights = np.array([frame_weights[start : start + length].sum() for start in starts.tolist()])
        window_weights /= window_weights.sum()

    descriptors, memberships = np.zeros((2, len(use.embeddings), count, DESCRIPTOR_DIMENSIONS), np.float32)
    places = np.zeros((len(use.embeddings), sum(PLACE_DIMENSIONS)), np.float32)
    closeness = np.zeros(len(use.embeddings), np.float32)
    for row, embedding in enumerate(use.embeddings):
        views = embedding.descriptors(query.features, windows)
        descriptors[row, :, : views[0].shape[1]] = views[0]
        if embedding.graphs:
            memberships[row] = views[1]
            if count > 1:
                views = [unit(window_weights[None] @ view) for view in views]
            places[row, :FIRST_PLACE], closeness[row : row + 1] = embedding.graphs[0].placed(views[0])
            places[row, FIRST_PLACE:], _ = embedding.graphs[1].placed(views[1])
    stored = descriptors / QUANTUM, memberships / QUANTUM, places / QUANTUM
    return QueryVectors(use.layout, np.array(shifts), reach + (reach + 2) // 3, window_weights, *stored, closeness)


def weighted_vector(query: QueryVectors, embedding: int, window: int, term_weights: Array) -> Array:
    """One whose product with a stored vector falls about as the weighted sum of `window_distances` grows."""
    if not query.layout.has_places[embedding]:
        return np.asarray(query.descriptors[embedding, window, : query.layout.descriptor_size[embedding]])
    statistics, first, second, memberships = term_weights.tolist()
    pieces = (
        statistics / USUAL_DISTANCE * query.descriptors[embedding, window],
        first * query.places[embedding, :FIRST_PLACE],
        second * query.places[embedding, FIRST_PLACE:],
        memberships / USUAL_DISTANCE * query.memberships[embedding, window],
    )
    return np.concatenate(pieces)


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
    vectors: Array, rows: Array, column: int, query: QueryVectors, view: Array, embedding: int
) -> float:
    """Each query window takes the closest window near its own shift from the middle, which allows for other speeds."""
    size = query.layout.descriptor_size[embedding]
    distance = 0.0
    for place in range(len(query.shifts)):
        shift = query.shifts[place]
        slack = (abs(shift) + 2) // 3
        earliest = min(max(rows[MIDDLE] + shift - slack, rows[FIRST]), rows[LAST])
        latest = max(min(rows[MIDDLE] + shift + slack, rows[LAST]), earliest)
        query_at = (embedding * len(query.shifts) + place) * DESCRIPTOR_DIMENSIONS
        best = -1.0
        for row in range(earliest, latest + 1):
            best = max(best, dot(vectors, row * vectors.shape[1] + column, view, query_at, size))
        distance += query.window_weights[place] * math.sqrt(max(2 - 2 * best, 0.0))
    return distance


@fast_kernel
def window_distances(vectors: Array, rows: Array, kinds: Array, query: QueryVectors, weights: Array) -> Array:
    """How far the query is when it is centred on each of some windows; (4, windows, embeddings).

    The first axis has the learned terms, in the order of TERMS. `rows` is (windows, 3) in `vectors`, and `kinds` is
    each window's clip's. An embedding that has no weight, or that the clip lacks, gets ABSENT.
    """
    distances = np.empty((4, len(rows), len(weights)), np.float32)
    layout = query.layout
    for window in range(len(rows)):
        own = rows[window]
        for embedding in range(len(weights)):
            apart = first = second = lifted = ABSENT
            if weights[embedding] > 0 and kinds[window] & layout.bits[embedding] == layout.bits[embedding]:
                column = layout.column[embedding]
                apart = lifted = _descriptor_distance(vectors, own, column, query, query.descriptors, embedding)
                first = second = apart * apart / 2  # for a small part, the statistics stand in
                if layout.has_places[embedding]:
                    column += layout.descriptor_size[embedding]
                    stored_at = own[MIDDLE] * vectors.shape[1] + column
                    query_at = embedding * query.places.shape[1]
                    first = max(1 - dot(vectors, stored_at, query.places, query_at, FIRST_PLACE), 0.0)
                    stored_at += FIRST_PLACE
                    second = max(1 - dot(vectors, stored_at, query.places, query_at + FIRST_PLACE, SECOND_PLACE), 0.0)
                    column += FIRST_PLACE + SECOND_PLACE
                    lifted = _descriptor_distance(vectors, own, column, query, query.memberships, embedding)
            distances[0, window, embedding] = apart
            distances[1, window, embedding] = first
            distances[2, window, embedding] = second
            distances[3, window, embedding] = lifted
    return distances

"""The places in a shard where a query fits best, by the window index alone."""

from __future__ import annotations

import math

import numpy as np

from limbseek.compute.kernels import inlined, kernel
from limbseek.compute.simd import LANES, load, multiply_add, prefetch, spread, total
from limbseek.compute.types import Array
from limbseek.retrieval.methods.auto.query_vectors import QueryVectors

# Windows read at ten hours or so. Larger libraries read more, by the square root of their size.
PROBED_WINDOWS = 12_000
_USUAL_WINDOWS = 50_000
_BINS = 2048
_PLACE, _COLUMN, _LOOK, _KIN, _BLOCKS = range(5)

# The vectors; each window's middle frame and clip; each clip's first window, first frame, and blocks.
Windows = tuple[Array, Array, Array, Array, Array]
# Each view's vectors in the order of its lists, one view after another; the windows in that order; the lists' offsets.
Lists = tuple[Array, Array, Array]


def growth(windows: int) -> float:
    """How many times larger than usual a library is, or 1."""
    return max(windows / _USUAL_WINDOWS, 1)


def share_to_probe(windows: int) -> float:
    return PROBED_WINDOWS * math.sqrt(growth(windows)) / max(windows, 1)


@inlined
def _dot(vectors: Array, at: int, query: Array, start: int, size: int) -> float:
    lanes = spread(0)
    for axis in range(0, size, LANES):
        lanes = multiply_add(load(vectors, at + axis), load(query, start + axis), lanes)
    result: float = total(lanes)
    return result


@inlined
def _distance(vectors: Array, middle: int, first: int, last: int, wanted: QueryVectors, view: int) -> float:
    """Of the query, centred on a window. Each query window takes the closest window near its own shift, which
    allows for other speeds; `first` and `last` are the clip's."""
    column, size, count = wanted.table[view, _COLUMN], wanted.table[view, _LOOK], len(wanted.shifts)
    apart = 0.0
    for step in range(count):
        shift, best = wanted.shifts[step], -1.0
        slack = (abs(shift) + 2) // 3
        low = min(max(middle + shift - slack, first), last)
        for window in range(low, max(min(middle + shift + slack, last), low) + 1):
            start = (view * count + step) * wanted.descriptors.shape[2]
            best = max(best, _dot(vectors, window * vectors.shape[1] + column, wanted.descriptors, start, size))
        apart += math.sqrt(max(2 - 2 * best, 0.0)) / count
    # A view with no graph lets its look stand in for diffusion_similarity.
    diffusion_distance = apart * apart / 2
    if wanted.table[view, _KIN]:
        at = middle * vectors.shape[1] + column + size
        diffusion_distance = 1 - _dot(
            vectors, at, wanted.diffused, view * wanted.diffused.shape[1], wanted.table[view, _KIN]
        )
    result: float = wanted.terms[0] * apart + wanted.terms[1] * max(diffusion_distance, 0.0)
    return result


@kernel
def distances_at(windows: Windows, chosen: Array, wanted: QueryVectors, weights: Array) -> tuple[Array, Array]:
    """(chosen, views), NaN where a clip lacks the view or its weight is 0; and the weighted means, 0 with none."""
    vectors, table, firsts, _, kinds = windows
    by_embedding, means = np.full((len(chosen), len(weights)), np.nan), np.zeros(len(chosen))
    for row, window in enumerate(chosen):
        clip, coming, weight = table[window, 1], chosen[min(row + 8, len(chosen) - 1)], 1e-30
        for view in range(len(weights)):
            if weights[view] > 0 and kinds[clip] & wanted.table[view, _BLOCKS] == wanted.table[view, _BLOCKS]:
                prefetch(vectors, coming * vectors.shape[1] + wanted.table[view, _COLUMN])
                by_embedding[row, view] = _distance(vectors, window, firsts[clip], firsts[clip + 1] - 1, wanted, view)
                means[row] += weights[view] * by_embedding[row, view]
                weight += weights[view]
        means[row] /= weight
    return by_embedding, means


@kernel
def _read_lists(listed: Array, offsets: Array, wanted: QueryVectors, lookup: int, budget: int) -> tuple[Array, Array]:
    """Places in a view's nearest lists, up to about `budget` of them, and their distances from one query window."""
    view, step = wanted.lookups[lookup]
    order, size, kin_size = wanted.orders[lookup], wanted.table[view, _LOOK], wanted.table[view, _KIN]
    look, kin, count, lists = (
        (view * len(wanted.shifts) + step) * wanted.descriptors.shape[2],
        view * wanted.diffused.shape[1],
        0,
        0,
    )
    while lists < len(order) and count < budget:
        count, lists = count + offsets[order[lists] + 1] - offsets[order[lists]], lists + 1
    places, descriptors, diffusion_similarity, row = (
        np.empty(count, np.int64),
        np.empty(count, np.float32),
        np.empty(count, np.float32),
        0,
    )
    for which in order[:lists]:
        for place in range(offsets[which], offsets[which + 1]):
            at = place * (size + kin_size)
            prefetch(listed, at + 1024)
            places[row], descriptors[row] = place, _dot(listed, at, wanted.descriptors, look, size)
            diffusion_similarity[row] = (
                _dot(listed, at + size, wanted.diffused, kin, kin_size) if kin_size else descriptors[row]
            )
            row += 1
    for row in range(count):
        descriptors[row] = wanted.terms[0] * np.sqrt(max(2 - 2 * descriptors[row], np.float32(0))) + wanted.terms[1] * (
            1 - diffusion_similarity[row]
        )
    return places, descriptors


@kernel
def probed_windows(
    windows: Windows, lists: Lists, admitted: Array, wanted: QueryVectors, budget: int, kept: int
) -> Array:
    """Ascending: where the query's middle would be for about the `kept` nearest windows of each lookup.

    Windows that lack a leading view are in a list of their own, all of which is taken.
    """
    (_, table, firsts, _, _), (listed, members, list_offsets) = windows, lists
    seen, histogram = np.zeros(len(table), np.bool_), np.empty(_BINS, np.int64)
    for lookup in range(len(wanted.lookups)):
        view, step = wanted.lookups[lookup]
        place, vectors = wanted.table[view, _PLACE], listed[wanted.table[view, _COLUMN] * len(table) :]
        rows, distances = _read_lists(vectors, list_offsets[place], wanted, lookup, budget)
        # A histogram finds the cut in one pass.
        histogram[:], scale = 0, np.float32((_BINS - 1) / (2 * wanted.terms.sum() + 1e-6))
        for distance in distances:
            histogram[min(max(int(distance * scale), 0), _BINS - 1)] += 1
        cut = below = 0
        while cut < _BINS and below < kept:
            cut, below = cut + 1, below + histogram[cut]
        for row in range(len(rows) + list_offsets[place, -1] - list_offsets[place, -2]):
            if row >= len(rows) or distances[row] * scale < cut or cut == _BINS:
                window = members[place, rows[row] if row < len(rows) else list_offsets[place, -2] + row - len(rows)]
                clip = table[window, 1]
                seen[min(max(window - wanted.shifts[step], firsts[clip]), firsts[clip + 1] - 1)] |= admitted[clip]
    for window in range(len(table) if kept >= len(table) else 0):
        seen[window] = admitted[table[window, 1]]
    return np.flatnonzero(seen)


@kernel
def best_nearby(windows: Array, clips: Array, order: Array, radius: int) -> Array:
    """`order` without the rows that are within `radius` of an earlier, kept one among the ascending `windows`."""
    kept, removed, count = np.empty(len(order), np.int64), np.zeros(len(windows), np.bool_), 0
    for row in order:
        if not removed[row]:
            kept[count] = row
            count += 1
            for step in (-1, 1):
                other = row + step
                while (
                    0 <= other < len(windows)
                    and clips[other] == clips[row]
                    and abs(windows[other] - windows[row]) <= radius
                ):
                    removed[other] = True
                    other += step
    return kept[:count]


@kernel
def regions_at(windows: Windows, chosen: Array, radius: int, reach: int) -> Array:
    """(chosen, 2): `reach` frames each way from a window's middle, or to the clip's end if that is within `radius`."""
    _, table, firsts, offsets, _ = windows
    regions = np.empty((len(chosen), 2), np.int64)
    for row, window in enumerate(chosen):
        middle, clip = table[window, 0], table[window, 1]
        start, stop = offsets[clip], offsets[clip + 1]
        regions[row, 0] = start if window - firsts[clip] <= radius else max(middle - reach, start)
        regions[row, 1] = stop if firsts[clip + 1] - 1 - window <= radius else min(middle + reach, stop)
    return regions

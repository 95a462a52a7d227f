"""The best warping path inside a short region, and how each block compares along it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from limbseek.compute.kernels import fast_kernel, inlined, kernel
from limbseek.compute.simd import LANES, store
from limbseek.compute.types import Array
from limbseek.retrieval.warping.tiles import (
    BEST,
    MOVED,
    NO_CEILING,
    STALL_PENALTY,
    TILE,
    UNREACHABLE,
    WARP_PENALTY,
    PreparedQuery,
    Scratch,
    Stretch,
    fill_tile,
    make_scratch,
    prepare_query,
)

# Moments along a path: the mean squared distance, the same without each side's mean, and both sides' variances.
DISTANCE, MISMATCH, VARIANCE = range(3)


class Alignment(NamedTuple):
    """The best match in each of some regions.

    Attributes:
        spans: (regions, 2): its first frame, and the frame past its last.
        costs: (regions,): its mean cost for each query frame.
        moments: (3, regions, blocks): the DISTANCE, MISMATCH and VARIANCE of each block; 0 for one with no weight.
    """

    spans: Array
    costs: Array
    moments: Array


class _PathSums(NamedTuple):
    """Sums along a path, for each feature column: of each side, of both sides' squares, and of the squared gap."""

    query: Array
    clip: Array
    squares: Array
    squared_gaps: Array


@kernel
def _make_sums(width: int) -> _PathSums:
    room = np.empty((4, width), np.float32)
    return _PathSums(room[0], room[1], room[2], room[3])


@inlined
def _weights_change(weights: Array, region: int) -> bool:
    """Whether a region's weights differ from those of the one before."""
    changed = False
    for block in range(weights.shape[1]):
        changed |= weights[region, block] != weights[region - 1, block]
    return changed


@inlined
def _fill_table(stretch: Stretch, size: int, query: PreparedQuery, scratch: Scratch, table: Array, ends: Array) -> None:
    """Fill every cell for the `size` frames of a stretch. `ends` gets the mean cost of ending at each."""
    for first in range(0, size, TILE):
        live_before = query.length if first > 0 else 0
        left, right, _ = fill_tile(stretch, first, query, scratch, live_before, NO_CEILING, table)
        store(ends, first, left)
        store(ends, first + LANES, right)


@inlined
def _cheapest_end(ends: Array, size: int) -> int:
    """Of equals, the first."""
    end = 0
    for frame in range(1, size):
        if ends[frame] < ends[end]:
            end = frame
    return end


@inlined
def _trace_back(table: Array, end: int, path: Array) -> None:
    """Write the clip frame of each query frame into `path`, for the best match that ends at the frame `end`."""
    frame = end
    must_move = False
    for row in range(len(path) - 1, 0, -1):
        path[row] = frame
        best_above = table[row - 1, BEST]
        moved_above = table[row - 1, MOVED]
        if frame > 0 and (must_move or table[row, MOVED, frame] <= table[row, BEST, frame]):
            by_one = frame == 1 or best_above[frame - 1] <= best_above[frame - 2] + WARP_PENALTY
            frame -= 1 if by_one else 2
            must_move = False
        else:
            # A stall that was charged as a first one must have followed a move.
            must_move = moved_above[frame] + WARP_PENALTY <= best_above[frame] + STALL_PENALTY
    path[0] = frame


@inlined
def _sum_along(query: Array, frames: Array, path: Array, first_column: int, sums: _PathSums) -> None:
    """Fill `sums`, whose columns start at `first_column`."""
    sums.query[:] = 0
    sums.clip[:] = 0
    sums.squares[:] = 0
    sums.squared_gaps[:] = 0
    for row in range(len(query)):
        query_frame = query[row, first_column:]
        clip_frame = frames[path[row], first_column:]
        for column in range(len(sums.query)):
            wanted = query_frame[column]
            found = clip_frame[column]
            sums.query[column] += wanted
            sums.clip[column] += found
            sums.squares[column] += wanted * wanted + found * found
            sums.squared_gaps[column] += (wanted - found) * (wanted - found)


@inlined
def _add_moments(sums: _PathSums, length: int, start: int, stop: int, moments: Array) -> None:
    """Add the columns `start:stop` of the sums along a path of `length` steps to one block's three `moments`."""
    for column in range(start, stop):
        query_mean = sums.query[column] / length
        clip_mean = sums.clip[column] / length
        squared_gap = sums.squared_gaps[column] / length
        moments[DISTANCE] += squared_gap
        moments[MISMATCH] += max(squared_gap - (query_mean - clip_mean) ** 2, 0)
        moments[VARIANCE] += max(sums.squares[column] / length - query_mean**2 - clip_mean**2, 0)


@fast_kernel
def align(query: Array, frames: Array, regions: Array, weights: Array, edges: Array, pinned: bool) -> Alignment:
    """The best match of the query inside each region.

    Args:
        query: (frames, columns).
        frames: (frames, columns) of clips, end to end.
        regions: (regions, 2): the first frame of each, and the frame past its last. None may cross into another clip.
        weights: (regions, blocks).
        edges: Block b has the columns `edges[b]:edges[b + 1]`.
        pinned: Whether each match must end where its region does.
    """
    count, blocks = weights.shape
    spans = np.empty((count, 2), np.int64)
    costs = np.empty(count, np.float32)
    moments = np.zeros((3, count, blocks), np.float32)
    if count == 0:
        return Alignment(spans, costs, moments)

    length = len(query)
    room = TILE
    for region in range(count):
        room = max(room, regions[region, 1] - regions[region, 0] + TILE)
    table = np.empty((length, 2, room), np.float32)
    ends = np.empty(room, np.float32)
    walls = np.zeros(room + 1, np.float32)
    walls[1] = UNREACHABLE
    path = np.empty(length, np.int64)
    scratch = make_scratch(length, frames.shape[1])

    prepared = prepare_query(query, weights[0], edges)
    sums = _make_sums(prepared.columns[-1] + 1 - prepared.columns[0])
    for region in range(count):
        if region > 0 and _weights_change(weights, region):
            prepared = prepare_query(query, weights[region], edges)
            sums = _make_sums(prepared.columns[-1] + 1 - prepared.columns[0])
        start = regions[region, 0]
        size = regions[region, 1] - start
        _fill_table(Stretch(frames, start, walls), size, prepared, scratch, table, ends)
        end = size - 1 if pinned else _cheapest_end(ends, size)
        _trace_back(table, end, path)
        spans[region, 0] = start + path[0]
        spans[region, 1] = start + end + 1
        costs[region] = ends[end]

        first_column = prepared.columns[0]
        _sum_along(query, frames[start:], path, first_column, sums)
        for block in range(blocks):
            if weights[region, block] > 0:
                block_start = edges[block] - first_column
                block_stop = edges[block + 1] - first_column
                _add_moments(sums, length, block_start, block_stop, moments[:, region, block])
    return Alignment(spans, costs, moments)

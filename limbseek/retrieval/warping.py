"""Subsequence dynamic time warping kernels.

Each query frame advances the clip by 1 frame, or at a penalty by 2 or 0, so a row of the table depends only
on the row above it and vectorises. A second stall in a row costs far more: that keeps a span from collapsing,
yet still gives a clip much shorter than the query a score.

The table is filled a tile of 32 clip frames at a time. A tile is turned so that each column is two vectors,
its distances from the query come from sums that stay in registers, and its rows follow at once.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from limbseek.compute.kernels import fast_kernel, inlined, kernel
from limbseek.compute.simd import (
    LANES,
    add,
    any_up_to,
    lesser,
    load,
    multiply,
    multiply_add,
    one_back,
    prefetch,
    root,
    spread,
    store,
    transpose,
    two_back,
)
from limbseek.compute.types import Array

WARP_PENALTY = np.float32(0.05)
STALL_PENALTY = np.float32(0.5)
# Moments along a path: the mean squared distance, the same without each side's mean, and both sides' variances.
DISTANCE, MISMATCH, VARIANCE = range(3)
_FAR = np.float32(1e30)
NO_CEILING = 2.0**64
_TILE, _ROWS = 2 * LANES, 4

# The used columns, their weights, -2 · weight · query in blocks of _ROWS frames, and each frame's squared norm.
Prepared = tuple[Array, Array, Array, Array]
# The turned tile, its distances, the previous tile's last vector of each row, and room to pad the last frames.
Scratch = tuple[Array, Array, Array, Array]


@kernel
def _aligned(size: int) -> Array:
    """Zeros that start on a cache line."""
    room = np.zeros(size + LANES, np.float32)
    skip = (-np.int64(room.ctypes.data) % 64) // 4
    return room[skip : skip + size]


@fast_kernel
def _prepare(query: Array, block_weights: Array, edges: Array) -> Prepared:
    columns, weights, count = np.empty(edges[-1], np.int64), np.empty(edges[-1], np.float32), 0
    for block in range(len(block_weights)):
        for column in range(edges[block], edges[block + 1 if block_weights[block] > 0 else block]):
            columns[count], weights[count] = column, block_weights[block]
            count += 1
    padded = (len(query) + _ROWS - 1) // _ROWS * _ROWS
    factors, norms = np.zeros(padded * count, np.float32), np.zeros(padded, np.float32)
    for step in range(len(query)):
        for slot in range(count):
            value = query[step, columns[slot]]
            factors[(step // _ROWS * count + slot) * _ROWS + step % _ROWS] = -2 * weights[slot] * value
            norms[step] += weights[slot] * value * value
    return columns[:count], weights[:count], factors, norms


@kernel
def _scratch(length: int, width: int) -> Scratch:
    padded = np.zeros((_TILE + LANES, width), np.float32)
    return _aligned((width + LANES) * _TILE), _aligned(_ROWS * _TILE), _aligned(length * LANES), padded


@inlined
def _turn_tile(frames: Array, first: int, prepared: Prepared, scratch: Scratch) -> tuple[Any, Any]:
    """Returns the weighted squared norms of the tile's frames."""
    columns, weights, _, _ = prepared
    turned, _, _, padded = scratch
    width, count, source, at = frames.shape[1], len(columns), frames, first * frames.shape[1]
    if at + _TILE * width + LANES > frames.size:
        for frame in range(min(_TILE, len(frames) - first)):
            for column in range(width):
                padded[frame, column] = frames[first + frame, column]
        source, at = padded, 0
    slot = 0
    while slot < count:  # the next used columns that lie side by side
        column, run = columns[slot], 1
        while run < LANES and slot + run < count and columns[slot + run] == column + run:
            run += 1
        for half in range(2):
            transpose(source, at + half * LANES * width + column, width, turned, slot * _TILE + half * LANES, _TILE)
        slot += run

    left = right = spread(0)
    for slot in range(count):
        x, y, weight = load(turned, slot * _TILE), load(turned, slot * _TILE + LANES), spread(weights[np.uint64(slot)])
        left, right = multiply_add(multiply(x, weight), x, left), multiply_add(multiply(y, weight), y, right)
    return left, right


@inlined
def _distances(step: int, left: Any, right: Any, prepared: Prepared, scratch: Scratch, coming: Array) -> None:
    """Of the turned tile from _ROWS query frames, starting at `step`.

    The `coming` frames are asked for a little at a time, so that waiting for memory overlaps with these sums.
    """
    _, weights, factors, norms = prepared
    turned, distances, count = scratch[0], scratch[1], len(weights)
    a, b, c, d = spread(norms[step]), spread(norms[step + 1]), spread(norms[step + 2]), spread(norms[step + 3])
    ax, bx, cx, dx = add(left, a), add(left, b), add(left, c), add(left, d)
    ay, by, cy, dy = add(right, a), add(right, b), add(right, c), add(right, d)
    for slot in range(count):
        x, y, place = load(turned, slot * _TILE), load(turned, slot * _TILE + LANES), step * count + slot * _ROWS
        prefetch(coming, min(place // _ROWS * LANES, _TILE * coming.shape[1]))
        a, b = spread(factors[np.uint64(place)]), spread(factors[np.uint64(place + 1)])
        c, d = spread(factors[np.uint64(place + 2)]), spread(factors[np.uint64(place + 3)])
        ax, bx, cx, dx = multiply_add(a, x, ax), multiply_add(b, x, bx), multiply_add(c, x, cx), multiply_add(d, x, dx)
        ay, by, cy, dy = multiply_add(a, y, ay), multiply_add(b, y, by), multiply_add(c, y, cy), multiply_add(d, y, dy)
    for row, (x, y) in enumerate(((ax, ay), (bx, by), (cx, cy), (dx, dy))):
        store(distances, row * _TILE, root(x))
        store(distances, row * _TILE + LANES, root(y))


@inlined
def _cell(cost: Any, before: Any, above: Any, moved_above: Any, barriers: tuple[Any, Any]) -> tuple[Any, Any]:
    """The best cost of one vector of a row, and the best that arrives by a move."""
    advance = lesser(add(one_back(before, above), barriers[0]), add(two_back(before, above), barriers[1]))
    stay = lesser(add(moved_above, spread(WARP_PENALTY)), add(above, spread(STALL_PENALTY)))
    return add(cost, lesser(advance, stay)), add(cost, advance)


@inlined
def _fill_tile(
    tile: tuple[Array, int, int],
    prepared: Prepared,
    scratch: Scratch,
    walls: Array,
    limits: tuple[int, int, float],
    table: Array,
) -> tuple[Any, Any, int]:
    """The last row of a tile (frames, first frame, place in `walls`), and how many rows led to a live cell.

    `walls[place + 1 + n]` is _FAR where frame n starts a clip. `limits` is the query's length, the previous tile's
    live rows, and the total cost past which a path is dead. A `table` gets every row of both costs.
    """
    (frames, first, at), (length, live_before, dead), (_, distances, carried, _) = tile, limits, scratch
    left_norms, right_norms = _turn_tile(frames, first, prepared, scratch)
    left_wall, right_wall = load(walls, at + 1), load(walls, at + 1 + LANES)
    left_walls = left_wall, add(add(left_wall, load(walls, at)), spread(WARP_PENALTY))
    right_walls = right_wall, add(add(right_wall, load(walls, at + LANES)), spread(WARP_PENALTY))
    left = left_moved = right = right_moved = spread(_FAR)
    live = 0
    for step in range(length):
        if step % _ROWS == 0:
            if step > live_before and not any_up_to(lesser(left, right), spread(dead)):
                return spread(_FAR), spread(_FAR), live
            _distances(step, left_norms, right_norms, prepared, scratch, frames[first + _TILE :])
        left_cost, right_cost = load(distances, step % _ROWS * _TILE), load(distances, step % _ROWS * _TILE + LANES)
        if step:
            before = load(carried, step * LANES) if step <= live_before else spread(_FAR)
            store(carried, step * LANES, right)
            live = step if any_up_to(right, spread(dead)) else live
            right, right_moved = _cell(right_cost, left, right, right_moved, right_walls)
            left, left_moved = _cell(left_cost, before, left, left_moved, left_walls)
        else:
            left, left_moved, right, right_moved = left_cost, left_cost, right_cost, right_cost
        if len(table):
            place = 2 * step * table.shape[2] + at
            store(table, place, left)
            store(table, place + LANES, right)
            store(table, place + table.shape[2], left_moved)
            store(table, place + table.shape[2] + LANES, right_moved)
    return multiply(left, spread(1 / length)), multiply(right, spread(1 / length)), live


@fast_kernel
def end_costs(
    query: Array, frames: Array, starts: Array, stop: int, weights: Array, edges: Array, wanted: int
) -> tuple[Array, float]:
    """The mean cost of the best match that ends at each frame from `starts[0]` to `stop`, and a ceiling.

    No match reaches back across one of `starts`. `weights` are those of the blocks, whose columns `edges` gives.
    Costs up to the ceiling are exact, and at least `wanted` tiles have one. Paths are given up once they pass it.
    """
    prepared, scratch = _prepare(query, weights, edges), _scratch(len(query), frames.shape[1])
    size, no_table, live = stop - starts[0], np.empty((0, 2, 0), np.float32), 0
    ends, walls = np.empty(size + _TILE, np.float32), np.zeros(size + _TILE + 1, np.float32)
    for start in starts:
        walls[start - starts[0] + 1] = _FAR
    lowest = np.full(wanted if wanted * _TILE < size else 1, NO_CEILING, np.float32)
    for at in range(0, size, _TILE):
        limits = len(query), live, lowest[-1] * len(query) * 1.0001
        left, right, live = _fill_tile((frames, starts[0] + at, at), prepared, scratch, walls, limits, no_table)
        store(ends, at, left)
        store(ends, at + LANES, right)
        if wanted * _TILE < size and at + _TILE <= size and any_up_to(lesser(left, right), spread(lowest[-1])):
            slot, cost = wanted - 1, lowest[-1]
            for frame in range(at, at + _TILE):
                cost = min(cost, ends[frame])
            while slot and lowest[slot - 1] > cost:
                lowest[slot] = lowest[slot - 1]
                slot -= 1
            lowest[slot] = cost
    return ends[:size], lowest[-1]


@kernel
def local_minima(costs: Array, edges: Array, radius: int, ceiling: float) -> Array:
    """The frames, up to `ceiling`, that are cheapest within `radius` in their own piece; of equals, the first."""
    found, count = np.empty(len(costs) // (radius + 1) + len(edges), np.int64), 0
    for piece in range(len(edges) - 1):
        at, stop = edges[piece], edges[piece + 1]
        while at < stop:
            other = at + 1
            if costs[np.uint64(at)] <= ceiling:
                while other < min(at + radius + 1, stop) and costs[other] >= costs[at]:
                    other += 1
                if other == min(at + radius + 1, stop):
                    before = max(at - radius, edges[piece])
                    while before < at and costs[before] > costs[at]:
                        before += 1
                    found[count] = at
                    count += before == at
            at = other
    return found[:count]


@inlined
def _trace(table: Array, end: int, path: Array) -> None:
    at, must_move = end, False
    for step in range(len(path) - 1, 0, -1):
        path[step], best, moved = at, table[step - 1, 0], table[step - 1, 1]
        if at and (must_move or table[step, 1, at] <= table[step, 0, at]):
            at -= 1 if at == 1 or best[at - 1] <= best[at - 2] + WARP_PENALTY else 2
            must_move = False
        else:
            must_move = moved[at] + WARP_PENALTY <= best[at] + STALL_PENALTY
    path[0] = at


@inlined
def _moments(query: Array, frames: Array, path: Array, first: int, sums: Array) -> None:
    """For each column from `first`: both sides' sums along the path, their squares, and the squared distance."""
    sums[:] = 0
    wanted_sum, found_sum, squares, apart = sums[0], sums[1], sums[2], sums[3]
    for step in range(len(query)):
        wanted, found = query[step, first:], frames[path[step], first:]
        for column in range(len(apart)):
            wanted_sum[column] += wanted[column]
            found_sum[column] += found[column]
            squares[column] += wanted[column] * wanted[column] + found[column] * found[column]
            apart[column] += (wanted[column] - found[column]) * (wanted[column] - found[column])


@fast_kernel
def align(
    query: Array, frames: Array, regions: Array, weights: Array, edges: Array, pinned: bool
) -> tuple[Array, Array, Array]:
    """The best match inside each region (start, stop); with `pinned`, the best that ends at its stop.

    `weights` is (regions, blocks). Returns each match's span, mean cost, and (3, regions, blocks) of moments.
    """
    count, blocks = weights.shape
    spans, costs, moments = (
        np.empty((count, 2), np.int64),
        np.empty(count, np.float32),
        np.zeros((3, count, blocks), np.float32),
    )
    length, room = len(query), _TILE
    for region in range(count):
        room = max(room, regions[region, 1] - regions[region, 0] + _TILE)
    table, ends, walls = (
        np.empty((length, 2, room), np.float32),
        np.empty(room, np.float32),
        np.zeros(room + 1, np.float32),
    )
    path, scratch, walls[1] = np.empty(length, np.int64), _scratch(length, frames.shape[1]), _FAR
    prepared, sums = _prepare(query[:0], np.zeros(blocks, np.float32), edges), np.empty((4, 0), np.float32)
    for region in range(count):
        changed = region == 0
        for block in range(blocks):
            changed |= weights[region, block] != weights[region - 1, block]
        if changed:
            prepared = _prepare(query, weights[region], edges)
            sums = np.empty((4, prepared[0][-1] + 1 - prepared[0][0]), np.float32)
        start, size, first = regions[region, 0], regions[region, 1] - regions[region, 0], prepared[0][0]
        for at in range(0, size, _TILE):
            limits = length, length if at else 0, NO_CEILING * 1.0
            left, right, _ = _fill_tile((frames, start + at, at), prepared, scratch, walls, limits, table)
            store(ends, at, left)
            store(ends, at + LANES, right)
        end = size - 1
        for other in range(0 if pinned else size - 1, 0, -1):
            if ends[other - 1] <= ends[end]:
                end = other - 1
        _trace(table, end, path)
        spans[region, 0], spans[region, 1], costs[region] = start + path[0], start + end + 1, ends[end]
        _moments(query, frames[start:], path, first, sums)
        for block in range(blocks):
            for column in range(
                edges[block] - first, edges[block + 1 if weights[region, block] > 0 else block] - first
            ):
                wanted, found, square = sums[0, column] / length, sums[1, column] / length, sums[3, column] / length
                moments[DISTANCE, region, block] += square
                moments[MISMATCH, region, block] += max(square - (wanted - found) ** 2, 0)
                moments[VARIANCE, region, block] += max(sums[2, column] / length - wanted**2 - found**2, 0)
    return spans, costs, moments

"""Filling the warping table, a tile of 32 clip frames at a time.

The table has a row for each query frame. A tile is transposed so that each feature column is two vectors, its left
and right halves. Its distances from the query come from sums that stay in registers, and its rows follow at once.

Indices are cast to unsigned in the hottest loops, which spares numba's check for a negative one.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from limbseek.compute.kernels import helper, inlined
from limbseek.compute.simd import (
    LANES,
    add,
    any_up_to,
    fills_one_register,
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
UNREACHABLE = np.float32(1e30)
NO_CEILING = 2.0**64
TILE = 2 * LANES
# The two layers of a table: the best cost of a cell, and the best that arrives by a move and not by a stall.
BEST, MOVED = range(2)
# Distances are computed for this many query frames at once.
_ROWS = 4
_CACHE_LINE_BYTES = 64

Vector = Any  # LANES floats, in a register


class PreparedQuery(NamedTuple):
    """A query in the form that gives weighted squared distances as |q|² + |x|² − 2 q · x.

    Attributes:
        length: Its frames.
        columns: The feature columns that have a weight.
        weights: The weight of each of those.
        factors: −2 · weight · query, flat, as (groups of _ROWS frames, columns, _ROWS).
        norms: The weighted squared norm of each frame.
        frame_weights: What each frame's distance is multiplied by.
    """

    length: int
    columns: Array
    weights: Array
    factors: Array
    norms: Array
    frame_weights: Array


class Scratch(NamedTuple):
    """Working memory, reused from tile to tile.

    Attributes:
        transposed: The tile's used columns, flat, as (columns, TILE).
        distances: The tile's distances from _ROWS query frames, flat, as (_ROWS, TILE).
        carried: The right half of each row of the previous tile, flat, as (rows, LANES).
        padded: A copy of the last frames, with room for vectors to read past them.
    """

    transposed: Array
    distances: Array
    carried: Array
    padded: Array


class Stretch(NamedTuple):
    """The clip frames that are searched.

    Attributes:
        frames: (frames, columns), which holds the stretch.
        start: Its first frame in those.
        walls: `walls[n + 1]` is UNREACHABLE where its frame n starts a clip, and 0 elsewhere.
    """

    frames: Array
    start: int
    walls: Array


class _MoveCosts(NamedTuple):
    """What it costs to reach each frame of half a tile from one frame before it, and from two."""

    by_one: Vector
    by_two: Vector


@helper
def _aligned_zeros(size: int) -> Array:
    """Zeros that start on a cache line."""
    room = np.zeros(size + LANES, np.float32)
    skip = (-np.int64(room.ctypes.data) % _CACHE_LINE_BYTES) // room.itemsize
    return room[skip : skip + size]


@helper
def prepare_query(query: Array, block_weights: Array, edges: Array, frame_weights: Array) -> PreparedQuery:
    """Weight a (frames, columns) query for `fill_tile`. Block b has the columns `edges[b]:edges[b + 1]`."""
    columns = np.empty(edges[-1], np.int64)
    weights = np.empty(edges[-1], np.float32)
    count = 0
    for block in range(len(block_weights)):
        if block_weights[block] > 0:
            for column in range(edges[block], edges[block + 1]):
                columns[count] = column
                weights[count] = block_weights[block]
                count += 1
    padded_length = (len(query) + _ROWS - 1) // _ROWS * _ROWS
    factors = np.zeros(padded_length * count, np.float32)
    norms = np.zeros(padded_length, np.float32)
    for row in range(len(query)):
        group = row // _ROWS
        for slot in range(count):
            value = query[row, columns[slot]]
            factors[(group * count + slot) * _ROWS + row % _ROWS] = -2 * weights[slot] * value
            norms[row] += weights[slot] * value * value
    return PreparedQuery(len(query), columns[:count], weights[:count], factors, norms, frame_weights)


@helper
def make_scratch(length: int, frames: Array) -> Scratch:
    """Working memory for a query of `length` frames, and these clip frames."""
    width = frames.shape[1]
    return Scratch(
        transposed=_aligned_zeros((width + LANES) * TILE),
        distances=_aligned_zeros(_ROWS * TILE),
        carried=_aligned_zeros(length * LANES),
        padded=np.zeros((TILE + LANES, width), frames.dtype),
    )


@inlined
def _transpose_tile(frames: Array, first: int, columns: Array, scratch: Scratch) -> None:
    """Put the used `columns` of the tile that starts at the frame `first` into `scratch.transposed`."""
    width = frames.shape[1]
    source = frames
    origin = first * width
    if origin + TILE * width + LANES > frames.size:
        for frame in range(min(TILE, len(frames) - first)):
            for column in range(width):
                scratch.padded[frame, column] = frames[first + frame, column]
        source = scratch.padded
        origin = 0
    slot = 0
    while slot < len(columns):
        # Used columns that lie side by side are transposed together.
        column = columns[slot]
        run = 1
        while run < LANES and slot + run < len(columns) and columns[slot + run] == column + run:
            run += 1
        for half in range(2):
            read_at = origin + half * LANES * width + column
            write_at = slot * TILE + half * LANES
            transpose(source, read_at, width, scratch.transposed, write_at, TILE)
        slot += run


@inlined
def _tile_norms(weights: Array, transposed: Array) -> tuple[Vector, Vector]:
    """The weighted squared norms of the frames in each half of the tile."""
    left_norms = right_norms = spread(0)
    for slot in range(len(weights)):
        left = load(transposed, slot * TILE)
        right = load(transposed, slot * TILE + LANES)
        weight = spread(weights[np.uint64(slot)])
        left_norms = multiply_add(multiply(left, weight), left, left_norms)
        right_norms = multiply_add(multiply(right, weight), right, right_norms)
    return left_norms, right_norms


@inlined
def _add_to_both(halves: tuple[Vector, Vector], value: float) -> tuple[Vector, Vector]:
    left, right = halves
    return add(left, spread(value)), add(right, spread(value))


@inlined
def _accumulate(sums: tuple[Vector, Vector], factor: float, left: Vector, right: Vector) -> tuple[Vector, Vector]:
    """Add `factor` times each half of a column to that half's sum."""
    left_sum, right_sum = sums
    return multiply_add(spread(factor), left, left_sum), multiply_add(spread(factor), right, right_sum)


@inlined
def _fill_distances(
    row: int, norms: tuple[Vector, Vector], query: PreparedQuery, scratch: Scratch, upcoming: Array
) -> None:
    """Put the tile's distances from _ROWS query frames, starting at `row`, into `scratch.distances`.

    The `upcoming` frames are asked for a little at a time, so that waiting for memory overlaps with these sums.
    """
    count = len(query.columns)
    # The rows are written out, since sums in an array would not stay in registers.
    first = _add_to_both(norms, query.norms[row])
    second = _add_to_both(norms, query.norms[row + 1])
    third = _add_to_both(norms, query.norms[row + 2])
    fourth = _add_to_both(norms, query.norms[row + 3])
    for slot in range(count):
        left = load(scratch.transposed, slot * TILE)
        right = load(scratch.transposed, slot * TILE + LANES)
        place = row * count + slot * _ROWS
        prefetch(upcoming, min(place // _ROWS * LANES, TILE * upcoming.shape[1]))
        first = _accumulate(first, query.factors[np.uint64(place)], left, right)
        second = _accumulate(second, query.factors[np.uint64(place + 1)], left, right)
        third = _accumulate(third, query.factors[np.uint64(place + 2)], left, right)
        fourth = _accumulate(fourth, query.factors[np.uint64(place + 3)], left, right)
    for place, (left_squares, right_squares) in enumerate((first, second, third, fourth)):
        store(scratch.distances, place * TILE, root(left_squares))
        store(scratch.distances, place * TILE + LANES, root(right_squares))


@inlined
def _fill_half(row: int, half: int, norms: Vector, query: PreparedQuery, scratch: Scratch, upcoming: Array) -> None:
    """`_fill_distances` for one half of the tile. With AVX2, the sums of both would not fit in the registers."""
    count = len(query.columns)
    first = add(norms, spread(query.norms[row]))
    second = add(norms, spread(query.norms[row + 1]))
    third = add(norms, spread(query.norms[row + 2]))
    fourth = add(norms, spread(query.norms[row + 3]))
    for slot in range(count):
        values = load(scratch.transposed, slot * TILE + half * LANES)
        place = row * count + slot * _ROWS
        if half == 0:
            prefetch(upcoming, min(place // _ROWS * LANES, TILE * upcoming.shape[1]))
        first = multiply_add(spread(query.factors[np.uint64(place)]), values, first)
        second = multiply_add(spread(query.factors[np.uint64(place + 1)]), values, second)
        third = multiply_add(spread(query.factors[np.uint64(place + 2)]), values, third)
        fourth = multiply_add(spread(query.factors[np.uint64(place + 3)]), values, fourth)
    for place, squares in enumerate((first, second, third, fourth)):
        store(scratch.distances, place * TILE + half * LANES, root(squares))


@inlined
def _move_costs(walls: Array, first: int) -> _MoveCosts:
    """For the half tile that starts at the stretch's frame `first`. No move crosses into a new clip."""
    wall_here = load(walls, first + 1)
    wall_before = load(walls, first)
    return _MoveCosts(wall_here, add(add(wall_here, wall_before), spread(WARP_PENALTY)))


@inlined
def _next_row(
    distance: Vector, before: Vector, above: Vector, moved_above: Vector, moves: _MoveCosts
) -> tuple[Vector, Vector]:
    """The best costs in half a row, and the best that arrive by a move.

    `above` and `moved_above` are the same for the row above, and `before` is the half that precedes `above`.
    """
    by_one = add(one_back(before, above), moves.by_one)
    by_two = add(two_back(before, above), moves.by_two)
    move = lesser(by_one, by_two)
    first_stall = add(moved_above, spread(WARP_PENALTY))
    repeated_stall = add(above, spread(STALL_PENALTY))
    stall = lesser(first_stall, repeated_stall)
    return add(distance, lesser(move, stall)), add(distance, move)


@inlined
def _store_row(table: Array, row: int, layer: int, first: int, left: Vector, right: Vector) -> None:
    place = (2 * row + layer) * table.shape[2] + first
    store(table, place, left)
    store(table, place + LANES, right)


@inlined
def fill_tile(
    stretch: Stretch,
    first: int,
    query: PreparedQuery,
    scratch: Scratch,
    live_before: int,
    give_up_at: float,
    table: Array,
) -> tuple[Vector, Vector, int]:
    """Work through the rows of one tile. Tiles must be filled in order, with the same `scratch`.

    Args:
        stretch: The clip frames.
        first: The tile's first frame in the stretch.
        query: From `prepare_query`.
        scratch: From `make_scratch`.
        live_before: The last row that a live path enters from the previous tile; 0 if there is none.
        give_up_at: The total cost past which a path is dead.
        table: (rows, 2, frames), which gets the BEST and MOVED costs of every cell; or empty, to keep none.

    Returns:
        The mean costs of the matches that end in the left half and in the right, and the next tile's `live_before`.
    """
    _transpose_tile(stretch.frames, stretch.start + first, query.columns, scratch)
    norms = _tile_norms(query.weights, scratch.transposed)
    upcoming = stretch.frames[stretch.start + first + TILE :]
    left_moves = _move_costs(stretch.walls, first)
    right_moves = _move_costs(stretch.walls, first + LANES)
    left = left_moved = right = right_moved = spread(UNREACHABLE)
    live = 0
    for row in range(query.length):
        if row % _ROWS == 0:
            if row > live_before and not any_up_to(lesser(left, right), spread(give_up_at)):
                return spread(UNREACHABLE), spread(UNREACHABLE), live
            if fills_one_register():
                _fill_distances(row, norms, query, scratch, upcoming)
            else:
                _fill_half(row, 0, norms[0], query, scratch, upcoming)
                _fill_half(row, 1, norms[1], query, scratch, upcoming)
        weight = spread(query.frame_weights[np.uint64(row)])
        left_distance = multiply(load(scratch.distances, row % _ROWS * TILE), weight)
        right_distance = multiply(load(scratch.distances, row % _ROWS * TILE + LANES), weight)
        if row == 0:  # a match may start anywhere
            left = left_moved = left_distance
            right = right_moved = right_distance
        else:
            before = load(scratch.carried, row * LANES) if row <= live_before else spread(UNREACHABLE)
            store(scratch.carried, row * LANES, right)
            if any_up_to(right, spread(give_up_at)):
                live = row
            right, right_moved = _next_row(right_distance, left, right, right_moved, right_moves)
            left, left_moved = _next_row(left_distance, before, left, left_moved, left_moves)
        if len(table):
            _store_row(table, row, BEST, first, left, right)
            _store_row(table, row, MOVED, first, left_moved, right_moved)
    per_row = spread(1 / query.length)
    return multiply(left, per_row), multiply(right, per_row), live

"""The best warping path inside a short region, and how each block compares along it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from limbseek.compute.kernels import fast_kernel, helper, inlined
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

# Moments along a path: the mean squared distance; the same without each side's mean; the sum of both sides' variances;
# each side's mean squared distance from the template's centre; and the mean squared distance of the poses alone.
DISTANCE, MISMATCH, VARIANCE, QUERY_ENERGY, CLIP_ENERGY, POSE_DISTANCE = range(6)
_MOMENTS = 6


class Template(NamedTuple):
    """A query, and how it is warped.

    Attributes:
        frames: (frames, columns), which the moments are of.
        frame_weights: (frames,), with a mean of 1: how much each counts.
        centre: (columns,): what energies are measured from.
        exaggeration: The path is the best for the query moved this many times as far from the centre. At 1, a clip
            that stays near the centre is a cheap match for anything; above 1 the path seeks out what is unusual.
        guiding: (blocks,): 1 for those that choose the path, and 0 for those that are only measured along it. If a
            region has none of the first, all of its blocks choose.
        is_pose: (columns,): which count in POSE_DISTANCE.
    """

    frames: Array
    frame_weights: Array
    centre: Array
    exaggeration: float
    guiding: Array
    is_pose: Array


class Alignment(NamedTuple):
    """The best match in each of some regions.

    Attributes:
        spans: (regions, 2): its first frame, and the frame past its last.
        costs: (regions,): its mean cost for each query frame.
        moments: (6, regions, blocks): the DISTANCE, MISMATCH and other moments of each block; 0 for one with no weight.
    """

    spans: Array
    costs: Array
    moments: Array


class _Means(NamedTuple):
    """Weighted means along a path, for each feature column: of one side, of its squares, and of the squared gap."""

    values: Array
    squares: Array
    squared_gaps: Array


@helper
def _make_means(width: int) -> _Means:
    room = np.empty((3, width), np.float32)
    return _Means(room[0], room[1], room[2])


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
def _average_along(template: Template, frames: Array, path: Array, start: int, stop: int, means: _Means) -> None:
    """Fill the columns `start:stop` of `means` for the `frames` on a path."""
    values = means.values[start:stop]
    squares = means.squares[start:stop]
    squared_gaps = means.squared_gaps[start:stop]
    values[:] = 0
    squares[:] = 0
    squared_gaps[:] = 0
    for row in range(len(path)):
        query_frame = template.frames[row, start:stop]
        clip_frame = frames[path[row], start:stop]
        weight = template.frame_weights[row] / np.float32(len(path))
        for column in range(len(values)):
            found = clip_frame[column]
            gap = query_frame[column] - found
            values[column] += weight * found
            squares[column] += weight * found * found
            squared_gaps[column] += weight * gap * gap


@inlined
def _add_moments(query: _Means, clip: _Means, template: Template, start: int, stop: int, moments: Array) -> None:
    """Add the columns `start:stop` to one block's `moments`."""
    zero = np.float32(0)
    centre = template.centre
    distance = pose_distance = mismatch = variance = query_energy = clip_energy = zero
    for place in range(start, stop):
        column = np.uint64(place)
        query_variance = max(query.squares[column] - query.values[column] ** 2, zero)
        clip_variance = max(clip.squares[column] - clip.values[column] ** 2, zero)
        distance += clip.squared_gaps[column]
        pose_distance += clip.squared_gaps[column] * template.is_pose[column]
        mismatch += max(clip.squared_gaps[column] - (query.values[column] - clip.values[column]) ** 2, zero)
        variance += query_variance + clip_variance
        query_energy += query_variance + (query.values[column] - centre[column]) ** 2
        clip_energy += clip_variance + (clip.values[column] - centre[column]) ** 2
    moments[DISTANCE] = distance
    moments[POSE_DISTANCE] = pose_distance
    moments[MISMATCH] = mismatch
    moments[VARIANCE] = variance
    moments[QUERY_ENERGY] = query_energy
    moments[CLIP_ENERGY] = clip_energy


def align(query: Array, frames: Array, regions: Array, weights: Array, edges: Array, pinned: bool) -> Alignment:
    """`align_template` for (frames, columns) of a query, as it is and with every frame weighted alike."""
    centre = np.zeros(query.shape[1], np.float32)
    guiding = np.ones(weights.shape[1], np.float32)
    template = Template(query, np.ones(len(query), np.float32), centre, 1.0, guiding, np.ones(len(centre), np.bool_))
    return align_template(template, frames, regions, weights, edges, pinned)


@inlined
def _used_columns(weights: Array, edges: Array) -> tuple[int, int]:
    """The first column of the blocks that have a weight, and the column past their last."""
    start = edges[-1]
    stop = 0
    for block in range(len(weights)):
        if weights[block] > 0:
            start = min(start, edges[block])
            stop = edges[block + 1]
    return start, stop


@helper
def _guiding_weights(template: Template, weights: Array) -> Array:
    guiding = weights.copy()
    total = 0.0
    for block in range(len(weights)):
        guiding[block] *= template.guiding[block]
        total += guiding[block]
    return guiding if total > 0 else weights.copy()


@helper
def _exaggerated(template: Template) -> tuple[Array, Array]:
    """The frames to warp, and weights for them that bring distances back to the scale of the warping penalties."""
    frames = template.frames.copy()
    frame_weights = template.frame_weights.copy()
    for row in range(len(frames)):
        frame_weights[row] /= template.exaggeration
        for column in range(frames.shape[1]):
            frames[row, column] += (template.exaggeration - 1) * (frames[row, column] - template.centre[column])
    return frames, frame_weights


@fast_kernel
def align_template(
    template: Template, frames: Array, regions: Array, weights: Array, edges: Array, pinned: bool
) -> Alignment:
    """The best match of the query inside each region.

    Args:
        template: The query.
        frames: (frames, columns) of clips, end to end.
        regions: (regions, 2): the first frame of each, and the frame past its last. None may cross into another clip.
        weights: (regions, blocks).
        edges: Block b has the columns `edges[b]:edges[b + 1]`.
        pinned: Whether each match must end where its region does.
    """
    count, blocks = weights.shape
    spans = np.empty((count, 2), np.int64)
    costs = np.empty(count, np.float32)
    moments = np.zeros((_MOMENTS, count, blocks), np.float32)
    if count == 0:
        return Alignment(spans, costs, moments)

    query, frame_weights = _exaggerated(template)
    length = len(query)
    room = TILE
    for region in range(count):
        room = max(room, regions[region, 1] - regions[region, 0] + TILE)
    table = np.empty((length, 2, room), np.float32)
    ends = np.empty(room, np.float32)
    walls = np.zeros(room + 1, np.float32)
    walls[1] = UNREACHABLE
    path = np.empty(length, np.int64)
    scratch = make_scratch(length, frames)

    query_means = _make_means(frames.shape[1])
    clip_means = _make_means(frames.shape[1])
    _average_along(template, template.frames, np.arange(length), 0, frames.shape[1], query_means)

    prepared = prepare_query(query, _guiding_weights(template, weights[0]), edges, frame_weights)
    for region in range(count):
        if region > 0 and _weights_change(weights, region):
            prepared = prepare_query(query, _guiding_weights(template, weights[region]), edges, frame_weights)
        start = regions[region, 0]
        size = regions[region, 1] - start
        _fill_table(Stretch(frames, start, walls), size, prepared, scratch, table, ends)
        end = size - 1 if pinned else _cheapest_end(ends, size)
        _trace_back(table, end, path)
        spans[region, 0] = start + path[0]
        spans[region, 1] = start + end + 1
        costs[region] = ends[end]

        first_column, stop_column = _used_columns(weights[region], edges)
        _average_along(template, frames[start:], path, first_column, stop_column, clip_means)
        for block in range(blocks):
            if weights[region, block] > 0:
                own = moments[:, region, block]
                _add_moments(query_means, clip_means, template, edges[block], edges[block + 1], own)
    return Alignment(spans, costs, moments)


@inlined
def _interpolate(frames: Array, position: float, target: Array) -> None:
    """Write the frame at a fractional position, by Catmull-Rom interpolation. Past either end, the end repeats."""
    whole = int(np.floor(position))
    part = np.float32(position - whole)
    rest = np.float32(1) - part
    before = np.float32(-0.5) * part * rest * rest
    after = np.float32(-0.5) * part * part * rest
    target[:] = 0
    for step, weight in enumerate((before, rest - before - before + after, part - after - after + before, after)):
        source = frames[min(max(whole + step - 1, 0), len(frames) - 1)]
        for column in range(len(target)):
            target[column] += weight * source[column]


@fast_kernel
def moments_at_constant_speed(template: Template, frames: Array, regions: Array, starts: Array, edges: Array) -> Array:
    """`Alignment.moments` of every block, for the query laid unwarped on each region from a fractional start."""
    moments = np.zeros((_MOMENTS, len(regions), len(edges) - 1), np.float32)
    path = np.arange(len(template.frames))
    found = np.empty_like(template.frames)
    query_means = _make_means(frames.shape[1])
    clip_means = _make_means(frames.shape[1])
    _average_along(template, template.frames, path, 0, frames.shape[1], query_means)
    for region in range(len(regions)):
        first = regions[region, 0]
        for row in path:
            _interpolate(frames[first : regions[region, 1]], starts[region] - first + row, found[row])
        _average_along(template, found, path, 0, frames.shape[1], clip_means)
        for block in range(len(edges) - 1):
            own = moments[:, region, block]
            _add_moments(query_means, clip_means, template, edges[block], edges[block + 1], own)
    return moments

"""Subsequence dynamic time warping kernels.

Each query frame advances the clip by 1 frame, or at a penalty by 2 or 0, so a row of the table depends
only on the rows above it and vectorises. A second stall in a row costs far more: that keeps a span from
collapsing, yet still gives a clip much shorter than the query a score.
"""

from __future__ import annotations

import numpy as np

from limbseek.compute.kernels import fast_kernel, kernel
from limbseek.compute.types import Array

WARP_PENALTY = np.float32(0.05)
STALL_PENALTY = np.float32(0.5)
# Moments along a path: the mean squared distance, the same without each side's mean, and both sides' variances.
DISTANCE, MISMATCH, VARIANCE = range(3)
_FAR = np.float32(1e30)


@fast_kernel
def weighted_norms(frames: Array, first_column: int, weights: Array, start: int, stop: int) -> Array:
    norms = np.empty(stop - start, np.float32)
    for frame in range(start, stop):
        row, total = frames[frame, first_column:], np.float32(0)
        for column in range(len(weights)):
            total += weights[column] * row[column] * row[column]
        norms[frame - start] = total
    return norms


@fast_kernel
def end_costs(products: Array, norms: Array, query_norms: Array, scales: Array, edges: Array) -> Array:
    """The mean cost of the best match that ends at each frame.

    `products` is -2 · query · frames, (query frames, frames). Piece p has the frames edges[p]:edges[p + 1],
    the query's squared norms `query_norms[p]` over the blocks that both have, and the factor `scales[p]`.
    """
    length, count = products.shape
    result = np.empty(count, np.float32)
    # Two cells of padding in front of each row stand for the frames before the piece.
    rows = np.full((4, count + 2), _FAR, np.float32)
    for piece in range(len(edges) - 1):
        start, stop, scale = edges[piece], edges[piece + 1], scales[piece]
        own, size = norms[start:stop], stop - start
        for step in range(length):
            product, base = products[step, start:stop], query_norms[piece, step]
            now, before = step & 1, 1 - (step & 1)
            best, moved = rows[now, 2:], rows[2 + now, 2:]
            skipped, stepped, stalled, moved_above = (
                rows[before],
                rows[before, 1:],
                rows[before, 2:],
                rows[2 + before, 2:],
            )
            if step == 0:
                for at in range(size):
                    best[at] = moved[at] = np.sqrt(max((product[at] + own[at] + base) * scale, np.float32(0)))
                continue
            for at in range(size):
                cost = np.sqrt(max((product[at] + own[at] + base) * scale, np.float32(0)))
                advance = min(stepped[at], skipped[at] + WARP_PENALTY)
                stay = min(moved_above[at] + WARP_PENALTY, stalled[at] + STALL_PENALTY)
                moved[at] = cost + advance
                best[at] = cost + min(advance, stay)
        for at in range(size):
            result[start + at] = rows[(length - 1) & 1, 2 + at] / length
    return result


@kernel
def local_minima(costs: Array, edges: Array, radius: int) -> Array:
    """The frames that are cheapest within `radius` in their own piece; of equals, the first."""
    found, count = np.empty(len(costs), np.int64), 0
    for piece in range(len(edges) - 1):
        at, stop = edges[piece], edges[piece + 1]
        while at < stop:
            other = at + 1
            while other < min(at + radius + 1, stop) and costs[other] >= costs[at]:
                other += 1
            if other == min(at + radius + 1, stop):
                before = max(at - radius, edges[piece])
                while before < at and costs[before] > costs[at]:
                    before += 1
                if before == at:
                    found[count] = at
                    count += 1
            at = other
    return found[:count]


@fast_kernel
def _cheapest_path(query: Array, frames: Array, first_column: int, weights: Array, pinned: bool, path: Array) -> float:
    length, size = len(query), len(frames)
    best, moved = np.full((length, size + 2), _FAR, np.float32), np.full((length, size + 2), _FAR, np.float32)
    for step in range(length):
        wanted = query[step, first_column:]
        for at in range(max(0, size - 1 - 2 * (length - 1 - step)) if pinned else 0, size):
            row, total = frames[at, first_column:], np.float32(0)
            for column in range(len(weights)):
                total += weights[column] * (wanted[column] - row[column]) ** 2
            advance = stay = np.float32(0)
            if step:
                advance = min(best[step - 1, at + 1], best[step - 1, at] + WARP_PENALTY)
                stay = min(moved[step - 1, at + 2] + WARP_PENALTY, best[step - 1, at + 2] + STALL_PENALTY)
            moved[step, at + 2] = np.sqrt(total) + advance
            best[step, at + 2] = np.sqrt(total) + min(advance, stay)
    at = size - 1
    if not pinned:
        for other in range(size - 1, -1, -1):
            if best[length - 1, other + 2] <= best[length - 1, at + 2]:
                at = other
    cost, must_move = best[length - 1, at + 2] / length, False
    for step in range(length - 1, 0, -1):
        path[step] = at
        if must_move or moved[step, at + 2] <= best[step, at + 2]:
            at -= 1 if best[step - 1, at + 1] <= best[step - 1, at] + WARP_PENALTY else 2
            must_move = False
        else:
            must_move = moved[step - 1, at + 2] + WARP_PENALTY <= best[step - 1, at + 2] + STALL_PENALTY
    path[0] = at
    return float(cost)


@fast_kernel
def align(
    query: Array, frames: Array, regions: Array, weights: Array, edges: Array, pinned: bool
) -> tuple[Array, Array, Array]:
    """The best match inside each region (start, stop); with `pinned`, the best that ends at its stop.

    `weights` is (regions, blocks). Returns each match's span, mean cost, and (3, regions, blocks) of moments.
    """
    count, blocks = weights.shape
    spans, costs = np.empty((count, 2), np.int64), np.empty(count, np.float32)
    moments, sums = np.zeros((3, count, blocks), np.float32), np.empty((4, edges[-1]), np.float32)
    path, column_weights = np.empty(len(query), np.int64), np.empty(edges[-1], np.float32)
    for region in range(count):
        first, last = edges[-1], 0
        for block in range(blocks):
            for column in range(edges[block], edges[block + 1]):
                column_weights[column] = weights[region, block]
            if weights[region, block] > 0:
                first, last = min(first, edges[block]), edges[block + 1]
        start, stop = regions[region, 0], regions[region, 1]
        costs[region] = _cheapest_path(query, frames[start:stop], first, column_weights[first:last], pinned, path)
        spans[region, 0], spans[region, 1] = start + path[0], start + path[-1] + 1
        sums[:] = 0
        for step in range(len(query)):
            wanted, found = query[step, first:], frames[start + path[step], first:]
            for column in range(last - first):
                sums[0, column] += wanted[column]
                sums[1, column] += found[column]
                sums[2, column] += wanted[column] ** 2 + found[column] ** 2
                sums[3, column] += (wanted[column] - found[column]) ** 2
        for block in range(blocks):
            for column in range(edges[block] - first, edges[block + 1] - first if weights[region, block] > 0 else 0):
                wanted_mean, found_mean = sums[0, column] / len(query), sums[1, column] / len(query)
                square = sums[3, column] / len(query)
                moments[DISTANCE, region, block] += square
                moments[MISMATCH, region, block] += max(square - (wanted_mean - found_mean) ** 2, 0)
                moments[VARIANCE, region, block] += max(
                    sums[2, column] / len(query) - wanted_mean**2 - found_mean**2, 0
                )
    return spans, costs, moments

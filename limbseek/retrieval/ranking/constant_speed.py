"""Telling a copy of the query, perhaps on another rig, from another take of the same thing.

Another rig turns each bone by a steady bias, which can exceed the difference between two takes. But a copy has the same
timing and the same small deviations. So the query is slid along a region at constant speed, between frames too, and
each bone's deviations from its mean are compared under the rotation that fits them best.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from limbseek.compute.kernels import fast_kernel, inlined
from limbseek.compute.simd import LANES, add, load, multiply, multiply_add, spread, store
from limbseek.compute.types import Array
from limbseek.hierarchy.parts import Selection

# A span is a copy up to either of these: its root mean square distance on the same rig; and on another, the
# share of its bones' motion that no rotation explains.
SAME_RIG_GAP = 0.02
OTHER_RIG_RESIDUAL = 0.05
# That residual comes with rigs this far apart. Where there is less bias, less is excused, down to this share.
OTHER_RIG_GAP = 0.14
LEAST_EXCUSED = 0.3
# Without any rotation, no more than this share may be left. A rig's bias is modest.
MOST_MISMATCH = 0.1
# No two rigs are farther apart than this, however well their motions agree.
MOST_RIG_GAP = 0.45
# Fewer frames, or fewer of bones times frames, fit by chance, so they must fit better.
LEAST_FRAMES = 12
FULL_EVIDENCE = 200
# In finding the timing of a query of LEAST_FRAMES or more, a steady bias counts this much.
BIAS_SHARE = 0.05
# Beside larger blocks, one with less than this share of the largest weight is not compared.
LEAST_BLOCK_SHARE = 0.15
FAR = np.float32(100)

# A copy may start or end this many frames outside its clip.
_PAD = 3
_STILL = 1e-4
_NOISE = 5e-4


class CopyTemplate(NamedTuple):
    """The part of a query that is compared.

    Attributes:
        columns: Its feature columns.
        blocks: The block of each.
        values: (columns, frames), without the first and last frame of a long query, where filters are one-sided.
        trimmed: How many frames were left off each end.
        has_bones: Whether every three columns are a direction.
    """

    columns: Array
    blocks: Array
    values: Array
    trimmed: int
    has_bones: bool

    @classmethod
    def of(cls, features: Array, selection: Selection) -> CopyTemplate:
        """Take the `compared_columns` of some features."""
        columns = compared_columns(selection)
        return cls.of_columns(features, columns, selection.layout.column_blocks[columns], selection.layout.is_body)

    @classmethod
    def of_columns(cls, features: Array, columns: Array, blocks: Array, has_bones: bool) -> CopyTemplate:
        """Take these columns."""
        trimmed = int(len(features) > 4)
        values = features[trimmed : len(features) - trimmed].T.take(columns, axis=0)
        return cls(columns, blocks, values, trimmed, has_bones)


@lru_cache(maxsize=64)
def compared_columns(selection: Selection) -> Array:
    """The poses of the chosen parts, or the path if that is all."""
    layout = selection.layout
    weights = selection.block_weights[layout.column_blocks]
    if weights[layout.is_pose].any():
        weights = weights * layout.is_pose
    return np.flatnonzero(weights >= LEAST_BLOCK_SHARE * weights.max())


class RigidMatches(NamedTuple):
    """The best match at constant speed in each of some regions. Every field is (regions,).

    Attributes:
        starts: The fractional frame at which it starts, which may be a little outside the region.
        gaps: The root mean square distance of its poses; FAR if it is plainly no copy.
        copy_errors: How far it is from being a copy, on any rig: 0 for the same numbers, and 1 at the limit.
    """

    starts: Array
    gaps: Array
    copy_errors: Array


@inlined
def _gather(frames: Array, start: int, stop: int, columns: Array, region: Array) -> None:
    """Copy a region as (columns, frames), with its first and last frame repeated to pad it."""
    for place in range(stop - start + 2 * _PAD):
        frame = frames[min(max(start + place - _PAD, start), stop - 1)]
        for slot in range(len(columns)):
            region[slot, place] = frame[np.uint64(columns[slot])]


@inlined
def _slide(values: Array, weights: Array, region: Array, shifts: int, bias_share: float, costs: Array) -> None:
    """Write the mean squared distance at each whole shift into `costs`, with only `bias_share` of the means' part."""
    length = values.shape[1]
    step = 1 + length // LANES
    per_row = 1 / ((length + step - 1) // step)
    for first in range(0, shifts, LANES):
        cost = spread(0)
        for slot in range(len(values)):
            sums = squares = spread(0)
            for row in range(0, length, step):
                gap = add(load(region, slot * region.shape[1] + first + row), spread(-values[slot, np.uint64(row)]))
                sums = add(sums, gap)
                squares = multiply_add(gap, gap, squares)
            squares = multiply_add(multiply(sums, sums), spread((bias_share - 1) * per_row), squares)
            cost = multiply_add(squares, spread(weights[slot] * per_row), cost)
        store(costs, first, cost)


@inlined
def _best_shift(costs: Array, shifts: int) -> float:
    """The lowest point of the parabolas through the local minima. In a cycle, the right one may fall between frames."""
    best_shift = 1.0
    best_cost = 1e30
    for shift in range(1, shifts - 1):
        before = costs[shift - 1]
        cost = costs[shift]
        after = costs[shift + 1]
        offset = 0.0
        if cost < before and cost <= after:
            offset = (before - after) / (2 * (before - 2 * cost + after))
        lowest = cost - (before - after) * offset / 4
        if lowest < best_cost:
            best_cost = lowest
            best_shift = shift + offset
    return best_shift


@inlined
def _resample(region: Array, shift: float, found: Array) -> None:
    """Fill (columns, frames) from a fractional `shift` of the region, by Catmull-Rom interpolation."""
    whole = int(shift)
    part = np.float32(shift - whole)
    rest = np.float32(1) - part
    half = np.float32(0.5)
    before = -half * part * rest * rest
    after = -half * part * part * rest
    here = rest - np.float32(2) * before + after
    following = part - np.float32(2) * after + before
    for slot in range(len(found)):
        source = region[slot, max(whole - 1, 0) :]
        target = found[slot]
        for row in range(len(target)):
            near = here * source[row + 1] + following * source[row + 2]
            target[row] = near + before * source[row] + after * source[row + 3]


@inlined
def _product(one: Array, other: Array) -> float:
    total = np.float32(0)
    for row in range(len(one)):
        total += one[row] * other[row]
    return np.float64(total) / len(one)


@inlined
def _remove_mean(values: Array) -> float:
    mean = np.float32(0)
    for row in range(len(values)):
        mean += values[row]
    mean /= np.float32(len(values))
    for row in range(len(values)):
        values[row] -= mean
    return np.float64(mean)


@inlined
def nuclear_norm(matrix: Array) -> float:
    """The sum of a 3 × 3 matrix's singular values, which is the most that a rotation can make of its trace."""
    squares = minors = determinant = 0.0
    for row in range(3):
        below = matrix[(row + 1) % 3]
        above = matrix[(row + 2) % 3]
        for column in range(3):
            right = (column + 1) % 3
            left = (column + 2) % 3
            cofactor = below[right] * above[left] - below[left] * above[right]
            squares += matrix[row, column] ** 2
            minors += cofactor**2
            if row == 0:
                determinant += matrix[row, column] * cofactor
    # The square of the sum is `squares` plus twice the sum of the products of pairs, whose square is `minors` plus
    # twice the determinant times the sum. Going round gains a digit each time.
    norm = math.sqrt(squares)
    for _ in range(5):
        norm = math.sqrt(squares + 2 * math.sqrt(minors + 2 * abs(determinant) * norm))
    return norm


@inlined
def _bone_residual(wanted: Array, found: Array, weights: Array, cross: Array) -> float:
    """The geometric mean, over moving bones, of the share of their motion that the best rotation leaves."""
    logs = weight = 0.0
    for first in range(0, len(wanted), 3):
        wanted_variance = found_variance = 0.0
        for axis in range(3):
            wanted_variance += _product(wanted[first + axis], wanted[first + axis])
            found_variance += _product(found[first + axis], found[first + axis])
            for other in range(3):
                cross[axis, other] = _product(wanted[first + axis], found[first + other])
        if weights[first] > 0 and wanted_variance + found_variance > _STILL:
            explained = nuclear_norm(cross) ** 2 / (wanted_variance * found_variance + 1e-20)
            logs += weights[first] * math.log(max(1 - explained, 0.0) + _NOISE)
            weight += weights[first]
    return math.exp(logs / weight) if weight > 0 else 1.0


@inlined
def _compare(deviations: Array, means: Array, found: Array, weights: Array) -> tuple[float, float]:
    """Centre `found`. Returns the root mean square distance, and the share of both sides' motion that differs."""
    bias = variance = covariance = 0.0
    for slot in range(len(found)):
        bias += weights[slot] * (_remove_mean(found[slot]) - means[slot]) ** 2
        variance += weights[slot] * (_product(deviations[slot], deviations[slot]) + _product(found[slot], found[slot]))
        covariance += weights[slot] * _product(deviations[slot], found[slot])
    mismatch = max(variance - 2 * covariance, 0.0)
    return math.sqrt(bias + mismatch), (mismatch + _STILL) / (variance + _STILL)


@inlined
def _share_weights(blocks: Array, block_weights: Array, weights: Array) -> int:
    """Write each column's weight, so that those of the blocks sum to 1. Returns how many columns have one."""
    total = 1e-20
    count = 0
    for slot in range(len(blocks)):
        if slot == 0 or blocks[slot] != blocks[slot - 1]:
            total += block_weights[blocks[slot]]
        count += block_weights[blocks[slot]] > 0
    for slot in range(len(blocks)):
        weights[slot] = block_weights[blocks[slot]] / total
    return count


@fast_kernel
def rigid_matches(template: CopyTemplate, frames: Array, regions: Array, weights: Array, tried: Array) -> RigidMatches:
    """Slide the query along each (start, stop) of `frames` that is to be `tried`. `weights` is (regions, blocks)."""
    starts = np.zeros(len(regions))
    gaps = np.full(len(regions), FAR, np.float32)
    copy_errors = np.full(len(regions), FAR, np.float32)
    columns, length = template.values.shape
    room = length
    for row in range(len(regions)):
        room = max(room, regions[row, 1] - regions[row, 0])
    room += 2 * _PAD + LANES
    region = np.zeros((columns, room), np.float32)
    costs = np.empty(room, np.float32)
    found = np.empty((columns, length), np.float32)
    column_weights = np.empty(columns, np.float32)
    cross = np.empty((3, 3))
    deviations = template.values.copy()
    means = np.empty(columns)
    for slot in range(columns):
        means[slot] = _remove_mean(deviations[slot])
    is_long = length + 2 * template.trimmed >= LEAST_FRAMES

    for row in range(len(regions)):
        shifts = regions[row, 1] - regions[row, 0] + 2 * _PAD - length + 1
        compared = _share_weights(template.blocks, weights[row], column_weights)
        if not tried[row] or shifts < 3 or compared == 0:
            continue
        _gather(frames, regions[row, 0], regions[row, 1], template.columns, region)
        _slide(template.values, column_weights, region, shifts, BIAS_SHARE if is_long else 1.0, costs)
        shift = max(_best_shift(costs, shifts), 1.0)
        _resample(region, shift, found)
        gap, mismatch = _compare(deviations, means, found, column_weights)
        starts[row] = regions[row, 0] + shift - _PAD - template.trimmed
        gaps[row] = gap
        copy_errors[row] = gap / SAME_RIG_GAP
        if template.has_bones and is_long and mismatch < 2 * MOST_MISMATCH and gap < MOST_RIG_GAP:
            evidence = min(compared / 3 * length / FULL_EVIDENCE, 1.0)
            residual = _bone_residual(deviations, found, column_weights, cross)
            excused = OTHER_RIG_RESIDUAL * min(max(gap / OTHER_RIG_GAP, LEAST_EXCUSED), 1.0)
            other_rig = max(residual / excused, mismatch / MOST_MISMATCH) / evidence
            copy_errors[row] = min(copy_errors[row], other_rig)
    return RigidMatches(starts, gaps, copy_errors)

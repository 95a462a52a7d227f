"""Statistics of windows: what a stretch of motion is like, whatever its phase and exact timing."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from limbseek.compute.kernels import fast_kernel, helper, inlined
from limbseek.compute.types import Array
from limbseek.hierarchy import features, tree
from limbseek.hierarchy.layout import BODY_RATE, Layout

# The first terms of a cosine transform keep their signs, and so tell the order of events.
TRENDS = 3
# The power of each column is split into four bands, an octave apart.
BANDS = 4
LOWEST_BAND_HZ = 0.35
HIGHEST, LOWEST, MAGNITUDE, MEAN, FIRST_TREND = range(5)
FIRST_BAND = FIRST_TREND + TRENDS
KINDS = FIRST_BAND + BANDS
COVARIANCE_AXES = 14
CIRCULATION_AXES = 10

POSE_MEAN_WEIGHT = 0.3
VELOCITY_MEAN_WEIGHT = 1.7
# Covariances and rhythm are for bodies: on the brief clips of a glove they rank worse.
COVARIANCE_WEIGHT = 1.5
RHYTHM_WEIGHT = 0.5
CIRCULATION_WEIGHT = 3.0
EXTREME_WEIGHT = 0.3
TREND_WEIGHT = 1.2
BAND_WEIGHT = 1.0
SIDEWAYS_WEIGHT = 4.0
TURNING_WEIGHT = 5.0
NET_TURN_WEIGHT = 6.0
HEIGHT_WEIGHT = 0.9
# A block with less power than this has no rhythm.
STILL_POWER = 0.004
_LEAST_SPREAD = 1e-3


@helper
def _cosine_waves(count: int) -> Array:
    """(orders, frames). The first row gives the mean."""
    waves = np.empty((count, count), np.float32)
    for order in range(count):
        for frame in range(count):
            waves[order, frame] = np.cos(np.pi * order * (frame + 0.5) / count) / count
    return waves


@inlined
def _fill_extremes(frames: Array, statistics: Array) -> None:
    highest = statistics[HIGHEST]
    lowest = statistics[LOWEST]
    magnitude = statistics[MAGNITUDE]
    share = np.float32(1 / len(frames))
    for column in range(len(highest)):
        highest[column] = frames[0, column]
        lowest[column] = frames[0, column]
    for frame in range(len(frames)):
        row = frames[frame]
        for column in range(len(row)):
            highest[column] = max(highest[column], row[column])
            lowest[column] = min(lowest[column], row[column])
            magnitude[column] += abs(row[column]) * share


@inlined
def _fill_term(frames: Array, wave: Array, term: Array) -> None:
    term[:] = 0
    for frame in range(len(frames)):
        row = frames[frame]
        height = wave[frame]
        for column in range(len(term)):
            term[column] += height * row[column]


@inlined
def _add_power(term: Array, octave: float, statistics: Array) -> None:
    """Share a term's power between the two bands around it."""
    octave = min(max(octave, 0.0), BANDS - 1.0)
    band = min(int(octave), BANDS - 2)
    share = np.float32(octave - band)
    below = statistics[FIRST_BAND + band]
    above = statistics[FIRST_BAND + band + 1]
    for column in range(len(term)):
        power = np.float32(2) * term[column] * term[column]
        below[column] += power - share * power
        above[column] += share * power


@fast_kernel
def column_statistics(values: Array, starts: Array, stops: Array, lowest_band: float) -> Array:
    """Describe each column in each window; (windows, KINDS, columns). `lowest_band` is in cycles a frame."""
    statistics = np.zeros((len(starts), KINDS, values.shape[1]), np.float32)
    term = np.empty(values.shape[1], np.float32)
    waves = _cosine_waves(0)
    for window in range(len(starts)):
        frames = values[starts[window] : stops[window]]
        own = statistics[window]
        if len(waves) != len(frames):
            waves = _cosine_waves(len(frames))
        _fill_extremes(frames, own)
        for order in range(len(frames)):
            _fill_term(frames, waves[order], term)
            if order <= TRENDS:
                for column in range(len(term)):
                    own[MEAN + order, column] = term[column]
            if order > 0:
                _add_power(term, np.log2(order / (2 * len(frames)) / lowest_band), own)
    return statistics


@inlined
def _centre(points: Array, axis: int, centred: Array) -> float:
    """Write one axis of (frames, axes) without its mean, and return its standard deviation."""
    mean = square = np.float32(0)
    for frame in range(len(points)):
        mean += points[frame, axis]
    mean /= np.float32(len(points))
    for frame in range(len(points)):
        centred[frame] = points[frame, axis] - mean
        square += centred[frame] ** 2
    deviation: float = np.sqrt(square / len(points))
    return deviation


@fast_kernel
def covariances(points: Array, starts: Array, stops: Array) -> Array:
    """Each covariance over √(σᵢσⱼ), a cheap stand-in for the matrix's square root; (windows, pairs of axes)."""
    axes = points.shape[1]
    result = np.empty((len(starts), axes * (axes + 1) // 2), np.float32)
    centred = np.empty((axes, (stops - starts).max()), np.float32)
    scales = np.empty(axes, np.float32)
    for window in range(len(starts)):
        own = points[starts[window] : stops[window]]
        pair = 0
        for axis in range(axes):
            deviation = _centre(own, axis, centred[axis])
            scales[axis] = 1 / np.sqrt(len(own) * (deviation + _LEAST_SPREAD))
            for other in range(axis + 1):
                total = np.float32(0)
                for frame in range(len(own)):
                    total += centred[axis, frame] * centred[other, frame]
                result[window, pair] = total * scales[axis] * scales[other]
                pair += 1
    return result


@fast_kernel
def circulations(points: Array, starts: Array, stops: Array) -> Array:
    """The signed root of the area that each pair of axes sweeps in a frame; (windows, pairs of axes).

    It tells clockwise from anticlockwise, and which of two joints leads the other.
    """
    axes = points.shape[1]
    result = np.empty((len(starts), axes * (axes - 1) // 2), np.float32)
    centred = np.empty((axes, (stops - starts).max()), np.float32)
    for window in range(len(starts)):
        own = points[starts[window] : stops[window]]
        pair = 0
        for axis in range(axes):
            _centre(own, axis, centred[axis])
            for other in range(axis):
                area = np.float32(0)
                for frame in range(len(own) - 1):
                    area += (
                        centred[axis, frame] * centred[other, frame + 1]
                        - centred[other, frame] * centred[axis, frame + 1]
                    )
                result[window, pair] = np.copysign(np.sqrt(abs(area) / len(own)), area)
                pair += 1
    return result


def window_statistics(values: Array, starts: Array, stops: Array, layout: Layout) -> Array:
    """The columns' statistics, then each block's rhythm; (windows, KINDS · columns + BANDS · blocks).

    Rhythm is how the power of a block's velocities is shared among the bands. It tells a wave from a held
    pose, however small the wave.
    """
    # Channel clips may be brief, which raises their rate; their bands follow it.
    statistics = column_statistics(values, starts, stops, LOWEST_BAND_HZ / BODY_RATE)
    bands = statistics[:, FIRST_BAND:]
    power = np.add.reduceat(bands * ~layout.is_pose, layout.edges[:-1], axis=2)
    rhythm = np.sqrt(power / (power.sum(axis=1, keepdims=True) + STILL_POWER))
    # The fourth root keeps one large swing from outweighing the rest.
    np.sqrt(bands, out=bands)
    np.sqrt(bands, out=bands)
    return np.concatenate([statistics.reshape(len(starts), -1), rhythm.reshape(len(starts), -1)], axis=1)


class Recipe(NamedTuple):
    """Which of a window's statistics describe some blocks, and how much each counts."""

    statistics: Array
    weights: Array


def _column_weights(layout: Layout) -> Array:
    """(KINDS, columns)."""
    weights = np.zeros((KINDS, layout.width), np.float32)
    weights[MEAN] = np.where(layout.is_pose, POSE_MEAN_WEIGHT, VELOCITY_MEAN_WEIGHT)
    weights[[HIGHEST, LOWEST]] = EXTREME_WEIGHT
    weights[FIRST_TREND:FIRST_BAND] = TREND_WEIGHT
    weights[FIRST_BAND:] = BAND_WEIGHT * layout.is_pose
    if not layout.is_body:
        return weights

    # Height means the same for every performer.
    heights = features.POSE_COLUMNS[:, 1]
    weights[MEAN, heights] = HEIGHT_WEIGHT
    weights[HIGHEST, heights] = 0.75 * HEIGHT_WEIGHT
    weights[LOWEST, heights] = 0.75 * HEIGHT_WEIGHT
    weights[FIRST_BAND:, heights] *= 1 + 0.5 * HEIGHT_WEIGHT
    weights[FIRST_BAND:, layout.edges[len(tree.LEAVES)] :] = BAND_WEIGHT
    # Everyday motion keeps to the forward plane, so whatever leaves it is telling.
    weights[MAGNITUDE, features.POSE_COLUMNS[:, 0]] = SIDEWAYS_WEIGHT
    weights[MAGNITUDE, features.VELOCITY_COLUMNS[:, 0]] = SIDEWAYS_WEIGHT
    weights[MAGNITUDE, features.SIDEWAYS] = SIDEWAYS_WEIGHT / 2
    weights[MAGNITUDE, features.TURN] = TURNING_WEIGHT
    weights[MEAN, features.TURN] = NET_TURN_WEIGHT
    return weights


def recipe(layout: Layout, blocks: Array) -> Recipe:
    """How to describe the blocks in the mask `blocks`."""
    shares = np.sqrt(layout.block_weights * blocks / layout.block_weights[blocks].sum())
    by_column = _column_weights(layout) * shares[layout.column_blocks]
    rhythm = np.tile(RHYTHM_WEIGHT * shares * layout.is_body, BANDS)
    weights = np.concatenate([by_column.ravel(), rhythm])
    return Recipe(np.flatnonzero(weights), weights[weights > 0].astype(np.float32))

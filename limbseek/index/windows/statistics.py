"""Statistics of windows: what a stretch of motion is like, whatever its phase and exact timing."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from limbseek.compute.kernels import fast_kernel
from limbseek.compute.types import Array
from limbseek.hierarchy import features
from limbseek.hierarchy.layout import BODY_RATE, Layout

# The power of each column is split into four bands, an octave apart.
BANDS = 4
LOWEST_BAND_HZ = 0.35
MEAN, HIGHEST, LOWEST, MAGNITUDE, TREND, FIRST_BAND = range(6)
KINDS = FIRST_BAND + BANDS
COVARIANCE_AXES = 14

# Covariances and rhythm are for bodies: on the brief clips of a glove they rank worse.
COVARIANCE_WEIGHT = 1.5
EXTREME_WEIGHT = 0.3
TREND_WEIGHT = 0.6
BAND_WEIGHT = 1.0
RHYTHM_WEIGHT = 0.5
SIDEWAYS_WEIGHT = 4.0
TURNING_WEIGHT = 5.0
HEIGHT_WEIGHT = 0.9


@fast_kernel
def column_statistics(values: Array, starts: Array, stops: Array, lowest_band: float) -> Array:
    """(windows, KINDS, columns). Bands hold the power of a cosine transform; `lowest_band` is in cycles a frame."""
    columns = values.shape[1]
    result, term = np.zeros((len(starts), KINDS, columns), np.float32), np.empty(columns, np.float32)
    waves = np.empty((0, 0), np.float32)
    for window in range(len(starts)):
        frames, out = values[starts[window] : stops[window]], result[window]
        count = len(frames)
        if len(waves) != count:
            waves = np.empty((count, count), np.float32)
            for order in range(count):
                for frame in range(count):
                    waves[order, frame] = np.cos(np.pi * order * (frame + 0.5) / count) / count
        for column in range(columns):
            out[HIGHEST, column] = out[LOWEST, column] = frames[0, column]
        highest, lowest, magnitude = out[HIGHEST], out[LOWEST], out[MAGNITUDE]
        for frame in range(count):
            row = frames[frame]
            for column in range(columns):
                highest[column] = max(highest[column], row[column])
                lowest[column] = min(lowest[column], row[column])
                magnitude[column] += abs(row[column]) * waves[0, 0]
        for order in range(count):
            term[:] = 0
            for frame in range(count):
                row, wave = frames[frame], waves[order, frame]
                for column in range(columns):
                    term[column] += wave * row[column]
            if order < 2:
                for column in range(columns):
                    out[TREND if order else MEAN, column] = term[column]
            if order:
                octave = min(max(np.log2(order / (2 * count) / lowest_band), 0.0), BANDS - 1.0)
                band = min(int(octave), BANDS - 2)
                share, below, above = np.float32(octave - band), out[FIRST_BAND + band], out[FIRST_BAND + band + 1]
                for column in range(columns):
                    power = np.float32(2) * term[column] * term[column]
                    below[column] += power - share * power
                    above[column] += share * power
    return result


@fast_kernel
def covariances(points: Array, starts: Array, stops: Array) -> Array:
    """(windows, pairs of axes): each covariance over √(σᵢσⱼ), a cheap stand-in for the matrix's square root."""
    axes = points.shape[1]
    result = np.empty((len(starts), axes * (axes + 1) // 2), np.float32)
    centred, scale = np.empty((axes, (stops - starts).max()), np.float32), np.empty(axes, np.float32)
    for window in range(len(starts)):
        count, pair = stops[window] - starts[window], 0
        for axis in range(axes):
            mean, square = np.float32(0), np.float32(0)
            for frame in range(count):
                mean += points[starts[window] + frame, axis]
            for frame in range(count):
                centred[axis, frame] = points[starts[window] + frame, axis] - mean / count
                square += centred[axis, frame] ** 2
            scale[axis] = 1 / np.sqrt(count * (np.sqrt(square / count) + 1e-3))
            for other in range(axis + 1):
                total = np.float32(0)
                for frame in range(count):
                    total += centred[axis, frame] * centred[other, frame]
                result[window, pair] = total * scale[axis] * scale[other]
                pair += 1
    return result


def window_statistics(values: Array, starts: Array, stops: Array, layout: Layout) -> Array:
    """(windows, KINDS · columns + BANDS · blocks): the columns' statistics, then each block's rhythm.

    Rhythm is how the power of a block's velocities is shared among the bands. It tells a wave from a held
    pose, however small the wave.
    """
    # Channel clips may be brief, which raises their rate; their bands follow it.
    stats = column_statistics(values, starts, stops, LOWEST_BAND_HZ / BODY_RATE)
    bands = stats[:, FIRST_BAND:]
    power = np.add.reduceat(bands * ~layout.is_pose, layout.edges[:-1], axis=2)
    rhythm = np.sqrt(power / (power.sum(axis=1, keepdims=True) + 0.004))
    np.sqrt(np.sqrt(bands, out=bands), out=bands)
    return np.hstack([stats.reshape(len(starts), -1), rhythm.reshape(len(starts), -1)])


@dataclass(frozen=True)
class Recipe:
    """Which statistics describe some blocks, and how much each counts."""

    statistics: Array
    weights: Array


def _emphasis(layout: Layout) -> Array:
    emphasis, is_pose = np.zeros((KINDS, layout.width), np.float32), layout.is_pose
    emphasis[MEAN] = np.where(is_pose, 0.3, 1.7)
    emphasis[HIGHEST] = emphasis[LOWEST] = EXTREME_WEIGHT
    emphasis[TREND] = TREND_WEIGHT
    emphasis[FIRST_BAND:] = BAND_WEIGHT * is_pose
    if layout.is_body:
        # Height means the same for every performer. Sideways motion and turning count whichever way they go.
        heights = features.POSE_COLUMNS[:, 1]
        emphasis[MEAN, heights], emphasis[HIGHEST : LOWEST + 1, heights] = HEIGHT_WEIGHT, 0.75 * HEIGHT_WEIGHT
        emphasis[FIRST_BAND:, heights] *= 1 + 0.5 * HEIGHT_WEIGHT
        emphasis[FIRST_BAND:, layout.edges[-2] :] = BAND_WEIGHT
        emphasis[MAGNITUDE, [features.POSE_COLUMNS[:, 0], features.VELOCITY_COLUMNS[:, 0]]] = SIDEWAYS_WEIGHT
        emphasis[MAGNITUDE, features.TURN], emphasis[MAGNITUDE, features.SIDEWAYS] = TURNING_WEIGHT, SIDEWAYS_WEIGHT / 2
    return emphasis


def recipe(layout: Layout, blocks: Array) -> Recipe:
    shares = np.sqrt(layout.block_weights * blocks / layout.block_weights[blocks].sum())
    per_column = _emphasis(layout) * shares[layout.column_blocks]
    weights = np.concatenate([per_column.ravel(), np.tile(RHYTHM_WEIGHT * shares * layout.is_body, BANDS)])
    return Recipe(np.flatnonzero(weights), weights[weights > 0].astype(np.float32))

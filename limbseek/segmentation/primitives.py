"""Primitives: a step or a swing, from one turning point of a part's ISOMAP curve to the next."""

from __future__ import annotations

import numpy as np

from limbseek.compute.kernels import fast_kernel, kernel
from limbseek.compute.types import Array
from limbseek.segmentation.isomap import Isomap

DIMENSIONS = 3
LANDMARKS = 150
SHORTEST_SECONDS = 0.2
LONGEST_SECONDS = 0.8
# A turn counts once the curve has come back this far from it, in feature units.
SWING = 0.08
PHASES = 2


def fit_curve(poses: Array) -> Array:
    """(columns, dimensions): the map from a part's pose to its curve."""
    return Isomap.fit(poses, DIMENSIONS, LANDMARKS).linear_map()


@kernel
def turning_points(curve: Array, offsets: Array, shortest: int, swing: float) -> Array:
    """The first frame of every segment of every clip.

    A segment ends at an extremum of the curve's distance from where that segment began. That is an
    extremum along whichever axis the motion happens to use.
    """
    starts, count = np.empty(len(curve), np.int64), 0
    for clip in range(len(offsets) - 1):
        start, stop = offsets[clip], offsets[clip + 1]
        while True:
            starts[count] = start
            count += 1
            farthest, reach, turned = start, 0.0, False
            for frame in range(start + 1, stop):
                distance = 0.0
                for axis in range(curve.shape[1]):
                    distance += (curve[frame, axis] - curve[start, axis]) ** 2
                distance = np.sqrt(distance)
                if distance > reach or frame - start <= shortest:
                    farthest, reach = frame, distance
                elif reach - distance > swing:
                    turned = True
                    break
            if not turned or stop - farthest < shortest:
                break
            start = farthest
    return starts[:count]


def cut_primitives(curve: Array, offsets: Array, rate: float, longest_seconds: float | None = None) -> Array:
    """The edges of the segments of all clips. A hold or slow drift is split evenly past `longest_seconds`."""
    edges = np.append(turning_points(curve, offsets, max(1, round(SHORTEST_SECONDS * rate)), SWING), offsets[-1])
    if longest_seconds is None:
        return edges
    lengths = np.diff(edges)
    pieces = np.ceil(lengths / max(1, round(longest_seconds * rate))).astype(np.int64)
    owner = np.repeat(np.arange(len(lengths)), pieces)
    place = np.arange(len(owner)) - (np.cumsum(pieces) - pieces)[owner]
    return np.append(edges[owner] + place * lengths[owner] // pieces[owner], offsets[-1])


@fast_kernel
def time_normalised(values: Array, starts: Array, stops: Array, phases: int) -> Array:
    """(segments, phases · columns): each segment's mean over equal shares of its time, scaled by 1/√phases."""
    columns = values.shape[1]
    result = np.zeros((len(starts), phases * columns), np.float32)
    for segment in range(len(starts)):
        length = (stops[segment] - starts[segment]) / phases
        for phase in range(phases):
            low, target = phase * length, result[segment, phase * columns :]
            for step in range(int(low), min(int(low + length) + 1, stops[segment] - starts[segment])):
                share = np.float32((min(step + 1, low + length) - max(step, low)) / length / np.sqrt(phases))
                row = values[starts[segment] + step]
                for column in range(columns):
                    target[column] += share * row[column]
    return result

"""Primitives: a step or a swing, from one turning point of a part's ISOMAP curve to the next."""

from __future__ import annotations

import numpy as np

from limbseek.compute.kernels import fast_kernel, helper, kernel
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
    """Learn the linear map from a part's pose to its curve; (columns, dimensions)."""
    return Isomap.fit(poses, DIMENSIONS, LANDMARKS).linear_map()


@helper
def _next_turn(curve: Array, start: int, stop: int, shortest: int, swing: float) -> int:
    """The frame farthest from `start` before the curve comes back by `swing`; `stop` if it never does."""
    farthest = start
    reach = 0.0
    for frame in range(start + 1, stop):
        squared = 0.0
        for axis in range(curve.shape[1]):
            squared += (curve[frame, axis] - curve[start, axis]) ** 2
        distance = np.sqrt(squared)
        if distance > reach or frame - start <= shortest:
            farthest = frame
            reach = distance
        elif reach - distance > swing:
            return farthest
    return stop


@kernel
def turning_points(curve: Array, offsets: Array, shortest: int, swing: float) -> Array:
    """The first frame of every segment of every clip.

    A segment ends at an extremum of the curve's distance from where that segment began. That is an
    extremum along whichever axis the motion happens to use. It counts once the curve has come back by `swing`,
    and only if it leaves `shortest` frames, at least 1, on each side.
    """
    starts = np.empty(len(curve), np.int64)
    count = 0
    for clip in range(len(offsets) - 1):
        start = offsets[clip]
        stop = offsets[clip + 1]
        while True:
            starts[count] = start
            count += 1
            start = _next_turn(curve, start, stop, shortest, swing)
            if stop - start < shortest:
                break
    return starts[:count]


def cut_primitives(curve: Array, offsets: Array, rate: float) -> Array:
    """The edges of the segments of all clips."""
    shortest = max(1, round(SHORTEST_SECONDS * rate))
    return np.append(turning_points(curve, offsets, shortest, SWING), offsets[-1])


@kernel
def pieces_between(
    curve: Array, offsets: Array, usable: Array, holds: Array, shortest: int, longest: int
) -> tuple[Array, Array, Array]:
    """Starts and stops that cover the `usable` clips, and which of those pieces are the (start, stop) `holds`.

    Between holds, they are cut as by `turning_points`. A slow drift is split evenly past `longest` frames.
    """
    starts = np.empty(len(curve), np.int64)
    stops = np.empty(len(curve), np.int64)
    is_still = np.empty(len(curve), np.bool_)
    count = hold = 0
    for clip in range(len(usable)):
        start = offsets[clip]
        while start < offsets[clip + 1]:
            next_hold = holds[hold, 0] if hold < len(holds) else offsets[-1]
            if start == next_hold:
                stop = holds[hold, 1]
                hold += 1
                splits = 1
            else:
                border = min(next_hold, offsets[clip + 1])
                turn = _next_turn(curve, start, border, shortest, SWING)
                stop = border if border - turn < shortest else turn
                splits = (stop - start + longest - 1) // longest
            for split in range(splits * usable[clip]):
                starts[count] = start + split * (stop - start) // splits
                stops[count] = start + (split + 1) * (stop - start) // splits
                is_still[count] = start == next_hold
                count += 1
            start = stop
    return starts[:count], stops[:count], is_still[:count]


@fast_kernel
def time_normalised(values: Array, starts: Array, stops: Array, phases: int) -> Array:
    """Each segment's mean over equal shares of its time, scaled by 1/√phases; (segments, phases · columns)."""
    columns = values.shape[1]
    result = np.zeros((len(starts), phases * columns), np.float32)
    for segment in range(len(starts)):
        frames = stops[segment] - starts[segment]
        phase_length = frames / phases
        for phase in range(phases):
            phase_start = phase * phase_length
            phase_stop = phase_start + phase_length
            target = result[segment, phase * columns :]
            for frame in range(int(phase_start), min(int(phase_stop) + 1, frames)):
                overlap = min(frame + 1, phase_stop) - max(frame, phase_start)
                share = np.float32(overlap / phase_length / np.sqrt(phases))
                row = values[starts[segment] + frame]
                for column in range(columns):
                    target[column] += share * row[column]
    return result

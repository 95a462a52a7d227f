"""Where a body goes over the floor in some stretch of time, and how far two such paths differ."""

from __future__ import annotations

import math

import numpy as np

from limbseek.compute.kernels import fast_kernel, inlined
from limbseek.compute.types import Array
from limbseek.hierarchy import features
from limbseek.hierarchy.frame_kernels import GENTLE_SPEED, TRAVEL_GAIN, TURN_GAIN
from limbseek.hierarchy.layout import BODY, BODY_RATE

# The columns of a path. The turn is in radians, to the left; travel is in leg lengths, as the body faces at each
# moment, so that a walk round a corner goes forwards all the way.
# LENGTH is that of the track, and HASTE the sum of speed over that length. All add up from frame to frame.
TURN, SIDEWAYS, FORWARDS, SECONDS, LENGTH, HASTE = range(6)
PATH_SIZE = 6
# Turns are compared through tanh(turn / TURN_SCALE): a right angle is far from straight on, and near to a wider turn.
TURN_SCALE = 1.2
# A body slower than this, in leg lengths a second, has little direction.
SLOW_SPEED = 0.3
# Nor has one that goes less far than this, in leg lengths.
SHORT_STEP = 0.3
DIRECTION_WEIGHT = 0.3
# Two paths whose squared distance is this are half different.
HALF_MISMATCH = 0.2
# People change from a walk to a run between these speeds. Less than this share of that change is the same gait.
WALKING_SPEED = 1.8
RUNNING_SPEED = 2.6
SAME_GAIT = 0.3
GAIT_MISMATCH = 1.7

# Counted from the last column, so that those before the travel's may be left out.
_COLUMNS = tuple(
    column - BODY.width for column in (features.TURN, features.SIDEWAYS, features.UPWARDS, features.FORWARDS)
)


@inlined
def _expansion(square: float) -> float:
    """The factor that undoes a velocity's compression, given the square of its compressed length."""
    speed = (square + math.sqrt(square * square + 4 * GENTLE_SPEED * square)) / 2
    return math.sqrt(speed + GENTLE_SPEED)


@fast_kernel
def net_paths(frames: Array, spans: Array) -> Array:
    """The path of each (start, stop) in a body's features; (spans, PATH_SIZE)."""
    turn_column, sideways_column, upwards_column, forwards_column = _COLUMNS
    paths = np.zeros((len(spans), PATH_SIZE), np.float32)
    for row in range(len(spans)):
        path = paths[row]
        for frame in range(spans[row, 0], spans[row, 1]):
            turn = frames[frame, turn_column] / TURN_GAIN
            sideways = frames[frame, sideways_column] / TRAVEL_GAIN
            upwards = frames[frame, upwards_column] / TRAVEL_GAIN
            forwards = frames[frame, forwards_column] / TRAVEL_GAIN
            step = _expansion(sideways**2 + upwards**2 + forwards**2) / BODY_RATE
            path[TURN] += turn * _expansion(turn**2) / BODY_RATE
            path[SIDEWAYS] += sideways * step
            path[FORWARDS] += forwards * step
            distance = math.sqrt(sideways**2 + forwards**2) * step
            path[LENGTH] += distance
            path[HASTE] += distance * distance * BODY_RATE
        path[SECONDS] = (spans[row, 1] - spans[row, 0]) / BODY_RATE
    return paths


@inlined
def _bearing(path: Array) -> tuple[float, float, float]:
    """The turn and the direction of travel, each within ±1."""
    length = math.sqrt(path[SIDEWAYS] ** 2 + path[FORWARDS] ** 2) + SHORT_STEP
    return math.tanh(path[TURN] / TURN_SCALE), path[SIDEWAYS] / length, path[FORWARDS] / length


@inlined
def _gait(path: Array) -> float:
    """From 0 for a walk to 1 for a run, by the speed at which most of the ground was covered."""
    speed: float = path[HASTE] / (path[LENGTH] + 1e-6)
    return min(max((speed - WALKING_SPEED) / (RUNNING_SPEED - WALKING_SPEED), 0.0), 1.0)


@fast_kernel
def path_mismatches(path: Array, others: Array) -> Array:
    """From 0, for each of `others` that turns and heads as `path` does, towards 1.

    A brisker walk is on the same path, but another gait counts more than any turn, up to GAIT_MISMATCH: else a
    straight run would be closer to a straight walk than a turning walk is.
    """
    turn, sideways, forwards = _bearing(path)
    gait = _gait(path)
    mismatches = np.empty(len(others), np.float32)
    for row in range(len(others)):
        other_turn, other_sideways, other_forwards = _bearing(others[row])
        other_gait = (abs(_gait(others[row]) - gait) - SAME_GAIT) / (1 - SAME_GAIT)
        heading = (sideways - other_sideways) ** 2 + (forwards - other_forwards) ** 2
        square = (turn - other_turn) ** 2 + DIRECTION_WEIGHT * heading
        mismatches[row] = max(square**2 / (square**2 + HALF_MISMATCH**2), GAIT_MISMATCH * other_gait)
    return mismatches


@fast_kernel
def bearings(paths: Array) -> Array:
    """Each path's turn, sideways share and gait, each within ±1 and 0 for standing or a straight walk; (paths, 3)."""
    found = np.empty((len(paths), 3), np.float32)
    for row in range(len(paths)):
        found[row, 0], found[row, 1], _ = _bearing(paths[row])
        found[row, 2] = _gait(paths[row])
    return found


def speeds(paths: Array) -> Array:
    """The net speed over the floor of paths, in leg lengths a second."""
    return np.asarray(np.hypot(paths[..., SIDEWAYS], paths[..., FORWARDS]) / paths[..., SECONDS])

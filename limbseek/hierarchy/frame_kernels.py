"""The kernels behind `features.body_features`. Positions are (frames, 19, 3) at the features' rate."""

from __future__ import annotations

import math

import numpy as np

from limbseek.compute.kernels import fast_kernel, inlined
from limbseek.compute.types import Array
from limbseek.hierarchy.layout import BODY_RATE
from limbseek.motion.joints import JOINT_INDEX, SIDES
from limbseek.motion.signal import smooth_columns

HEADING_SECONDS = 0.25
# Speeds count by about their square root, so that one fast flick does not outweigh the rest. Below this speed
# they are not compressed, or noise would be magnified.
GENTLE_SPEED = 0.3
TRAVEL_GAIN = 0.9
TURN_GAIN = 0.3 * TRAVEL_GAIN
BELT_FRAMES = 12

_HIPS, _SHOULDERS, _ANKLES = (tuple(JOINT_INDEX[f"{s}_{j}"] for s in SIDES) for j in ("hip", "shoulder", "ankle"))


@inlined
def _neighbours(frame: int, count: int) -> tuple[int, int, float]:
    """The frames around this one, and the factor that makes their difference a velocity."""
    before, after = max(frame - 1, 0), min(frame + 1, count - 1)
    return before, after, BODY_RATE / max(after - before, 1)


@inlined
def _length(x: float, y: float, z: float) -> float:
    return math.sqrt(x * x + y * y + z * z)


@inlined
def _compression(x: float, y: float, z: float) -> float:
    return 1 / math.sqrt(_length(x, y, z) + GENTLE_SPEED)


@fast_kernel
def headings(positions: Array, has: Array) -> Array:
    """(2, frames, 2): the x and z of the level direction to the left, of the hips and of the shoulders.

    Either stands in for the other if that is missing. With neither, the world's X axis does.
    """
    left = np.zeros((2, len(positions), 2))
    for line, (own, other) in enumerate(((_HIPS, _SHOULDERS), (_SHOULDERS, _HIPS))):
        first, second = own if has[own[0]] and has[own[1]] else other
        for frame in range(len(positions)):
            one, two = positions[frame, first], positions[frame, second]
            x, y, z = (
                (one[0] - two[0], one[1] - two[1], one[2] - two[2]) if has[first] and has[second] else (1.0, 0.0, 0.0)
            )
            left[line, frame, 0], left[line, frame, 1] = x / (_length(x, y, z) + 1e-20), z / (_length(x, y, z) + 1e-20)
        smoothed = smooth_columns(left[line], HEADING_SECONDS * BODY_RATE)
        for frame in range(len(positions)):
            for axis in range(2):
                left[line, frame, axis] = smoothed[frame, axis] / (
                    _length(smoothed[frame, 0], 0, smoothed[frame, 1]) + 1e-20
                )
    return left


@fast_kernel
def fill_bones(
    positions: Array, has: Array, left: Array, bones: Array, gains: Array, values: Array, present: Array
) -> Array:
    """Write each bone's direction and velocity, and clear `present` where one has no length. Returns their lengths.

    A row of `bones` is its joints, its leaf, its heading, and its first pose and velocity columns.
    """
    count, longest = len(positions), 0.0
    lengths, directions = np.zeros(len(bones)), np.empty((len(bones), count, 3))
    for bone in range(len(bones)):
        for frame in range(count):
            start, end, side = (
                positions[frame, bones[bone, 0]],
                positions[frame, bones[bone, 1]],
                left[bones[bone, 3], frame],
            )
            x, y, z = end[0] - start[0], end[1] - start[1], end[2] - start[2]
            length, out = _length(x, y, z) + 1e-20, directions[bone, frame]
            out[0], out[1], out[2] = (
                (x * side[0] + z * side[1]) / length,
                y / length,
                (z * side[0] - x * side[1]) / length,
            )
            lengths[bone] += _length(x, y, z) / count * (has[bones[bone, 0]] and has[bones[bone, 1]])
        longest = max(longest, lengths[bone])
    for bone in range(len(bones)):
        present[bones[bone, 2]] &= lengths[bone] > 0.01 * longest
    for bone in range(len(bones)):
        for frame in range(count if present[bones[bone, 2]] else 0):
            before, after, rate = _neighbours(frame, count)
            old, new = directions[bone, before], directions[bone, after]
            gain = (
                gains[bone, 1]
                * rate
                * _compression(rate * (new[0] - old[0]), rate * (new[1] - old[1]), rate * (new[2] - old[2]))
            )
            for axis in range(3):
                values[frame, bones[bone, 4] + axis] = gains[bone, 0] * directions[bone, frame, axis]
                values[frame, bones[bone, 5] + axis] = gain * (new[axis] - old[axis])
    return lengths


@inlined
def _mean_around(values: Array, frame: int) -> float:
    low, high, total = max(frame - BELT_FRAMES, 0), min(frame + BELT_FRAMES + 1, len(values)), 0.0
    for other in range(low, high):
        total += values[other]
    return total / (high - low)


@fast_kernel
def fill_travel(positions: Array, left: Array, travel: Array) -> None:
    """Hip height over the lower ankle, that ankle's climb, turning, and the hips' velocity; positions in legs.

    If the hips stay in place while the planted foot slides backwards, as on a treadmill or in a game's loop, the
    body gets that speed.
    """
    count = len(positions)
    lowest, sideways, upwards, forwards, planted, sliding = np.zeros((6, count))
    for frame in range(count):
        lowest[frame] = min(positions[frame, _ANKLES[0], 1], positions[frame, _ANKLES[1], 1])
    for frame in range(count):
        before, after, rate = _neighbours(frame, count)
        old, new, (along_x, along_z) = positions[before], positions[after], left[frame]
        for hip, ankle in zip(_HIPS, _ANKLES):
            x, z = rate * (new[hip, 0] - old[hip, 0]) / 2, rate * (new[hip, 2] - old[hip, 2]) / 2
            sideways[frame] += x * along_x + z * along_z
            upwards[frame] += rate * (new[hip, 1] - old[hip, 1]) / 2
            forwards[frame] += z * along_x - x * along_z
            # A foot is planted when it is the lower one, and low for that stretch of time.
            lifted = positions[frame, ankle, 1] - lowest[frame] + max(lowest[frame] - _mean_around(lowest, frame), 0)
            backwards = (new[ankle, 0] - old[ankle, 0]) * along_z - (new[ankle, 2] - old[ankle, 2]) * along_x
            planted[frame] += math.exp(-lifted / 0.02)
            sliding[frame] += math.exp(-lifted / 0.02) * backwards * rate
    for frame in range(count):
        before, after, rate = _neighbours(frame, count)
        belt = _mean_around(sliding, frame) / (_mean_around(planted, frame) + 1e-6)
        travelling = _length(_mean_around(sideways, frame), 0, _mean_around(forwards, frame))
        ahead = forwards[frame] + belt * min(max(4 * belt - 1, 0), 1) * min(max(2 - 5 * travelling, 0), 1)
        climb = rate * (lowest[after] - lowest[before])
        turn = rate * (
            left[frame, 1] * (left[after, 0] - left[before, 0]) - left[frame, 0] * (left[after, 1] - left[before, 1])
        )
        out, gain = travel[frame], TRAVEL_GAIN * _compression(sideways[frame], upwards[frame], ahead)
        out[0] = (positions[frame, _HIPS[0], 1] + positions[frame, _HIPS[1], 1]) / 2 - lowest[frame]
        out[1], out[2] = TRAVEL_GAIN * climb * _compression(climb, 0, 0), TURN_GAIN * turn * _compression(turn, 0, 0)
        out[3], out[4], out[5] = gain * sideways[frame], gain * upwards[frame], gain * ahead

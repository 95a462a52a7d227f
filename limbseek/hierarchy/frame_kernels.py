"""The kernels behind `features.body_features`. Positions are (frames, 19, 3) at the features' rate."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from limbseek.compute.kernels import fast_kernel, helper, inlined
from limbseek.compute.types import Array
from limbseek.hierarchy.layout import BODY_RATE
from limbseek.motion.joints import JOINT_INDEX
from limbseek.motion.signal import smooth_columns

HEADING_SECONDS = 0.25
# Turning starts to count as a spin at this many radians a second, and is wholly one at twice that.
SPIN_SPEED = 2.5
# Speeds count by about their square root, so that one fast flick does not outweigh the rest. Below this speed
# they are not compressed, or noise would be magnified.
GENTLE_SPEED = 0.3
HEIGHT_GAIN = math.sqrt(2)
TRAVEL_GAIN = 0.9 * HEIGHT_GAIN
TURN_GAIN = 0.3 * TRAVEL_GAIN
# A treadmill's belt is judged over this many frames on each side.
BELT_FRAMES = 12
# A foot's weight as the planted one falls by a factor of e with each lift of this many leg lengths.
PLANTED_HEIGHT = 0.02
# A bone shorter than this share of the longest one counts as absent.
SHORTEST_BONE = 0.01

# The two headings.
HIP_LINE, SHOULDER_LINE = range(2)
# The columns of travel: the height block, then the path block.
HEIGHT, CLIMB, UPWARDS, SIDEWAYS, FORWARDS, TURN = range(6)

_X, _Y, _Z = range(3)
_TINY = 1e-20
_HIPS = JOINT_INDEX["left_hip"], JOINT_INDEX["right_hip"]
_SHOULDERS = JOINT_INDEX["left_shoulder"], JOINT_INDEX["right_shoulder"]
_ANKLES = JOINT_INDEX["left_ankle"], JOINT_INDEX["right_ankle"]


class BoneTable(NamedTuple):
    """How each bone becomes features. Every field is (bones,).

    Attributes:
        start: The joint at which it starts.
        end: The joint at which it ends.
        block: The block of its leaf.
        heading: HIP_LINE or SHOULDER_LINE.
        pose_column: The first of the three columns of its direction.
        velocity_column: The first of the three columns of that direction's velocity.
        pose_gain: The factor on its direction.
        velocity_gain: The factor on its velocity.
    """

    start: Array
    end: Array
    block: Array
    heading: Array
    pose_column: Array
    velocity_column: Array
    pose_gain: Array
    velocity_gain: Array


@inlined
def _neighbours(frame: int, count: int) -> tuple[int, int, float]:
    """The frames around this one, and the factor that makes their difference a velocity."""
    before = max(frame - 1, 0)
    after = min(frame + 1, count - 1)
    return before, after, BODY_RATE / max(after - before, 1)


@inlined
def _difference(one: Array, other: Array) -> tuple[float, float, float]:
    return one[_X] - other[_X], one[_Y] - other[_Y], one[_Z] - other[_Z]


@inlined
def _length(x: float, y: float, z: float) -> float:
    return math.sqrt(x * x + y * y + z * z)


@inlined
def _compression(x: float, y: float, z: float) -> float:
    """The factor that brings a velocity's length down to about its square root."""
    return 1 / math.sqrt(_length(x, y, z) + GENTLE_SPEED)


@helper
def _spin_angles(directions: Array) -> Array:
    """How far (frames, 2) level directions have gone round by each frame, counting only fast, steady spinning.

    Smoothing a direction that goes round within the filter's width leaves nothing, so a spin is taken out first.
    """
    steps = np.zeros_like(directions)
    for frame in range(1, len(directions)):
        before = directions[frame - 1]
        steps[frame, 0] = before[0] * directions[frame, 0] + before[1] * directions[frame, 1]
        steps[frame, 1] = before[0] * directions[frame, 1] - before[1] * directions[frame, 0]
        if frame == 1:
            steps[0, 0] = steps[1, 0]
            steps[0, 1] = steps[1, 1]
    steps = smooth_columns(steps, HEADING_SECONDS * BODY_RATE)
    angles = np.zeros(len(directions))
    for frame in range(1, len(directions)):
        # A tracker that swaps left and right reverses a direction without turning it, which gives no sine.
        step = math.asin(min(max(steps[frame, 1], -1.0), 1.0))
        is_spin = min(max(abs(step) * BODY_RATE / SPIN_SPEED - 1, 0.0), 1.0)
        angles[frame] = angles[frame - 1] + is_spin * step
    return angles


@inlined
def _turn(directions: Array, angles: Array, sign: int) -> None:
    for frame in range(len(directions)):
        if angles[frame] != 0:
            cosine = math.cos(angles[frame])
            sine = sign * math.sin(angles[frame])
            first = directions[frame, 0]
            directions[frame, 0] = cosine * first - sine * directions[frame, 1]
            directions[frame, 1] = sine * first + cosine * directions[frame, 1]


@fast_kernel
def headings(positions: Array, has_joint: Array) -> Array:
    """The level direction to the body's left, by the hips and by the shoulders; (2, frames, 2) of x and z.

    Either line stands in for the other if that is missing. With neither, the world's X axis does.
    """
    left = np.zeros((2, len(positions), 2))
    for line, (own, other) in enumerate(((_HIPS, _SHOULDERS), (_SHOULDERS, _HIPS))):
        left_joint, right_joint = own
        if not (has_joint[left_joint] and has_joint[right_joint]):
            left_joint, right_joint = other
        for frame in range(len(positions)):
            x, y, z = 1.0, 0.0, 0.0
            if has_joint[left_joint] and has_joint[right_joint]:
                x, y, z = _difference(positions[frame, left_joint], positions[frame, right_joint])
            length = _length(x, y, z) + _TINY
            left[line, frame, 0] = x / length
            left[line, frame, 1] = z / length
        spin = _spin_angles(left[line])
        _turn(left[line], spin, -1)
        smoothed = smooth_columns(left[line], HEADING_SECONDS * BODY_RATE)
        _turn(smoothed, spin, 1)
        for frame in range(len(positions)):
            length = _length(smoothed[frame, 0], 0, smoothed[frame, 1]) + _TINY
            for axis in range(2):
                left[line, frame, axis] = smoothed[frame, axis] / length
    return left


@inlined
def _measure_bone(positions: Array, start: int, end: int, left: Array, directions: Array) -> float:
    """Write a bone's unit direction (left, up, forward) at each frame, and return its mean length."""
    mean_length = 0.0
    for frame in range(len(positions)):
        x, y, z = _difference(positions[frame, end], positions[frame, start])
        left_x = left[frame, 0]
        left_z = left[frame, 1]
        length = _length(x, y, z)
        directions[frame, _X] = (x * left_x + z * left_z) / (length + _TINY)
        directions[frame, _Y] = y / (length + _TINY)
        directions[frame, _Z] = (z * left_x - x * left_z) / (length + _TINY)
        mean_length += length / len(positions)
    return mean_length


@inlined
def _write_bone(bones: BoneTable, bone: int, directions: Array, values: Array) -> None:
    """Write one bone's pose and velocity columns from its (frames, 3) directions."""
    for frame in range(len(directions)):
        before, after, rate = _neighbours(frame, len(directions))
        change = _difference(directions[after], directions[before])
        compression = _compression(rate * change[_X], rate * change[_Y], rate * change[_Z])
        gain = bones.velocity_gain[bone] * rate * compression
        for axis in range(3):
            values[frame, bones.pose_column[bone] + axis] = bones.pose_gain[bone] * directions[frame, axis]
            values[frame, bones.velocity_column[bone] + axis] = gain * change[axis]


@fast_kernel
def fill_bones(
    positions: Array, has_joint: Array, left: Array, bones: BoneTable, values: Array, present: Array
) -> Array:
    """Write each bone's direction and velocity into `values`, and return the bones' mean lengths.

    `left` is from `headings`. A bone that is absent or has no length clears its block in `present`, and that block's
    columns are left as they are.
    """
    count = len(bones.start)
    lengths = np.zeros(count)
    directions = np.empty((count, len(positions), 3))
    longest = 0.0
    for bone in range(count):
        start = bones.start[bone]
        end = bones.end[bone]
        length = _measure_bone(positions, start, end, left[bones.heading[bone]], directions[bone])
        if has_joint[start] and has_joint[end]:
            lengths[bone] = length
            longest = max(longest, length)
    for bone in range(count):
        present[bones.block[bone]] &= lengths[bone] > SHORTEST_BONE * longest
    for bone in range(count):
        if present[bones.block[bone]]:
            _write_bone(bones, bone, directions[bone], values)
    return lengths


@inlined
def _mean_around(values: Array, frame: int) -> float:
    low = max(frame - BELT_FRAMES, 0)
    high = min(frame + BELT_FRAMES + 1, len(values))
    total = 0.0
    for other in range(low, high):
        total += values[other]
    return total / (high - low)


@inlined
def _hip_velocity(positions: Array, left: Array, frame: int) -> tuple[float, float, float]:
    """The velocity of the point between the hips: sideways, upwards and forwards."""
    before, after, rate = _neighbours(frame, len(positions))
    left_x = left[frame, 0]
    left_z = left[frame, 1]
    sideways = upwards = forwards = 0.0
    for hip in _HIPS:
        x, y, z = _difference(positions[after, hip], positions[before, hip])
        sideways += rate / 2 * (x * left_x + z * left_z)
        upwards += rate / 2 * y
        forwards += rate / 2 * (z * left_x - x * left_z)
    return sideways, upwards, forwards


@inlined
def _foot_contact(positions: Array, left: Array, lowest: Array, frame: int) -> tuple[float, float]:
    """How firmly the feet are planted, and their backward speed weighted by that, each summed over both feet."""
    before, after, rate = _neighbours(frame, len(positions))
    # A foot is planted when it is the lower one, and low for that stretch of time.
    airborne = max(lowest[frame] - _mean_around(lowest, frame), 0)
    planted = sliding = 0.0
    for ankle in _ANKLES:
        lifted = positions[frame, ankle, _Y] - lowest[frame] + airborne
        contact = math.exp(-lifted / PLANTED_HEIGHT)
        x, _, z = _difference(positions[after, ankle], positions[before, ankle])
        backwards = x * left[frame, 1] - z * left[frame, 0]
        planted += contact
        sliding += contact * backwards * rate
    return planted, sliding


@inlined
def _belt_speed(sliding_speed: float, ground_speed: float) -> float:
    """How much of the planted foot's backward speed to give to the body."""
    is_sliding = min(max(4 * sliding_speed - 1, 0), 1)  # from 0 at 0.25 leg lengths a second, to 1 at 0.5
    is_in_place = min(max(2 - 5 * ground_speed, 0), 1)  # from 1 at 0.2, to 0 at 0.4
    return sliding_speed * is_sliding * is_in_place


@fast_kernel
def fill_travel(positions: Array, left: Array, travel: Array) -> None:
    """Write travel: hip height over the lower ankle, that ankle's climb, turning, and the hips' velocity.

    `positions` are in leg lengths, and `left` is the hips' heading. If the hips stay in place while the planted foot
    slides backwards, as on a treadmill or in a game's loop, the body gets that speed.
    """
    count = len(positions)
    lowest, sideways, upwards, forwards, planted, sliding = np.zeros((6, count))
    for frame in range(count):
        lowest[frame] = min(positions[frame, _ANKLES[0], _Y], positions[frame, _ANKLES[1], _Y])
    for frame in range(count):
        sideways[frame], upwards[frame], forwards[frame] = _hip_velocity(positions, left, frame)
        planted[frame], sliding[frame] = _foot_contact(positions, left, lowest, frame)
    for frame in range(count):
        before, after, rate = _neighbours(frame, count)
        hip_height = (positions[frame, _HIPS[0], _Y] + positions[frame, _HIPS[1], _Y]) / 2
        travel[frame, HEIGHT] = HEIGHT_GAIN * (hip_height - lowest[frame])

        climb = rate * (lowest[after] - lowest[before])
        travel[frame, CLIMB] = TRAVEL_GAIN * climb * _compression(climb, 0, 0)

        change_x = left[after, 0] - left[before, 0]
        change_z = left[after, 1] - left[before, 1]
        turn = rate * (left[frame, 1] * change_x - left[frame, 0] * change_z)
        travel[frame, TURN] = TURN_GAIN * turn * _compression(turn, 0, 0)

        sliding_speed = _mean_around(sliding, frame) / (_mean_around(planted, frame) + 1e-6)
        ground_speed = _length(_mean_around(sideways, frame), 0, _mean_around(forwards, frame))
        ahead = forwards[frame] + _belt_speed(sliding_speed, ground_speed)
        gain = TRAVEL_GAIN * _compression(sideways[frame], upwards[frame], ahead)
        travel[frame, SIDEWAYS] = gain * sideways[frame]
        travel[frame, UPWARDS] = gain * upwards[frame]
        travel[frame, FORWARDS] = gain * ahead

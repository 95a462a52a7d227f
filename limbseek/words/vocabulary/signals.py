"""Numbers that vary from frame to frame, and the few operations that the vocabulary's rules are written in."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from limbseek.compute.kernels import fast_kernel
from limbseek.compute.types import Array
from limbseek.hierarchy.layout import BODY_RATE


@fast_kernel
def ramped(values: Array, zero: float, one: float) -> Array:
    """0 at `zero`, 1 at `one`, and straight between."""
    result = np.empty_like(values)
    start = np.float32(zero)
    slope = np.float32(1 / (one - zero))
    for frame in range(len(values)):
        result[frame] = min(max((values[frame] - start) * slope, np.float32(0)), np.float32(1))
    return result


@fast_kernel
def running_mean(values: Array, offsets: Array, first: int, last: int) -> Array:
    """The mean of the frames from `first` to `last` after each, as far as they are in its clip. first ≤ 0 ≤ last."""
    sums = np.zeros(len(values) + 1)
    for frame in range(len(values)):
        sums[frame + 1] = sums[frame] + values[frame]
    result = np.empty_like(values)
    for clip in range(len(offsets) - 1):
        for frame in range(offsets[clip], offsets[clip + 1]):
            low = np.uint64(max(frame + first, offsets[clip]))
            high = np.uint64(min(frame + last + 1, offsets[clip + 1]))
            result[np.uint64(frame)] = np.float32(sums[high] - sums[low]) / np.float32(high - low)
    return result


@fast_kernel
def running_highest(values: Array, offsets: Array, first: int, last: int) -> Array:
    """The highest of the frames from `first` to `last` after each. Past a clip's ends, its end frames stand in."""
    width = last - first + 1
    clips = len(offsets) - 1
    # All clips are laid end to end with their margins, so that each pass is one long loop.
    padded = np.empty(len(values) + clips * (width - 1), np.float32)
    for clip in range(clips):
        start = offsets[clip]
        stop = offsets[clip + 1]
        own = padded[start + clip * (width - 1) :]
        for place in range(stop - start + width - 1):
            own[place] = values[np.uint64(min(max(start + first + place, start), stop - 1))]
    spare = np.empty_like(padded)
    covered = 1
    while covered < width:
        step = min(covered, width - covered)
        later = padded[step:]
        for place in range(len(later)):
            spare[place] = max(padded[place], later[place])
        spare[len(later) :] = 0
        padded, spare = spare, padded
        covered += step
    result = np.empty_like(values)
    for clip in range(clips):
        own = padded[offsets[clip] + clip * (width - 1) :]
        target = result[offsets[clip] : offsets[clip + 1]]
        for place in range(len(target)):
            target[place] = own[place]
    return result


def _frames(seconds: float) -> int:
    return round(seconds * BODY_RATE)


def _values(operand: Signal | float) -> Array | float:
    return operand.values if isinstance(operand, Signal) else operand


class Signal:
    """A number for each frame of some clips. No operation reaches from one clip into the next.

    A degree is a signal from 0 to 1. Of two, `a * b` is both, `a | b` is either, and `~a` is the opposite.
    """

    __slots__ = ("offsets", "values")

    def __init__(self, values: Array, offsets: Array) -> None:
        self.values = values
        self.offsets = offsets

    def _with(self, values: Array) -> Signal:
        return Signal(values, self.offsets)

    def __add__(self, other: Signal | float) -> Signal:
        return self._with(self.values + _values(other))

    def __sub__(self, other: Signal | float) -> Signal:
        return self._with(self.values - _values(other))

    def __mul__(self, other: Signal | float) -> Signal:
        return self._with(self.values * _values(other))

    def __truediv__(self, other: Signal | float) -> Signal:
        return self._with(self.values / _values(other))

    def __neg__(self) -> Signal:
        return self._with(-self.values)

    def __abs__(self) -> Signal:
        return self._with(np.abs(self.values))

    def __or__(self, other: Signal | float) -> Signal:
        """The higher of the two."""
        return self._with(np.maximum(self.values, _values(other)))

    def __and__(self, other: Signal | float) -> Signal:
        """The lower of the two."""
        return self._with(np.minimum(self.values, _values(other)))

    def __invert__(self) -> Signal:
        return self._with(1 - self.values)

    def root(self) -> Signal:
        """The square root."""
        return self._with(np.sqrt(self.values))

    def ramp(self, zero: float, one: float) -> Signal:
        """The degree that is 0 at `zero` and 1 at `one`. Either may be the larger."""
        return self._with(ramped(self.values, float(zero), float(one)))

    def helps(self, least: float = 0.5) -> Signal:
        """A degree that is not needed, but without which only `least` of a rule is left."""
        return self * (1 - least) + least

    def mean(self, seconds: float) -> Signal:
        """The mean over `seconds` about each frame."""
        return self._with(running_mean(self.values, self.offsets, -_frames(seconds / 2), _frames(seconds / 2)))

    def highest(self, since: float, until: float) -> Signal:
        """The highest value from `since` to `until` seconds after each frame."""
        return self._with(running_highest(self.values, self.offsets, _frames(since), _frames(until)))

    def before(self, seconds: float) -> Signal:
        """The highest value in the last `seconds`."""
        return self.highest(-seconds, 0)

    def after(self, seconds: float) -> Signal:
        """The highest value in the next `seconds`."""
        return self.highest(0, seconds)

    def near(self, seconds: float) -> Signal:
        """The highest value within `seconds`, either way."""
        return self.highest(-seconds, seconds)

    def held(self, seconds: float) -> Signal:
        """What is left without the peaks that last less than `seconds`."""
        return (-(-self).near(seconds / 2)).near(seconds / 2)

    def at(self, seconds: float) -> Signal:
        """The value `seconds` later; earlier, if that is negative."""
        return self.highest(seconds, seconds)

    def gain(self, seconds: float) -> Signal:
        """How much it grows over `seconds` about each frame."""
        return self.at(seconds / 2) - self.at(-seconds / 2)

    def rate(self) -> Signal:
        """Its change in a second."""
        return self.gain(2 / BODY_RATE) * (BODY_RATE / 2)

    def total(self, seconds: float) -> Signal:
        """A rate's sum over `seconds` about each frame, or over as much of that as is in the clip."""
        places = np.arange(len(self.values), dtype=np.float32)
        counted = self._with(places).gain(seconds) + 1
        return self.mean(seconds) * counted / BODY_RATE

    def swing(self, seconds: float) -> Signal:
        """How far it goes both ways from 0 within `seconds`: the lesser of the two."""
        return self.near(seconds) & (-self).near(seconds)

    def reverses(self, seconds: float) -> Signal:
        """How far it goes one way, the other way and the first again, each within `seconds`: the least of the three."""
        opposite = -self
        one_way = self.before(seconds) & opposite & self.after(seconds)
        return (one_way | opposite.before(seconds) & self & opposite.after(seconds)).near(seconds / 2)

    def ripple(self, seconds: float) -> Signal:
        """What is left without its mean over `seconds`."""
        return self - self.mean(seconds)


class Vector(NamedTuple):
    """Signals along the body's axes. For a limb, `out` is away from the middle; for the trunk it is to the left."""

    out: Signal
    up: Signal
    front: Signal

    def dot(self, other: Vector) -> Signal:
        """The dot product."""
        return self.out * other.out + self.up * other.up + self.front * other.front

    def length(self) -> Signal:
        """The length."""
        return self.dot(self).root()

    def mixed(self, other: Vector, share: float) -> Vector:
        """The weighted mean, in which `other` has `share`."""
        return Vector(*(own * (1 - share) + theirs * share for own, theirs in zip(self, other)))

    def rate(self) -> Vector:
        """Its change in a second."""
        return Vector(*(axis.rate() for axis in self))

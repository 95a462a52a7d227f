"""Rules that say, frame by frame, how much a body walks, runs, jumps, waves, kicks or punches.

They use the keyspace method's quantities (in front, high, far, and how fast those change) without rounding
them to bits, so that spans can be ranked. Lengths are in legs, and speeds in legs a second.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from limbseek.compute.types import Array
from limbseek.hierarchy import features
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.standard_body import FOREARM, UPPER_ARM, direction, standard_joints, travel_velocity
from limbseek.motion.joints import SIDES, other_side

# The axes of a position, a direction or a velocity.
_LEFT, _UP, _FORWARD = range(3)


def ramp(values: Array, zero: float, one: float) -> Array:
    """0 at `zero`, 1 at `one`, and straight between."""
    return np.asarray(np.clip((values - zero) / (one - zero), 0, 1))


class Cues:
    """Signals over all frames of a corpus. No filter reaches across the end of a clip."""

    def __init__(self, corpus: Corpus) -> None:
        self.values = corpus.features
        self.rate = corpus.layout.rate
        self.frames = np.arange(len(self.values))
        # The first and last frame of each frame's clip.
        lengths = np.diff(corpus.offsets)
        self.first = np.repeat(corpus.offsets[:-1], lengths)
        self.last = np.repeat(corpus.offsets[1:] - 1, lengths)
        self.joints = standard_joints(self.values)
        self.velocity = travel_velocity(self.values, features.HIP_VELOCITY)

    def shifted(self, signal: Array, frames: int) -> Array:
        """The signal as it is `frames` later; earlier, if that is negative."""
        return np.asarray(signal[np.minimum(np.maximum(self.frames + frames, self.first), self.last)])

    def mean(self, signal: Array, seconds: float) -> Array:
        """The mean over `seconds` around each frame."""
        radius = round(seconds * self.rate / 2)
        sums = np.append(0, np.cumsum(signal, dtype=np.float64))
        low = np.maximum(self.frames - radius, self.first)
        high = np.minimum(self.frames + radius, self.last) + 1
        return np.asarray((sums[high] - sums[low]) / (high - low))

    def peak(self, signal: Array, since: float, until: float) -> Array:
        """The highest value from `since` to `until` seconds after each frame."""
        highest = self.shifted(signal, round(since * self.rate))
        for frames in range(round(since * self.rate) + 1, round(until * self.rate) + 1):
            highest = np.maximum(highest, self.shifted(signal, frames))
        return highest

    def speed(self, signal: Array) -> Array:
        """The signal's change in a second, with its sign."""
        return np.asarray((self.shifted(signal, 1) - self.shifted(signal, -1)) * (self.rate / 2))

    def knee_cosine(self, side: str) -> Array:
        """The cosine of the knee's bend: 1 for a straight leg."""
        thigh = direction(self.values, f"{side}_leg", f"{side}_knee")
        shin = direction(self.values, f"{side}_leg", f"{side}_ankle")
        return np.asarray(np.vecdot(thigh, shin))

    @cached_property
    def stride(self) -> Array:
        """How far the left foot is in front of the right."""
        return np.asarray(self.joints["left_ankle"][:, _FORWARD] - self.joints["right_ankle"][:, _FORWARD])

    @cached_property
    def stepping(self) -> Array:
        """Each foot in turn is in front, and the body goes forwards."""
        both_ways = np.minimum(self.peak(self.stride, -1, 1), self.peak(-self.stride, -1, 1))
        forwards = self.mean(self.velocity[:, _FORWARD], 1.0)
        sideways = self.mean(np.abs(self.velocity[:, _LEFT]), 1.0)
        alternates = ramp(both_ways, 0.05, 0.35)
        advances = ramp(forwards, 0.25, 0.9)
        goes_straight = ramp(sideways / (np.abs(forwards) + 0.1), 1.0, 0.3)
        return np.asarray(alternates * advances * goes_straight)

    @cached_property
    def running(self) -> Array:
        """Runners are fast, bounce, and keep their knees bent; any two of the three will do."""
        speed = ramp(self.mean(self.velocity[:, _FORWARD], 0.8), 1.7, 2.9)
        bounce = ramp(self.mean(np.minimum(np.abs(self.velocity[:, _UP]), 0.6), 0.8), 0.12, 0.3)
        bent = ramp(self.mean(self.knee_cosine("left") + self.knee_cosine("right"), 0.8) / 2, 0.74, 0.6)
        return ramp(speed + bounce + bent, 1.1, 2.1)

    @cached_property
    def level_hips(self) -> Array:
        """Neither leg is lifted as in a kick, a leap or a climb."""
        lifted = np.maximum(*(self.joints[f"{side}_knee"][:, _UP] for side in SIDES))
        return ramp(self.peak(lifted, -0.5, 0.5), -0.12, -0.3)


def walk(cues: Cues) -> Array:
    """Steps that are no run, with the knees kept low."""
    return np.asarray(cues.stepping * cues.level_hips * (1 - cues.running))


def run(cues: Cues) -> Array:
    """Quick steps set it apart from a long stride or a leap."""
    stride_speed = cues.mean(np.abs(cues.speed(cues.stride)), 1.0)
    stride_size = cues.mean(np.abs(cues.stride), 1.0)
    steps_a_second = stride_speed / (np.pi * stride_size + 0.05)
    return np.asarray(cues.stepping * cues.running * ramp(steps_a_second, 1.4, 2.3))


def jump(cues: Cues) -> Array:
    """The hips and the lower foot go up and then come down. Jumps with the feet together come first."""
    climb = travel_velocity(cues.values, [features.CLIMB]).ravel()
    lift = np.minimum(cues.velocity[:, _UP], 1.5 * climb)
    flight = np.minimum(cues.peak(lift, -0.45, 0), cues.peak(-lift, 0, 0.45))
    strength = 0.7 * ramp(flight, 0.35, 1.1) + 0.3 * ramp(flight, 1.1, 2.5)
    between_feet = cues.joints["left_ankle"] - cues.joints["right_ankle"]
    feet_apart = cues.mean(np.linalg.norm(between_feet[:, [_UP, _FORWARD]], axis=1), 0.8)
    feet_together = 0.3 + 0.7 * ramp(feet_apart, 0.45, 0.1)
    return cues.peak(strength * feet_together * (1 - cues.stepping * cues.running), -0.5, 0.5)


def kick(cues: Cues, side: str) -> Array:
    """A foot goes high, far and fast while the knee straightens and the other leg stands."""
    ankle = cues.joints[f"{side}_ankle"]
    other_ankle = cues.joints[other_side(f"{side}_ankle")]
    reach = np.hypot(ankle[:, _LEFT], np.maximum(ankle[:, _FORWARD], 0))
    speed = np.linalg.norm(cues.speed(ankle), axis=1)
    high = ramp(ankle[:, _UP] - other_ankle[:, _UP], 0.15, 0.6)
    far = ramp(reach, 0.5, 0.8)
    fast = ramp(cues.peak(speed, -0.3, 0), 1.8, 4)
    straight = ramp(cues.knee_cosine(side), 0.2, 0.75)
    standing = ramp(other_ankle[:, _UP], -0.55, -0.75)
    strike = high * far * fast * (straight * standing)
    return cues.peak(strike * (1 - cues.stepping * cues.running), -0.5, 0.5)


def punch(cues: Cues, side: str) -> Array:
    """A fist starts near the shoulder and shoots out in front at about its height."""
    arm = (cues.joints[f"{side}_wrist"] - cues.joints[f"{side}_shoulder"]) / (UPPER_ARM + FOREARM)
    reach = np.linalg.norm(arm, axis=1)
    extended = ramp(reach, 0.7, 0.92)
    in_front = ramp(arm[:, _FORWARD], 0.2, 0.6)
    level = ramp(np.abs(arm[:, _UP]), 0.65, 0.35)
    fast = ramp(cues.peak(cues.speed(reach), -0.2, 0), 0.7, 2.2)
    was_bent = ramp(cues.peak(-reach, -0.4, 0), -0.85, -0.6)
    comes_back = ramp(cues.peak(-cues.speed(reach), 0, 0.5), 0.2, 1.2)
    strike = extended * in_front * level * (fast * was_bent)
    return cues.peak(strike * comes_back, -0.35, 0.35)


def wave(cues: Cues, side: str) -> Array:
    """A raised forearm goes from side to side, again and again."""
    forearm = direction(cues.values, f"{side}_arm", f"{side}_wrist")
    height = cues.joints[f"{side}_wrist"][:, _UP] - cues.joints[f"{side}_shoulder"][:, _UP]
    raised = ramp(forearm[:, _UP], 0.1, 0.6) * ramp(height, -0.25, -0.05)

    sway = cues.speed(forearm[:, _LEFT])
    reverses = sway * cues.shifted(sway, -1) < 0
    brisk = ramp(cues.peak(np.abs(sway), -0.25, 0.25), 0.15, 0.5)
    turns_a_second = cues.mean(reverses * raised * brisk, 2.0) * cues.rate
    repeats = ramp(turns_a_second, 0.6, 1.6)

    sideways_speed = cues.mean(np.abs(sway), 1.0)
    forward_speed = cues.mean(np.abs(cues.speed(forearm[:, _FORWARD])), 1.0)
    wide = 0.6 + 0.4 * ramp(sideways_speed, 0.2, 1.5)
    side_to_side = ramp(sideways_speed / (sideways_speed + forward_speed + 1e-6), 0.25, 0.6)
    return np.asarray(cues.mean(raised, 1.0) * repeats * wide * side_to_side)


@dataclass(frozen=True)
class Keyword:
    """A word that needs no labels.

    Attributes:
        rule: How much each frame shows it, from 0 to 1.
        parts: The parts that a clip must have.
        seconds: How long a whole occurrence lasts at least.
    """

    rule: Callable[[Cues], Array]
    parts: tuple[str, ...]
    seconds: float


def _either_side(rule: Callable[[Cues, str], Array]) -> Callable[[Cues], Array]:
    return lambda cues: np.maximum(rule(cues, "left"), rule(cues, "right"))


_LEGS = ("left_leg", "right_leg")
_ARMS = ("left_arm", "right_arm")
KEYWORDS = {
    "walk": Keyword(walk, _LEGS, 2.5),
    "run": Keyword(run, _LEGS, 1.2),
    "jump": Keyword(jump, _LEGS, 1.0),
    "wave": Keyword(_either_side(wave), _ARMS, 2.0),
    "kick": Keyword(_either_side(kick), _LEGS, 0.9),
    "punch": Keyword(_either_side(punch), _ARMS, 0.6),
}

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


def ramp(values: Array, zero: float, one: float) -> Array:
    """0 at `zero`, 1 at `one`, and straight between."""
    return np.asarray(np.clip((values - zero) / (one - zero), 0, 1))


class Cues:
    """Signals over all frames of a corpus. No filter reaches across the end of a clip."""

    def __init__(self, corpus: Corpus) -> None:
        self.values, self.rate, lengths = corpus.features, corpus.layout.rate, np.diff(corpus.offsets)
        self.frames = np.arange(len(self.values))
        self.first, self.last = np.repeat(corpus.offsets[:-1], lengths), np.repeat(corpus.offsets[1:] - 1, lengths)
        self.joints = standard_joints(self.values)
        self.velocity = travel_velocity(self.values, features.SIDEWAYS, 3)

    def shifted(self, signal: Array, frames: int) -> Array:
        return np.asarray(signal[np.minimum(np.maximum(self.frames + frames, self.first), self.last)])

    def mean(self, signal: Array, seconds: float) -> Array:
        radius, sums = round(seconds * self.rate / 2), np.append(0, np.cumsum(signal, dtype=np.float64))
        low, high = np.maximum(self.frames - radius, self.first), np.minimum(self.frames + radius, self.last) + 1
        return np.asarray((sums[high] - sums[low]) / (high - low))

    def peak(self, signal: Array, since: float, until: float) -> Array:
        """The highest value from `since` to `until` seconds after each frame."""
        highest = self.shifted(signal, round(since * self.rate))
        for frames in range(round(since * self.rate) + 1, round(until * self.rate) + 1):
            highest = np.maximum(highest, self.shifted(signal, frames))
        return highest

    def speed(self, signal: Array) -> Array:
        return np.asarray((self.shifted(signal, 1) - self.shifted(signal, -1)) * (self.rate / 2))

    def knee_cosine(self, side: str) -> Array:
        """1 for a straight leg."""
        return np.asarray(np.vecdot(*(direction(self.values, f"{side}_leg", f"{side}_{j}") for j in ("knee", "ankle"))))

    @cached_property
    def stride(self) -> Array:
        """How far the left foot is in front of the right."""
        return np.asarray(self.joints["left_ankle"][:, 2] - self.joints["right_ankle"][:, 2])

    @cached_property
    def stepping(self) -> Array:
        """Each foot in turn is in front, and the body goes forwards."""
        both_ways = np.minimum(self.peak(self.stride, -1, 1), self.peak(-self.stride, -1, 1))
        forwards, sideways = self.mean(self.velocity[:, 2], 1.0), self.mean(np.abs(self.velocity[:, 0]), 1.0)
        return np.asarray(
            ramp(both_ways, 0.05, 0.35)
            * ramp(forwards, 0.25, 0.9)
            * ramp(sideways / (np.abs(forwards) + 0.1), 1.0, 0.3)
        )

    @cached_property
    def running(self) -> Array:
        """Runners are fast, bounce, and keep their knees bent; any two of the three will do."""
        speed = ramp(self.mean(self.velocity[:, 2], 0.8), 1.7, 2.9)
        bounce = ramp(self.mean(np.minimum(np.abs(self.velocity[:, 1]), 0.6), 0.8), 0.12, 0.3)
        bent = ramp(self.mean(self.knee_cosine("left") + self.knee_cosine("right"), 0.8) / 2, 0.74, 0.6)
        return ramp(speed + bounce + bent, 1.1, 2.1)

    @cached_property
    def level_hips(self) -> Array:
        """Neither leg is lifted as in a kick, a leap or a climb."""
        lifted = np.maximum(*(self.joints[f"{side}_knee"][:, 1] for side in SIDES))
        return ramp(self.peak(lifted, -0.5, 0.5), -0.12, -0.3)


def walk(cues: Cues) -> Array:
    return np.asarray(cues.stepping * cues.level_hips * (1 - cues.running))


def run(cues: Cues) -> Array:
    """Quick steps set it apart from a long stride or a leap."""
    steps_a_second = cues.mean(np.abs(cues.speed(cues.stride)), 1.0) / (
        np.pi * cues.mean(np.abs(cues.stride), 1.0) + 0.05
    )
    return np.asarray(cues.stepping * cues.running * ramp(steps_a_second, 1.4, 2.3))


def jump(cues: Cues) -> Array:
    """The hips and the lower foot go up and then come down. Jumps with the feet together come first."""
    lift = np.minimum(cues.velocity[:, 1], 1.5 * travel_velocity(cues.values, features.CLIMB)[:, 0])
    flight = np.minimum(cues.peak(lift, -0.45, 0), cues.peak(-lift, 0, 0.45))
    spread = cues.mean(np.linalg.norm((cues.joints["left_ankle"] - cues.joints["right_ankle"])[:, 1:], axis=1), 0.8)
    strength = 0.7 * ramp(flight, 0.35, 1.1) + 0.3 * ramp(flight, 1.1, 2.5)
    return cues.peak(strength * (0.3 + 0.7 * ramp(spread, 0.45, 0.1)) * (1 - cues.stepping * cues.running), -0.5, 0.5)


def kick(cues: Cues, side: str) -> Array:
    """A foot goes high, far and fast while the knee straightens and the other leg stands."""
    ankle, standing = cues.joints[f"{side}_ankle"], cues.joints[other_side(f"{side}_ankle")]
    out = np.hypot(ankle[:, 0], np.maximum(ankle[:, 2], 0))
    speed = np.linalg.norm(cues.speed(ankle), axis=1)
    strike = (
        ramp(ankle[:, 1] - standing[:, 1], 0.15, 0.6) * ramp(out, 0.5, 0.8) * ramp(cues.peak(speed, -0.3, 0), 1.8, 4)
    )
    strike *= ramp(cues.knee_cosine(side), 0.2, 0.75) * ramp(standing[:, 1], -0.55, -0.75)
    return cues.peak(strike * (1 - cues.stepping * cues.running), -0.5, 0.5)


def punch(cues: Cues, side: str) -> Array:
    """A fist starts near the shoulder and shoots out in front at about its height."""
    arm = (cues.joints[f"{side}_wrist"] - cues.joints[f"{side}_shoulder"]) / (UPPER_ARM + FOREARM)
    reach = np.linalg.norm(arm, axis=1)
    strike = ramp(reach, 0.7, 0.92) * ramp(arm[:, 2], 0.2, 0.6) * ramp(np.abs(arm[:, 1]), 0.65, 0.35)
    strike *= ramp(cues.peak(cues.speed(reach), -0.2, 0), 0.7, 2.2) * ramp(cues.peak(-reach, -0.4, 0), -0.85, -0.6)
    return cues.peak(strike * ramp(cues.peak(-cues.speed(reach), 0, 0.5), 0.2, 1.2), -0.35, 0.35)


def wave(cues: Cues, side: str) -> Array:
    """A raised forearm goes from side to side, again and again."""
    forearm = direction(cues.values, f"{side}_arm", f"{side}_wrist")
    height = cues.joints[f"{side}_wrist"][:, 1] - cues.joints[f"{side}_shoulder"][:, 1]
    raised = ramp(forearm[:, 1], 0.1, 0.6) * ramp(height, -0.25, -0.05)
    sway = cues.speed(forearm[:, 0])
    turns = cues.mean(
        (sway * cues.shifted(sway, -1) < 0) * raised * ramp(cues.peak(np.abs(sway), -0.25, 0.25), 0.15, 0.5), 2.0
    )
    size = cues.mean(np.abs(sway), 1.0)
    across = size / (size + cues.mean(np.abs(cues.speed(forearm[:, 2])), 1.0) + 1e-6)
    return np.asarray(
        cues.mean(raised, 1.0)
        * ramp(turns * cues.rate, 0.6, 1.6)
        * (0.6 + 0.4 * ramp(size, 0.2, 1.5))
        * ramp(across, 0.25, 0.6)
    )


@dataclass(frozen=True)
class Keyword:
    rule: Callable[[Cues], Array]
    parts: tuple[str, ...]  # that a clip must have
    seconds: float  # how long a whole occurrence lasts at least


def _either_side(rule: Callable[[Cues, str], Array]) -> Callable[[Cues], Array]:
    return lambda cues: np.maximum(rule(cues, "left"), rule(cues, "right"))


_LEGS, _ARMS = ("left_leg", "right_leg"), ("left_arm", "right_arm")
KEYWORDS = {
    "walk": Keyword(walk, _LEGS, 2.5),
    "run": Keyword(run, _LEGS, 1.2),
    "jump": Keyword(jump, _LEGS, 1.0),
    "wave": Keyword(_either_side(wave), _ARMS, 2.0),
    "kick": Keyword(_either_side(kick), _LEGS, 0.9),
    "punch": Keyword(_either_side(punch), _ARMS, 0.6),
}

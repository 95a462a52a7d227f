"""The measurements that rules share. They come from features alone, so they mean the same on every rig.

Lengths are in legs, but an arm's are in arms. Angles are in radians, and speeds are for a second.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Generic, TypeVar

import numpy as np

from limbseek.compute.arrays import groups_of
from limbseek.compute.types import Array
from limbseek.hierarchy import features, tree
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.frame_kernels import HEIGHT_GAIN, TRAVEL_GAIN, TURN_GAIN
from limbseek.hierarchy.layout import BODY_RATE
from limbseek.hierarchy.standard_body import FOREARM, UPPER_ARM, direction, travel_velocity
from limbseek.motion.joints import SIDES
from limbseek.words.vocabulary.signals import Signal, Vector

Value = TypeVar("Value")

# From one shoulder to the other in arms, and from one hip to the other in legs.
SHOULDER_WIDTH = 0.62
HIP_WIDTH = 0.2


class cue(Generic[Value]):
    """A measurement that is made when first used. With `cached_property`, threads would wait for each other."""

    def __init__(self, measure: Callable[[Any], Value]) -> None:
        self._measure = measure
        self.__doc__ = measure.__doc__

    def __get__(self, owner: object, kind: type | None = None) -> Value:
        value = vars(owner)[self._measure.__name__] = self._measure(owner)
        return value


class Body:
    """The cues of the whole body, for every frame of some clips."""

    def __init__(self, corpus: Corpus) -> None:
        self._corpus = corpus
        self.arms = [Arm(self, side) for side in SIDES]
        self.legs = [Leg(self, side) for side in SIDES]
        self.ways = [Way(self, side) for side in SIDES]

    def release(self) -> None:
        """Free the cues now. The body and its limbs refer to each other, so they would wait for a collection."""
        for owner in (*self.arms, *self.legs, *self.ways, self):
            vars(owner).clear()

    def signal(self, values: Array) -> Signal:
        """Make a signal from a number for each frame."""
        return Signal(np.ascontiguousarray(values, np.float32), self._corpus.offsets)

    def by_groups(self, values: Array, frames: int) -> Signal:
        """Make a smooth signal from a number for each so many frames of each clip."""
        firsts, _ = groups_of(self._corpus.offsets, frames)
        return self.signal(np.repeat(values, np.diff(firsts, append=self._corpus.frames))).mean(frames / BODY_RATE)

    def bone(self, leaf: str, end: str, sign: int = 1) -> Vector:
        """The direction of a bone. A `sign` of -1 makes the right side's `out` point to the right."""
        left, up, front = direction(self._corpus.features, leaf, end).T
        return Vector(self.signal(sign * left), self.signal(up), self.signal(front))

    def has(self, *blocks: str) -> Signal:
        """1 in the clips that have these blocks."""
        present = self._corpus.present[:, [tree.BLOCKS.index(block) for block in blocks]].all(axis=1)
        return self.signal(np.repeat(present, np.diff(self._corpus.offsets)))

    # The trunk

    @cue
    def spine(self) -> Vector:
        """From the pelvis to the neck. A body with no trunk counts as upright."""
        bone = self.bone("torso", "neck")
        return bone._replace(up=bone.up + ~self.has("torso"))

    @cue
    def twist(self) -> Signal:
        """The sine of the shoulders' turn from the hips."""
        return self.bone("torso", "left_shoulder").front

    @cue
    def upright(self) -> Signal:
        """The trunk is within about 45° of the vertical."""
        return self.spine.up.ramp(0.45, 0.8)

    @cue
    def height(self) -> Signal:
        """Of the hips over the lower ankle: about 0.95 in standing, 0.5 on a chair and 0.1 on the floor."""
        return self.signal(self._corpus.features[:, features.HEIGHT] / HEIGHT_GAIN)

    @cue
    def standing(self) -> Signal:
        """The hips are about as high as the legs allow."""
        return self.height.ramp(0.7, 0.86)

    @cue
    def dip(self) -> Signal:
        """How far the hips are below where they were and will be. Estimated poses show this better than a height."""
        return (self.height.before(1.8) & self.height.after(1.8)) - self.height

    @cue
    def seated(self) -> Signal:
        """The thighs are level and in front, with the shins hanging and the trunk up."""
        left, right = self.legs
        thighs = (left.thigh.up & right.thigh.up).ramp(-0.8, -0.5) * (left.thigh.front & right.thigh.front).ramp(
            0.3, 0.6
        )
        feet_ahead = (left.foot.front | right.foot.front).ramp(0.1, 0.25).helps(0.4)
        return thighs * feet_ahead * self.height.ramp(0.25, 0.38) * self.spine.up.ramp(0.5, 0.85)

    @cue
    def lying(self) -> Signal:
        """The trunk and the thighs are level, and the hips are low."""
        left, right = self.legs
        thighs = (left.thigh.up | right.thigh.up).ramp(-0.6, -0.35)
        return abs(self.spine.up).ramp(0.65, 0.35) * abs(self.height).ramp(0.35, 0.2) * thighs

    # Travel

    @cue
    def velocity(self) -> Vector:
        """Of the hips: to the left, upwards and forwards."""
        return Vector(*map(self.signal, travel_velocity(self._corpus.features, features.HIP_VELOCITY).T))

    @cue
    def climb(self) -> Signal:
        """How fast the lower ankle rises."""
        return self.signal(travel_velocity(self._corpus.features, [features.CLIMB])[:, 0])

    @cue
    def turning(self) -> Signal:
        """How fast the hips turn to the left."""
        scaled = self._corpus.features[:, [features.TURN]] * np.float32(TRAVEL_GAIN / TURN_GAIN)
        return self.signal(travel_velocity(scaled, [0])[:, 0])

    @cue
    def turn(self) -> Signal:
        """The net turn to the left, over about a stride each way."""
        return self.turning.total(2.0)

    @cue
    def forwards(self) -> Signal:
        """The forward speed over about a stride."""
        return self.velocity.front.mean(0.9)

    @cue
    def leftwards(self) -> Signal:
        """The speed to the left over about a stride."""
        return self.velocity.out.mean(0.9)

    @cue
    def pace(self) -> Signal:
        """The speed over the floor."""
        return (self.forwards * self.forwards + self.leftwards * self.leftwards).root()

    @cue
    def in_place(self) -> Signal:
        """The body goes nowhere."""
        return self.pace.ramp(0.6, 0.2)

    @cue
    def bounce(self) -> Signal:
        """How fast the hips go up and down."""
        return (abs(self.velocity.up) & 0.6).mean(0.8)

    @cue
    def lift(self) -> Signal:
        """How fast the hips and the lower foot rise together; negative when they fall together."""
        feet = self.climb * 1.5
        return ((self.velocity.up & feet) | 0) + ((self.velocity.up | feet) & 0)

    @cue
    def flight(self) -> Signal:
        """How fast the whole body has just gone up and will come down: the lesser of the two."""
        return self.lift.before(0.4) & (-self.lift).after(0.4)

    # Steps

    @cue
    def stride(self) -> Signal:
        """How far the left foot is in front of the right."""
        return self.legs[0].foot.front - self.legs[1].foot.front

    @cue
    def stance(self) -> Signal:
        """How far apart the feet are, from side to side."""
        return self.legs[0].foot.out + self.legs[1].foot.out + HIP_WIDTH

    @cue
    def knee_lead(self) -> Signal:
        """How far the left thigh is ahead of the right. It shows steps on the spot too."""
        return (self.legs[0].thigh.front - self.legs[1].thigh.front).ripple(2.0)

    @cue
    def treading(self) -> Signal:
        """Each knee in turn is ahead, with its foot lifted but hardly in front."""
        lifted = self.legs[0].raised.ripple(2.0).swing(0.8).ramp(0.01, 0.04)
        return self.knee_lead.reverses(0.8).ramp(0.06, 0.2) * (
            lifted * abs(self.stride).near(0.8).ramp(0.6, 0.35)
        ).helps(0.3)

    @cue
    def cadence(self) -> Signal:
        """Steps a second."""
        return abs(self.knee_lead.rate()).mean(1.0) / (abs(self.knee_lead).mean(1.0) * np.pi + 0.03)

    @cue
    def stepping(self) -> Signal:
        """Each foot in turn is in front, and the body goes forwards or backwards."""
        speed = abs(self.forwards)
        straight = (abs(self.velocity.out).mean(1.0) / (speed + 0.1)).ramp(1.1, 0.4)
        return self.stride.swing(1.0).ramp(0.05, 0.3) * speed.ramp(0.2, 0.65) * straight * self.spine.up.ramp(0.2, 0.6)

    @cue
    def vaulting(self) -> Signal:
        """A walker's hips are highest as the feet pass each other, however brisk the walk. A runner's are lowest."""
        parting = abs(self.stride).rate()
        agreement = (self.velocity.up * parting).mean(1.0) / (abs(self.velocity.up * parting).mean(1.0) + 0.02)
        return agreement.ramp(0.0, -0.5)

    @cue
    def running(self) -> Signal:
        """Runners are fast, bounce, step quickly and keep their knees bent. Most of that will do."""
        straight_knees = (self.legs[0].straightness + self.legs[1].straightness).mean(0.8) / 2
        signs = self.pace.ramp(1.7, 2.9) + self.bounce.ramp(0.12, 0.3) + straight_knees.ramp(0.78, 0.62)
        # Past a Froude number of about 1, a body cannot stay on the ground as it vaults.
        too_fast_to_walk = self.pace.ramp(3.0, 3.5)
        return (signs + self.cadence.ramp(1.9, 2.6) - self.vaulting * 1.3).ramp(1.3, 2.4) | too_fast_to_walk

    @cue
    def jogging(self) -> Signal:
        """On the spot, a jog differs from a walk by quick steps, some bounce and bent elbows."""
        elbows = (self.arms[0].reach + self.arms[1].reach).mean(0.8).ramp(1.8, 1.55)
        return (self.cadence.ramp(2.2, 3.0) + self.bounce.ramp(0.03, 0.1) + elbows).ramp(1.0, 2.2)

    @cue
    def gait(self) -> Signal:
        """The body walks or runs, so its limbs swing without meaning anything."""
        return self.stepping * self.pace.ramp(0.4, 0.9)

    @cue
    def knees_low(self) -> Signal:
        """Neither leg is lifted as in a kick, a leap or a climb."""
        return (self.legs[0].thigh.up | self.legs[1].thigh.up).near(0.5).ramp(-0.24, -0.6)

    # Both sides together

    @cue
    def hand_gap(self) -> Signal:
        """The distance between the wrists."""
        left, right = (arm.hand for arm in self.arms)
        return Vector(self.hand_spread, left.up - right.up, left.front - right.front).length()

    @cue
    def hand_spread(self) -> Signal:
        """How far the left wrist is to the left of the right; negative when they are crossed."""
        return self.arms[0].hand.out + self.arms[1].hand.out + SHOULDER_WIDTH

    @cue
    def arm_speed(self) -> Signal:
        """That of the faster hand."""
        return self.arms[0].speed | self.arms[1].speed

    @cue
    def leg_speed(self) -> Signal:
        """That of the faster foot."""
        return self.legs[0].speed | self.legs[1].speed

    @cue
    def effort(self) -> Signal:
        """How fast the limbs and the hips move, over a second."""
        return (self.arm_speed + self.leg_speed + abs(self.velocity.up)).mean(1.0)


class Way:
    """Travel and turning towards one side."""

    def __init__(self, body: Body, side: str) -> None:
        self.body = body
        self.side = side
        self.sign = 1 if side == "left" else -1


class Arm(Way):
    """The cues of one arm. Places are from its shoulder."""

    @cue
    def other(self) -> Arm:
        """The other arm."""
        return self.body.arms[self.side == "left"]

    @cue
    def upper(self) -> Vector:
        """From the shoulder to the elbow."""
        return self.body.bone(f"{self.side}_arm", f"{self.side}_elbow", self.sign)

    @cue
    def fore(self) -> Vector:
        """From the elbow to the wrist."""
        return self.body.bone(f"{self.side}_arm", f"{self.side}_wrist", self.sign)

    @cue
    def hand(self) -> Vector:
        """The wrist's place. It is -1 up when the arm hangs."""
        return self.upper.mixed(self.fore, FOREARM / (UPPER_ARM + FOREARM))

    @cue
    def reach(self) -> Signal:
        """The wrist's distance: 1 for a straight arm, and 0.7 with the elbow at a right angle."""
        return self.hand.length()

    @cue
    def velocity(self) -> Vector:
        """Of the wrist."""
        return self.hand.rate()

    @cue
    def speed(self) -> Signal:
        """Of the wrist."""
        return self.velocity.length()

    @cue
    def extending(self) -> Signal:
        """How fast the wrist leaves the shoulder."""
        return self.reach.rate()

    @cue
    def level(self) -> Signal:
        """The wrist is about as high as the shoulder."""
        return abs(self.hand.up).ramp(0.7, 0.4)

    @cue
    def quiet(self) -> Signal:
        """The hand rests."""
        return self.speed.mean(0.5).ramp(1.0, 0.4)

    @cue
    def free(self) -> Signal:
        """The body is on its feet or seated, so the arm is not bearing it or being thrown about."""
        return self.body.spine.up.ramp(0.4, 0.75) * self.body.flight.near(0.5).ramp(1.0, 0.4).helps(0.4)


class Leg(Way):
    """The cues of one leg. Places are from its hip."""

    @cue
    def other(self) -> Leg:
        """The other leg."""
        return self.body.legs[self.side == "left"]

    @cue
    def thigh(self) -> Vector:
        """From the hip to the knee."""
        return self.body.bone(f"{self.side}_leg", f"{self.side}_knee", self.sign)

    @cue
    def shin(self) -> Vector:
        """From the knee to the ankle."""
        return self.body.bone(f"{self.side}_leg", f"{self.side}_ankle", self.sign)

    @cue
    def foot(self) -> Vector:
        """The ankle's place. It is -1 up in standing."""
        return self.thigh.mixed(self.shin, 0.5)

    @cue
    def straightness(self) -> Signal:
        """The cosine of the knee's bend."""
        return self.thigh.dot(self.shin)

    @cue
    def raised(self) -> Signal:
        """How far the foot is above the other."""
        return self.foot.up - self.other.foot.up

    @cue
    def speed(self) -> Signal:
        """Of the ankle."""
        return self.foot.rate().length()

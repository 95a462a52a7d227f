"""Joint movements, by their clinical names. They come from joint centres, so no bone's own twist is seen."""

from __future__ import annotations

from limbseek.words.vocabulary.cues import Arm, Leg
from limbseek.words.vocabulary.entries import Kind, word
from limbseek.words.vocabulary.signals import Signal

# The angle from the hanging position must have grown within so many seconds.
_SECONDS = 3.0


def _has_grown(signal: Signal, little: float, much: float) -> Signal:
    return (signal + (-signal).before(_SECONDS)).ramp(little, much)


def _elevates(arm: Arm, along: Signal, across: Signal) -> Signal:
    """A fairly straight arm rises to about the shoulder or higher, and passes the level in one plane."""
    in_plane = (along - abs(across)).ramp(0.1, 0.5) * arm.upper.up.ramp(-0.75, -0.35)
    return in_plane * _has_grown(arm.upper.up, 0.2, 0.55) * arm.reach.ramp(0.7, 0.88) * arm.body.upright * arm.free


@word(
    Kind.ARM,
    "shoulder abduction, abduct shoulder, arm abduction, abduct arm, lateral raise, side raise, scaption",
    "raising {side} out to the side",
    margins=(0.8, 0.8),
    rank=0,
)
def shoulder_abduction(arm: Arm) -> Signal:
    """The arm rises out to the side."""
    return _elevates(arm, arm.upper.out, arm.upper.front)


@word(
    Kind.ARM,
    "shoulder flexion, flex shoulder, front raise, shoulder elevation",
    "raising {side} in front",
    margins=(0.8, 0.8),
    rank=0,
)
def shoulder_flexion(arm: Arm) -> Signal:
    """The arm rises forwards."""
    return _elevates(arm, arm.upper.front, arm.upper.out)


@word(Kind.ARM, "shoulder extension, extend shoulder", "swinging {side} behind", margins=(0.6, 0.6), rank=0)
def shoulder_extension(arm: Arm) -> Signal:
    """A fairly straight arm goes behind an upright trunk, further than it swings in a walk."""
    behind = -arm.upper.front - arm.body.spine.front
    return behind.ramp(0.3, 0.6) * _has_grown(behind, 0.15, 0.4) * arm.reach.ramp(0.75, 0.9) * arm.free * ~arm.body.gait


def _bears_no_weight(leg: Leg) -> Signal:
    return leg.raised.ramp(0.02, 0.1) * leg.other.foot.up.ramp(-0.7, -0.88) * leg.body.in_place


@word(
    Kind.LEG,
    "hip abduction, abduct hip, leg abduction, abduct leg, side leg raise",
    "lifting {side} out to the side",
    margins=(0.6, 0.6),
    rank=0,
)
def hip_abduction(leg: Leg) -> Signal:
    """A fairly straight leg goes out to the side, while the other stands."""
    out = (leg.thigh.out - abs(leg.thigh.front)).ramp(0.1, 0.4)
    return out * leg.straightness.ramp(0.4, 0.8) * _bears_no_weight(leg)


@word(Kind.LEG, "hip extension, extend hip", "lifting {side} behind", margins=(0.6, 0.6), rank=0)
def hip_extension(leg: Leg) -> Signal:
    """The thigh goes back, while the other leg stands."""
    return (-leg.thigh.front).ramp(0.15, 0.45) * leg.straightness.ramp(0.2, 0.7) * _bears_no_weight(leg)


@word(Kind.LEG, "knee flexion, flex knee, hamstring curl, butt kick", "bending {side}", margins=(0.5, 0.5), rank=0)
def knee_flexion(leg: Leg) -> Signal:
    """The knee bends to about a right angle or more."""
    return leg.straightness.ramp(0.6, 0.0) * _has_grown(-leg.straightness, 0.3, 0.7) * (~leg.body.gait).helps()


@word(Kind.LEG, "knee extension, extend knee, straighten knee", "straightening {side}", margins=(0.6, 0.5), rank=0)
def knee_extension(leg: Leg) -> Signal:
    """The knee straightens under a thigh that is level, as in sitting."""
    straightens = leg.straightness.ramp(0.5, 0.85) * _has_grown(leg.straightness, 0.3, 0.6)
    return straightens * leg.thigh.up.mean(1.5).ramp(-0.7, -0.4) * leg.thigh.front.ramp(0.3, 0.6) * leg.body.upright

"""Words for what one leg does."""

from __future__ import annotations

from limbseek.words.vocabulary.cues import Body, Leg
from limbseek.words.vocabulary.entries import Kind, word
from limbseek.words.vocabulary.signals import Signal


@word(Kind.LEG, "kick, punt, roundhouse", "kicking with {side}", margins=(0.5, 0.5), paces=(2.0, 5.0), rank=1.35)
def kick(leg: Leg) -> Signal:
    """A foot goes high, far and fast while the knee straightens and the other leg stands, and it soon comes down."""
    body = leg.body
    far = (
        (leg.foot.out * leg.foot.out + leg.foot.front * (leg.foot.front | leg.foot.front * 0.4)).root().ramp(0.45, 0.75)
    )
    fast = leg.speed.before(0.3).ramp(1.6, 3.8)
    standing = (
        leg.other.foot.up.ramp(-0.55, -0.75)
        * ~((body.stepping * body.running | body.gait.held(1.5)) * leg.raised.ramp(0.8, 0.5))
        * body.spine.up.ramp(-0.2, 0.2)
    )
    comes_down = (leg.raised + (-leg.raised).after(0.7)).ramp(0.05, 0.25)
    return leg.raised.ramp(0.12, 0.5) * far * fast * leg.straightness.ramp(0.2, 0.75) * standing * comes_down


@word(
    Kind.LEG,
    "balance, stand on leg, on one leg, one legged, single leg stance, single leg stand, one leg stand, unipedal",
    "balancing on {side}",
    lasts=2.5,
    rank=1.2,
)
def balance(leg: Leg) -> Signal:
    """The other foot stays off the ground, and the body stays where it is."""
    body = leg.body
    on_it = (-leg.raised).ramp(0.08, 0.25) * leg.foot.up.ramp(-0.7, -0.85)
    return on_it.held(1.0) * body.pace.ramp(0.4, 0.15) * body.bounce.ramp(0.25, 0.1)


@word(
    Kind.LEG,
    "raise leg, lift leg, lift knee, raise knee, knee up, leg in air, extend leg, swing leg, knee, "
    "leg raise, hip flexion",
    "lifting {side}",
    margins=(0.4, 0.4),
    rank=0.95,
)
def raise_leg(leg: Leg) -> Signal:
    """The thigh comes up, any way, while the other leg stands."""
    return (
        leg.thigh.up.ramp(-0.75, -0.3)
        * leg.raised.ramp(0.12, 0.35)
        * leg.other.foot.up.ramp(-0.65, -0.85)
        * ~leg.body.gait
    )


@word(
    Kind.BODY,
    "karate, martial art, fighting stance, kung fu, wide stance, taekwondo",
    "in a fighting stance",
    lasts=2,
    rank=0.6,
)
def karate(body: Body) -> Signal:
    """Low on legs that are wide apart, with the trunk upright and the elbows bent."""
    apart = (abs(body.stride) | body.stance).mean(1.5).ramp(0.4, 0.65)
    elbows_bent = (body.arms[0].reach & body.arms[1].reach).mean(1.5).ramp(0.88, 0.72)
    low = body.height.mean(1.5).ramp(0.92, 0.84) * body.height.ramp(0.45, 0.6)
    return apart * elbows_bent * low * body.spine.up.mean(1.5).ramp(0.8, 0.93) * body.pace.ramp(1.6, 1.0)

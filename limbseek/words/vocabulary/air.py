"""Words for leaving the ground, and for going upside down."""

from __future__ import annotations

from limbseek.words.vocabulary.cues import Body, Leg
from limbseek.words.vocabulary.entries import Kind, word
from limbseek.words.vocabulary.signals import Signal


def _airborne(body: Body) -> Signal:
    """A higher flight counts for more."""
    strength = body.flight.ramp(0.3, 1.0) * 0.75 + body.flight.ramp(1.0, 2.2) * 0.25
    return strength * body.spine.up.near(0.3).ramp(0.3, 0.6) * (-body.spine.up).near(0.6).ramp(0.2, -0.1)


def _feet_together(body: Body) -> Signal:
    return (abs(body.stride) + abs(body.legs[0].raised)).mean(0.6).ramp(0.55, 0.15)


@word(Kind.BODY, "jump, bounce, spring, bound, vault, jete", "jumping", margins=(0.6, 0.5), rank=1.4)
def jump(body: Body) -> Signal:
    """The hips and the lower foot go up and then come down. A runner's flights count only if they stand out."""
    in_a_run = body.stepping * body.running * body.flight.ramp(1.7, 1.1)
    return _airborne(body) * _feet_together(body).helps(0.55) * ~in_a_run


@word(Kind.LEG, "hop, jump on leg, hop on leg", "hopping on {side}", margins=(0.3, 0.3), rank=1.45)
def hop(leg: Leg) -> Signal:
    """A jump with the other foot held up throughout. Any jump counts for some, as people say it of those too."""
    other_is_up = (-leg.raised.near(0.4)).ramp(0.0, 0.1)
    body = leg.body
    return body.flight.ramp(0.2, 0.7) * other_is_up * body.upright | jump(body) * 0.6


@word(Kind.BODY, "leap, hurdle, long jump, jump over", "leaping", margins=(0.5, 0.5), rank=0)
def leap(body: Body) -> Signal:
    """A jump that goes somewhere."""
    return jump(body).root() * _airborne(body).root() * body.pace.ramp(0.3, 1.2).helps(0.3)


@word(Kind.BODY, "jumping jack, star jump, jack", "doing jumping jacks", lasts=0.8, margins=(0.2, 0.2), rank=1.6)
def jumping_jack(body: Body) -> Signal:
    """The feet part and close while both arms go up and down."""
    opening = body.stance.rate()
    arms = body.arms[0].velocity.up + body.arms[1].velocity.up
    together = (opening * arms).mean(1.0).ramp(0.6, 2.5)
    return together * opening.swing(0.6).ramp(0.5, 1.2) * body.bounce.ramp(0.1, 0.25) * body.upright * body.in_place


@word(Kind.BODY, "cartwheel, cart wheel, round off, acrobatic", "doing a cartwheel", margins=(0.9, 0.9), rank=1.6)
def cartwheel(body: Body) -> Signal:
    """Upside down on the hands with the legs up and apart, between standing and standing."""
    left, right = body.legs
    legs_up = (left.foot.up | right.foot.up).ramp(0.1, 0.5)
    apart = left.foot.dot(right.foot) + left.foot.out * right.foot.out * -2
    on_hands = (body.arms[0].hand.up & body.arms[1].hand.up).ramp(-0.4, -0.75)
    passes = body.upright.before(1.5) * body.upright.after(1.5)
    return body.spine.up.ramp(-0.3, -0.7) * legs_up * apart.ramp(0.9, 0.4).helps(0.4) * on_hands * passes.helps(0.3)


@word(Kind.BODY, "handstand, hand stand, headstand, upside down", "doing a handstand", lasts=1.2, rank=1.5)
def handstand(body: Body) -> Signal:
    """Upside down, with both legs up."""
    left, right = body.legs
    return body.spine.up.ramp(-0.6, -0.85) * (left.foot.up & right.foot.up).ramp(0.2, 0.6)


@word(Kind.BODY, "roll, somersault, roll over", "rolling", margins=(0.8, 0.8), rank=1.5)
def roll(body: Body) -> Signal:
    """Head over heels, tucked and low; or over and over while lying."""
    tucked = (body.legs[0].thigh.dot(body.spine) & body.legs[1].thigh.dot(body.spine)).ramp(-0.3, 0.2)
    goes_over = (
        body.spine.up.ramp(-0.2, -0.6) * body.height.ramp(0.45, 0.2).near(0.4) * tucked * body.pace.ramp(0.2, 0.6)
    )
    shoulders = body.bone("torso", "left_shoulder").up
    return goes_over * body.flight.near(0.4).ramp(2.5, 1.5) | body.lying * abs(shoulders).ramp(
        0.7, 0.92
    ) * shoulders.ripple(2.0).swing(1.0).ramp(0.1, 0.3)


@word(Kind.BODY, "flip, backflip, frontflip, handspring, salto", "flipping", margins=(0.8, 0.8), rank=1.7)
def flip(body: Body) -> Signal:
    """Upside down for a moment, at the top of a flight."""
    flies = (body.velocity.up.before(0.6) & (-body.velocity.up).after(0.6)).ramp(1.0, 2.0)
    return body.spine.up.ramp(-0.2, -0.6) * flies * body.upright.before(0.9) * body.upright.after(0.9)

"""Words for what the arms do together."""

from __future__ import annotations

from limbseek.words.vocabulary.cues import Body
from limbseek.words.vocabulary.entries import Kind, word
from limbseek.words.vocabulary.signals import Signal


def _lower_hand(body: Body) -> Signal:
    return body.arms[0].hand.up & body.arms[1].hand.up


def _nearer_hand(body: Body) -> Signal:
    """How far in front both hands are."""
    return body.arms[0].hand.front & body.arms[1].hand.front


@word(Kind.ARMS, "clap, applaud, applause, clap arm", "clapping", lasts=0.5, margins=(0.3, 0.3), rank=1.3)
def clap(body: Body) -> Signal:
    """Both hands close on each other in front and meet without crossing. It counts most if they do so again."""
    left, right = body.arms
    opening = body.hand_spread.rate()
    in_front = (
        _nearer_hand(body).ramp(0.2, 0.35) * _lower_hand(body).ramp(-0.8, -0.6) * _lower_hand(body).ramp(0.45, 0.2)
    )
    both_close = ((-left.velocity.out) & (-right.velocity.out)).before(0.6).ramp(0.1, 0.5)
    meet = body.hand_gap.ramp(0.58, 0.35) * both_close * opening.after(0.5).ramp(0.2, 0.7)
    again = (opening * in_front).reverses(0.5).near(0.3).ramp(0.1, 0.6)
    level = abs(left.hand.up - right.hand.up).near(0.3).ramp(0.35, 0.2) * abs(
        left.velocity.up + right.velocity.up
    ).mean(0.4).ramp(3.0, 1.5)
    uncrossed = (-body.hand_spread).mean(0.5).ramp(0.05, -0.12)
    in_front *= (left.reach & right.reach).near(0.4).ramp(0.97, 0.88).helps()
    hips_rest = body.dip.near(0.5).ramp(0.25, 0.12)
    return (meet * again.helps(0.35) * level * uncrossed * in_front * hips_rest * left.free).near(0.25)


@word(
    Kind.ARMS,
    "cross arms, fold arm, arm cross, arm fold, hug",
    "crossing the arms",
    lasts=0.5,
    margins=(0.5, 0.4),
    rank=1.2,
)
def cross_arms(body: Body) -> Signal:
    """Both forearms lie across the chest, and the wrists have passed each other."""
    left, right = body.arms
    across = (
        (left.fore.out | right.fore.out).ramp(-0.35, -0.65)
        * body.hand_spread.mean(0.4).ramp(0.2, -0.05)
        * body.arm_speed.ramp(2.0, 1.0)
    )
    return (
        across
        * _lower_hand(body).ramp(-0.75, -0.55)
        * (left.hand.front | right.hand.front).ramp(0.75, 0.55)
        * left.free
    )


@word(Kind.ARMS, "push, shove, press", "pushing", margins=(0.5, 0.4), rank=1.15)
def push(body: Body) -> Signal:
    """Both hands go out in front from the chest, and stay a moment. One alone counts for some."""
    left, right = (
        arm.hand.front.ramp(0.6, 0.82)
        * arm.reach.ramp(0.78, 0.92)
        * arm.level
        * arm.speed.ramp(2.2, 1.2)
        * (arm.reach.ramp(0.85, 0.68) * arm.hand.up.ramp(-0.7, -0.45)).before(0.9)
        for arm in body.arms
    )
    not_thrown = (body.arms[0].hand.up | body.arms[1].hand.up).near(0.6).ramp(0.65, 0.4) * body.dip.ramp(0.25, 0.12)
    return (left * right | (left | right) * 0.55) * not_thrown * body.arms[0].free


@word(
    Kind.ARMS,
    "arms out, spread arm, outstretch, t pose, t shape, arm to side, arm wide, arm extend",
    "holding the arms out",
    lasts=0.8,
    margins=(0.3, 0.3),
)
def arms_out(body: Body) -> Signal:
    """Both arms are straight out to the sides."""
    left, right = body.arms
    return (left.hand.out & right.hand.out).ramp(0.5, 0.8) * (left.reach & right.reach).ramp(0.8, 0.92) * ~body.lying


@word(Kind.ARMS, "flap, wing, fly, flutter", "flapping the arms", lasts=1, rank=1.1)
def flap(body: Body) -> Signal:
    """Both elbows go up and down together, out to the sides."""
    left, right = (arm.upper.up.rate() for arm in body.arms)
    beats = ((left & right).near(0.5) & (-(left | right)).near(0.5)).held(1.0).ramp(0.4, 1.2)
    return beats * (body.arms[0].upper.out & body.arms[1].upper.out).mean(0.8).ramp(0.3, 0.55) * body.arms[0].free


@word(Kind.ARMS, "carry, hold object, hold box, hold something, hold onto", "carrying", lasts=1.5, rank=0.8)
def carry(body: Body) -> Signal:
    """Both forearms are held forwards, and keep their distance."""
    left, right = body.arms
    held = (left.fore.front & right.fore.front).ramp(0.3, 0.6) * (left.hand.up | right.hand.up).ramp(-0.05, -0.3)
    steady = abs(body.hand_gap.rate()).mean(1.0).ramp(0.4, 0.15) * body.arm_speed.mean(1.0).ramp(1.0, 0.5)
    return held * steady * body.upright * body.standing * body.gait.helps(0.6)


@word(
    Kind.ARMS,
    "guard, block, defend, fist up, boxing stance, protect, arm to chest",
    "keeping a guard",
    lasts=1.2,
    rank=0.8,
)
def guard(body: Body) -> Signal:
    """Both hands are up before the chest or the face, on bent elbows."""
    left, right = (
        arm.fore.up.ramp(0.1, 0.5) * arm.reach.ramp(0.8, 0.62) * arm.hand.front.ramp(0.1, 0.3) for arm in body.arms
    )
    return (left & right).mean(0.8) * body.upright

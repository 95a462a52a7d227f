"""Words for what one arm does, or each of the two."""

from __future__ import annotations

from limbseek.words.vocabulary.cues import Arm
from limbseek.words.vocabulary.entries import Kind, word
from limbseek.words.vocabulary.signals import Signal, Vector


@word(
    Kind.ARM,
    "wave, greet, say hello, say goodbye, wave arm, beckon",
    "waving {side}",
    lasts=1.0,
    margins=(0.3, 0.3),
    rank=1.3,
)
def wave(arm: Arm) -> Signal:
    """A raised forearm swings from side to side about its elbow, again and again."""
    raised = arm.fore.up.ramp(0.1, 0.55) * arm.hand.up.ramp(-0.35, -0.05)
    sway = arm.fore.out.rate() * raised
    # One sweep out and back is a swipe. A wave has a third.
    sweeps = sway.reverses(0.7)
    sideways = abs(sway).mean(1.0)
    flat = (sideways / (sideways + abs(arm.fore.front.rate() * raised).mean(1.0) + 0.01)).ramp(0.3, 0.6)
    about_elbow = (sideways / (arm.upper.rate().length().mean(1.0) + 0.1)).ramp(0.4, 1.2)
    strong = sweeps.ramp(0.1, 0.5) * sweeps.ramp(0.5, 1.5).helps(0.8)
    hands_apart = arm.body.hand_gap.mean(0.6).ramp(0.35, 0.6).helps(0.3)
    return raised.mean(0.5) * hands_apart * strong * flat * about_elbow.helps(0.4) * arm.free


@word(
    Kind.ARM,
    "raise, lift, raise arm, lift arm, arm up, arm in air, arm above head, arm over head, overhead, arm high",
    "raising {side}",
    margins=(0.5, 0.4),
    rank=0.9,
)
def raise_arm(arm: Arm) -> Signal:
    """The hand comes up to the shoulder or above. It counts most if it comes from hanging, and rests there."""
    high = arm.hand.up.ramp(-0.35, 0.0) * arm.fore.up.ramp(0.35, 0.8) * arm.hand.up.ramp(-0.1, 0.8).helps(0.65)
    came_up = (arm.hand.up + (-arm.hand.up).before(2.0)).ramp(0.3, 0.75)
    goes_about = (abs(arm.velocity.out) + abs(arm.velocity.front)) * arm.fore.up.ramp(0.3, 0.7)
    calm = (goes_about.mean(1.2) / (abs(arm.velocity.up).mean(1.2) + 0.3)).ramp(0.9, 0.35)
    body_rests = (arm.body.leg_speed + abs(arm.body.turning) + abs(arm.body.twist.rate())).mean(1.0).ramp(
        1.2, 0.4
    ) | arm.body.gait
    return (
        high
        * came_up.helps(0.4)
        * calm.helps(0.3)
        * arm.fore.out.ramp(-0.5, -0.2).helps()
        * body_rests.helps(0.7)
        * arm.free
    )


@word(Kind.ARM, "lower arm, lower, drop arm, arm down", "lowering {side}", margins=(0.4, 0.4), rank=0.6)
def lower_arm(arm: Arm) -> Signal:
    """The hand comes down from the shoulder or above."""
    return (-arm.hand.up.gain(1.4)).ramp(0.5, 1.1) * arm.hand.up.before(1.0).ramp(-0.2, 0.2) * arm.free


@word(
    Kind.ARM,
    "reach, grab, extend arm, reach out, take from shelf, grasp, fetch",
    "reaching with {side}",
    margins=(0.6, 0.5),
    rank=0.95,
)
def reach(arm: Arm) -> Signal:
    """The arm straightens away from the body, and the hand slows there."""
    out_there = arm.reach.ramp(0.8, 0.93) * arm.hand.up.ramp(-0.6, -0.25) * arm.hand.front.ramp(0.1, 0.5)
    went_there = (arm.hand.front + (-arm.hand.front).before(1.5)).ramp(0.2, 0.5)
    return out_there * went_there * arm.speed.ramp(1.5, 0.6) * arm.speed.before(0.5).ramp(6.0, 3.5) * arm.free


@word(Kind.ARM, "point, indicate, aim", "pointing with {side}", lasts=0.6, margins=(0.4, 0.2))
def point(arm: Arm) -> Signal:
    """One straight arm is held out level, and the other is not."""
    held_out = arm.reach.ramp(0.85, 0.95) * arm.level * arm.speed.ramp(1.0, 0.45)
    return held_out * (arm.other.level * arm.other.reach.ramp(0.75, 0.9) * -0.7 + 1) * arm.free


@word(
    Kind.ARM,
    "throw, toss, hurl, pitch, fling, lob, serve",
    "throwing with {side}",
    margins=(0.7, 0.5),
    paces=(2.0, 5.0),
    rank=1.25,
)
def throw(arm: Arm) -> Signal:
    """From beside the head with a bent elbow, the hand flies forwards and follows through; or both shoot upwards."""
    cocked = (
        arm.hand.up.ramp(-0.1, 0.2)
        * arm.hand.front.ramp(0.6, 0.3)
        * arm.reach.ramp(0.97, 0.8)
        * arm.fore.up.ramp(0.2, 0.6)
    )
    flies = (arm.velocity.front.before(0.25) * 0.6 + arm.speed * 0.4).ramp(1.5, 3.4) * arm.hand.front.ramp(0.4, 0.7)
    follows = (arm.hand.up.before(0.4) + (-arm.hand.up).after(0.5)).ramp(0.3, 0.9)
    released = arm.reach.ramp(0.72, 0.9) * arm.hand.up.ramp(-0.55, -0.25)
    overarm = cocked.before(0.5) * flies * released * follows * arm.free * (~arm.body.gait).helps()

    aimed = (
        (arm.hand.up & arm.other.hand.up).ramp(-0.3, 0.0)
        * (arm.reach | arm.other.reach).ramp(0.88, 0.75)
        * arm.speed.ramp(2.0, 1.0)
    )
    shot = (
        arm.extending.ramp(0.3, 0.9)
        * arm.hand.up.after(0.2).ramp(0.3, 0.55)
        * arm.hand.front.after(0.3).ramp(0.3, 0.55)
    )
    return overarm | aimed.before(0.5) * shot * arm.body.upright * 0.8


@word(
    Kind.ARM,
    "punch, jab, boxing, hit, uppercut, strike, fight, spar, throw punch",
    "punching with {side}",
    margins=(0.3, 0.3),
    paces=(2.0, 5.0),
    rank=1.3,
)
def punch(arm: Arm) -> Signal:
    """A fist shoots out in front at about shoulder height and comes back bent, while the other is kept in guard."""
    out_there = arm.reach.ramp(0.68, 0.88) * arm.hand.front.ramp(0.3, 0.65) * arm.level
    shoots = arm.extending.before(0.25).ramp(0.5, 1.6) * (-arm.reach).before(0.45).ramp(-0.8, -0.62)
    drawn_back = (arm.reach.ramp(0.82, 0.65) * arm.hand.up.ramp(-0.75, -0.5)).after(0.6)
    guard = (arm.other.reach.ramp(0.88, 0.7) * arm.other.hand.up.ramp(-0.8, -0.55)).mean(0.4)
    not_overarm = arm.hand.up.before(0.5).ramp(0.6, 0.35)
    return out_there * shoots * drawn_back.helps(0.35) * guard.helps(0.4) * not_overarm * arm.free


@word(Kind.ARM, "pull, tug, row, haul, yank", "pulling with {side}", margins=(0.5, 0.3), rank=0.7)
def pull(arm: Arm) -> Signal:
    """The hand waits out in front, and is drawn back to the trunk with a bending elbow."""
    was_out = (arm.hand.front.ramp(0.55, 0.8) * arm.speed.ramp(1.2, 0.6)).before(0.8)
    drawn = (-arm.hand.front.gain(0.7)).ramp(0.2, 0.45) * (-arm.reach.gain(0.7)).ramp(0.1, 0.25)
    return (
        was_out * drawn * arm.hand.up.after(0.3).ramp(-0.75, -0.55) * arm.upper.front.at(0.4).ramp(0.35, 0.0) * arm.free
    )


@word(
    Kind.ARM,
    "circle arm, rotate arm, arm circle, circle, windmill, draw circle, circular, stir",
    "circling {side}",
    lasts=0.7,
    margins=(0.3, 0.3),
    rank=1.25,
)
def circle_arm(arm: Arm) -> Signal:
    """The hand keeps curving the same way, through a whole turn that takes it up and down."""
    velocity = Vector(*(axis.mean(0.2) for axis in arm.velocity))
    bending = velocity.rate()
    square = velocity.dot(velocity) + 0.4
    beside = ((velocity.up * bending.front - velocity.front * bending.up) / square).total(1.6)
    in_front = ((velocity.up * bending.out - velocity.out * bending.up) / square).total(1.6)
    level = ((velocity.out * bending.front - velocity.front * bending.out) / square).total(1.6)
    height = arm.hand.up.near(0.8) + (-arm.hand.up).near(0.8)
    keeps_moving = (-arm.speed).near(0.35).ramp(-0.4, -1.0) * arm.reach.mean(0.8).ramp(0.6, 0.8)
    wide = height.ramp(0.4, 0.8) * height.ramp(0.8, 1.6).helps(0.7)
    return (
        Vector(beside, level, in_front).length().ramp(2.6, 4.8)
        * wide
        * keeps_moving
        * arm.hand.up.near(0.8).ramp(-0.3, 0.1)
        * arm.free
    )


@word(
    Kind.ARM,
    "hand to head, arm to face, arm to mouth, touch head, touch face, scratch head, drink, eat, sip, salute, phone, "
    "cover face, brush hair, brush teeth, comb",
    "bringing {side} to the head",
    lasts=0.8,
    margins=(0.4, 0.4),
    rank=1.1,
)
def hand_to_head(arm: Arm) -> Signal:
    """The wrist stays near the face."""
    distance = Vector(arm.hand.out + 0.2, arm.hand.up - 0.3, arm.hand.front - 0.2).length()
    return distance.ramp(0.52, 0.32) * arm.speed.mean(0.4).ramp(1.3, 0.6) * arm.free


@word(Kind.ARM, "hands on hips, arm on hip, arm on waist, akimbo", "resting {side} on the hip", lasts=1.2, rank=0.9)
def hand_on_hip(arm: Arm) -> Signal:
    """The elbow points out, and the forearm comes back in to the waist."""
    at_waist = (
        (arm.hand.up + 0.66).ramp(0.22, 0.12) * arm.hand.front.ramp(0.35, 0.2) * abs(arm.hand.out).ramp(0.35, 0.2)
    )
    return at_waist * arm.upper.out.ramp(0.3, 0.5) * arm.fore.out.ramp(-0.2, -0.45) * arm.quiet * arm.free


@word(Kind.ARM, "swing arm, arm swing, swing", "swinging {side}", lasts=1.2, rank=0.5)
def swing_arm(arm: Arm) -> Signal:
    """A low, fairly straight arm goes to and fro."""
    width = arm.hand.front.ripple(2.0).swing(0.9) | arm.hand.out.ripple(2.0).swing(0.9)
    to_and_fro = width.ramp(0.05, 0.18) * width.ramp(0.18, 0.45).helps(0.7)
    return to_and_fro * arm.hand.up.mean(1.0).ramp(-0.45, -0.7) * arm.reach.mean(1.0).ramp(0.75, 0.9) * arm.free


@word(Kind.ARM, "swipe, sweep arm, wipe, wash, scrub, paint", "sweeping {side}", margins=(0.4, 0.4), rank=0.8)
def swipe(arm: Arm) -> Signal:
    """The hand goes across in front of the body."""
    across = abs(arm.hand.out.gain(0.7)).ramp(0.45, 0.9) * abs(arm.hand.up.gain(0.5)).ramp(0.6, 0.3)
    return across * arm.hand.front.ramp(0.3, 0.55) * arm.hand.up.ramp(-0.65, -0.4) * arm.free


@word(
    Kind.ARM,
    "slash, chop, sword, swing sword, bat, swing bat, racket, swing racket, golf, tennis, hammer",
    "swinging {side} hard",
    margins=(0.6, 0.5),
    paces=(2.0, 5.0),
    rank=0.85,
)
def slash(arm: Arm) -> Signal:
    """The hand sweeps fast through a wide arc in front, across or down, as with a bat or a sword."""
    across = (abs(arm.hand.out.gain(0.4)) + abs(arm.body.twist.gain(0.4)) * 1.5).ramp(0.6, 1.3)
    down = (-arm.hand.up.gain(0.4)).ramp(0.9, 1.4) * arm.hand.up.before(0.4).ramp(0.4, 0.7) * 0.7
    return (
        (across | down)
        * arm.speed.ramp(2.0, 4.0)
        * arm.hand.front.ramp(0.2, 0.5)
        * arm.free
        * (~arm.body.gait).helps(0.3)
    )


@word(Kind.ARM, "curl, bicep curl, arm curl, flex, elbow flexion", "curling {side}", margins=(0.5, 0.5), rank=0.9)
def curl(arm: Arm) -> Signal:
    """The forearm comes up while the upper arm hangs."""
    comes_up = (arm.fore.up + (-arm.fore.up).before(1.2)).ramp(0.7, 1.3) * arm.fore.up.ramp(0.6, 0.85)
    folded = arm.reach.ramp(0.7, 0.5) * arm.upper.up.mean(1.0).ramp(-0.45, -0.75)
    return comes_up * folded * arm.free * ~arm.body.gait


@word(Kind.ARM, "knock, tap, rap", "knocking with {side}", lasts=0.6, margins=(0.4, 0.4), rank=0.9)
def knock(arm: Arm) -> Signal:
    """A raised hand beats forwards, quickly and not far."""
    raised = arm.hand.up.ramp(-0.3, 0.0) * arm.hand.front.ramp(0.25, 0.45)
    beats = (arm.velocity.front * raised).reverses(0.27).ramp(0.2, 0.7)
    along = (abs(arm.velocity.out).mean(0.6) / (abs(arm.velocity.front).mean(0.6) + 0.05)).ramp(0.9, 0.5)
    return beats * along * raised * arm.other.quiet.helps(0.3) * arm.free


@word(Kind.ARM, "bend arm, bend elbow, arm bend, elbow bend", "bending {side}", lasts=0.8, rank=0)
def bend_arm(arm: Arm) -> Signal:
    """The elbow is at about a right angle, or less."""
    return arm.reach.ramp(0.88, 0.72)

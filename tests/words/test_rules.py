"""Each rule holds for a puppet that does its action, and not for one that does the nearest other thing."""

import numpy as np
import pytest
from puppet import (
    arm,
    arms,
    aside,
    backwards,
    change,
    cycled,
    held,
    leg,
    legs,
    once,
    performed,
    steps,
    trunk,
)

from limbseek.words.description import tracks_of_motion
from limbseek.words.rules import term_stretches
from limbseek.words.tracks import track_name, vectors_of_action
from limbseek.words.vocabulary import WORDS

LEFT = ["left"]
INWARDS = (-1, 0.1, 0.3)
SEATED = legs(85, 0)
SQUATTING = legs(85, -40) | trunk(25) | arms(80)
KNEELING = legs(0, -90)
LYING = {"pitch": -90}
GUARD = arms(30, 160)
TUCKED = legs(150, -10) | arms(60, 120)
RUNNING = [
    leg(35, 10, LEFT) | leg(-20, -70) | {"lift": 0.12},
    leg(25, -25, LEFT) | leg(20, -90),
    leg(35, 10) | leg(-20, -70, LEFT) | {"lift": 0.12},
    leg(25, -25) | leg(20, -90, LEFT),
]

stand = held({})
walk = cycled(steps(), 0.28, front=1.2)
run = cycled(RUNNING, 0.17, 8, front=3.2)
sit_down = change({}, SEATED | {"front": -0.4})
lie_down = change({}, LYING, 3)
climb = cycled(steps(20, 45), 0.3, front=0.5, lift=0.3)
stop = performed(
    *(x for n in range(13) for x in (0.28, steps()[n % 4] | {"front": 0.34 * n})),
    0.5,
    {"front": 4.3},
    2,
    {"front": 4.3},
)
squat = once(SQUATTING)
bend = once(trunk(70))
lean_back = once(trunk(-35))
jump = performed(
    0, {}, 1, {}, 0.3, legs(40, -30), 0.2, {}, 0.25, {"lift": 0.35}, 0.25, {}, 0.2, legs(40, -30), 0.4, {}, 1, {}
)
leap = performed(0, {}, 1, {}, 0.3, {"lift": 0.4, "front": 0.8}, 0.3, {"front": 1.6}, 1, {"front": 1.6})
kick = performed(0, {}, 1, {}, 0.2, leg(70, -20), 0.15, leg(85), 0.2, leg(60, -20), 0.3, {}, 1, {})
wave = cycled([arm(aside(70), aside(140)), arm(aside(70), aside(200))], 0.3)
punch = once(GUARD | arm(90), 0.2, 0.05, GUARD)
push = change(arms(0, 110), arms(88), 0.6)
pull = change(arms(88), arms(-20, 80), 0.5)
throw = performed(
    0, {}, 1, {}, 0.6, arm(aside(100), 200), 0.2, arm(aside(100), 200), 0.2, arm(100), 0.25, arm(30), 1, {}
)
raise_arm = change({}, arm(100, 170))
point = held(arm(90))
side_raise = once(arm(aside(95)), 1)
front_raise = once(arm(95), 1)
leg_aside = once(leg(aside(35)))
leg_behind = once(leg(-35))
seated_extension = change(SEATED, SEATED | leg(85))
flap = cycled([arms(aside(40)), arms(aside(120))], 0.35)
sit_up = change(LYING, legs(90) | trunk(10))
on_hands = arms(180) | legs(aside(40))
flip = performed(
    0,
    {},
    1,
    {},
    0.25,
    {"lift": 0.6, "pitch": -60},
    0.2,
    TUCKED | {"lift": 1.3, "pitch": -180},
    0.2,
    {"lift": 0.6, "pitch": -300},
    0.25,
    {"pitch": -360},
    1,
    {"pitch": -360},
)


def turning(degrees, seconds):
    return change({}, {"yaw": degrees}, seconds)


# A word that has sides is done on the right. Its mirror image must not count either.
CASES = {
    "jump": (jump, squat),
    "hop": (cycled([leg(20, -80, LEFT), leg(20, -80, LEFT) | {"lift": 0.2}], 0.25), held(leg(20, -80, LEFT))),
    "leap": (leap, jump),
    "jumping jack": (cycled([{}, arms(aside(160)) | legs(aside(22)) | {"lift": 0.15}], 0.4), flap),
    "cartwheel": (performed(0, {}, 1, {}, 0.7, on_hands | {"roll": 180}, 0.7, {"roll": 360}, 1, {"roll": 360}), flip),
    "handstand": (held(arms(180) | {"roll": 180}), held(arms(180))),
    "roll": (cycled([TUCKED], 0.2, 15, pitch=130, front=0.7), held(TUCKED)),
    "flip": (flip, jump),
    "shoulder abduction": (side_raise, front_raise),
    "shoulder flexion": (front_raise, side_raise),
    "shoulder extension": (once(arm(-50)), once(arm(50))),
    "hip abduction": (leg_aside, leg_behind),
    "hip extension": (leg_behind, once(leg(35))),
    "knee flexion": (once(leg(0, -100)), leg_behind),
    "knee extension": (seated_extension, backwards(seated_extension)),
    "clap": (cycled([arms(25, (0.1, 0.2, 1)), arms(25, (-0.6, 0.2, 0.8))], 0.22, 8), held(arms(25, (-0.6, 0.2, 0.8)))),
    "cross arms": (held(arms(25, INWARDS)), held(arms(25, (1, 0.1, 0.3)))),
    "push": (push, backwards(push)),
    "arms out": (held(arms(aside(90))), held(arms(90))),
    "flap": (flap, held(arms(aside(90)))),
    "carry": (cycled(steps(also=arms(5, 90)), 0.28, front=1.2), walk),
    "guard": (held(GUARD), held(arms(5, 90))),
    "move": (walk, stand),
    "walk": (walk, run),
    "run": (run, walk),
    "stride": (cycled(steps(30), 0.32, front=1.4), cycled(steps(15), 0.28, front=0.8)),
    "take a step": (change({}, leg(18) | leg(-18, sides=LEFT) | {"front": 0.27}), walk),
    "sneak": (cycled(steps(also=trunk(35)), 0.45, front=0.7), walk),
    "skip": (cycled([pose | {"lift": 0.25 * (n % 2)} for n, pose in enumerate(steps())], 0.32, front=1.3), walk),
    "crawl": (
        cycled(
            [trunk(85) | leg(20, -90, [a]) | leg(-15, -90, [b]) for a, b in (("left", "right"), ("right", "left"))],
            0.6,
            front=0.35,
        ),
        held(trunk(85) | KNEELING),
    ),
    "climb": (climb, backwards(climb)),
    "descend": (backwards(climb), climb),
    "step sideways": (cycled([{}, legs(aside(20))], 0.4, left=-0.6), walk),
    "turn": (turning(-90, 1.5), stand),
    "turn around": (turning(-180, 1.5), turning(-80, 1.5)),
    "spin": (turning(-360, 1.2), turning(-150, 1.2)),
    "go in a circle": (cycled(steps(), 0.28, front=1.2, yaw=-45), cycled([{}], 0.3, 15, yaw=-45)),
    "stop": (stop, backwards(stop)),
    "stand still": (stand, walk),
    "sway": (cycled([{"left": 0.1}, {"left": -0.1}], 1.0), stand),
    "kick": (kick, held(leg(85))),
    "balance": (held(leg(50, -50, LEFT)), stand),
    "raise leg": (once(leg(85, 0)), squat),
    "karate": (held(GUARD | legs(aside(45), 0)), held(GUARD)),
    "sit down": (sit_down, backwards(sit_down)),
    "sit": (held(SEATED), held(SQUATTING | trunk(65))),
    "stand up": (backwards(sit_down), sit_down),
    "squat": (squat, bend),
    "crouch": (held(SQUATTING), held(legs(90))),
    "kneel": (held(KNEELING), held(SEATED)),
    "lie down": (lie_down, change(SEATED, {})),
    "lie": (held(LYING), held(legs(90))),
    "fall": (change({}, LYING, 0.6), change(LYING, {}, 0.6)),
    "bend": (bend, lean_back),
    "bow": (once(trunk(50) | arms(-20), 0.9), change({}, trunk(50))),
    "pick up": (once(trunk(80) | legs(45, -25)), once(trunk(20))),
    "lunge": (once(leg(75, 0) | leg(-25, -80, LEFT)), squat),
    "lean": (once({"spine": (-0.55, 0.83, 0)}), bend),
    "lean back": (lean_back, bend),
    "twist": (cycled([{"twist": 45}, {"twist": -45}], 0.9), held({"twist": 45})),
    "push up": (held(arms(75) | {"pitch": 72}), held(arms(-75) | {"pitch": -72})),
    "sit up": (sit_up, backwards(sit_up)),
    "wave": (wave, held(arm(aside(70), aside(170)))),
    "raise": (raise_arm, once(arm(40))),
    "lower arm": (backwards(raise_arm), raise_arm),
    "reach": (change({}, arm(100)), change({}, arm(aside(100)))),
    "point": (point, held(arms(90))),
    "throw": (throw, backwards(throw)),
    "punch": (punch, point),
    "pull": (change(arm(88), arm(-20, 80), 0.5), backwards(pull)),
    "circle arm": (cycled([arm(45 * n) for n in range(8)], 0.15, 3), cycled([arm(-30), arm(40)], 0.5)),
    "hand to head": (held(arm(60, (-0.4, 0.9, -0.3))), point),
    "hands on hips": (held(arm(aside(45), aside(-45))), held(arm(aside(45)))),
    "swing arm": (cycled([arm(-30), arm(40)], 0.5), held(arm(40))),
    "swipe": (change(arm((0.6, -0.1, 0.8)), arm((-0.6, -0.1, 0.8)), 0.6), front_raise),
    "slash": (change(arm((0.9, 0, 0.4)), arm((-0.7, 0, 0.7)), 0.3), change(arm((0.9, 0, 0.4)), arm((-0.7, 0, 0.7)), 2)),
    "curl": (once(arm(0, 150)), raise_arm),
    "knock": (cycled([arm(60, 170), arm(60, 135)], 0.17, 8), wave),
    "bend arm": (held(arm(0, 100)), point),
}


def degree(motion, word):
    tracks = tracks_of_motion(motion)
    found = term_stretches(tracks.track(track_name(word, "right")), tracks.offsets, word)
    return found.scores.max(initial=0)


def test_every_rule_has_a_case():
    assert set(CASES) == {name for name, word in WORDS.items() if word.rule}


@pytest.mark.parametrize("name", CASES)
def test_a_rule_holds_for_its_action_alone(name):
    word = WORDS[name]
    action, other = CASES[name]
    own = degree(action, word)
    assert own >= 0.5
    assert degree(other, word) <= own / 2
    if word.kind.has_sides:
        assert degree(action.mirrored(), word) <= own / 2


def test_the_model_reads_every_word():
    assert all(np.any(vectors_of_action(word).vectors) for word in WORDS.values())

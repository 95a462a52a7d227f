"""Generated BVH clips in which arms and legs act independently. They show features, never quality."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from limbseek.compute.types import Array
from limbseek.formats.writers.bvh import RestBone, bvh_text, hierarchy_text

FPS = 30
# In centimetres.
_THIGH = 43.0
_SHIN = 42.0
_ANKLE_HEIGHT = 8.0
_SIDES = (("Left", 1), ("Right", -1))
_Z, _X, _Y = range(3)  # the order of the rotation channels


def _skeleton(size: float) -> dict[str, RestBone]:
    """At rest it faces +Z with its arms hanging."""
    bones: dict[str, tuple[str | None, tuple[float, float, float]]] = {
        "Hips": (None, (0, 0, 0)),
        "Spine": ("Hips", (0, 12, 0)),
        "Neck": ("Spine", (0, 40, 0)),
        "Head": ("Neck", (0, 12, 0)),
        "HeadTop": ("Head", (0, 16, 0)),
    }
    for side, sign in _SIDES:
        bones |= {
            f"{side}Arm": ("Spine", (18 * sign, 35, 0)),
            f"{side}ForeArm": (f"{side}Arm", (0, -29, 0)),
            f"{side}Hand": (f"{side}ForeArm", (0, -26, 0)),
            f"{side}Fingers": (f"{side}Hand", (0, -10, 0)),
            f"{side}UpLeg": ("Hips", (9 * sign, 0, 0)),
            f"{side}Leg": (f"{side}UpLeg", (0, -_THIGH, 0)),
            f"{side}Foot": (f"{side}Leg", (0, -_SHIN, 0)),
            f"{side}Toe": (f"{side}Foot", (0, -6, 15)),
        }
    return {name: RestBone(parent, [size * value for value in offset]) for name, (parent, offset) in bones.items()}


@dataclass
class _Performance:
    """What the legs or the arms do over `time`.

    `angles` are in degrees, by joint and axis. `speed` is forwards in centimetres a second, and `lift` is the
    height off the floor. A `sign` of -1, the right side's, puts a cycle half a turn later.
    """

    time: Array
    angles: dict[tuple[str, int], Array] = field(default_factory=lambda: defaultdict(lambda: np.zeros(1)))
    speed: Array | float = 0.0
    lift: Array | float = 0.0

    def phase(self, per_second: float, sign: int = 1) -> Array:
        """The angle of a steady cycle, in radians."""
        return np.asarray(2 * np.pi * per_second * self.time + (np.pi if sign < 0 else 0))

    def pulse(self, per_second: float, sign: int = 1, sharpness: int = 1) -> Array:
        """A wave from 0 to 1 and back, whose peaks narrow with `sharpness`."""
        return np.asarray((0.5 - 0.5 * np.cos(self.phase(per_second, sign))) ** sharpness)

    def leg(self, side: str, forward: Array, bend: Array) -> None:
        """Swing the thigh `forward` and `bend` the knee. The foot stays near level."""
        self.angles[f"{side}UpLeg", _X] = -forward
        self.angles[f"{side}Leg", _X] = bend
        self.angles[f"{side}Foot", _X] = np.clip(0.6 * (forward - bend), -25, 15)

    def arm(self, side: str, forward: Array | float, outward: Array | float, bend: Array | float) -> None:
        """Lift the upper arm `forward` and `outward`, and `bend` the elbow."""
        still = np.zeros_like(self.time)
        self.angles[f"{side}Arm", _X] = still - forward
        self.angles[f"{side}Arm", _Z] = still + outward * dict(_SIDES)[side]
        self.angles[f"{side}ForeArm", _X] = still - bend


def _gait(act: _Performance, cadence: float, stride: float, knee: float) -> None:
    for side, sign in _SIDES:
        phase = act.phase(cadence, sign)
        act.leg(side, knee / 6 + stride * np.sin(phase), knee / 7 + knee * np.maximum(np.cos(phase + 0.4), 0) ** 2)


def _walk(act: _Performance) -> None:
    _gait(act, cadence=0.9, stride=24, knee=52)
    act.speed = 120


def _run(act: _Performance) -> None:
    _gait(act, cadence=1.4, stride=36, knee=90)
    act.speed = 300
    act.lift = 9 * act.pulse(2.8, sharpness=2)
    act.angles["Spine", _X] += 8


def _jump(act: _Performance) -> None:
    cycle = (0.75 * act.time) % 1
    crouch = np.sin(np.pi * np.minimum(cycle / 0.65, 1)) ** 2
    flight = np.clip((cycle - 0.6) / 0.4, 0, 1)
    for side, _ in _SIDES:
        act.leg(side, 5 + 50 * crouch, 8 + 85 * crouch)
    act.lift = 130 * flight * (1 - flight)
    act.angles["Spine", _X] = 14 * crouch


def _kick(act: _Performance) -> None:
    swing = act.pulse(0.7, sharpness=4)
    act.leg("Right", 4 + 85 * swing, 8 + 240 * swing * (1 - swing))
    act.leg("Left", np.full_like(swing, 4), 8 + 4 * swing)


def _swing(act: _Performance) -> None:
    for side, sign in _SIDES:
        forward = -28 * np.sin(act.phase(0.9, sign))
        act.arm(side, forward, 7, 28 + 0.4 * forward)


def _wave(act: _Performance) -> None:
    act.arm("Left", 3, 7, 12)
    act.arm("Right", 15, 105, 10)
    act.angles["RightForeArm", _Z] = -60 + 30 * np.sin(act.phase(1.7))


def _punch(act: _Performance) -> None:
    for side, sign in _SIDES:
        reach = act.pulse(0.9, sign, sharpness=5)
        act.arm(side, 25 + 65 * reach, 8, 125 - 120 * reach)


def _raise(act: _Performance) -> None:
    for side, _ in _SIDES:
        act.arm(side, 10, 10 + 155 * act.pulse(0.45), 10)


LEGS: dict[str, Callable[[_Performance], None]] = {"walk": _walk, "run": _run, "jump": _jump, "kick": _kick}
ARMS: dict[str, Callable[[_Performance], None]] = {
    "swing": _swing,
    "wave": _wave,
    "punch": _punch,
    "raise": _raise,
}


def _hip_height(angles: Array, joints: list[str]) -> Array:
    """The hips ride on whichever leg reaches lowest. `angles` is (frames, joints, 3)."""
    thighs = np.radians(angles[:, [joints.index(f"{side}UpLeg") for side, _ in _SIDES], _X])
    knees = np.radians(angles[:, [joints.index(f"{side}Leg") for side, _ in _SIDES], _X])
    drops = _THIGH * np.cos(thighs) + _SHIN * np.cos(thighs + knees)
    return np.asarray(drops.max(axis=1) + _ANKLE_HEIGHT)


def synthetic_bvh(legs: str, arms: str, seed: int, seconds: float = 4.0) -> str:
    """The text of one clip, in which one of `LEGS` and one of `ARMS` are performed together.

    The seed chooses the performer's size, pace, reach, heading and small wobbles.
    """
    random = np.random.default_rng(seed)
    size = random.uniform(0.88, 1.12)
    turn = random.uniform(-np.pi, np.pi)
    clock = np.arange(round(seconds * FPS)) / FPS
    # Each half of the body has its own pace, and starts at its own point in its cycle.
    lower = _Performance(clock * random.uniform(0.88, 1.12) + random.uniform(0, 3))
    upper = _Performance(clock * random.uniform(0.88, 1.12) + random.uniform(0, 3))
    LEGS[legs](lower)
    ARMS[arms](upper)

    hierarchy, joints = hierarchy_text(_skeleton(size))
    angles = np.zeros((len(clock), len(joints), 3))
    reach = random.uniform(0.92, 1.08)
    for (joint, axis), values in (lower.angles | upper.angles).items():
        angles[:, joints.index(joint), axis] = reach * values
    wobble_pace = random.uniform(1, 4, angles.shape[1:])
    wobble_start = random.uniform(0, 7, angles.shape[1:])
    angles += 1.5 * np.sin(clock[:, None, None] * wobble_pace + wobble_start)
    angles[:, 0, _Y] += np.degrees(turn)

    height = _hip_height(angles, joints) + lower.lift
    distance = lower.speed * clock
    place = size * np.stack([distance * np.sin(turn), height, distance * np.cos(turn)], axis=1)
    return bvh_text(hierarchy, np.hstack([place, angles.reshape(len(clock), -1)]), FPS, "%.2f")

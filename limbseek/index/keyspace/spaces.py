"""Spaces and keyspace lists (Xiang, Zhuang and Wu, 2006).

Four predicates put each joint in one of 16 spaces per frame. A run of frames in one space is a keyspace; its
length is the paper's space speed, and a run that is too short is space noise.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from limbseek.compute.arrays import offsets_of
from limbseek.compute.types import Array
from limbseek.hierarchy import features, tree
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.standard_body import FOREARM, SHIN, THIGH, UPPER_ARM, standard_joints, travel_velocity
from limbseek.motion.joints import SIDES

FRONT, LEFT, HIGH, FAR = 1, 2, 4, 8
# ε: a run shorter than this share of a second is noise, if the joint goes back to where it was.
NOISE_SECONDS = 0.1


@dataclass(frozen=True)
class Rule:
    """`front` and `left` are of the pelvis. `high` and `far` (level distance) are of `reference`."""

    joint: str
    leaf: str
    reference: str | None
    high: float
    far: float


RULES = (
    Rule("neck", "torso", None, 0.52, 0.12),
    Rule("head", "head", "neck", 0.11, 0.07),
    *(
        rule
        for side in SIDES
        for rule in (
            Rule(f"{side}_elbow", f"{side}_arm", f"{side}_shoulder", -0.5 * UPPER_ARM, 0.6 * UPPER_ARM),
            Rule(
                f"{side}_wrist",
                f"{side}_arm",
                f"{side}_shoulder",
                -0.7 * (UPPER_ARM + FOREARM),
                0.7 * (UPPER_ARM + FOREARM),
            ),
            Rule(f"{side}_knee", f"{side}_leg", f"{side}_hip", -0.75 * THIGH, 0.35 * THIGH),
            Rule(f"{side}_ankle", f"{side}_leg", f"{side}_knee", -0.42 * SHIN, 0.6 * SHIN),
        )
    ),
)
JOINT_NAMES = ("pelvis", *(rule.joint for rule in RULES))
JOINT_BLOCKS = np.array([tree.BLOCKS.index(block) for block in (tree.TRAVEL, *(rule.leaf for rule in RULES))])
# The pelvis is the origin, so its spaces are of where it will be in a second: front, left, high and far.
PELVIS_THRESHOLDS = (0.5, 0.8, 0.35, 2.3)
# A trunk stands over the pelvis, where the slightest sway would flip `front` and `left`.
_TRUNK_MARGIN = 0.15
_CROSSING = 0.1


def spaces(joints: dict[str, Array], rule: Rule) -> Array:
    """(frames,) of four bits."""
    place = joints[rule.joint]
    apart = place - joints[rule.reference] if rule.reference else place
    margin = _TRUNK_MARGIN * (rule.leaf in ("torso", "head"))
    # A foot lands close to the middle line, so it counts as crossed over only when well past it.
    middle = margin + _CROSSING * {"left_leg": -1, "right_leg": 1}.get(rule.leaf, 0)
    far = apart[:, 0] ** 2 + apart[:, 2] ** 2 > rule.far**2
    bits = zip((place[:, 2] > margin, place[:, 0] > middle, apart[:, 1] > rule.high, far), (FRONT, LEFT, HIGH, FAR))
    return np.asarray(sum(holds * np.uint8(bit) for holds, bit in bits), np.uint8)


def keyspaces(codes: Array, offsets: Array, shortest: int) -> tuple[Array, Array]:
    """The first frame and the space of each keyspace. Every clip starts a new one."""
    opens = np.zeros(len(codes), np.bool_)
    opens[offsets[:-1]] = True
    starts = np.flatnonzero(opens | (codes != np.roll(codes, 1)))
    returns = (np.roll(codes[starts], 1) == np.roll(codes[starts], -1)) & ~np.roll(opens[starts], -1)
    starts = starts[opens[starts] | ~returns | (np.diff(starts, append=len(codes)) >= shortest)]
    starts = starts[opens[starts] | (codes[starts] != np.roll(codes[starts], 1))]
    return starts.astype(np.int32), codes[starts]


def encode(corpus: Corpus) -> dict[str, Array]:
    """All joints' lists end to end. Each is closed by an entry that starts past the last frame."""
    if not corpus.layout.is_body:
        return {}
    joints, shortest = standard_joints(corpus.features), int(np.ceil(NOISE_SECONDS * corpus.layout.rate))
    sideways, upwards, forwards = travel_velocity(corpus.features, features.SIDEWAYS, 3).T
    beyond = np.stack([forwards, sideways, upwards, np.hypot(forwards, sideways)], axis=1) > PELVIS_THRESHOLDS
    per_frame = [(beyond @ [FRONT, LEFT, HIGH, FAR]).astype(np.uint8), *(spaces(joints, rule) for rule in RULES)]
    lists = [keyspaces(codes, corpus.offsets, shortest) for codes in per_frame]
    starts = np.concatenate([np.append(starts, len(corpus.features)) for starts, _ in lists])
    codes = np.concatenate([np.append(codes, 0) for _, codes in lists])
    offsets = offsets_of([len(codes) + 1 for _, codes in lists])
    return {"keyspaces": np.stack([starts, codes], axis=1).astype(np.int32), "keyspaces.offsets": offsets}

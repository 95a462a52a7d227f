"""Spaces and keyspace lists (Xiang, Zhuang and Wu, 2006).

Four predicates put each joint in one of 16 spaces per frame. A run of frames in one space is a keyspace; its
length is the paper's space speed, and a run that is too short is space noise.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import offsets_of
from limbseek.compute.types import Array
from limbseek.hierarchy import tree
from limbseek.hierarchy.features import HIP_VELOCITY
from limbseek.hierarchy.layout import BODY
from limbseek.hierarchy.standard_body import FOREARM, SHIN, THIGH, UPPER_ARM, standard_joints, travel_velocity
from limbseek.motion.joints import SIDES

# The bit of a space that each predicate sets.
FRONT = 1
LEFT = 2
HIGH = 4
FAR = 8
# ε: a run shorter than this share of a second is noise, if the joint goes back to where it was.
NOISE_SECONDS = 0.1
# A trunk stands over the pelvis, where the slightest sway would flip `front` and `left`.
_TRUNK_MARGIN = 0.15
# A foot lands close to the middle line, so it counts as crossed over only when this far past it.
_CROSSING = 0.1


@dataclass(frozen=True)
class Rule:
    """Where the four planes lie that part one joint's spaces, in the lengths of the standard body.

    Attributes:
        joint: Its name.
        leaf: The part that a clip must have for the joint to be compared.
        reference: The joint that `high` and `far` are measured from, or None for the pelvis.
        high: The height above which it is high.
        far: The level distance beyond which it is far.
        front: How far ahead of the pelvis it is in front.
        left: How far to the left of the pelvis it is on the left.
    """

    joint: str
    leaf: str
    reference: str | None
    high: float
    far: float
    front: float = 0.0
    left: float = 0.0


def _limb_rules(side: str) -> list[Rule]:
    arm = f"{side}_arm"
    leg = f"{side}_leg"
    arm_length = UPPER_ARM + FOREARM
    crossing = -_CROSSING if side == "left" else _CROSSING
    return [
        Rule(f"{side}_elbow", arm, f"{side}_shoulder", high=-0.5 * UPPER_ARM, far=0.6 * UPPER_ARM),
        Rule(f"{side}_wrist", arm, f"{side}_shoulder", high=-0.7 * arm_length, far=0.7 * arm_length),
        Rule(f"{side}_knee", leg, f"{side}_hip", high=-0.75 * THIGH, far=0.35 * THIGH, left=crossing),
        Rule(f"{side}_ankle", leg, f"{side}_knee", high=-0.42 * SHIN, far=0.6 * SHIN, left=crossing),
    ]


RULES = (
    Rule("neck", "torso", None, high=0.52, far=0.12, front=_TRUNK_MARGIN, left=_TRUNK_MARGIN),
    Rule("head", "head", "neck", high=0.11, far=0.07, front=_TRUNK_MARGIN, left=_TRUNK_MARGIN),
    *(rule for side in SIDES for rule in _limb_rules(side)),
)
# The pelvis is the origin, so its spaces are of where it will be in a second.
PELVIS_RULE = Rule("pelvis", tree.PATH, None, high=0.35, far=2.3, front=0.5, left=0.8)
JOINT_NAMES = tuple(rule.joint for rule in (PELVIS_RULE, *RULES))
JOINT_BLOCKS = np.array([tree.BLOCKS.index(rule.leaf) for rule in (PELVIS_RULE, *RULES)])


class KeyspaceLists(NamedTuple):
    """The lists of all joints end to end, each over all clips.

    A keyspace lasts until the next one starts, so each list is closed by an item that starts past the last frame.
    """

    starts: Array  # (items,) of frames
    spaces: Array  # (items,)
    offsets: Array  # joint j has the items offsets[j]:offsets[j + 1]


def _spaces(rule: Rule, from_pelvis: Array, from_reference: Array) -> Array:
    """A joint's space in each frame, from two (frames, 3) of how far it is to the left, up and ahead."""
    leftwards, _, forwards = from_pelvis.T
    across, upwards, along = from_reference.T
    spaces = np.zeros(len(from_pelvis), np.uint8)
    spaces |= np.uint8(FRONT) * (forwards > rule.front)
    spaces |= np.uint8(LEFT) * (leftwards > rule.left)
    spaces |= np.uint8(HIGH) * (upwards > rule.high)
    spaces |= np.uint8(FAR) * (across**2 + along**2 > rule.far**2)
    return spaces


def joint_spaces(joints: dict[str, Array], rule: Rule) -> Array:
    """The space of the rule's joint in each frame, given every joint's (frames, 3) positions relative to the pelvis."""
    position = joints[rule.joint]
    if rule.reference is None:
        return _spaces(rule, position, position)
    return _spaces(rule, position, position - joints[rule.reference])


def keyspaces(spaces: Array, offsets: Array, shortest: int) -> tuple[Array, Array]:
    """Collapse one joint's space in each frame into runs, and return the first frame and the space of each.

    Args:
        spaces: (frames,) for all clips end to end.
        offsets: Where the clips start, and where the last ends. Every clip starts a new keyspace.
        shortest: A run of fewer frames is dropped as noise, if the runs on both sides of it are in one space.
    """
    opens_clip = np.zeros(len(spaces), np.bool_)
    opens_clip[offsets[:-1]] = True
    starts = np.flatnonzero(opens_clip | (spaces != np.roll(spaces, 1)))

    inside_clip = ~opens_clip[starts] & ~np.roll(opens_clip[starts], -1)
    goes_back = np.roll(spaces[starts], 1) == np.roll(spaces[starts], -1)
    brief = np.diff(starts, append=len(spaces)) < shortest
    starts = starts[~(inside_clip & goes_back & brief)]

    # The runs on both sides of noise become one.
    changes = spaces[starts] != np.roll(spaces[starts], 1)
    starts = starts[opens_clip[starts] | changes]
    return starts.astype(np.int32), spaces[starts]


def keyspace_lists(features: Array, offsets: Array) -> KeyspaceLists:
    """Make a list for each of `JOINT_NAMES` from body features, in which clip c is `offsets[c]:offsets[c + 1]`."""
    velocity = travel_velocity(features, HIP_VELOCITY)
    joints = standard_joints(features)
    spaces_by_joint = [_spaces(PELVIS_RULE, velocity, velocity)]
    spaces_by_joint += [joint_spaces(joints, rule) for rule in RULES]

    shortest = int(np.ceil(NOISE_SECONDS * BODY.rate))
    all_starts = []
    all_spaces = []
    for frame_spaces in spaces_by_joint:
        starts, spaces = keyspaces(frame_spaces, offsets, shortest)
        all_starts.append(np.append(starts, len(features)))
        all_spaces.append(np.append(spaces, 0))
    return KeyspaceLists(
        starts=np.concatenate(all_starts).astype(np.int32),
        spaces=np.concatenate(all_spaces).astype(np.uint8),
        offsets=offsets_of([len(starts) for starts in all_starts]),
    )


def lists_of_span(features: Array) -> KeyspaceLists:
    """The lists of a single motion, such as a query."""
    return keyspace_lists(features, np.array([0, len(features)]))

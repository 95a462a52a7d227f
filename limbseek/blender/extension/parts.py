"""From selected bones to the parts of a search."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from .capture import Capture

# The server's nodes for each of its joints.
JointNodes = Mapping[str, Sequence[str]]

# The part that starts at each joint of a limb.
_PART_FROM = {"shoulder": "arm", "elbow": "arm", "wrist": "hand", "hand": "hand"}
_PART_FROM |= {"hip": "leg", "knee": "leg", "ankle": "foot", "toe": "foot"}
_LIMB_OF = {"arm": "upper_limb", "hand": "upper_limb", "leg": "lower_limb", "foot": "lower_limb"}


def _part_from(joint: str) -> str:
    side, _, name = joint.partition("_")
    if name:
        return f"{side}_{_PART_FROM[name]}"
    return "torso" if joint == "pelvis" else "head"


def _limb_of(part: str) -> str:
    side, _, name = part.partition("_")
    return f"{side}_{_LIMB_OF[name]}" if name else part


def _part_of(node: int, capture: Capture, joint_at: Mapping[int, str]) -> str:
    if node in joint_at:
        return _part_from(joint_at[node])
    below = [_part_from(joint) for other, joint in sorted(joint_at.items()) if node in capture.lineage(other)]
    # A collar bone carries one arm, and so is a part of it.
    if len(set(map(_limb_of, below))) == 1:
        return below[0]
    above = [joint_at[other] for other in capture.lineage(node) if other in joint_at]
    if not above and "torso" in below:
        return "path"  # it carries the pelvis over the floor
    return _part_from(above[0]) if above and not below else "torso"


def chosen_parts(capture: Capture, mapping: JointNodes, leaves: Mapping[str, Sequence[str]]) -> list[str]:
    """The fewest parts that hold just the selected bones; none for the whole body.

    `leaves` gives the smallest parts in each of the server's parts. A control, such as an IK target, moves its whole
    limb, and so chooses it.
    """
    # A limb's joint comes after the trunk's, and so wins a node that both have.
    joint_at = {capture.numbers[name]: joint for joint, names in mapping.items() for name in names}
    named = {_part_of(node, capture, joint_at) for node in capture.selected}
    named |= {_limb_of(_part_of(node, capture, joint_at)) for node in capture.controlled}
    left = {leaf for part in named for leaf in leaves[part]}
    parts = []
    for part in sorted(leaves, key=lambda part: -len(leaves[part])):
        if leaves[part] and left.issuperset(leaves[part]):
            parts.append(part)
            left.difference_update(leaves[part])
    if parts == ["body"]:
        return []
    return [*parts, "path"] if capture.is_root_selected or "path" in named else parts

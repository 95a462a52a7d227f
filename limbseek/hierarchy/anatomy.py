"""The hierarchy as a page draws it."""

from __future__ import annotations

from dataclasses import dataclass

from limbseek.hierarchy import tree
from limbseek.hierarchy.parts import PARTS
from limbseek.motion.joints import JOINT_PARENT


@dataclass(frozen=True)
class Anatomy:
    """What the page needs to draw a body and highlight its parts."""

    parents: dict[str, str]  # a bone joins each joint to its parent
    leaves: dict[str, list[str]]  # of each part
    bones: dict[str, list[str]]  # of each leaf, by the joints that they end at


def anatomy() -> Anatomy:
    """The standard body's bones, and the parts that they belong to."""
    leaves = {part: list(tree.leaves_of(part)) for part in PARTS}
    bones = {leaf: list(tree.shown_bones(leaf)) for leaf in tree.LEAVES}
    return Anatomy(JOINT_PARENT, leaves, bones)

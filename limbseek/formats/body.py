"""From a reader's skeleton to the 19 joints."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from limbseek.compute.types import Array
from limbseek.formats.rig_by_name import limbs_by_name, trunk_joints
from limbseek.formats.rig_tree import RigTree
from limbseek.formats.take import Skeleton
from limbseek.motion.joints import JOINTS


@dataclass(frozen=True)
class Body:
    joints: dict[str, Array]
    mapping: dict[str, tuple[str, ...]]  # the file's names behind each joint


def find_body(skeleton: Skeleton) -> Body | None:
    tree = RigTree(skeleton)
    limbs = limbs_by_name(tree)
    if not limbs:
        return None
    found = limbs | trunk_joints(tree, limbs)
    nodes = sorted({node for group in found.values() for node in group})
    positions = skeleton.positions(np.arange(skeleton.frames), np.array(nodes))
    joints = {j: positions[:, [nodes.index(n) for n in found[j]]].mean(axis=1) for j in JOINTS if j in found}
    return Body(joints, {joint: tuple(skeleton.names[node] for node in found[joint]) for joint in joints})

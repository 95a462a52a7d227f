"""Finding the limbs of a skeleton whose names say nothing, from its two pairs of matching branches."""

from __future__ import annotations

import itertools

import numpy as np

from limbseek.compute.arrays import unit
from limbseek.formats.rigs.by_name import limb_tip
from limbseek.formats.rigs.skeleton_tree import JointMap, RigTree
from limbseek.motion.joints import ARM_JOINTS, LEG_JOINTS

_MOST_BRANCHES = 12
_LONGEST_CHAIN = 16


class _Branches:
    def __init__(self, tree: RigTree) -> None:
        self.tree = tree
        self.reach, self.onward = [0.0] * len(tree.parents), [-1] * len(tree.parents)
        for node, parent in reversed(list(enumerate(tree.parents))):
            if parent >= 0 and (length := self.reach[node] + tree.distance(node, parent)) >= self.reach[parent]:
                self.reach[parent], self.onward[parent] = length, node

    def chain(self, node: int) -> list[int]:
        """The longest way down."""
        nodes = [node]
        while self.onward[nodes[-1]] >= 0 and len(nodes) < _LONGEST_CHAIN:
            nodes.append(self.onward[nodes[-1]])
        return nodes

    def pairs(self) -> list[tuple[int, int]]:
        """Sibling branches of one length and one number of nodes, longest first."""
        found = []
        for children in self.tree.children:
            longest = sorted(children, key=lambda node: -self.reach[node])[:_MOST_BRANCHES]
            for one, other in itertools.combinations(longest, 2):
                alike = (
                    self.reach[other] > 0.88 * self.reach[one] and len(self.chain(one)) == len(self.chain(other)) >= 3
                )
                if alike and len(self.tree.descendants(one)) == len(self.tree.descendants(other)):
                    found.append((one, other))
        return sorted(found, key=lambda pair: -self.reach[pair[0]])

    def limb(self, node: int) -> list[tuple[int, ...]]:
        """The two longest bones in a row. A bone may be split by twist nodes, which always lie along it."""
        chain, distance = self.chain(node), self.tree.distance

        def straight(first: int, last: int) -> bool:
            return last - first < 4 and self.tree.is_straight(chain[first : last + 1], 0.9999)

        def merit(places: tuple[int, ...]) -> float:
            a, b, c = places
            lengths = distance(chain[a], chain[b]), distance(chain[b], chain[c])
            return min(lengths) - 1e-3 * max(lengths) if straight(a, b) and straight(b, c) else -1

        upper, middle, lower = (chain[p] for p in max(itertools.combinations(range(len(chain)), 3), key=merit))
        return [(upper,), (middle,), (lower,), limb_tip(self.tree, lower, distance(upper, middle))]


def _first_is_left(tree: RigTree, legs: list[list[tuple[int, ...]]]) -> bool:
    """By a name if one has a side; else knees and toes point forwards."""
    if side := tree.names[legs[0][0][0]].side:
        return side == "left"
    forwards = 0.0
    for (hip,), (knee,), (ankle,), toe in legs:
        at = tree.poses
        ahead = unit(np.cross(at[:, legs[0][0][0]] - at[:, legs[1][0][0]], at[:, hip] - at[:, ankle]))
        pointing = unit(at[:, knee] - at[:, hip]) - unit(at[:, ankle] - at[:, knee])
        forwards += float((ahead * (pointing + (unit(at[:, toe].mean(axis=1) - at[:, ankle]) if toe else 0))).sum())
    return forwards >= 0


def limbs_by_shape(tree: RigTree) -> JointMap:
    branches = _Branches(tree)
    pairs = branches.pairs()
    inside = {node for root in (pairs[0] if pairs else ()) for node in (root, *tree.descendants(root))}
    second = next((pair for pair in pairs[1:] if not inside.intersection(pair)), None)
    if second is None:
        return {}
    # The arms branch off further up the spine; if neither fork is above the other, legs are the longer.
    legs_first = tree.parents[second[0]] not in tree.ancestors(tree.parents[pairs[0][0]])
    legs, arms = ([branches.limb(root) for root in pair] for pair in (pairs[0], second)[:: 1 if legs_first else -1])
    if not _first_is_left(tree, legs):
        legs.reverse()
    hips, shoulders = (tree.poses[:, limbs[0][0][0]] - tree.poses[:, limbs[1][0][0]] for limbs in (legs, arms))
    if (hips * shoulders).sum() < 0:
        arms.reverse()
    return {
        f"{side}_{joint}": nodes
        for joints, limbs in ((LEG_JOINTS, legs), (ARM_JOINTS, arms))
        for side, limb in zip(("left", "right"), limbs)
        for joint, nodes in zip(joints, limb)
        if nodes
    }


def head_by_shape(tree: RigTree, found: JointMap) -> JointMap:
    """The branch that goes on from where the arms meet."""
    shoulders = found.get("left_shoulder", ()) + found.get("right_shoulder", ())
    chest = tree.common_ancestor(*shoulders) if len(shoulders) == 2 else None
    if chest is None:
        return {}
    taken = {node for nodes in found.values() for first in nodes for node in (first, *tree.ancestors(first))}
    branches = _Branches(tree)
    free = [node for node in tree.children[chest] if node not in taken]
    chain = branches.chain(max(free, key=branches.reach.__getitem__)) if free else []
    above = [node for node in chain if tree.distance(node, chain[0]) > 0]
    return {"neck": (chain[0],), "head": (above[0],)} if above else {}

"""Finding the 19 joints in a skeleton from its names.

Names are ambiguous (`LeftShoulder` is a collar bone on some rigs and an upper arm on others), so each
limb is anchored at its elbow or knee, and its other joints are sought above and below that node.
"""

from __future__ import annotations

import math

from limbseek.formats.rigs.skeleton_tree import JointMap, RigTree
from limbseek.motion.joints import ARM_JOINTS, LEG_JOINTS, SIDES

# Below this share of its limb's upper bone, a hand or foot has no length.
_SHORTEST_TIP = 0.03


def _upper_joint(tree: RigTree, middle: int, roles: tuple[str, ...], fallback: str) -> int | None:
    above = [n for n in tree.ancestors(middle) if tree.names[n].side == tree.names[middle].side]
    if named := tree.with_role(above, *roles):
        # A bone split in several starts at its first piece; a link from the trunk is not in line with it.
        return next(n for n in reversed(named) if n == named[0] or tree.is_straight([n, named[0], middle], 0.96))
    return next(iter(tree.with_role(above, fallback) or above), None)


def _lower_joint(tree: RigTree, upper: int, middle: int, role: str) -> int | None:
    """Of a `wrist` and a `hand`, the true wrist makes the forearm about as long as the upper arm."""
    below = tree.descendants(middle)
    length = tree.distance(upper, middle)
    candidates = [n for n in tree.with_role(below, role)[:4] or below[:8] if tree.distance(middle, n) > 0]
    if not candidates or not length:
        return None
    return min(candidates, key=lambda n: round(abs(math.log(tree.distance(middle, n) / length / 0.95)), 2))


def limb_tip(tree: RigTree, end: int, upper_length: float) -> tuple[int, ...]:
    """The knuckles or the ball of the foot: the first nodes past a wrist or ankle that lie apart from it."""
    tips, waiting = [], list(tree.children[end])
    for node in waiting:
        words = tree.names[node].words
        if ("thumb" in words and "foot" not in words) or "heel" in words:
            continue
        if tree.distance(end, node) > _SHORTEST_TIP * upper_length:
            tips.append(node)
        else:
            waiting.extend(tree.children[node])
    return tuple(tree.with_role(tips, "finger", "toe") or tips)


def _limb(tree: RigTree, side: str, leg: bool) -> JointMap:
    on_side = [node for node, name in enumerate(tree.names) if name.side == side]
    middles = tree.with_role(on_side, "knee" if leg else "elbow")
    if leg and not middles:  # a plain `Leg` is the shin when a thigh is above it
        legs = tree.with_role(on_side, "leg")
        middles = [n for n in legs if tree.with_role(tree.ancestors(n), "thigh", "leg")] or legs
    for middle in sorted(middles, key=tree.depths.__getitem__)[:8]:
        upper = _upper_joint(tree, middle, *((("thigh", "leg"), "hip") if leg else (("upper_arm",), "shoulder")))
        lower = None if upper is None else _lower_joint(tree, upper, middle, "ankle" if leg else "wrist")
        if upper is not None and lower is not None:
            chain = [(upper,), (middle,), (lower,), limb_tip(tree, lower, tree.distance(upper, middle))]
            return {f"{side}_{j}": nodes for j, nodes in zip(LEG_JOINTS if leg else ARM_JOINTS, chain) if nodes}
    return {}


def limbs_by_name(tree: RigTree) -> JointMap:
    limbs: JointMap = {}
    for side in SIDES:
        limbs |= _limb(tree, side, leg=False) | _limb(tree, side, leg=True)
    return limbs


def _pair(limbs: JointMap, joint: str) -> tuple[int, ...]:
    return limbs.get(f"left_{joint}", ()) + limbs.get(f"right_{joint}", ())


def trunk_joints(tree: RigTree, limbs: JointMap) -> JointMap:
    """The pelvis is where the legs meet, the neck starts where the arms meet."""
    trunk: JointMap = {}
    hips, shoulders = _pair(limbs, "hip"), _pair(limbs, "shoulder")
    if len(hips) == 2:
        meeting = tree.common_ancestor(*hips)
        thigh = tree.distance(hips[0], limbs["left_knee"])
        near = meeting is not None and tree.distance(meeting, hips) < 0.6 * thigh
        trunk["pelvis"] = (meeting,) if near and meeting is not None else hips
    central = [node for node, name in enumerate(tree.names) if name.side is None]
    if len(shoulders) == 2:
        chest = tree.common_ancestor(*shoulders)
        if chest is not None:
            central = [node for node in (chest, *tree.descendants(chest)) if tree.names[node].side is None]
            if not hips and tree.distance(root := [chest, *tree.ancestors(chest)][-1], shoulders) > 0:
                named = [n for n in tree.ancestors(chest) if {"hip", "hips", "pelvis"} & set(tree.names[n].words)]
                trunk["pelvis"] = (named[0] if named else root,)
        trunk["neck"] = shoulders
    if necks := tree.with_role(central, "neck"):
        trunk["neck"] = (necks[0],)
    if "neck" in trunk and (heads := tree.with_role(central, "head")):
        scale = tree.distance(trunk["neck"], trunk.get("pelvis") or shoulders[:1] or heads[0])
        apart = [n for n in (heads[0], *tree.children[heads[0]]) if tree.distance(n, trunk["neck"]) > 0.05 * scale]
        if apart:
            trunk["head"] = (apart[0],)
    return trunk

"""What an export may change in a skeleton's animation."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from limbseek.compute.arrays import unit
from limbseek.compute.types import Array
from limbseek.formats.rigs import vertical
from limbseek.formats.rigs.names import parse_name
from limbseek.formats.rigs.orientation import TO_Y_UP
from limbseek.formats.take import END_SUFFIX
from limbseek.motion.animation import Animation, Poses
from limbseek.motion.joints import other_side

# For each of the body's joints, the name of a node at it.
JointNodes = Mapping[str, str]


def _top(animation: Animation, joints: JointNodes) -> int:
    """The lowest node that carries the whole body, or -1 if its joints hang from several roots."""
    nodes = [animation.names.index(name) for name in joints.values()]
    lineages = [animation.lineage(node) for node in nodes or range(len(animation.names))]
    return next((node for node in lineages[0] if all(node in lineage for lineage in lineages)), -1)


def _under_one_root(animation: Animation) -> Animation:
    def with_origin(poses: Poses) -> Poses:
        frames = len(poses.positions)
        positions = np.concatenate([np.zeros((frames, 1, 3)), poses.positions], axis=1)
        return Poses(positions, np.concatenate([np.tile(np.eye(3), (frames, 1, 1, 1)), poses.rotations], axis=1))

    parents = [-1, *(parent + 1 for parent in animation.parents)]
    return Animation(["root", *animation.names], parents, with_origin(animation.rest), with_origin(animation.poses))


def body_alone(animation: Animation, joints: JointNodes, keeps_still_roots: bool) -> Animation:
    """One tree: the body, without the cameras, meshes and props of its scene."""
    top = _top(animation, joints)
    if top < 0:
        animation = _under_one_root(animation)
        top = 0
    above = animation.lineage(top)[:0:-1]
    while above and not (keeps_still_roots and animation.names[above[0]]):
        if any(np.ptp(values, axis=0).any() for values in animation.poses.of(above[:1])):
            break
        del above[0]
    below = [node for node in range(len(animation.names)) if top in animation.lineage(node)]
    return animation.part(above + below)


def upright(animation: Animation, joints: JointNodes, up: str, left_handed: bool) -> Animation:
    """Y up and right-handed. The rest pose stands too, on whichever axis it was made."""
    at_rest = {joint: animation.rest.positions[:, animation.names.index(name)] for joint, name in joints.items()}
    rest = animation.rest.turned(np.array(TO_Y_UP[vertical.rest_axis(at_rest) or up], float))
    poses = animation.poses.turned(np.array(TO_Y_UP[up], float))
    if left_handed:
        rest = rest.reflected(np.eye(3)[0])
        poses = poses.reflected(np.eye(3)[0])
    return replace(animation, rest=rest, poses=poses)


def _hips(animation: Animation, joints: JointNodes) -> int:
    return animation.names.index(joints["pelvis"]) if "pelvis" in joints else 0


def in_place(animation: Animation, joints: JointNodes, up: Array) -> Animation:
    """With the hips kept above the spot where they start. They still rise, sink and turn."""
    positions = animation.poses.positions
    travel = (positions - positions[0]) @ (np.eye(3) - np.outer(up, up))
    hips = _hips(animation, joints)
    shifts = np.repeat(travel[:, [hips]], len(animation.names), axis=1)
    above = animation.lineage(hips)
    shifts[:, above] = travel[:, above]
    return replace(animation, poses=animation.poses._replace(positions=positions - shifts))


def _partners(names: list[str]) -> list[int]:
    """For each node, the one whose name differs only in its side, or else itself."""
    seen: Counter[object] = Counter()
    keys = []
    for name in names:
        parsed = parse_name(name)
        key = (parsed.side, parsed.words, tuple(re.findall(r"\d+", name)), name.endswith(END_SUFFIX))
        seen[key] += 1
        keys.append((*key, seen[key]))
    nodes = {key: node for node, key in enumerate(keys)}
    opposite = {"left": "right", "right": "left", None: None}
    return [nodes.get((opposite[key[0]], *key[1:]), node) for node, key in enumerate(keys)]


def mirrored(animation: Animation, joints: JointNodes, up: Array) -> Animation | None:
    """Its mirror image, which starts at the same place and faces the same way. None unless names tell the sides."""
    partners = _partners(animation.names)
    nodes = {joint: animation.names.index(name) for joint, name in joints.items()}
    pairs = [(node, nodes.get(other_side(joint))) for joint, node in nodes.items() if joint.startswith("left")]
    girdles = [
        (nodes[joint], nodes.get(other_side(joint))) for joint in ("left_hip", "left_shoulder") if joint in nodes
    ]
    if not girdles or any(partners[left] != right for left, right in pairs):
        return None
    left = girdles[0][0]

    def across(poses: Poses) -> Array:
        return np.asarray(poses.positions[0, left] - poses.positions[0, partners[left]])

    def reflected(poses: Poses, normal: Array) -> Poses:
        """In the mirror that passes through the hips as they start."""
        image = poses.reflected(normal)
        return image._replace(positions=image.positions + 2 * (poses.positions[0, hips] @ normal) * normal)

    hips = _hips(animation, joints)
    rest_normal = np.eye(3)[np.abs(across(animation.rest)).argmax()]
    level = across(animation.poses) - (across(animation.poses) @ up) * up
    normal = unit(level) if level.any() else np.roll(up, 1)
    mirror, rest_mirror = (np.eye(3) - 2 * np.outer(vector, vector) for vector in (normal, rest_normal))
    # Each node takes its partner's name, and so must also have its partner's axes.
    axes = animation.rest.rotations[:, partners]
    from_rest = animation.poses.rotations @ animation.rest.rotations.mT
    rest = Poses(reflected(animation.rest, rest_normal).positions, axes)
    poses = Poses(reflected(animation.poses, normal).positions, mirror @ from_rest @ rest_mirror @ axes)
    return Animation([animation.names[partner] for partner in partners], animation.parents, rest, poses)

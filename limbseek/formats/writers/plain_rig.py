"""A plain BVH skeleton that follows a body's joint positions.

Every bone gets a joint of its own, so each one points exactly as it did. Bones keep their median length, and
nothing twists about its own axis, since positions do not record that.
"""

from __future__ import annotations

import warnings
from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import unit
from limbseek.compute.types import Array
from limbseek.formats.writers.bvh import RestBone, bvh_text, hierarchy_text
from limbseek.motion.motion import Motion

_UP = (0, 1, 0)
_DOWN = (0, -1, 0)
_FORWARD = (0, 0, 1)
# The nodes that have no bone to aim, and the pair of joints that each turns with.
_FACES_WITH = {"Hips": "hip", "Chest": "shoulder"}


class _Node(NamedTuple):
    name: str
    parent: str
    joint: str  # the joint of the body that it sits at
    rest: tuple[int, int, int]  # its direction from its parent at rest


class _Aim(NamedTuple):
    """Where a node's bone points."""

    rest: Array  # (3,)
    directions: Array  # (frames, 3), in the world


def _nodes() -> list[_Node]:
    """Every node below the root, parents first."""
    nodes = [
        _Node("Spine", "Hips", "pelvis", _UP),
        _Node("Chest", "Spine", "neck", _UP),
        _Node("Neck", "Chest", "neck", _UP),
        _Node("Head", "Neck", "head", _UP),
    ]
    for side, outward in (("left", (1, 0, 0)), ("right", (-1, 0, 0))):
        prefix = side.capitalize()
        nodes += [
            _Node(f"{prefix}Shoulder", "Chest", "neck", outward),
            _Node(f"{prefix}Arm", f"{prefix}Shoulder", f"{side}_shoulder", outward),
            _Node(f"{prefix}ForeArm", f"{prefix}Arm", f"{side}_elbow", outward),
            _Node(f"{prefix}Hand", f"{prefix}ForeArm", f"{side}_wrist", outward),
            _Node(f"{prefix}Fingers", f"{prefix}Hand", f"{side}_hand", outward),
            _Node(f"{prefix}HipJoint", "Hips", "pelvis", outward),
            _Node(f"{prefix}UpLeg", f"{prefix}HipJoint", f"{side}_hip", outward),
            _Node(f"{prefix}Leg", f"{prefix}UpLeg", f"{side}_knee", _DOWN),
            _Node(f"{prefix}Foot", f"{prefix}Leg", f"{side}_ankle", _DOWN),
            _Node(f"{prefix}ToeBase", f"{prefix}Foot", f"{side}_toe", _FORWARD),
        ]
    return nodes


def _swing(rest: Array, directions: Array) -> Array:
    """(frames, 3, 3): the shortest turns that take `rest` to each direction."""
    from scipy.spatial.transform import Rotation

    quaternions = np.column_stack([np.cross(rest, directions), 1 + directions @ rest])
    quaternions[np.linalg.norm(quaternions, axis=1) < 1e-9] = [*np.roll(rest, 1), 0]  # straight back: any axis across
    return np.asarray(Rotation.from_quat(quaternions).as_matrix())


def _facing(joints: dict[str, Array], pair: str, frames: int) -> Array | None:
    """The frame of the hips or shoulders, whose Y axis leans with the spine."""
    if not {f"left_{pair}", f"right_{pair}"} <= set(joints):
        return None
    left = unit(joints[f"left_{pair}"] - joints[f"right_{pair}"])
    forward = unit(np.cross(left, joints["neck"] - joints["pelvis"] + [0, 1e-6, 0]))
    turn = np.stack([left, np.cross(forward, left), forward], axis=2)
    return np.where(np.linalg.det(turn)[:, None, None] > 0.5, turn, np.tile(np.eye(3), (frames, 1, 1)))


def _with_trunk(motion: Motion) -> dict[str, Array]:
    """A missing pelvis or neck lies between the limbs that hang from it, or else on the other one."""
    joints = {joint: motion.joint(joint).astype(np.float64) for joint in motion.joints}
    for trunk, pair in (("pelvis", "hip"), ("neck", "shoulder")):
        if trunk not in joints and (ends := [track for joint, track in joints.items() if joint.endswith(pair)]):
            joints[trunk] = np.mean(ends, axis=0)
    anchor = joints.get("pelvis", joints.get("neck", next(iter(joints.values()))))
    return {"pelvis": anchor, "neck": anchor} | joints


def _fitted_skeleton(joints: dict[str, Array]) -> tuple[dict[str, RestBone], dict[str, _Aim]]:
    """The nodes that these joints allow, at their median lengths, and the aim of each that has a bone."""
    skeleton = {"Hips": RestBone(None, (0, 0, 0))}
    joint_at = {"Hips": "pelvis"}
    aims = {}
    for node in _nodes():
        if node.parent in skeleton and node.joint in joints:
            bone = joints[node.joint] - joints[joint_at[node.parent]]
            length = float(np.median(np.linalg.norm(bone, axis=1)))
            joint_at[node.name] = node.joint
            skeleton[node.name] = RestBone(node.parent, [length * axis for axis in node.rest])
            if length:
                aims[node.parent] = _Aim(np.array(node.rest, float), unit(bone))
    for leaf in set(skeleton) - {bone.parent for bone in skeleton.values()}:
        skeleton[f"{leaf} end"] = RestBone(leaf, (0, 0, 0))
    return skeleton, aims


def plain_bvh(motion: Motion) -> str:
    """The text of a BVH file that plays a body on the plain skeleton."""
    from scipy.spatial.transform import Rotation

    joints = _with_trunk(motion)
    skeleton, aims = _fitted_skeleton(joints)
    hierarchy, order = hierarchy_text(skeleton)
    identity = np.tile(np.eye(3), (motion.frames, 1, 1))
    world: dict[str | None, Array] = {None: identity}
    columns = [joints["pelvis"]]
    for name in order:
        above = world[skeleton[name].parent]
        local = identity
        if name in aims:
            in_parent_frame = np.einsum("fji,fj->fi", above, aims[name].directions)
            local = _swing(aims[name].rest, in_parent_frame)
        elif name in _FACES_WITH:
            facing = _facing(joints, _FACES_WITH[name], motion.frames)
            if facing is not None:
                local = above.swapaxes(1, 2) @ facing
        world[name] = above @ local
        with warnings.catch_warnings(action="ignore"):  # at gimbal lock the angles are not unique, but still right
            angles = Rotation.from_matrix(local).as_euler("ZXY")
        columns.append(np.degrees(np.unwrap(angles, axis=0)))
    return bvh_text(hierarchy, np.hstack(columns), motion.fps)

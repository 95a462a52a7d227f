"""A plain BVH skeleton that follows a body's joint positions.

Every bone gets a joint of its own, so each one points exactly as it did. Bones keep their median length, and
nothing twists about its own axis, since positions do not record that.
"""

from __future__ import annotations

import warnings

import numpy as np

from limbseek.compute.arrays import unit
from limbseek.compute.types import Array
from limbseek.formats.writers.bvh import bvh_text, hierarchy_text
from limbseek.motion.motion import Motion

_UP, _DOWN, _FORWARD = (0, 1, 0), (0, -1, 0), (0, 0, 1)


def _nodes() -> list[tuple[str, str, str, tuple[int, int, int]]]:
    """Name, parent, the joint that it sits at, and its direction from its parent at rest."""
    nodes = [
        ("Spine", "Hips", "pelvis", _UP),
        ("Chest", "Spine", "neck", _UP),
        ("Neck", "Chest", "neck", _UP),
        ("Head", "Neck", "head", _UP),
    ]
    for side, out in (("Left", (1, 0, 0)), ("Right", (-1, 0, 0))):
        s = side.lower()
        arm = [
            ("Shoulder", "neck", out),
            ("Arm", f"{s}_shoulder", out),
            ("ForeArm", f"{s}_elbow", out),
            ("Hand", f"{s}_wrist", out),
            ("Fingers", f"{s}_hand", out),
        ]
        leg = [
            ("HipJoint", "pelvis", out),
            ("UpLeg", f"{s}_hip", out),
            ("Leg", f"{s}_knee", _DOWN),
            ("Foot", f"{s}_ankle", _DOWN),
            ("ToeBase", f"{s}_toe", _FORWARD),
        ]
        for base, limb in (("Chest", arm), ("Hips", leg)):
            parents = [base, *(side + name for name, _, _ in limb)]
            nodes += [(side + name, parent, joint, rest) for (name, joint, rest), parent in zip(limb, parents)]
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


def plain_bvh(motion: Motion) -> str:
    from scipy.spatial.transform import Rotation

    joints, still = _with_trunk(motion), np.tile(np.eye(3), (motion.frames, 1, 1))
    at, skeleton = {"Hips": "pelvis"}, dict[str, tuple[str | None, list[float]]](Hips=(None, [0, 0, 0]))
    aims = {}
    for name, parent, joint, rest in _nodes():
        if parent in skeleton and joint in joints:
            bone = joints[joint] - joints[at[parent]]
            length = float(np.median(np.linalg.norm(bone, axis=1)))
            at[name], skeleton[name] = joint, (parent, [length * axis for axis in rest])
            if length:
                aims[parent] = np.array(rest, float), unit(bone)
    for name in set(skeleton) - {parent for parent, _ in skeleton.values()}:
        skeleton[f"{name} end"] = name, [0, 0, 0]

    hierarchy, order = hierarchy_text(skeleton)
    world: dict[str | None, Array] = {None: still}
    columns = [joints["pelvis"]]
    for name in order:
        above, local = world[skeleton[name][0]], still
        if name in aims:
            local = _swing(aims[name][0], np.einsum("fji,fj->fi", above, aims[name][1]))
        elif (
            name in ("Hips", "Chest")
            and (facing := _facing(joints, "hip" if name == "Hips" else "shoulder", motion.frames)) is not None
        ):
            local = above.swapaxes(1, 2) @ facing
        world[name] = above @ local
        with warnings.catch_warnings(action="ignore"):  # at gimbal lock the angles are not unique, but still right
            columns.append(np.degrees(np.unwrap(Rotation.from_matrix(local).as_euler("ZXY"), axis=0)))
    return bvh_text(hierarchy, np.hstack(columns), motion.fps)

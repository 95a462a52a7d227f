"""From a reader's skeleton to the 19 joints: by names, else by shape, and checked by geometry."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from limbseek.compute.arrays import runs_of, unit
from limbseek.compute.types import Array
from limbseek.errors import FormatError
from limbseek.formats import limits
from limbseek.formats.rigs import orientation
from limbseek.formats.rigs.by_markers import joints_by_label, with_hip_centres
from limbseek.formats.rigs.by_name import limbs_by_name, trunk_joints
from limbseek.formats.rigs.by_shape import head_by_shape, limbs_by_shape
from limbseek.formats.rigs.rig_file import Rig
from limbseek.formats.rigs.skeleton_tree import JointMap, RigTree
from limbseek.formats.take import Skeleton
from limbseek.motion.joints import ARM_JOINTS, JOINTS, LEG_JOINTS, SIDES
from limbseek.motion.notes import warning
from limbseek.motion.signal import fill_gaps

SHORT_GAP_SECONDS = 0.25
_LIMBS = [[f"{side}_{joint}" for joint in chain] for side in SIDES for chain in (ARM_JOINTS, LEG_JOINTS)]


@dataclass(frozen=True)
class Body:
    joints: dict[str, Array]
    rig: Rig  # as it was guessed or given
    notes: list[str]


def _tracks(skeleton: Skeleton, found: JointMap, frames: Array) -> dict[str, Array]:
    nodes = sorted({node for group in found.values() for node in group})
    positions = skeleton.positions(frames, np.array(nodes, np.int64))
    positions = np.ascontiguousarray(positions.swapaxes(0, 1))
    slots = {joint: [nodes.index(node) for node in found[joint]] for joint in JOINTS if joint in found}
    return {j: positions[s[0]] if len(s) == 1 else positions[s].mean(axis=0) for j, s in slots.items()}


def _whole_limbs(found: JointMap) -> list[list[str]]:
    return [limb for limb in _LIMBS if all(joint in found for joint in limb[:3])]


def _plausible(tree: RigTree, found: JointMap) -> JointMap:
    """Without the limbs whose two long bones are far from equal."""
    dropped = set()
    for limb in _whole_limbs(found):
        upper, lower = (tree.distance(found[limb[n]], found[limb[n + 1]]) for n in (0, 1))
        if not 0.4 * lower < upper < 2.5 * lower:
            dropped.update(limb)
    return {joint: nodes for joint, nodes in found.items() if joint not in dropped}


def _on_all_fours(joints: dict[str, Array]) -> bool:
    arms, legs = orientation.bones(joints, "shoulder", "wrist"), orientation.bones(joints, "hip", "ankle")
    if not (arms and legs and "neck" in joints and "pelvis" in joints):
        return False
    upright = (unit(joints["neck"] - joints["pelvis"]) * unit(np.sum(legs, axis=0))).sum(axis=1)
    return bool(np.median(upright) < 0.6 and orientation.length(arms) > 0.4 * orientation.length(legs))


def _guess(skeleton: Skeleton) -> tuple[JointMap, str]:
    tree = RigTree(skeleton)
    if skeleton.is_cloud:
        return _plausible(tree, joints_by_label(skeleton)), "joints found by the points' labels"
    limbs, by_name = _plausible(tree, limbs_by_name(tree)), True
    if len(limbs) < 12 and len(_whole_limbs(shaped := _plausible(tree, limbs_by_shape(tree)))) == 4:
        limbs, by_name = shaped, False
    found = limbs | trunk_joints(tree, limbs)
    if "head" not in found:
        found |= head_by_shape(tree, limbs)
    # People crawl too, so a rig with human names must also have a tail to count as an animal.
    animal = not by_name or any(name.role == "tail" for name in tree.names)
    if found and animal and _on_all_fours({j: tree.poses[:, nodes].mean(axis=1) for j, nodes in found.items()}):
        return {}, ""
    return found, "joints found by their names" if by_name else "joints found by the skeleton's shape"


def _given(skeleton: Skeleton, rig: Rig, where: str) -> JointMap | None:
    """None if the rig file is for another skeleton altogether."""
    nodes = {name: node for node, name in reversed(list(enumerate(skeleton.names)))}
    named = [name for names in rig.joints.values() for name in names]
    if named and not any(name in nodes for name in named):
        return None
    if missing := [name for name in named if name not in nodes]:
        raise FormatError(f"{where}: it has no joint {missing[0]!r}, which the rig file names")
    return {joint: tuple(nodes[name] for name in names) for joint, names in rig.joints.items()}


def _bridge_short_gaps(joints: dict[str, Array], fps: float) -> list[str]:
    """Long gaps stay NaN, and are reported."""
    short, long = 0, {}
    for joint, track in joints.items():
        if np.isnan(track.sum()):
            joints[joint] = bridged = fill_gaps(track)
            for start, stop in zip(*runs_of(np.isnan(track.sum(axis=1)))):
                if stop - start > SHORT_GAP_SECONDS * fps:
                    bridged[start:stop] = np.nan
                    long[stop - start] = f"{joint} from {start / fps:.2f} to {stop / fps:.2f} s"
                else:
                    short += 1
    notes = [f"{short} short gaps were filled"] if short else []
    if long:
        notes.append(warning(f"it has long gaps, the longest in {long[max(long)]}; searches bridge them"))
    return notes


def with_derived_points(skeleton: Skeleton) -> Skeleton:
    return with_hip_centres(skeleton) if skeleton.is_cloud else skeleton


def find_body(skeleton: Skeleton, rig: Rig | None, fps: float, where: str) -> Body | None:
    found, note = _guess(skeleton)
    notes = [note]
    if rig and (given := _given(skeleton, rig, where)) is not None:
        found, notes = {joint: nodes for joint, nodes in (found | given).items() if nodes}, ["joints from the rig file"]
    elif rig:
        rig, notes = None, [note, warning("the rig file names none of its joints, so it was not used")]
    if not _whole_limbs(found):
        return None
    limits.check(where, "frames", skeleton.frames, limits.FRAMES)
    joints = _tracks(skeleton, found, np.arange(skeleton.frames))
    notes += _bridge_short_gaps(joints, fps)

    sample = orientation.sampled(joints)
    up = (rig and rig.up) or orientation.up_axis(sample)
    left_handed = rig.left_handed if rig and rig.left_handed is not None else orientation.is_left_handed(sample)
    notes += [f"up is {up}", orientation.unit_note(sample)]
    notes += ["its axes are left-handed, so X was flipped"] * left_handed
    if up != "+Y" or left_handed:
        turn = np.array(orientation.TO_Y_UP[up], float).T * [-1 if left_handed else 1, 1, 1]
        joints = {joint: track @ turn for joint, track in joints.items()}
    mapping = {joint: tuple(skeleton.names[node] for node in found[joint]) for joint in joints}
    return Body(joints, Rig(mapping, up, left_handed), notes)


def plain_channels(skeleton: Skeleton, where: str) -> Array:
    """Loose points as they are. A skeleton's nodes from its first fork, turned so that its bulk lies ahead."""
    limits.check(where, "channels", 3 * len(skeleton.names), limits.CHANNELS)
    limits.check(where, "values", 3 * len(skeleton.names) * skeleton.frames, limits.VALUES)
    positions = skeleton.positions(np.arange(skeleton.frames), np.arange(len(skeleton.names)))
    sizes = np.ones(len(skeleton.names), np.int64)
    for node, parent in reversed(list(enumerate(skeleton.parents))):
        sizes[parent] += sizes[node] * (parent >= 0)
    branches = np.bincount([p for p, size in zip(skeleton.parents, sizes) if p >= 0 and size > 2], minlength=1)
    if branches.max() > 1:
        positions = positions - positions[:, [(branches > 1).argmax()]]
        bulk = positions.mean(axis=1, keepdims=True)
        if np.median(np.abs(unit(bulk)[..., 1])) < 0.8:  # an upright creature has no such heading
            sin, cos = np.moveaxis(unit(bulk[..., ::2]), 2, 0)
            x, y, z = np.moveaxis(positions, 2, 0)
            positions = np.stack([x * cos - z * sin, y, x * sin + z * cos], axis=2)
    return positions.reshape(skeleton.frames, -1)

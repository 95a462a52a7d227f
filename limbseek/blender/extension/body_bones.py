"""The bones that make an armature's body, as one tree.

A control rig has several bones at each joint. Those that deform the mesh are the body, though they may hang from the
others and not from each other.
"""

from __future__ import annotations

from typing import Any

from mathutils.geometry import intersect_point_line

# Two bones lie in one place if their ends are within this share of their length.
_SAME_PLACE = 0.02


def _is_twin(bone: Any, other: Any) -> bool:
    apart = max((bone.head_local - other.head_local).length, (bone.tail_local - other.tail_local).length)
    return bool(apart <= _SAME_PLACE * bone.length)


def _distance(point: Any, bone: Any) -> float:
    _, along = intersect_point_line(point, bone.head_local, bone.tail_local)
    return float((point - bone.head_local.lerp(bone.tail_local, min(max(along, 0), 1))).length)


def nearest_bone(control: Any, body: list[Any]) -> Any:
    """The bone of the body that a control lies at, in the rest pose."""
    middle = (control.head_local + control.tail_local) / 2
    return min(body, key=lambda bone: _distance(middle, bone))


def body_bones(armature: Any) -> list[Any]:
    """Those that deform, or all if none does."""
    bones = list(armature.data.bones)
    return [bone for bone in bones if bone.use_deform] or bones


def parents_in(body: list[Any]) -> dict[str, str | None]:
    """Each bone's nearest ancestor that is in the body, or that has a twin in it."""
    parents: dict[str, str | None] = {bone.name: None for bone in body}

    def is_below(name: str | None, top: str) -> bool:
        while name is not None and name != top:
            name = parents[name]
        return name is not None

    # Real parents come first, so that no twin can close a loop through one.
    for bone in body:
        if bone.parent and bone.parent.name in parents:
            parents[bone.name] = bone.parent.name
    for bone in body:
        for above in bone.parent_recursive:
            if parents[bone.name]:
                break
            twins = [above] if above.name in parents else (other for other in body if _is_twin(above, other))
            parents[bone.name] = next((twin.name for twin in twins if not is_below(twin.name, bone.name)), None)
    return parents

"""Reading an armature as it is posed, after its constraints, IK and drivers."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .body_bones import body_bones, nearest_bone, parents_in
from .capture import Capture, Node, Point
from .client import Fault

LONGEST_SECONDS = 120
_ENOUGH_FPS = 30
_ROOT = Node("origin", -1, (0.0, 0.0, 0.0))


def armature_in(context: Any) -> Any | None:
    """The active armature, or the one that deforms the active mesh."""
    active = context.view_layer.objects.active
    if active is None or active.type == "ARMATURE":
        return active
    return active.find_armature()


def selected_bones(armature: Any) -> list[Any]:
    """Outside Pose Mode a selection cannot be seen, so it does not count."""
    if armature.mode != "POSE":
        return []
    # From Blender 5.0, a pose bone has a selection of its own.
    return [one.bone for one in armature.pose.bones if (one if hasattr(one, "select") else one.bone).select]


def scene_fps(scene: Any) -> float:
    """The frames that the scene plays in a second."""
    return float(scene.render.fps / scene.render.fps_base)


def frame_range(scene: Any) -> tuple[int, int]:
    """The first and last frames of the preview range, or of the scene if that is off."""
    if scene.use_preview_range:
        return scene.frame_preview_start, scene.frame_preview_end
    return scene.frame_start, scene.frame_end


@contextmanager
def playhead_and_poses_kept(scene: Any) -> Iterator[None]:
    """For work that goes to other frames, which throws away what is posed but not yet keyed."""
    frame = scene.frame_current
    subframe = scene.frame_subframe
    holders = [holder for one in scene.objects if one.pose for holder in (one, *one.pose.bones)]
    names = ("location", "rotation_quaternion", "rotation_euler", "rotation_axis_angle", "scale")
    kept = [(holder, name, tuple(getattr(holder, name))) for holder in holders for name in names]
    try:
        yield
    finally:
        scene.frame_set(frame, subframe=subframe)
        for holder, name, values in kept:
            if tuple(getattr(holder, name)) != values:
                setattr(holder, name, values)


class _Sampler:
    """An armature's nodes, and the end of a bone that each one follows."""

    def __init__(self, armature: Any) -> None:
        self._armature = armature
        self._body = body_bones(armature)
        self._ends: list[tuple[str, str]] = []
        self._numbers: dict[str, int] = {}
        self.nodes = [_ROOT]
        parents = parents_in(self._body)
        waiting = [bone for bone in reversed(self._body) if parents[bone.name] is None]
        while waiting:
            bone = waiting.pop()
            self._numbers[bone.name] = len(self.nodes)
            self._add(bone.name, self._numbers.get(parents[bone.name] or "", 0), bone, "head")
            children = [other for other in reversed(self._body) if parents[other.name] == bone.name]
            if not children:
                self._add(f"{bone.name}_end", self._numbers[bone.name], bone, "tail")
            waiting += children

    def _add(self, name: str, parent: int, bone: Any, end: str) -> None:
        rest = self._armature.matrix_world @ getattr(bone, f"{end}_local")
        self.nodes.append(Node(name, parent, rest[:]))
        self._ends.append((bone.name, end))

    def points(self, context: Any) -> list[Point]:
        posed = self._armature.evaluated_get(context.evaluated_depsgraph_get())
        to_world = posed.matrix_world
        bones = posed.pose.bones
        return [_ROOT.rest, *((to_world @ getattr(bones[name], end))[:] for name, end in self._ends)]

    def capture(self, frames: list[list[Point]], fps: float) -> Capture:
        chosen = selected_bones(self._armature)
        controls = [bone for bone in chosen if bone.name not in self._numbers]
        roots = [bone for bone in controls if bone.parent is None and self._body[0] in bone.children_recursive]
        nearest = (nearest_bone(bone, self._body) for bone in controls if bone not in roots)
        return Capture(
            self._armature.name,
            self.nodes,
            frames,
            fps,
            selected=frozenset(self._numbers[bone.name] for bone in chosen if bone.name in self._numbers),
            controlled=frozenset(self._numbers[bone.name] for bone in nearest),
            is_root_selected=bool(roots),
        )


def _sampler_of(armature: Any) -> _Sampler:
    if armature.mode == "EDIT":
        raise Fault("Leave Edit Mode first: an armature has no pose in it.")
    if not armature.data.bones:
        raise Fault(f"“{armature.name}” has no bones.")
    return _Sampler(armature)


def current_pose(context: Any, armature: Any) -> Capture:
    """One frame, with whatever is not yet keyed."""
    sampler = _sampler_of(armature)
    return sampler.capture([sampler.points(context)], scene_fps(context.scene))


def _without_held_ends(frames: list[list[Point]]) -> list[list[Point]]:
    """Before its first key and after its last, a rig only holds its pose. That is no part of the example."""
    changes = [place for place in range(1, len(frames)) if frames[place] != frames[place - 1]]
    return frames[changes[0] - 1 : changes[-1] + 1] if changes else frames[:1]


def motion_in_range(context: Any, armature: Any) -> Capture:
    """The frames of `frame_range`. The playhead is put back."""
    scene = context.scene
    first, last = frame_range(scene)
    fps = scene_fps(scene)
    if (last - first + 1) / fps > LONGEST_SECONDS:
        raise Fault(f"The range is longer than {LONGEST_SECONDS} s. Set a shorter preview range: P in the timeline.")
    sampler = _sampler_of(armature)
    step = max(int(fps / _ENOUGH_FPS + 0.01), 1)
    frames = []
    with playhead_and_poses_kept(scene):
        for frame in range(first, last + 1, step):
            scene.frame_set(frame)
            frames.append(sampler.points(context))
    return sampler.capture(_without_held_ends(frames), fps / step)

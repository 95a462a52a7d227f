"""Autodesk FBX, binary or text, through ufbx."""

from __future__ import annotations

import numpy as np

from limbseek.compute.types import Array
from limbseek.errors import NotMotionError
from limbseek.formats import limits
from limbseek.formats.parsing.keyframes import PATHS, SceneNode, Track, animated_skeleton, frame_times
from limbseek.formats.parsing.reader_subprocess import read_isolated
from limbseek.formats.source import Source
from limbseek.formats.take import ReadOptions, Take


def _tracks(keys: Array) -> dict[tuple[int, str], Track]:
    """From rows of node, path, time and value."""
    groups = np.split(keys, 1 + np.flatnonzero(np.diff(keys[:, :2], axis=0).any(axis=1))) if len(keys) else []
    return {(int(g[0, 0]), PATHS[int(g[0, 1])]): Track(g[:, 2], g[:, 3 : 7 if g[0, 1] == 1 else 6]) for g in groups}


def read_fbx(content: bytes, source: Source, options: ReadOptions) -> list[Take]:
    """One take for each animation stack that moves."""
    where = str(source)
    scene = read_isolated("fbx", "ufbx", content, where)
    limits.check(where, "takes", len(scene["stacks"]), limits.TAKES)
    described = zip(scene["names"].tolist(), scene["parents"].tolist(), scene["rest"])
    nodes = [SceneNode(name, parent, np.split(rest, [3, 7])) for name, parent, rest in described]
    fps, takes = round(float(scene["fps"]), 4) or 30.0, []
    for place, (name, (start, end)) in enumerate(zip(scene["stacks"].tolist(), scene["spans"])):
        tracks = _tracks(scene[f"keys{place}"])
        if moving := [track for track in tracks.values() if track.moves]:
            first, last = min(t.times[0] for t in moving), max(t.times[-1] for t in moving)
            # A stack's own span may trim its keys, but some exporters leave it empty or unrelated.
            if min(last, end) > max(first, start):
                first, last = max(first, start), min(last, end)
            times = frame_times(first, last, fps, where)
            takes.append(
                Take(name, animated_skeleton(nodes, np.flatnonzero(scene["shown"]).tolist(), tracks, times, where), fps)
            )
    if not takes:
        raise NotMotionError(f"{where}: nothing in it moves; it may be a model with no animation")
    return takes

"""Scene graphs animated by keys of translation, rotation and scale, as glTF and FBX have them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from limbseek.compute.arrays import unit
from limbseek.compute.types import Array
from limbseek.errors import FormatError
from limbseek.formats import limits
from limbseek.formats.take import Skeleton

PATHS = ("translation", "rotation", "scale")
# A few sparse keys must not make hours of frames.
MOST_FRAMES = 1_000_000


@dataclass(frozen=True)
class Track:
    times: Array
    values: Array  # (keys, size); for CUBICSPLINE (keys, 3, size): in-tangent, value, out-tangent
    interpolation: str = "LINEAR"

    @property
    def moves(self) -> bool:
        return bool(np.ptp(self.values, axis=0).max() > 1e-7)

    def at(self, times: Array) -> Array:
        """Held at the first and last key outside their range. Four values are a quaternion, x y z w."""
        cubic = self.interpolation == "CUBICSPLINE"
        points = self.values[:, 1] if cubic else self.values
        before = np.clip(np.searchsorted(self.times, times + 1e-6, side="right") - 1, 0, len(points) - 1)
        after = np.minimum(before + 1, len(points) - 1)
        gap = (self.times[after] - self.times[before])[:, None]
        t = np.clip((times - self.times[before])[:, None] / np.maximum(gap, 1e-12), 0, 1) * (gap > 0)
        start, end = points[before], points[after]
        if self.interpolation == "STEP":
            return np.asarray(start)
        if cubic:
            tangents = t * (t - 1) ** 2 * self.values[before, 2] + t * t * (t - 1) * self.values[after, 0]
            return np.asarray(start + (3 - 2 * t) * t * t * (end - start) + gap * tangents)
        if points.shape[1] != 4:
            return np.asarray(start + t * (end - start))
        cosine = (unit(start) * unit(end)).sum(axis=1, keepdims=True)
        angle = np.maximum(np.arccos(np.minimum(np.abs(cosine), 1)), 1e-6)
        end = np.where(cosine < 0, -end, end)
        return np.asarray((np.sin((1 - t) * angle) * start + np.sin(t * angle) * end) / np.sin(angle))


@dataclass(frozen=True)
class SceneNode:
    name: str
    parent: int
    rest: Sequence[Array]  # in the order of PATHS
    matrix: Array | None = None  # 4 × 4, in place of `rest`


def _rotations(quaternions: Array) -> Array:
    x, y, z, w = unit(quaternions).T
    rows = [
        [1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)],
        [2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)],
        [2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)],
    ]
    return np.moveaxis(np.array(rows), 2, 0)


def _lineage(nodes: Sequence[SceneNode], wanted: Sequence[int], where: str) -> list[int]:
    """`wanted` and their ancestors, parents first."""
    depths: dict[int, int] = {-1: 0}
    for node in wanted:
        chain: list[int] = []
        while node not in depths:
            chain.append(node)
            limits.check(where, "levels of nesting", len(chain), limits.DEPTH)
            node = nodes[node].parent
        depths |= {below: depths[node] + step for step, below in enumerate(reversed(chain), 1)}
    limits.check(where, "levels of nesting", max(depths.values()), limits.DEPTH)
    return sorted(set(depths) - {-1}, key=lambda node: (depths[node], node))


def animated_skeleton(
    nodes: Sequence[SceneNode], bones: Sequence[int], tracks: Mapping[tuple[int, str], Track], times: Array, where: str
) -> Skeleton:
    """The `bones` of a scene, with their ancestors, at `times`."""
    order = _lineage(nodes, bones, where)
    limits.check(where, "joints", len(order), limits.JOINTS)

    def positions(frames: Array, chosen: Array) -> Array:
        wanted, result = [order[slot] for slot in chosen], np.empty((len(frames), len(chosen), 3))
        for first in range(0, len(frames), 4096):
            now = times[frames[first : first + 4096]]
            world = {-1: (np.eye(3)[None], np.zeros((1, 3)))}
            for node in _lineage(nodes, wanted, where):
                shift, turn, scale = (
                    tracks[node, path].at(now) if (node, path) in tracks else rest[None]
                    for path, rest in zip(PATHS, nodes[node].rest)
                )
                linear = _rotations(turn) * scale[:, None]
                if (matrix := nodes[node].matrix) is not None:
                    linear, shift = matrix[None, :3, :3], matrix[None, :3, 3]
                above, origin = world[nodes[node].parent]
                world[node] = above @ linear, origin + (above @ shift[..., None])[..., 0]
            for slot, node in enumerate(wanted):
                result[first : first + 4096, slot] = world[node][1]
        return result

    slots = {node: slot for slot, node in enumerate(order)} | {-1: -1}
    return Skeleton([nodes[n].name for n in order], [slots[nodes[n].parent] for n in order], len(times), positions)


def frame_times(start: float, end: float, fps: float, where: str) -> Array:
    if not (np.isfinite([start, end, fps]).all() and end >= start and fps > 0):
        raise FormatError(f"{where}: its key times or frame rate are not valid")
    limits.check(where, "frames", (end - start) * fps, MOST_FRAMES)
    return start + np.arange(int((end - start) * fps + 0.01) + 1) / fps

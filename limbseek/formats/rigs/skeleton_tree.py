"""A skeleton's shape and a sample of its poses, for working out which node is which joint."""

from __future__ import annotations

import math

import numpy as np

from limbseek.compute.arrays import evenly_spaced
from limbseek.compute.types import Array
from limbseek.formats.rigs.names import parse_name
from limbseek.formats.take import Skeleton

# Each of the 19 joints is the mean of one or more nodes.
JointMap = dict[str, tuple[int, ...]]

_SAMPLED_FRAMES = 16


class RigTree:
    """A skeleton's parsed names, children and depths, with (poses, nodes, 3) positions from across its take."""

    def __init__(self, skeleton: Skeleton) -> None:
        self.parents = skeleton.parents
        self.names = [parse_name(name) for name in skeleton.names]
        self.children: list[list[int]] = [[] for _ in self.parents]
        self.depths: list[int] = []
        for node, parent in enumerate(self.parents):
            self.depths.append(self.depths[parent] + 1 if parent >= 0 else 0)
            if parent >= 0:
                self.children[parent].append(node)
        frames = evenly_spaced(skeleton.frames, _SAMPLED_FRAMES)
        self.poses = skeleton.positions(frames, np.arange(len(self.parents)))

    def ancestors(self, node: int) -> list[int]:
        """The nodes from its parent up to the root."""
        found = []
        while (node := self.parents[node]) >= 0:
            found.append(node)
        return found

    def descendants(self, node: int) -> list[int]:
        """The nodes below it, nearest first."""
        found = list(self.children[node])
        for below in found:
            found.extend(self.children[below])
        return found

    def common_ancestor(self, first: int, second: int) -> int | None:
        """The lowest node that has both in its branch; None if they are under different roots."""
        others = {second, *self.ancestors(second)}
        return next((node for node in (first, *self.ancestors(first)) if node in others), None)

    def with_role(self, nodes: list[int], *roles: str) -> list[int]:
        """Those of `nodes` whose names give them one of `roles`, in the same order."""
        return [node for node in nodes if self.names[node].role in roles]

    def is_straight(self, nodes: list[int], tolerance: float) -> bool:
        """Whether the ends are always at least `tolerance` of the path through `nodes` apart."""
        poses = self.poses[:, nodes]
        path = np.linalg.norm(np.diff(poses, axis=1), axis=2).sum(axis=1)
        return bool((np.linalg.norm(poses[:, -1] - poses[:, 0], axis=1) >= tolerance * path).all())

    def distance(self, first: int | tuple[int, ...], second: int | tuple[int, ...]) -> float:
        """The typical distance between two nodes, or between the middles of two groups."""
        apart = self._middle(first) - self._middle(second)
        squares = sorted(square for square in np.vecdot(apart, apart).tolist() if not math.isnan(square))
        return math.sqrt(squares[len(squares) // 2]) if squares else 0.0

    def _middle(self, nodes: int | tuple[int, ...]) -> Array:
        if isinstance(nodes, int):
            return self.poses[:, nodes]
        if len(nodes) == 1:
            return self.poses[:, nodes[0]]
        return np.asarray(sum(self.poses[:, node] for node in nodes) / len(nodes))

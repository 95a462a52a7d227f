"""A skeleton's shape and a sample of its poses, for working out which node is which joint."""

from __future__ import annotations

import numpy as np

from limbseek.compute.arrays import evenly_spaced
from limbseek.formats.names import parse_name
from limbseek.formats.take import Skeleton

# Each of the 19 joints is the mean of one or more nodes.
JointMap = dict[str, tuple[int, ...]]

_SAMPLED_FRAMES = 12


class RigTree:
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
        """From its parent up to the root."""
        found = []
        while (node := self.parents[node]) >= 0:
            found.append(node)
        return found

    def descendants(self, node: int) -> list[int]:
        """Nearest first."""
        found = list(self.children[node])
        for below in found:
            found.extend(self.children[below])
        return found

    def common_ancestor(self, first: int, second: int) -> int | None:
        others = {second, *self.ancestors(second)}
        return next((node for node in (first, *self.ancestors(first)) if node in others), None)

    def with_role(self, nodes: list[int], *roles: str) -> list[int]:
        return [node for node in nodes if self.names[node].role in roles]

    def distance(self, first: int | tuple[int, ...], second: int | tuple[int, ...]) -> float:
        """The typical distance between two nodes, or between the middles of two groups."""
        one, other = (
            self.poses[:, nodes].mean(axis=1) if isinstance(nodes, tuple) else self.poses[:, nodes]
            for nodes in (first, second)
        )
        squares = np.sort(((one - other) ** 2).sum(axis=1))
        return float(np.sqrt(squares[len(squares) // 2]))

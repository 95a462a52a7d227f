"""An armature's motion as plain numbers, and as the BVH file that the server is sent."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

Point = tuple[float, float, float]


class Node(NamedTuple):
    """The head of a bone, or the tail of a last one. `parent` is a node's number, or -1."""

    name: str
    parent: int
    rest: Point


@dataclass(frozen=True)
class Capture:
    """World positions, with Z up.

    Attributes:
        name: The armature's.
        nodes: Depth first, from one root.
        frames: A position for each node, in each frame.
        fps: The rate of `frames`.
        selected: The nodes of the selected bones.
        controlled: The nodes that lie nearest to selected controls.
        is_root_selected: Whether a bone that carries the whole rig is selected.
    """

    name: str
    nodes: list[Node]
    frames: list[list[Point]]
    fps: float
    selected: frozenset[int] = frozenset()
    controlled: frozenset[int] = frozenset()
    is_root_selected: bool = False

    @cached_property
    def numbers(self) -> dict[str, int]:
        """Each node's number, by its name in the file: one word, unlike any other."""
        numbers: dict[str, int] = {}
        for number, node in enumerate(self.nodes):
            word = re.sub(r"[\s{}#/\x00-\x1f\x7f]+", "_", node.name)
            while word in numbers:
                word += "_"
            numbers[word] = number
        return numbers

    def lineage(self, number: int) -> list[int]:
        """A node, and those above it."""
        found = []
        while number >= 0:
            found.append(number)
            number = self.nodes[number].parent
        return found

    def _offsets(self, points: list[Point]) -> list[str]:
        bases = (points[node.parent] if node.parent >= 0 else (0, 0, 0) for node in self.nodes)
        return [" ".join(f"{own - base:.6g}" for own, base in zip(*pair)) for pair in zip(points, bases)]

    def bvh(self) -> bytes:
        """Every node has position channels and no rotations, so stretched and loose bones stay where they are."""
        lines = ["HIERARCHY"]
        depth = 0
        for (name, number), offset in zip(self.numbers.items(), self._offsets([node.rest for node in self.nodes])):
            own_depth = len(self.lineage(number))
            lines += ["}"] * (depth - own_depth + 1)
            depth = own_depth
            keyword = "JOINT" if number else "ROOT"
            lines += [f"{keyword} {name}", "{", f"OFFSET {offset}", "CHANNELS 3 Xposition Yposition Zposition"]
        lines += ["}"] * depth
        lines += ["MOTION", f"Frames: {len(self.frames)}", f"Frame Time: {1 / self.fps:.9f}"]
        lines += [" ".join(self._offsets(points)) for points in self.frames]
        return "\n".join([*lines, ""]).encode()

"""A span of a BVH file, on its own rig and channels."""

from __future__ import annotations

from dataclasses import dataclass, field

from limbseek.compute.types import Array
from limbseek.formats.take import END_SUFFIX
from limbseek.formats.writers.bvh import bvh_text


@dataclass
class BvhNode:
    """A ROOT, JOINT or End Site. A root has the parent -1 and the depth 1; channel names are in lower case."""

    name: str
    parent: int
    depth: int
    offset: tuple[float, ...] | None = None
    channels: list[str] = field(default_factory=list)
    first_column: int = 0


def _hierarchy(nodes: list[BvhNode]) -> str:
    """Written afresh, in the plain spelling that every reader takes."""
    lines = ["HIERARCHY"]
    next_depths = [node.depth for node in nodes[1:]] + [1]
    for node, next_depth in zip(nodes, next_depths):
        indent = "\t" * (node.depth - 1)
        is_end = node.name.endswith(END_SUFFIX)
        keyword = "ROOT" if node.parent < 0 else "JOINT"
        title = "End Site" if is_end else f"{keyword} {node.name}"
        offset = " ".join(f"{value:.10g}" for value in node.offset or (0, 0, 0))
        lines += [indent + title, indent + "{", f"{indent}\tOFFSET {offset}"]
        if node.channels or not is_end:
            lines.append(f"{indent}\tCHANNELS {len(node.channels)} {' '.join(map(str.capitalize, node.channels))}")
        lines += ["\t" * (depth - 1) + "}" for depth in range(node.depth, next_depth - 1, -1)]
    return "\n".join(lines)


def bvh_excerpt(nodes: list[BvhNode], values: Array, frames: Array, fps: float) -> str:
    """The text of a BVH file that holds some `frames` of a file's `values`, for the `nodes` of one ROOT."""
    columns = [node.first_column + step for node in nodes for step in range(len(node.channels))]
    return bvh_text(_hierarchy(nodes), values[frames[:, None], columns], fps, "%.10g")

"""A span of a BVH file, on its own rig and channels."""

from __future__ import annotations

import numpy as np

from limbseek.formats.readers.bvh import BvhNode, parse_bvh
from limbseek.formats.take import END_SUFFIX
from limbseek.formats.writers.bvh import bvh_text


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


def bvh_excerpt(content: bytes, where: str, root: int, frames: range, fps: float, stray: int) -> str:
    """The text of a BVH file that holds some `frames` of one ROOT of the file `content`.

    `root` counts the file's ROOTs. The first `stray` frames are a calibration pose, and the next one stands in.
    """
    file = parse_bvh(content, where)
    roots = [index for index, node in enumerate(file.nodes) if node.parent < 0] + [len(file.nodes)]
    nodes = file.nodes[roots[root] : roots[root + 1]]
    columns = [node.first_column + step for node in nodes for step in range(len(node.channels))]
    rows = np.clip(np.array(frames), stray, len(file.values) - 1)
    return bvh_text(_hierarchy(nodes), file.values[rows[:, None], columns], fps, "%.10g")

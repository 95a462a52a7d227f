"""BVH text from a skeleton and its channel values."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from limbseek.compute.types import Array


class RestBone(NamedTuple):
    """Where a joint sits at rest, from its parent. One with no children is written as an End Site."""

    parent: str | None
    offset: Sequence[float]


def hierarchy_text(skeleton: Mapping[str, RestBone]) -> tuple[str, list[str]]:
    """The HIERARCHY section, and the joints in the order of their channels.

    The root comes first in `skeleton`, and has its position first.
    Every joint then has Z, X and Y rotations in degrees.
    """
    lines = ["HIERARCHY"]
    order = []

    def write(name: str, depth: int) -> None:
        indent = "  " * depth
        below = [child for child, bone in skeleton.items() if bone.parent == name]
        keyword = "JOINT" if depth else "ROOT"
        title = f"{keyword} {name}" if below else "End Site"
        offset = " ".join(f"{value + 0.0:.6g}" for value in skeleton[name].offset)  # adding 0.0 turns -0 into 0
        lines.extend([indent + title, indent + "{", f"{indent}  OFFSET {offset}"])
        if below:
            channels = "3" if depth else "6 Xposition Yposition Zposition"
            lines.append(f"{indent}  CHANNELS {channels} Zrotation Xrotation Yrotation")
            order.append(name)
        for child in below:
            write(child, depth + 1)
        lines.append(indent + "}")

    write(next(iter(skeleton)), 0)
    return "\n".join(lines), order


def bvh_text(hierarchy: str, values: Array, fps: float, number_format: str = "%.8g") -> str:
    """A whole file, from its HIERARCHY section and (frames, channels) values."""
    text = io.StringIO()
    text.write(f"{hierarchy.strip()}\nMOTION\nFrames: {len(values)}\nFrame Time: {1 / fps:.9f}\n")
    np.savetxt(text, values, fmt=number_format)
    return text.getvalue()

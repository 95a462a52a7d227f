"""What readers hand over: takes, each a skeleton or plain channels."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from limbseek.compute.types import Array
from limbseek.formats.rigs.rig_file import Rig
from limbseek.formats.source import Source

END_SUFFIX = "/end"


@dataclass(frozen=True)
class ReadOptions:
    fps: float | None = None
    skeleton: Source | None = None
    take: str | None = None
    rig: Rig | None = None


@dataclass(frozen=True)
class Skeleton:
    """Nodes under the file's own names, axes and unit. Parents come before their children.

    The tip of a bone that has no name of its own is named after the bone, with `END_SUFFIX`.
    """

    names: list[str]
    parents: list[int]
    frames: int
    positions: Callable[[Array, Array], Array]  # (frame numbers, node numbers) -> (frames, nodes, 3)

    @property
    def is_cloud(self) -> bool:
        """Loose points, with no hierarchy."""
        return max(self.parents) < 0


@dataclass(frozen=True)
class Take:
    name: str
    content: Skeleton | Array
    fps: float | None
    notes: tuple[str, ...] = ()
    channels: Array | None = None  # what to use if `content` is no body, in place of its positions

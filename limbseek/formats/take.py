"""What readers hand over: takes, each a skeleton or plain channels."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from limbseek.compute.types import Array
from limbseek.formats.rigs.rig_file import Rig
from limbseek.formats.source import Source
from limbseek.motion.notes import Note

END_SUFFIX = "/end"


@dataclass(frozen=True)
class ReadOptions:
    """What the user said about how to read a file. `load` explains each option."""

    fps: float | None = None
    skeleton: Source | None = None
    take: str | None = None
    rig: Rig | None = None


@dataclass(frozen=True)
class Skeleton:
    """Nodes under the file's own names, axes and unit. Parents come before their children.

    Attributes:
        names: The tip of a bone that has no name of its own is named after the bone, with `END_SUFFIX`.
        parents: For each node, its parent's number, or -1.
        frames: How many frames there are.
        positions: From frame numbers and node numbers to (frames, nodes, 3) world positions. It is a function
            so that nodes which no joint needs, such as fingers, are never computed in full.
    """

    names: list[str]
    parents: list[int]
    frames: int
    positions: Callable[[Array, Array], Array]

    @property
    def is_cloud(self) -> bool:
        """Loose points, with no hierarchy."""
        return max(self.parents) < 0


@dataclass(frozen=True)
class Take:
    """One performance in a file.

    Attributes:
        name: What the file calls it. It may be empty, or the same as another's.
        content: A skeleton or loose points, or else (frames, channels) values.
        fps: Frames per second, or None if the file does not say.
        notes: What the reader guessed or repaired.
        channels: What to use if `content` is no body, in place of its positions.
        format: The reader's name. `read_takes` fills it in.
    """

    name: str
    content: Skeleton | Array
    fps: float | None
    notes: tuple[Note, ...] = ()
    channels: Array | None = None
    format: str = ""

"""Which feature columns belong to which part."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from limbseek.compute.arrays import offsets_of
from limbseek.compute.types import Array
from limbseek.hierarchy import tree

# Frames of features a second.
BODY_RATE = 15.0
# A direction and its velocity.
BONE_COLUMNS = 6
HEIGHT_COLUMNS = 3
PATH_COLUMNS = 3
TRAVEL_COLUMNS = HEIGHT_COLUMNS + PATH_COLUMNS


@dataclass(frozen=True, eq=False)
class Layout:
    """Bodies, or plain channels, which are a hierarchy of one node and one block.

    Within a leaf the first half of the columns is pose and the second half is velocity.

    Attributes:
        rate: Frames of features a second.
        edges: Block b has the columns `edges[b]:edges[b + 1]`.
        centre: The mean of each plain channel; empty for bodies.
        spread: The standard deviation of each plain channel; empty for bodies.
    """

    rate: float
    edges: Array
    centre: Array
    spread: Array

    @classmethod
    def for_channels(cls, rate: float, centre: Array, spread: Array) -> Layout:
        """The layout of plain channels: one block, of their values and then their velocities."""
        return cls(rate, np.array([0, 2 * len(centre)]), centre, spread)

    @property
    def is_body(self) -> bool:
        """Whether this is the layout of bodies, and not of plain channels."""
        return not len(self.centre)

    @cached_property
    def width(self) -> int:
        """The number of feature columns."""
        return int(self.edges[-1])

    @cached_property
    def parts(self) -> tuple[str, ...]:
        """What gets a score of its own: the nodes, parents first, and then a body's path."""
        return (*tree.NODES, tree.PATH) if self.is_body else (tree.ROOT,)

    @cached_property
    def block_weights(self) -> Array:
        """How much each block counts in a distance; (blocks,)."""
        return np.array(tree.BLOCK_WEIGHTS if self.is_body else [1.0], np.float32)

    @cached_property
    def column_blocks(self) -> Array:
        """The block that each column belongs to; (columns,)."""
        return np.repeat(np.arange(len(self.edges) - 1), np.diff(self.edges))

    @cached_property
    def is_pose(self) -> Array:
        """Which columns hold a pose: not velocities, and none of travel; (columns,)."""
        middles = self.edges[:-1] + np.diff(self.edges) // 2
        in_first_half = np.arange(self.width) < middles[self.column_blocks]
        return np.asarray(in_first_half & (self.column_blocks < len(tree.LEAVES)))

    @cached_property
    def pose_edges(self) -> Array:
        """`edges` with each block cut in two: what a single frame shows, then the rest. Height counts as shown."""
        shown = np.diff(self.edges) // 2
        if self.is_body:
            shown[tree.BLOCKS.index(tree.HEIGHT)] = 1
            shown[tree.BLOCKS.index(tree.PATH)] = 0
        halves = np.column_stack([self.edges[:-1], self.edges[:-1] + shown])
        return np.append(halves, self.width)

    @cached_property
    def is_shown_in_one_frame(self) -> Array:
        """Which columns need no second frame; (columns,)."""
        return np.asarray(np.arange(self.width) < self.pose_edges[1::2][self.column_blocks])

    @cached_property
    def node_blocks(self) -> Array:
        """Which blocks lie under each of `parts`; (parts, blocks)."""
        if not self.is_body:
            return np.ones((1, 1), np.bool_)
        return np.array([[block in tree.blocks_of(node) for block in tree.BLOCKS] for node in self.parts])

    @cached_property
    def has_pose(self) -> Array:
        """Which of `parts` show in one frame: all but the path; (parts,)."""
        return np.array([part != tree.PATH for part in self.parts])

    @cached_property
    def sub_bodies(self) -> dict[str, Array]:
        """The blocks that each indexed sub-body is built on."""
        if not self.is_body:
            return {tree.ROOT: np.ones(1, np.bool_)}
        return {name: np.array([b in blocks for b in tree.BLOCKS]) for name, blocks in tree.SUB_BODIES.items()}

    def blocks(self, node: str) -> Array:
        """Which blocks lie under `node`; (blocks,)."""
        mask: Array = self.node_blocks[self.parts.index(node)]
        return mask

    def columns(self, blocks: Array) -> Array:
        """The numbers of the columns in the mask `blocks`."""
        return np.flatnonzero(blocks[self.column_blocks])

    @cached_property
    def _block_bits(self) -> Array:
        return 1 << np.arange(len(self.block_weights))

    def bits(self, blocks: Array) -> Array:
        """Masks of (…, blocks) as numbers, with a bit for each block."""
        return np.asarray(blocks @ self._block_bits)

    def weighted_columns(self, blocks: Array) -> tuple[Array, Array]:
        """Columns, and factors for them under which squared distance is the weighted mean over blocks."""
        columns = self.columns(blocks)
        weights = self.block_weights * blocks
        return columns, np.sqrt(weights / weights.sum())[self.column_blocks[columns]]

    def frames(self, seconds: float) -> int:
        """The whole number of frames nearest to `seconds`, and at least one."""
        return max(1, round(seconds * self.rate))


BODY = Layout(
    BODY_RATE,
    offsets_of([BONE_COLUMNS * len(tree.bones(leaf)) for leaf in tree.LEAVES] + [HEIGHT_COLUMNS, PATH_COLUMNS]),
    np.empty(0),
    np.empty(0),
)

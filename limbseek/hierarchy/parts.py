"""The parts that a query names, and their weights."""

from __future__ import annotations

import difflib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from limbseek.compute.types import Array
from limbseek.errors import QueryError
from limbseek.hierarchy import tree
from limbseek.hierarchy.layout import Layout
from limbseek.motion.joints import other_side

Parts = str | Iterable[str] | Mapping[str, float] | None
PARTS = (*tree.NODES, *tree.ALIASES)


def canonical_part(name: str, layout: Layout) -> str:
    part = "_".join(str(name).lower().replace("-", " ").split())
    if not layout.is_body and part != tree.ROOT:
        raise QueryError(f"no part {name!r}: plain channels have the one part {tree.ROOT!r}")
    if part not in PARTS:
        close = difflib.get_close_matches(part, PARTS, 1)
        hint = f" Did you mean {close[0]}?" if close else ""
        raise QueryError(f"unknown part {name!r}.{hint}\nThe parts are {', '.join(PARTS)}.")
    return part


def named_weights(parts: Parts, layout: Layout) -> dict[str, float]:
    if parts is None or isinstance(parts, str):
        parts = [tree.ROOT if parts is None else parts]
    given = parts if isinstance(parts, Mapping) else dict.fromkeys(parts, 1.0)
    weights: dict[str, float] = {}
    for name, weight in (given or {tree.ROOT: 1.0}).items():
        part = canonical_part(name, layout)
        if not isinstance(weight, int | float | np.number) or not 0 <= weight < math.inf:
            raise QueryError(f"the weight of {part} must be a number of 0 or more, not {weight!r}")
        if weight:
            weights[part] = weights.get(part, 0.0) + float(weight)
    if not weights:
        raise QueryError("every part has the weight 0; give at least one a positive weight")
    return weights


@dataclass(frozen=True, eq=False)
class Selection:
    """Chosen parts, narrowed to the blocks that the query has."""

    layout: Layout
    named: dict[str, float]  # as the user named them, aliases included
    nodes: dict[str, float]  # weights that sum to 1
    present: Array

    @classmethod
    def of(cls, parts: Parts, layout: Layout, present: Array, owner: str = "the query") -> Selection:
        weights = tuple(named_weights(parts, layout).items())
        try:
            return cls._of(weights, layout, present.tobytes())
        except QueryError as error:
            raise QueryError(f"{owner} {error}") from None

    @classmethod
    @lru_cache(maxsize=64)
    def _of(cls, weights: tuple[tuple[str, float], ...], layout: Layout, presence: bytes) -> Selection:
        """Shared between searches, so that what is derived below is derived once."""
        named, present = dict(weights), np.frombuffer(presence, np.bool_).copy()
        nodes: dict[str, float] = {}
        for part, weight in named.items():
            members = [n for n in tree.ALIASES.get(part, (part,)) if (layout.blocks(n) & present).any()]
            if not members:
                raise QueryError(f"lacks the joints of the part {part}; choose a part that it has")
            for node in members:
                nodes[node] = nodes.get(node, 0.0) + weight / max(named.values()) / len(members)
        total = sum(nodes.values())
        return cls(layout, named, {node: weight / total for node, weight in nodes.items()}, present)

    def mirrored(self) -> dict[str, float]:
        return {other_side(part): weight for part, weight in self.named.items()}

    @cached_property
    def block_weights(self) -> Array:
        """(blocks,), summing to 1."""
        weights = np.zeros(len(self.present), np.float32)
        for node, weight in self.nodes.items():
            shares = self.layout.block_weights * (self.layout.blocks(node) & self.present)
            weights += weight * shares / shares.sum()
        return weights

    @cached_property
    def blocks(self) -> Array:
        return self.block_weights > 0

    @cached_property
    def scored_nodes(self) -> Array:
        """(nodes,): the chosen nodes and all below them that the query has."""
        below = {n for node in self.nodes for n in (tree.subtree(node) if self.layout.is_body else (node,))}
        return np.array([n in below and (self.layout.blocks(n) & self.present).any() for n in self.layout.nodes])

    @cached_property
    def node_weights(self) -> Array:
        return np.array([self.nodes.get(node, 0.0) for node in self.layout.nodes])

    @cached_property
    def blocks_in_nodes(self) -> Array:
        """(nodes, blocks): the weights of each scored node's blocks."""
        layout = self.layout
        return np.asarray(
            layout.node_blocks * (layout.block_weights * self.blocks) * self.scored_nodes[:, None], np.float64
        )

    def admits(self, present: Array) -> Array:
        """(clips,): the clips that share something of every chosen part with the query."""
        wanted = self.layout.node_blocks[self.node_weights > 0] & self.present
        return np.asarray((present @ wanted.T).all(axis=1))

    @cached_property
    def sub_bodies(self) -> tuple[str, ...]:
        """The fewest indexed sub-bodies that cover as much of the choice as can be, and nothing else."""
        chosen, covered = [], np.zeros(len(self.present), np.bool_)
        for name, blocks in sorted(self.layout.sub_bodies.items(), key=lambda item: -item[1].sum()):
            if self.blocks[blocks].all() and not covered[blocks].any():
                chosen.append(name)
                covered |= blocks
        return tuple(chosen)

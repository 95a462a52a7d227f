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
PARTS = (*tree.NODES, *tree.ALIASES, tree.PATH)


def parse_parts(words: Iterable[str]) -> dict[str, float] | None:
    """Read words of the form NAME or NAME:WEIGHT, as the command line and the server take them.

    Only the form is checked here; `named_weights` checks names and weights against a library.

    Returns:
        Each name's weight, which is 1 if none is given; or None, the whole body, if there are no words.

    Raises:
        QueryError: A weight is not a number.
    """
    weights = {}
    for word in words:
        name, _, weight = word.partition(":")
        try:
            weights[name] = float(weight or 1)
        except ValueError:
            raise QueryError(f"{word!r} is not NAME or NAME:WEIGHT") from None
    return weights or None


def canonical_part(name: str, layout: Layout) -> str:
    """A part's name as the hierarchy spells it: "Right arm" and "right-arm" are `right_arm`.

    Raises:
        QueryError: The layout has no such part.
    """
    part = "_".join(str(name).lower().replace("-", " ").split())
    if not layout.is_body and part != tree.ROOT:
        raise QueryError(f"no part {name!r}: plain channels have the one part {tree.ROOT!r}")
    if part not in PARTS:
        close = difflib.get_close_matches(part, PARTS, 1)
        hint = f" Did you mean {close[0]}?" if close else ""
        raise QueryError(f"unknown part {name!r}.{hint}\nThe parts are {', '.join(PARTS)}.")
    return part


def _as_mapping(parts: Parts) -> Mapping[str, float]:
    if parts is None:
        return {}
    if isinstance(parts, str):
        return {parts: 1.0}
    if isinstance(parts, Mapping):
        return parts
    return dict.fromkeys(parts, 1.0)


def named_weights(parts: Parts, layout: Layout) -> dict[str, float]:
    """Any way of giving parts, as positive weights by canonical name. No parts means the whole body.

    Raises:
        QueryError: A part is unknown, a weight is negative or not finite, or every weight is 0.
    """
    return _positive(checked_weights(parts, layout)) or {tree.ROOT: 1.0}


def _positive(weights: Mapping[str, float]) -> dict[str, float]:
    return {part: weight for part, weight in weights.items() if weight}


def checked_weights(parts: Parts, layout: Layout) -> dict[str, float]:
    """Weights by canonical name, those of 0 included. Leaving out the path alone still means the whole body."""
    weights: dict[str, float] = {}
    for name, weight in _as_mapping(parts).items():
        part = canonical_part(name, layout)
        if not isinstance(weight, int | float | np.number) or not 0 <= weight < math.inf:
            raise QueryError(f"the weight of {part} must be a number of 0 or more, not {weight!r}")
        weights[part] = weights.get(part, 0.0) + float(weight)
    if not _positive(weights) and set(weights) - {tree.PATH}:
        raise QueryError("every part has the weight 0; give at least one a positive weight")
    return weights


def _has_node(layout: Layout, present: Array, node: str) -> bool:
    """Whether any of the node's blocks is among those `present`."""
    return bool((layout.blocks(node) & present).any())


@dataclass(frozen=True, eq=False)
class Selection:
    """Chosen parts, narrowed to the blocks that the query has.

    Attributes:
        layout: Which feature columns belong to which part.
        named: Weights as the user named them, aliases included.
        nodes: Weights by node of the hierarchy, which sum to 1.
        present: (blocks,): the blocks that the query has, without a path that was given the weight 0.
        given: The weights as they were given, those of 0 included.
    """

    layout: Layout
    named: dict[str, float]
    nodes: dict[str, float]
    present: Array
    given: dict[str, float]

    @classmethod
    def of(cls, parts: Parts, layout: Layout, present: Array, owner: str = "the query") -> Selection:
        """Choose `parts` of a motion that has the blocks `present`. An error calls that motion `owner`.

        Raises:
            QueryError: The parts or weights are not valid, or the motion has nothing of one of the parts.
        """
        weights = tuple(checked_weights(parts, layout).items())
        try:
            return cls._of(weights, layout, present.tobytes())
        except QueryError as error:
            raise QueryError(f"{owner} {error}") from None

    @classmethod
    @lru_cache(maxsize=64)
    def _of(cls, weights: tuple[tuple[str, float], ...], layout: Layout, presence: bytes) -> Selection:
        """Shared between searches, so that what is derived below is derived once."""
        given = dict(weights)
        named = _positive(given) or {tree.ROOT: 1.0}
        present = np.frombuffer(presence, np.bool_).copy()
        if given.get(tree.PATH) == 0:
            present &= ~layout.blocks(tree.PATH)
        heaviest = max(named.values())  # dividing by it first keeps a sum of huge weights finite
        nodes: dict[str, float] = {}
        for part, weight in named.items():
            members = [node for node in tree.ALIASES.get(part, (part,)) if _has_node(layout, present, node)]
            if not members:
                raise QueryError(f"lacks the joints of the part {part}; choose a part that it has")
            for node in members:
                nodes[node] = nodes.get(node, 0.0) + weight / heaviest / len(members)
        total = sum(nodes.values())
        return cls(layout, named, {node: weight / total for node, weight in nodes.items()}, present, given)

    @property
    def names_no_part(self) -> bool:
        """Whether the user left it to limbseek which parts matter."""
        return not _positive(self.given)

    def mirrored(self) -> dict[str, float]:
        """The given weights, with left and right swapped."""
        return {other_side(part): weight for part, weight in self.given.items()}

    @cached_property
    def block_weights(self) -> Array:
        """How much each block counts in a distance: (blocks,), summing to 1."""
        weights = np.zeros(len(self.present), np.float32)
        for node, weight in self.nodes.items():
            shares = self.layout.block_weights * (self.layout.blocks(node) & self.present)
            weights += weight * shares / shares.sum()
        return weights

    @cached_property
    def blocks(self) -> Array:
        """Which blocks are compared: (blocks,)."""
        return self.block_weights > 0

    @cached_property
    def usual_weights(self) -> Array:
        """How much each compared block would count if no part were weighted: (blocks,), summing to 1."""
        weights = self.layout.block_weights * self.blocks
        return np.asarray(weights / weights.sum())

    @cached_property
    def scored_nodes(self) -> Array:
        """The chosen nodes and all below them that the query has: (nodes,)."""
        layout = self.layout
        below = set(self.nodes)
        if layout.is_body:
            for node in below - {tree.PATH}:
                below.update(tree.subtree(node))
        return np.array([node in below and _has_node(layout, self.present, node) for node in layout.parts])

    @cached_property
    def node_weights(self) -> Array:
        """How much each node counts in the overall score: (nodes,), summing to 1."""
        return np.array([self.nodes.get(node, 0.0) for node in self.layout.parts])

    @cached_property
    def blocks_in_nodes(self) -> Array:
        """The weights of each scored node's blocks: (nodes, blocks)."""
        chosen_weights = self.layout.block_weights * self.blocks
        return np.asarray(self.layout.node_blocks * chosen_weights * self.scored_nodes[:, None], np.float64)

    def admits(self, present: Array) -> Array:
        """Which clips share something of every chosen part with the query: (clips, blocks) to (clips,)."""
        wanted = self.layout.node_blocks[self.node_weights > 0] & self.present
        return np.asarray((present @ wanted.T).all(axis=1))

    @cached_property
    def sub_bodies(self) -> tuple[str, ...]:
        """The fewest indexed sub-bodies that cover as much of the choice as can be, and nothing else."""
        chosen = []
        covered = np.zeros(len(self.present), np.bool_)
        sub_bodies = self.layout.sub_bodies
        for name in sorted(sub_bodies, key=lambda name: -sub_bodies[name].sum()):
            blocks = sub_bodies[name]
            if self.blocks[blocks].all() and not covered[blocks].any():
                chosen.append(name)
                covered |= blocks
        return tuple(chosen)

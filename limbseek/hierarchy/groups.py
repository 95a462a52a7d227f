"""The blocks by which the papers' methods describe each part.

A parent leaves out heads, hands and feet, so that rigs with and without them share what is learned. Some parts then
have the same blocks, such as an arm and its limb, and share one group.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from limbseek.compute.types import Array
from limbseek.hierarchy import tree
from limbseek.hierarchy.layout import Layout
from limbseek.hierarchy.parts import Selection


@lru_cache(maxsize=16)
def part_blocks(layout: Layout) -> Array:
    """The blocks of each part's group; (parts, blocks)."""
    is_single = layout.node_blocks.sum(axis=1, keepdims=True) == 1
    return np.asarray(layout.node_blocks & (is_single | layout.sub_bodies[tree.ROOT]))


def group_name(layout: Layout, blocks: Array) -> str:
    """The name under which a group's records are stored."""
    return str(layout.bits(blocks))


@lru_cache(maxsize=16)
def part_groups(layout: Layout) -> dict[str, str]:
    """The name of each part's group."""
    return {part: group_name(layout, blocks) for part, blocks in zip(layout.parts, part_blocks(layout))}


@lru_cache(maxsize=16)
def groups_of(layout: Layout) -> dict[str, Array]:
    """The blocks of every part's group, by its name."""
    return dict(zip(part_groups(layout).values(), part_blocks(layout)))


def comparable_parts(selection: Selection, present: Array) -> Array:
    """The scored parts whose whole group the query and a clip both have; (clips, blocks) to (clips, parts)."""
    lacks_a_block = ~(present & selection.blocks) @ part_blocks(selection.layout).T
    return np.asarray(selection.scored_nodes & ~lacks_a_block)


def scored_groups(selection: Selection) -> list[str]:
    """The names of the groups that a query is scored on, in order."""
    (comparable,) = comparable_parts(selection, selection.present[None])
    groups = part_groups(selection.layout).values()
    return sorted({group for group, is_scored in zip(groups, comparable) if is_scored})


def leading_parts(selection: Selection, comparable: Array) -> Array:
    """Of (clips, parts) `comparable` ones, the chosen parts; and for one that is not, the largest below it that are."""
    parts = selection.layout.parts
    is_open = (selection.node_weights > 0)[None].repeat(len(comparable), axis=0)
    if (comparable >= is_open).all():
        return is_open
    for place, part in enumerate(parts):
        if part not in (tree.ROOT, tree.PATH):
            parent = parts.index(tree.parent(part))
            is_open[:, place] |= is_open[:, parent] & ~comparable[:, parent]
    return np.asarray(is_open & comparable)

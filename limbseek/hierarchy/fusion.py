"""Scores fused from the leaves to the root (Zhang and Guo, 2013, formula 3)."""

from __future__ import annotations

from functools import cache

import numpy as np

from limbseek.compute.types import Array
from limbseek.hierarchy import tree
from limbseek.hierarchy.layout import BODY
from limbseek.hierarchy.parts import Selection

ALPHA = 0.5


@cache
def _steps() -> list[tuple[int, Array, Array]]:
    """Each parent after its children: its column, theirs, and their weights."""
    weights = BODY.node_blocks @ BODY.block_weights
    steps = []
    for node in reversed(tree.NODES):
        if below := [tree.NODES.index(child) for child in tree.children(node)]:
            steps.append((tree.NODES.index(node), np.array(below), weights[below]))
    return steps


def weighted_mean(scores: Array, weights: Array) -> Array:
    """Over the last axis, leaving out NaN; NaN where nothing is left."""
    known = ~np.isnan(scores)
    total = known @ weights
    mean: Array = np.where(known, scores, 0) @ weights / np.where(total > 0, total, np.nan)
    return mean


def fuse(scores: Array, selection: Selection) -> Array:
    """parent ← α · (weighted mean of children) + (1 − α) · parent, within the chosen subtrees.

    `scores` is (spans, nodes), each row for one span of time. NaN marks a node with no score.
    """
    fused = scores.copy()
    for parent, below, weights in _steps() if selection.layout.is_body else ():
        if selection.scored_nodes[parent]:
            own, children = fused[:, parent], weighted_mean(fused[:, below], weights)
            blend = ALPHA * children + (1 - ALPHA) * own
            fused[:, parent] = np.where(np.isnan(blend), np.fmax(own, children), blend)
    return fused


def overall(fused: Array, selection: Selection) -> Array:
    """(spans,): the weighted mean of the chosen nodes' fused scores."""
    columns = [selection.layout.nodes.index(node) for node in selection.nodes]
    return weighted_mean(fused[:, columns], np.array(list(selection.nodes.values())))


def node_means(block_values: Array, present: Array, selection: Selection) -> Array:
    """(spans, nodes) from (spans, blocks): each chosen node's mean over the blocks that both sides have."""
    layout = selection.layout
    weights = (layout.node_blocks * (layout.block_weights * selection.blocks) * selection.scored_nodes[:, None]).T
    total = present @ weights
    means: Array = (block_values * present) @ weights / np.where(total > 0, total, np.nan)
    return means

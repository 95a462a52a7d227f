"""Scores fused from the leaves to the root (Zhang and Guo, 2013, formula 3)."""

from __future__ import annotations

import numpy as np

from limbseek.compute.kernels import kernel
from limbseek.compute.types import Array
from limbseek.hierarchy import tree
from limbseek.hierarchy.layout import BODY
from limbseek.hierarchy.parts import Selection

# The children's share of a parent's fused score.
ALPHA = 0.5
# The root and the path have no parent.
_PARENTS = np.array([-1, *(tree.NODES.index(tree.parent(node)) for node in tree.NODES[1:]), -1])
_WEIGHTS = (BODY.node_blocks @ BODY.block_weights).astype(np.float64)


@kernel
def weighted_means(values: Array, weights: Array) -> Array:
    """The mean of each row under each group's weights, leaving out NaN; NaN where nothing is left.

    `values` is (rows, columns), `weights` is (groups, columns), and the result is (rows, groups).
    """
    means = np.full((len(values), len(weights)), np.nan)
    for group in range(len(weights)):
        columns = np.flatnonzero(weights[group])
        if len(columns) == 0:
            continue
        for row in range(len(values)):
            total = weight = 0.0
            for column in columns:
                if not np.isnan(values[row, column]):
                    total += weights[group, column] * values[row, column]
                    weight += weights[group, column]
            means[row, group] = total / weight
    return means


@kernel
def _fuse(fused: Array, parents: Array, weights: Array, scored: Array, alpha: float) -> None:
    """Children come after their parents, so going backwards finishes each node before its parent needs it."""
    child_totals = np.empty(len(scored))
    child_weights = np.empty(len(scored))
    for row in fused:
        child_totals[:] = 0
        child_weights[:] = 0
        for node in range(len(scored) - 1, -1, -1):
            if scored[node] and child_weights[node] != 0:
                children = child_totals[node] / child_weights[node]
                if np.isnan(row[node]):
                    row[node] = children
                else:
                    row[node] = alpha * children + (1 - alpha) * row[node]
            parent = parents[node]
            if parent >= 0 and not np.isnan(row[node]):
                child_totals[parent] += weights[node] * row[node]
                child_weights[parent] += weights[node]


def fuse(scores: Array, selection: Selection, block_weights: Array | None = None) -> Array:
    """parent ← α · (weighted mean of children) + (1 − α) · parent, within the chosen subtrees.

    `scores` is (spans, nodes), each row for one span of time. NaN marks a node with no score. A child weighs what
    its blocks do, by `block_weights` if they are given.
    """
    fused = np.array(scores, np.float64, order="C")
    weights = _WEIGHTS if block_weights is None else selection.layout.node_blocks @ block_weights.astype(np.float64)
    _fuse(fused, _PARENTS, weights, selection.scored_nodes, ALPHA)
    return fused


def weighted_mean(scores: Array, weights: Array) -> Array:
    """The mean of each row of (rows, columns) under one set of weights, leaving out NaN; (rows,)."""
    return weighted_means(np.ascontiguousarray(scores, np.float64), weights[None].astype(np.float64))[:, 0]


def overall(fused: Array, selection: Selection) -> Array:
    """The weighted mean of the chosen nodes' fused scores; (spans,)."""
    return weighted_mean(fused, selection.node_weights)


def node_means(block_values: Array, present: Array, selection: Selection) -> Array:
    """Each chosen node's mean over the blocks that both sides have; (spans, nodes) from (spans, blocks)."""
    return weighted_means(np.where(present, block_values, np.float64(np.nan)), selection.blocks_in_nodes)

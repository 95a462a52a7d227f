"""Scores fused from the leaves to the root (Zhang and Guo, 2013, formula 3)."""

from __future__ import annotations

import numpy as np

from limbseek.compute.kernels import kernel
from limbseek.compute.types import Array
from limbseek.hierarchy import tree
from limbseek.hierarchy.layout import BODY
from limbseek.hierarchy.parts import Selection

ALPHA = 0.5
_PARENTS = np.array([tree.NODES.index(tree.parent(node)) if node != tree.ROOT else -1 for node in tree.NODES])
_WEIGHTS = (BODY.node_blocks @ BODY.block_weights).astype(np.float64)


@kernel
def weighted_means(values: Array, weights: Array) -> Array:
    """(rows, groups) from (rows, columns) and (groups, columns), leaving out NaN; NaN where nothing is left."""
    means = np.full((len(values), len(weights)), np.nan)
    for group in range(len(weights)):
        columns = np.flatnonzero(weights[group])
        for row in range(len(values) if len(columns) else 0):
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
    totals, shares = np.empty(len(scored)), np.empty(len(scored))
    for row in fused:
        totals[:] = shares[:] = 0
        for node in range(len(scored) - 1, -1, -1):
            if scored[node] and shares[node]:
                children = totals[node] / shares[node]
                row[node] = children if np.isnan(row[node]) else alpha * children + (1 - alpha) * row[node]
            if node and not np.isnan(row[node]):
                totals[parents[node]] += weights[node] * row[node]
                shares[parents[node]] += weights[node]


def fuse(scores: Array, selection: Selection) -> Array:
    """parent ← α · (weighted mean of children) + (1 − α) · parent, within the chosen subtrees.

    `scores` is (spans, nodes), each row for one span of time. NaN marks a node with no score.
    """
    fused = np.array(scores, np.float64, order="C")
    _fuse(fused, _PARENTS, _WEIGHTS, selection.scored_nodes, ALPHA)
    return fused


def weighted_mean(scores: Array, weights: Array) -> Array:
    return weighted_means(np.ascontiguousarray(scores, np.float64), weights[None].astype(np.float64))[:, 0]


def overall(fused: Array, selection: Selection) -> Array:
    """(spans,): the weighted mean of the chosen nodes' fused scores."""
    return weighted_mean(fused, selection.node_weights)


def node_means(block_values: Array, present: Array, selection: Selection) -> Array:
    """(spans, nodes) from (spans, blocks): each chosen node's mean over the blocks that both sides have."""
    return weighted_means(np.where(present, block_values, np.float64(np.nan)), selection.blocks_in_nodes)

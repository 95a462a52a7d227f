"""An ID3 decision tree over which joints of two motions are close (Quinlan, 1986)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from limbseek.compute.types import Array

SIMILAR, DISSIMILAR = -1, -2
JOINT, IF_CLOSE, IF_FAR = range(3)
# Spans at which the tree stops are still ranked, and one joint would be too little to rank them by.
LEAST_DEPTH = 2
MOST_DEPTH = 4
LEAST_EXAMPLES = 10
# Similar pairs weigh this much in all. More would send more spans on to have every joint compared.
SIMILAR_WEIGHT = 0.3


def _entropy(positive: Array, negative: Array) -> Array:
    """Times the weight of the examples."""
    total = np.maximum(positive + negative, 1e-12)
    return np.asarray(-sum(part * np.log2(np.maximum(part / total, 1e-12)) for part in (positive, negative)))


def _gains(close: Array, weights: Array) -> Array:
    """For each column of (examples, attributes). `weights` is (2, examples): as similar, and as dissimilar."""
    inside, totals = weights @ close, weights.sum(axis=1, keepdims=True)
    return np.asarray(_entropy(*totals) - _entropy(*inside) - _entropy(*(totals - inside)))


@dataclass(frozen=True)
class DecisionTree:
    thresholds: Array  # (joints,): a distance up to this is close
    nodes: Array  # (nodes, 3): the joint tested, and where to go: a node, SIMILAR or DISSIMILAR. Empty: all similar.

    @classmethod
    def fit(cls, distances: Array, similar: Array) -> DecisionTree:
        """From (pairs, joints) distances. A joint's threshold is the one with the most information gain."""
        shares = SIMILAR_WEIGHT / max(similar.sum(), 1), (1 - SIMILAR_WEIGHT) / max((~similar).sum(), 1)
        weights = np.stack([similar * shares[0], ~similar * shares[1]])
        options = np.quantile(distances, np.linspace(0.05, 0.95, 19), axis=0).T
        thresholds = np.array(
            [cuts[_gains(column[:, None] <= cuts, weights).argmax()] for column, cuts in zip(distances.T, options)]
        )
        close, nodes = distances <= thresholds, list[list[int]]()

        def grow(rows: Array, depth: int) -> int:
            gains, (positive, negative) = _gains(close[rows], weights[:, rows]), weights[:, rows].sum(axis=1)
            if (
                depth == MOST_DEPTH
                or len(rows) < LEAST_EXAMPLES
                or gains.max() < (0.004 if depth >= LEAST_DEPTH else 1e-9)
            ):
                return SIMILAR if positive >= negative else DISSIMILAR
            joint, node = int(gains.argmax()), len(nodes)
            nodes.append([joint])
            branches = [grow(rows[close[rows, joint] == side], depth + 1) for side in (True, False)]
            if branches[0] == branches[1] and (depth >= LEAST_DEPTH or branches[0] == SIMILAR):  # it decides nothing
                nodes.pop()
                return branches[0]
            nodes[node] += branches
            return node

        grow(np.arange(len(similar)), 0)
        return cls(thresholds, np.array(nodes, np.int64).reshape(-1, 3))

    def predict(self, distances: Array) -> Array:
        at = np.full(len(distances), 0 if len(self.nodes) else SIMILAR)
        while (rows := np.flatnonzero(at >= 0)).size:
            joint, if_close, if_far = self.nodes[at[rows]].T
            at[rows] = np.where(distances[rows, joint] <= self.thresholds[joint], if_close, if_far)
        return np.asarray(at == SIMILAR)

    def describe(self, names: Sequence[str], node: int | None = None, indent: str = "") -> str:
        node = (0 if len(self.nodes) else SIMILAR) if node is None else node
        if node < 0:
            return "compare all joints\n" if node == SIMILAR else "stop: not similar\n"
        joint, if_close, if_far = self.nodes[node].tolist()
        return (
            f"{names[joint]} within {self.thresholds[joint]:.2f}?\n"
            f"{indent}├─ yes: {self.describe(names, if_close, indent + '│  ')}"
            f"{indent}└─ no: {self.describe(names, if_far, indent + '   ')}"
        )

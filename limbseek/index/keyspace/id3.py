"""An ID3 decision tree over which joints of two motions are close (Quinlan, 1986)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from limbseek.compute.types import Array

# The two verdicts. A branch leads to one of these or to a node, whose number is not negative.
SIMILAR = -1
DISSIMILAR = -2
# Spans at which the tree stops are still ranked, and one joint would be too little to rank them by.
LEAST_DEPTH = 2
MOST_DEPTH = 4
LEAST_EXAMPLES = 10
# The information, in bits, that a test must gain. Above `LEAST_DEPTH`, any that is not rounding error will do.
LEAST_GAIN = 0.004
_ANY_GAIN = 1e-9
# Similar pairs weigh this much in all. More would send more spans on to have every joint compared.
SIMILAR_WEIGHT = 0.3
# The quantiles of a joint's distances that are tried as its threshold.
_THRESHOLD_QUANTILES = np.linspace(0.05, 0.95, 19)
_TINY = 1e-12


class DecisionTree(NamedTuple):
    """Which joints to compare first, and when to stop. Node 0 is the root; a tree of no nodes finds all similar."""

    thresholds: Array  # (joints,): a distance up to this is close
    joints: Array  # (nodes,): the joint that each node tests
    if_close: Array  # (nodes,): the next node, SIMILAR or DISSIMILAR
    if_far: Array  # (nodes,)

    @classmethod
    def without_tests(cls, joint_count: int) -> DecisionTree:
        """The tree that never stops early."""
        no_nodes = np.empty(0, np.int64)
        return cls(np.zeros(joint_count), no_nodes, no_nodes, no_nodes)

    @classmethod
    def fit(cls, distances: Array, similar: Array) -> DecisionTree:
        """Learn a tree from pairs of motions: (pairs, joints) of distances, and (pairs,) of which are similar."""
        weights = _class_weights(similar)
        thresholds = _best_thresholds(distances, weights)
        grower = _Grower(distances <= thresholds, weights)
        grower.grow(np.arange(len(similar)), depth=0)
        return cls(
            thresholds,
            joints=np.array([node.joint for node in grower.nodes], np.int64),
            if_close=np.array([node.if_close for node in grower.nodes], np.int64),
            if_far=np.array([node.if_far for node in grower.nodes], np.int64),
        )

    @property
    def root(self) -> int:
        """Where a walk starts."""
        return 0 if len(self.joints) else SIMILAR

    def predict(self, distances: Array) -> Array:
        """Which pairs are similar, from (pairs, joints) of distances."""
        reached = np.full(len(distances), self.root)
        while (undecided := np.flatnonzero(reached >= 0)).size:
            nodes = reached[undecided]
            joints = self.joints[nodes]
            close = distances[undecided, joints] <= self.thresholds[joints]
            reached[undecided] = np.where(close, self.if_close[nodes], self.if_far[nodes])
        return np.asarray(reached == SIMILAR)

    def describe(self, names: Sequence[str]) -> str:
        """Draw the tree as lines of text, given the name of each joint."""
        return self._describe(names, self.root, indent="")

    def _describe(self, names: Sequence[str], node: int, indent: str) -> str:
        if node == SIMILAR:
            return "compare all joints\n"
        if node == DISSIMILAR:
            return "stop: not similar\n"
        joint = self.joints[node]
        return (
            f"{names[joint]} within {self.thresholds[joint]:.2f}?\n"
            f"{indent}├─ yes: {self._describe(names, self.if_close[node], indent + '│  ')}"
            f"{indent}└─ no: {self._describe(names, self.if_far[node], indent + '   ')}"
        )


def _class_weights(similar: Array) -> Array:
    """(2, examples): what each example weighs as similar, and as dissimilar. One of the two is 0."""
    each_similar = SIMILAR_WEIGHT / max(similar.sum(), 1)
    each_dissimilar = (1 - SIMILAR_WEIGHT) / max((~similar).sum(), 1)
    return np.stack([similar * each_similar, ~similar * each_dissimilar])


def _weighted_entropy(class_totals: Array) -> Array:
    """The entropy in bits of each set of examples, times its weight, from (2, sets) of its weight in each class."""
    shares = class_totals / np.maximum(class_totals.sum(axis=0), _TINY)
    return np.asarray(-(class_totals * np.log2(np.maximum(shares, _TINY))).sum(axis=0))


def _gains(close: Array, weights: Array) -> Array:
    """The information gained by splitting on each column of (examples, tests), given the `_class_weights`."""
    all_examples = weights.sum(axis=1, keepdims=True)
    close_examples = weights @ close
    far_examples = all_examples - close_examples
    before = _weighted_entropy(all_examples)
    return np.asarray(before - _weighted_entropy(close_examples) - _weighted_entropy(far_examples))


def _best_thresholds(distances: Array, weights: Array) -> Array:
    """For each joint, the threshold that gains most information on its own."""
    thresholds = []
    for joint_distances in distances.T:
        candidates = np.quantile(joint_distances, _THRESHOLD_QUANTILES)
        gains = _gains(joint_distances[:, None] <= candidates, weights)
        thresholds.append(candidates[gains.argmax()])
    return np.array(thresholds)


@dataclass
class _Node:
    joint: int
    if_close: int = SIMILAR
    if_far: int = SIMILAR


@dataclass
class _Grower:
    close: Array  # (examples, joints)
    weights: Array  # (2, examples)
    nodes: list[_Node] = field(default_factory=list)

    def grow(self, rows: Array, depth: int) -> int:
        """Add the subtree that classifies these examples. Returns its first node, or a verdict if it needs none."""
        weights = self.weights[:, rows]
        gains = _gains(self.close[rows], weights)
        deep_enough = depth >= LEAST_DEPTH
        least_gain = LEAST_GAIN if deep_enough else _ANY_GAIN
        if depth == MOST_DEPTH or len(rows) < LEAST_EXAMPLES or gains.max() < least_gain:
            similar, dissimilar = weights.sum(axis=1)
            return SIMILAR if similar >= dissimilar else DISSIMILAR

        number = len(self.nodes)
        node = _Node(int(gains.argmax()))
        self.nodes.append(node)
        is_close = self.close[rows, node.joint]
        node.if_close = self.grow(rows[is_close], depth + 1)
        node.if_far = self.grow(rows[~is_close], depth + 1)
        # A test that decides nothing is dropped, unless the spans that stop here need its joint to be ranked by.
        if node.if_close == node.if_far and (deep_enough or node.if_close == SIMILAR):
            self.nodes.pop()
            return node.if_close
        return number

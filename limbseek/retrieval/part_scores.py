"""A match's scores by the name of each part."""

from __future__ import annotations

import numpy as np

from limbseek.hierarchy import tree
from limbseek.hierarchy.fusion import weighted_mean
from limbseek.hierarchy.parts import Selection
from limbseek.motion.joints import other_side
from limbseek.retrieval.matches import Matches


def part_scores(matches: Matches, selection: Selection) -> list[dict[str, float]]:
    nodes, scores = list(selection.layout.nodes), matches.node_scores
    if matches.mirrored.any():
        swapped = scores[:, [nodes.index(other_side(node)) for node in nodes]]
        scores = np.where(matches.mirrored[:, None], swapped, scores)
    for alias in (name for name in selection.named if name in tree.ALIASES):
        members = scores[:, [nodes.index(node) for node in tree.ALIASES[alias]]]
        scores = np.column_stack([scores, weighted_mean(members, np.ones(members.shape[1]))])
        nodes.append(alias)
    rows = scores.astype(np.float64).round(6).tolist()
    return [{node: score for node, score in zip(nodes, row) if score == score} for row in rows]

"""A match's scores by the name of each part."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping

import numpy as np

from limbseek.hierarchy import tree
from limbseek.hierarchy.fusion import weighted_mean
from limbseek.hierarchy.layout import Layout
from limbseek.motion.joints import other_side
from limbseek.retrieval.matches import Matches
from limbseek.retrieval.query import Query
from limbseek.retrieval.ranking.emphasis import BLOCK_SHARES, MAIN_PARTS


def part_weights(query: Query) -> dict[str, float]:
    """Each part's share of a search, largest first: the parts that were named, or the main ones if none was."""
    selection = query.selection
    if selection.names_no_part and selection.layout.is_body:
        return shares_of(dict(zip(MAIN_PARTS, (BLOCK_SHARES @ query.block_weights).tolist())))
    return shares_of(selection.named)


def shares_of(weights: Mapping[str, float]) -> dict[str, float]:
    """Positive weights that sum to 1, largest first."""
    heaviest = max(weights.values())  # dividing by it first keeps a sum of huge weights finite
    total = sum(weight / heaviest for weight in weights.values())
    ordered = sorted(weights, key=lambda part: -weights[part])
    return {part: round(weights[part] / heaviest / total, 6) for part in ordered if weights[part]}


def part_scores(matches: Matches, layout: Layout, named: Iterable[str]) -> list[dict[str, float]]:
    """For each match, the score of every node that was compared and of every alias that the user named.

    A mirrored match has its sides swapped back, so that the names are those of the query's parts.
    """
    names = list(layout.parts)
    scores = matches.node_scores
    if matches.mirrored.any():
        swapped = scores[:, [names.index(other_side(node)) for node in names]]
        scores = np.where(matches.mirrored[:, None], swapped, scores)
    for part in named:
        if part in tree.ALIASES:
            members = scores[:, [names.index(node) for node in tree.ALIASES[part]]]
            scores = np.column_stack([scores, weighted_mean(members, np.ones(members.shape[1]))])
            names.append(part)
    is_missing = np.isnan(scores)
    is_scored = ~is_missing.all(axis=0)
    names = list(itertools.compress(names, np.asarray(is_scored).tolist()))
    rows = scores[:, is_scored].astype(np.float64).round(6).tolist()
    if np.count_nonzero(~is_missing) == len(rows) * len(names):
        return [dict(zip(names, row)) for row in rows]
    return [{name: score for name, score in zip(names, row) if not math.isnan(score)} for row in rows]

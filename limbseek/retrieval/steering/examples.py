"""An example that is made of one query for each of its parts, measured on one span and fused."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from limbseek.compute.types import Array
from limbseek.hierarchy import tree
from limbseek.retrieval.matches import Matches
from limbseek.retrieval.query import Collection, Query
from limbseek.retrieval.ranking.combine import distances_of, scores_of
from limbseek.retrieval.ranking.excerpts import Excerpts
from limbseek.retrieval.ranking.propose.regions import room_for
from limbseek.retrieval.ranking.staged import StagedQuery
from limbseek.retrieval.ranking.stages import matches_in
from limbseek.retrieval.scope import START

# A part may begin this share of its length before the longest part's span, or end so much after: it may be at
# another phase, and it still happens at the same time.
PHASE_SLACK = 0.2
# The parts' distances are averaged at this power, so that one perfect part cannot make up for a wrong one.
WORST_PART_POWER = 6


@dataclass(frozen=True)
class Example:
    """One query for each part, the longest first, and their shares. An ordinary example has one part."""

    parts: Sequence[StagedQuery]
    shares: Sequence[float]

    @classmethod
    def of(cls, collection: Collection, parts: Sequence[tuple[Query, float]]) -> Example:
        """Prepare (query, weight) pairs."""
        ordered = sorted(parts, key=lambda part: -len(part[0]))
        total = sum(weight for _, weight in ordered)
        # All examples share their excerpts, so those are read whole.
        staged = [StagedQuery.of(collection, query, is_narrow=False) for query, _ in ordered]
        return cls(staged, [weight / total for _, weight in ordered])

    def matches_in(self, excerpts: Excerpts, rows: Array, bounds: Array) -> Matches:
        """Find the longest part within the `bounds` of some `rows`, and each other part about its span."""
        longest, *others = self.parts
        by_part = [matches_in(longest, excerpts, rows, bounds)]
        spans = by_part[0].places[:, START:] - excerpts.to_clip[rows, None]
        for part in others:
            slack = round(PHASE_SLACK * len(part.query))
            around = with_room(spans + np.array([-slack, slack]), excerpts.limits[rows], len(part.query))
            by_part.append(matches_in(part, excerpts, rows, around))
        return self._fused(by_part) if others else by_part[0]

    def _fused(self, by_part: Sequence[Matches]) -> Matches:
        node_scores = np.full_like(by_part[0].node_scores, np.nan)
        node_shares = np.zeros(node_scores.shape[1])
        for part, share, matches in zip(self.parts, self.shares, by_part):
            own = part.query.selection.scored_nodes
            node_scores[:, own] = matches.node_scores[:, own]
            node_shares += share * part.query.selection.node_weights
        _fuse_upwards(node_scores, node_shares)
        scores = _joint_scores(np.column_stack([matches.scores for matches in by_part]), np.array(self.shares))
        copies = np.all([matches.are_copies for matches in by_part], axis=0)
        return Matches(by_part[0].places, scores, node_scores, by_part[0].mirrored, copies)


def with_room(bounds: Array, limits: Array, frames: int) -> Array:
    """(n, 2) bounds kept within `limits`, and widened about their middle if they are too short for so many frames."""
    lengths = bounds[:, 1] - bounds[:, 0]
    margins = np.where(lengths < frames, (room_for(frames) - lengths) // 2, 0)
    return np.column_stack(
        [np.maximum(bounds[:, 0] - margins, limits[:, 0]), np.minimum(bounds[:, 1] + margins, limits[:, 1])]
    )


def _joint_scores(scores: Array, weights: Array) -> Array:
    """One score for each row of (spans, parts)."""
    powers = distances_of(scores.astype(np.float64)) ** WORST_PART_POWER
    return scores_of((powers @ weights / weights.sum()) ** (1 / WORST_PART_POWER))


def _fuse_upwards(node_scores: Array, node_shares: Array) -> None:
    """Score each node in which two of the chosen ones meet, from those below it."""
    chosen = [node for node, share in zip(tree.NODES, node_shares) if share]
    for column, node in enumerate(tree.NODES):
        branches = [child for child in tree.GRAPH.successors(node) if set(tree.subtree(child)) & set(chosen)]
        if len(branches) > 1:
            below = [tree.NODES.index(one) for one in chosen if one in tree.subtree(node)]
            node_scores[:, column] = _joint_scores(node_scores[:, below], node_shares[below])

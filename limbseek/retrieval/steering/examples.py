"""An example that is made of one query for each of its parts, measured on one span and fused."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from limbseek.compute.types import Array
from limbseek.hierarchy import tree
from limbseek.retrieval.matches import Matches
from limbseek.retrieval.methods.auto.candidates import ANCHOR, CLIP, START, STOP, Candidates
from limbseek.retrieval.methods.auto.examination import Examiner, Findings, measure
from limbseek.retrieval.methods.auto.ranking import Search
from limbseek.retrieval.methods.auto.window_search import WindowGoal
from limbseek.retrieval.query import Collection, Query, Shard

# A part may begin this share of its length before the longest part's span, or end so much after: it may be at
# another phase, and it still happens at the same time.
PHASE_SLACK = 0.2
_LEAST_SCORE = 1e-6


class Part(NamedTuple):
    """What a shard needs of one part of an example.

    Attributes:
        query: The part's motion.
        share: Its share of the example.
        examiner: How candidates are measured.
        windows: What the window index is asked for, if it serves every clip.
    """

    query: Query
    share: float
    examiner: Examiner
    windows: WindowGoal | None


@dataclass(frozen=True)
class Example:
    """One search for each part, the longest first, and their shares. An ordinary example has one part."""

    searches: Sequence[Search]
    shares: Sequence[float]

    @classmethod
    def of(cls, collection: Collection, parts: Sequence[tuple[Query, float]]) -> Example:
        """Prepare (query, weight) pairs."""
        ordered = sorted(parts, key=lambda part: -len(part[0]))
        total = sum(weight for _, weight in ordered)
        return cls([Search.of(collection, query) for query, _ in ordered], [weight / total for _, weight in ordered])

    @property
    def parts(self) -> list[Part]:
        """In a form that can be sent to a shard."""
        parts = []
        for search, share in zip(self.searches, self.shares):
            windows = None if search.poses or search.unindexed else search.windows
            parts.append(Part(search.query, share, search.examiner, windows))
        return parts

    def scored(self, findings: Sequence[Findings]) -> Matches:
        """Fuse the findings of each part. The spans are those of the longest."""
        by_part = [search.scored(found) for search, found in zip(self.searches, findings)]
        if len(by_part) == 1:
            return by_part[0]
        node_scores = np.full_like(by_part[0].node_scores, np.nan)
        node_shares = np.zeros(node_scores.shape[1])
        for search, share, matches in zip(self.searches, self.shares, by_part):
            own = search.query.selection.scored_nodes
            node_scores[:, own] = matches.node_scores[:, own]
            node_shares += share * search.query.selection.node_weights
        _fuse_upwards(node_scores, node_shares)
        scores = _harmonic_mean(np.column_stack([matches.scores for matches in by_part]), np.array(self.shares))
        return Matches(by_part[0].places, scores, node_scores, by_part[0].mirrored)


def _harmonic_mean(scores: Array, weights: Array) -> Array:
    """This is the score of the mean squared distance, so one perfect part cannot make up for a wrong one."""
    return np.asarray(weights.sum() / ((1 / np.maximum(scores, _LEAST_SCORE)) @ weights))


def _fuse_upwards(node_scores: Array, node_shares: Array) -> None:
    """Score each node in which two of the chosen ones meet, from those below it."""
    chosen = [node for node, share in zip(tree.NODES, node_shares) if share]
    for column, node in enumerate(tree.NODES):
        branches = [child for child in tree.GRAPH.successors(node) if set(tree.subtree(child)) & set(chosen)]
        if len(branches) > 1:
            below = [tree.NODES.index(one) for one in chosen if one in tree.subtree(node)]
            node_scores[:, column] = _harmonic_mean(node_scores[:, below], node_shares[below])


def _around(shard: Shard, clips: Array, middles: Array, reach: int) -> Array:
    return Candidates.around(shard, clips, middles, reach, np.empty(0)).places


def _with_room(shard: Shard, places: Array, frames: int) -> Array:
    """The places, with any region that is too short for so many frames widened about its anchor."""
    is_short = places[:, STOP] - places[:, START] < frames
    if not is_short.any():
        return places
    widened = _around(shard, places[:, CLIP], places[:, ANCHOR], 2 * frames // 3 + 1)
    return np.where(is_short[:, None], widened, places)


def measure_parts(shard: Shard, parts: Sequence[Part], places: Array) -> list[Findings]:
    """Find the longest part in each region of a shard, and each other part in or about the span that it takes."""
    longest, *others = parts
    found = [measure(shard, longest.query, longest.examiner, _with_room(shard, places, len(longest.query)))]
    clips = places[:, CLIP]
    offsets = shard.corpus.offsets
    spans = found[0].places[:, START:] + offsets[clips, None]
    for part in others:
        slack = round(PHASE_SLACK * len(part.query))
        regions = places.copy()
        regions[:, START] = np.maximum(spans[:, 0] - slack, offsets[clips])
        regions[:, STOP] = np.minimum(spans[:, 1] + slack, offsets[clips + 1])
        regions[:, ANCHOR] = spans.sum(axis=1) // 2
        found.append(measure(shard, part.query, part.examiner, _with_room(shard, regions, len(part.query))))
    return found

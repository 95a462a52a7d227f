"""The stages after proposing, run in order on some excerpts."""

from __future__ import annotations

import numpy as np

from limbseek.compute.types import Array
from limbseek.hierarchy.fusion import overall
from limbseek.retrieval.matches import Matches
from limbseek.retrieval.ranking.align import align
from limbseek.retrieval.ranking.combine import part_scores
from limbseek.retrieval.ranking.copies import are_copies
from limbseek.retrieval.ranking.excerpts import Excerpts
from limbseek.retrieval.ranking.staged import StagedQuery
from limbseek.retrieval.ranking.terms import measure
from limbseek.retrieval.scope import CLIP, SHARD, START


def matches_in(staged: StagedQuery, excerpts: Excerpts, rows: Array, bounds: Array | None = None) -> Matches:
    """The scored span in each of some `rows` of the excerpts, or within other `bounds` for those rows."""
    query = staged.query
    bounds = excerpts.bounds.take(rows, axis=0) if bounds is None else bounds
    aligned = align(query, staged.templates, excerpts.frames, bounds, excerpts.present.take(rows, axis=0))
    terms = measure(staged, excerpts, rows, aligned)
    node_scores = part_scores(terms, staged.weighting)
    places = np.empty((len(rows), 4), np.int64)
    places[:, SHARD] = excerpts.shards[rows]
    places[:, CLIP] = excerpts.slots[rows]
    places[:, START:] = aligned.spans + excerpts.to_clip[rows, None]
    scores = overall(node_scores, query.selection)
    return Matches(places, scores, node_scores, np.zeros(len(rows), np.bool_), are_copies(query, aligned, terms))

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


def matches_in(staged: StagedQuery, excerpts: Excerpts, rows: Array, bounds: Array | None = None) -> Matches:
    """The scored span in each of some `rows` of the excerpts, or within other `bounds` for those rows."""
    query = staged.query
    bounds = excerpts.bounds[rows] if bounds is None else bounds
    spans = align(query, staged.templates, excerpts.frames, bounds, excerpts.present[rows])
    terms = measure(staged, excerpts, rows, spans)
    node_scores = part_scores(terms, staged.weighting)
    to_clip = excerpts.to_clip[rows]
    places = np.column_stack(
        [excerpts.shards[rows], excerpts.clips[rows], spans.starts + to_clip, spans.stops + to_clip]
    )
    scores = overall(node_scores, query.selection)
    return Matches(places, scores, node_scores, np.zeros(len(rows), np.bool_), are_copies(query, spans, terms))

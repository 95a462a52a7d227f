"""The second stage: the span in each excerpt that fits the query best, and how each block compares along it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from limbseek.compute.types import Array
from limbseek.retrieval.query import Query
from limbseek.retrieval.ranking.constant_speed import FAR, LEAST_FRAMES, CopyTemplate, rigid_matches
from limbseek.retrieval.ranking.emphasis import Emphasis
from limbseek.retrieval.ranking.settings import SETTINGS
from limbseek.retrieval.warping import DISTANCE, MISMATCH, VARIANCE, Template, align_template, moments_at_constant_speed

# Exaggeration sets in between these lengths. A brief query has too little to hold its place.
EXAGGERATION_FRAMES = (5, 20)
# Heads, hands and feet are a third of the columns and hardly move the path, so they only follow larger parts.
LEAST_GUIDING_SHARE = 0.15
# A span is also tried at constant speed if warping leaves less than this share of its motion.
# For a query that is not brief, only so many are.
MOST_MISMATCH = 0.5
MOST_TRIED = 48
STILL = 0.04


class Templates(NamedTuple):
    """A query as it is warped, and as it is slid at constant speed."""

    warped: Template
    rigid: CopyTemplate

    @classmethod
    def of(cls, query: Query, emphasis: Emphasis) -> Templates:
        """Prepare a query."""
        exaggeration = float(np.interp(len(query), EXAGGERATION_FRAMES, (1, SETTINGS.exaggeration)))
        weights = query.selection.block_weights
        guiding, _ = column_groups(query, (weights >= LEAST_GUIDING_SHARE * weights.max()).astype(np.float32)[None])
        is_pose = query.selection.layout.is_shown_in_one_frame
        warped = Template(
            query.features, emphasis.frame_weights, emphasis.background.centre, exaggeration, guiding[0], is_pose
        )
        return cls(warped, CopyTemplate.of(query.features, query.selection))


class AlignedSpans(NamedTuple):
    """The best match in each of some stretches of excerpts.

    Attributes:
        starts: (spans,): its first frame among the excerpts' frames.
        stops: (spans,): the frame past its last.
        moments: (moments, spans, blocks), as in `Alignment`.
        rigid_gaps: (spans,): `RigidMatches.gaps`.
        copy_errors: (spans,), as in `RigidMatches`.
    """

    starts: Array
    stops: Array
    moments: Array
    rigid_gaps: Array
    copy_errors: Array


def column_groups(query: Query, weights: Array) -> tuple[Array, Array]:
    """Weights and edges to warp with, from (n, blocks) of weights. One frame is compared only on what it shows."""
    layout = query.selection.layout
    if len(query) > 1:
        return weights, layout.edges
    halves = np.zeros((len(weights), 2 * weights.shape[1]), np.float32)
    halves[:, ::2] = weights
    return halves, layout.pose_edges


def _worth_sliding(query: Query, moments: Array, weights: Array) -> Array:
    """Which spans to try at constant speed: those of which warping leaves the least."""
    mismatches = np.vecdot(moments[MISMATCH], weights) / (np.vecdot(moments[VARIANCE], weights) + STILL)
    limit = MOST_MISMATCH
    if len(query) >= LEAST_FRAMES and len(mismatches) > MOST_TRIED:
        limit = min(limit, np.partition(mismatches, MOST_TRIED)[MOST_TRIED])
    return np.asarray(mismatches <= limit)


def align(query: Query, templates: Templates, frames: Array, bounds: Array, present: Array) -> AlignedSpans:
    """Warp the query within each (start, stop) of `frames`, whose clips have the blocks `present`.

    Warping goes by whole frames, and seeks what is unusual, which in a cycle may not be the query's own turn of it. So
    a span keeps constant speed where that fits better, or where its timing is exactly the query's.
    """
    weights, edges = column_groups(query, query.weights(present))
    spans, _, moments = align_template(templates.warped, frames, bounds, weights, edges, False)
    tried = _worth_sliding(query, moments, weights)
    rigid = rigid_matches(templates.rigid, frames, bounds, present * query.selection.block_weights, tried)
    rows = np.flatnonzero(rigid.gaps < FAR)
    if len(rows):
        unwarped = moments_at_constant_speed(templates.warped, frames, bounds[rows], rigid.starts[rows], edges)
        is_better = np.vecdot(unwarped[DISTANCE] - moments[DISTANCE, rows], weights[rows]) < 0
        is_better |= rigid.copy_errors[rows] < 1
        rows = rows[is_better]
        moments[:, rows] = unwarped[:, is_better]
        starts = np.rint(rigid.starts[rows]).astype(np.int64)
        spans[rows, 0] = np.minimum(np.maximum(starts, bounds[rows, 0]), bounds[rows, 1] - 1)
        spans[rows, 1] = np.minimum(np.maximum(starts + len(query), spans[rows, 0] + 1), bounds[rows, 1])
    by_block = np.ascontiguousarray(moments[:, :, :: weights.shape[1] // present.shape[1]])
    return AlignedSpans(spans[:, 0].copy(), spans[:, 1].copy(), by_block, rigid.gaps, rigid.copy_errors)

"""The second stage: the span in each excerpt that fits the query best, and how each block compares along it."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from limbseek.compute.kernels import kernel
from limbseek.compute.types import Array
from limbseek.hierarchy.layout import TRAVEL_COLUMNS, Layout
from limbseek.hierarchy.parts import Selection
from limbseek.retrieval.query import Query
from limbseek.retrieval.ranking.constant_speed import (
    FAR,
    LEAST_FRAMES,
    CopyTemplate,
    RigidMatches,
    compared_columns,
    rigid_matches,
)
from limbseek.retrieval.ranking.emphasis import Emphasis
from limbseek.retrieval.ranking.settings import SETTINGS
from limbseek.retrieval.warping import (
    DISTANCE,
    MISMATCH,
    VARIANCE,
    Alignment,
    Template,
    align_template,
    moments_at_constant_speed,
)

# Exaggeration sets in between these lengths. A brief query has too little to hold its place.
EXAGGERATION_FRAMES = (5, 20)
# Heads, hands and feet are a third of the columns and hardly move the path, so they only follow larger parts.
LEAST_GUIDING_SHARE = 0.15
# A span is also tried at constant speed if warping leaves less than this share of its motion.
# For a query that is not brief, only so many are.
MOST_MISMATCH = 0.5
MOST_TRIED = 48
STILL = 0.04


class _Columns(NamedTuple):
    """What depends only on the chosen parts: the (1, 2) run of columns that is read, and the rest within that."""

    run: Array
    edges: Array
    guiding: Array
    is_pose: Array
    copied: Array
    copied_blocks: Array


@lru_cache(maxsize=128)
def _columns_of(selection: Selection, is_one_frame: bool, is_narrow: bool) -> _Columns:
    layout = selection.layout
    start, stop = 0, layout.width
    if is_narrow and layout.is_body:
        used = layout.columns(selection.blocks)
        # A path is worked out from all of the travel's columns.
        start = min(int(used[0]), layout.width - TRAVEL_COLUMNS)
        stop = int(used[-1]) + 1
    weights = selection.block_weights
    is_guiding = (weights >= LEAST_GUIDING_SHARE * weights.max()).astype(np.float32)
    guiding, edges = column_groups(layout, is_one_frame, is_guiding[None])
    copied = compared_columns(selection)
    return _Columns(
        np.array([[start, stop]], np.int64),
        np.clip(edges, start, stop) - start,
        guiding[0],
        layout.is_shown_in_one_frame[start:stop],
        copied - start,
        layout.column_blocks[copied],
    )


class Templates(NamedTuple):
    """A query as it is warped, and as it is slid at constant speed.

    Attributes:
        warped: The first.
        rigid: The second.
        columns: The (1, 2) run of feature columns that both have, and that excerpts must be read with.
        edges: Those of the blocks within that, as `column_groups` gives.
    """

    warped: Template
    rigid: CopyTemplate
    columns: Array
    edges: Array

    @classmethod
    def of(cls, query: Query, emphasis: Emphasis, is_narrow: bool) -> Templates:
        """Prepare a query. Unless it `is_narrow`, all columns are kept."""
        brief, long = EXAGGERATION_FRAMES
        exaggeration = 1.0 + (SETTINGS.exaggeration - 1) * min(max((len(query) - brief) / (long - brief), 0), 1)
        own = _columns_of(query.selection, len(query) == 1, is_narrow)
        kept = slice(*own.run[0].tolist())
        frames = np.ascontiguousarray(query.features[:, kept])
        centre = emphasis.background.centre[kept]
        warped = Template(frames, emphasis.frame_weights, centre, exaggeration, own.guiding, own.is_pose)
        rigid = CopyTemplate.of_columns(frames, own.copied, own.copied_blocks, query.selection.layout.is_body)
        return cls(warped, rigid, own.run, own.edges)

    @property
    def first_column(self) -> int:
        """The feature column that is the first of theirs."""
        return int(self.columns[0, 0])


class AlignedSpans(NamedTuple):
    """The best match in each of some stretches of excerpts.

    Attributes:
        spans: (spans, 2): its first frame among the excerpts' frames, and the frame past its last.
        moments: (moments, spans, blocks), as in `Alignment`.
        rigid_gaps: (spans,): `RigidMatches.gaps`.
        copy_errors: (spans,), as in `RigidMatches`.
    """

    spans: Array
    moments: Array
    rigid_gaps: Array
    copy_errors: Array


def column_groups(layout: Layout, is_one_frame: bool, weights: Array) -> tuple[Array, Array]:
    """Weights and edges to warp with, from (n, blocks) of weights. One frame is compared only on what it shows."""
    if not is_one_frame:
        return weights, layout.edges
    halves = np.zeros((len(weights), 2 * weights.shape[1]), np.float32)
    halves[:, ::2] = weights
    return halves, layout.pose_edges


def _worth_sliding(query: Query, moments: Array, weights: Array) -> Array:
    """Which spans to try at constant speed: those of which warping leaves the least."""
    mismatch, variance = np.vecdot(moments[MISMATCH : VARIANCE + 1], weights)
    mismatches = mismatch / (variance + STILL)
    limit = MOST_MISMATCH
    if len(query) >= LEAST_FRAMES and len(mismatches) > MOST_TRIED:
        limit = min(limit, np.sort(mismatches)[MOST_TRIED])
    return np.asarray(mismatches <= limit)


@kernel
def keep_better(
    warped: Alignment, unwarped: Array, rigid: RigidMatches, rows: Array, weights: Array, bounds: Array, length: int
) -> None:
    """Change some `rows` of an alignment to their matches at constant speed, if those fit better or are copies.

    `unwarped` are the moments of those rows' matches, and `length` is the query's.
    """
    for place, row in enumerate(rows):
        gain = 0.0
        for block in range(weights.shape[1]):
            gain += weights[row, block] * (warped.moments[DISTANCE, row, block] - unwarped[DISTANCE, place, block])
        if gain > 0 or rigid.copy_errors[row] < 1:
            for moment in range(len(unwarped)):
                for block in range(weights.shape[1]):
                    warped.moments[moment, row, block] = unwarped[moment, place, block]
            start = int(np.rint(rigid.starts[row]))
            warped.spans[row, 0] = min(max(start, bounds[row, 0]), bounds[row, 1] - 1)
            warped.spans[row, 1] = min(max(start + length, warped.spans[row, 0] + 1), bounds[row, 1])


def align(query: Query, templates: Templates, frames: Array, bounds: Array, present: Array) -> AlignedSpans:
    """Warp the query within each (start, stop) of `frames`, whose clips have the blocks `present`.

    Warping goes by whole frames, and seeks what is unusual, which in a cycle may not be the query's own turn of it. So
    a span keeps constant speed where that fits better, or where its timing is exactly the query's.
    """
    weights, _ = column_groups(query.selection.layout, len(query) == 1, query.weights(present))
    warped = align_template(templates.warped, frames, bounds, weights, templates.edges, False)
    tried = _worth_sliding(query, warped.moments, weights)
    rigid = rigid_matches(templates.rigid, frames, bounds, present * query.selection.block_weights, tried)
    (rows,) = (rigid.gaps < FAR).nonzero()
    if len(rows):
        unwarped = moments_at_constant_speed(
            templates.warped, frames, bounds[rows], rigid.starts[rows], templates.edges
        )
        keep_better(warped, unwarped, rigid, rows, weights, bounds, len(query))
    by_block = warped.moments if len(query) > 1 else np.ascontiguousarray(warped.moments[:, :, ::2])
    return AlignedSpans(warped.spans, by_block, rigid.gaps, rigid.copy_errors)

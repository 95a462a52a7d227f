"""The third stage: how each aligned span differs from the query, part by part. No term is below zero."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from limbseek.compute.kernels import kernel
from limbseek.compute.types import Array
from limbseek.hierarchy import tree
from limbseek.hierarchy.path import SLOW_SPEED, net_paths, path_mismatches, speeds
from limbseek.index.windows.encoding import WindowTable
from limbseek.retrieval.ranking.align import AlignedSpans
from limbseek.retrieval.ranking.excerpts import Excerpts
from limbseek.retrieval.ranking.settings import COSINE, GAP, MEMBERSHIPS, SHAPE, STATISTICS, TERMS
from limbseek.retrieval.ranking.staged import StagedQuery
from limbseek.retrieval.ranking.vectors import ABSENT, window_distances
from limbseek.retrieval.warping import CLIP_ENERGY, DISTANCE, MISMATCH, POSE_DISTANCE, QUERY_ENERGY, VARIANCE

# Variance below this is stillness, which has no shape; and energy below this is ordinary, which has no direction.
STILL = 0.02
ORDINARY = 0.02
_TERM_COUNT = len(TERMS)


class Terms(NamedTuple):
    """What was measured at some spans. A part that was not compared has NaN in `missing`.

    Attributes:
        values: (TERMS, spans, parts).
        is_learned: (spans, parts): whether any embedding speaks for the part. If not, its learned terms are zero.
        missing: (spans, parts): the share of the part's weight that the clip lacks.
        path: (spans, parts): the mismatch of the paths, as far as it counts in each part.
    """

    values: Array
    is_learned: Array
    missing: Array
    path: Array


@kernel
def warping_terms(moments: Array, present: Array, part_weights: Array, has_pose: Array) -> tuple[Array, Array]:
    """`Terms.values` with SHAPE, COSINE and GAP filled in, and `Terms.missing`.

    Shape is the root of the share of both sides' motion that differs once their means are removed. The cosine distance
    is of their deviations from the library's mean, so that an ordinary span is not close to everything. The gap is the
    root mean square distance of their poses, or of all that a part has unless it `has_pose`. `moments` is (moments,
    spans, blocks) and `part_weights` is (parts, blocks).
    """
    values = np.zeros((_TERM_COUNT, len(present), len(part_weights)), np.float32)
    missing = np.full((len(present), len(part_weights)), np.nan, np.float32)
    for part in range(len(part_weights)):
        blocks = np.flatnonzero(part_weights[part])
        whole = part_weights[part].sum()
        for span in range(len(present)):
            weight = gap = distance = mismatch = variance = query_energy = clip_energy = 0.0
            for block in blocks:
                own = part_weights[part, block] * present[span, block]
                weight += own
                distance += own * moments[DISTANCE, span, block]
                gap += own * moments[POSE_DISTANCE if has_pose[part] else DISTANCE, span, block]
                mismatch += own * moments[MISMATCH, span, block]
                variance += own * moments[VARIANCE, span, block]
                query_energy += own * moments[QUERY_ENERGY, span, block]
                clip_energy += own * moments[CLIP_ENERGY, span, block]
            if weight > 0:
                query_energy += ORDINARY * weight
                clip_energy += ORDINARY * weight
                cosine = (query_energy + clip_energy - distance) / (2 * math.sqrt(query_energy * clip_energy))
                values[SHAPE, span, part] = math.sqrt(mismatch / (variance + STILL * weight))
                values[COSINE, span, part] = max(1 - cosine, 0.0)
                values[GAP, span, part] = math.sqrt(gap / weight)
                missing[span, part] = max(1 - weight / whole, 0.0)
    return values, missing


@kernel
def windows_at(table: WindowTable, excerpts: Array, middles: Array) -> Array:
    """In each of the `excerpts`, the window whose middle is nearest to a frame of its clip."""
    windows = table.offsets[excerpts]
    for row, excerpt in enumerate(excerpts):
        for window in range(table.offsets[excerpt], table.offsets[excerpt + 1]):
            if abs(table.middles[window] - middles[row]) < abs(table.middles[windows[row]] - middles[row]):
                windows[row] = window
    return windows


def _learned_distances(staged: StagedQuery, excerpts: Excerpts, rows: Array, spans: AlignedSpans) -> Array:
    """(learned terms, spans, embeddings); ABSENT where an embedding is not used, or the clip lacks its blocks."""
    assert staged.vectors is not None and excerpts.windows is not None
    middles = (spans.starts + spans.stops) // 2 + excerpts.to_clip[rows]
    windows = windows_at(excerpts.windows, rows, middles)
    kinds = staged.query.selection.layout.bits(excerpts.present)
    layout = staged.vectors.layout
    vectors = staged.vectors._replace(layout=layout._replace(column=layout.column - staged.columns.start))
    distances = window_distances(excerpts.windows, windows, kinds, vectors, staged.node_shares.sum(axis=1) > 0)
    for column, (memberships, descriptor) in staged.memberships.items():
        cosines = memberships.descriptors(excerpts.frames, spans.starts, spans.stops) @ descriptor
        distances[MEMBERSHIPS - STATISTICS, :, column] = np.sqrt(np.maximum(2 - 2 * cosines, 0))
    return distances


def _path_terms(staged: StagedQuery, excerpts: Excerpts, present: Array, spans: AlignedSpans) -> Array:
    if staged.path is None:
        return np.zeros((len(present), len(staged.path_shares)))
    paths = net_paths(excerpts.frames, np.column_stack([spans.starts, spans.stops]))
    terms = np.outer(path_mismatches(staged.path, paths), staged.path_shares)
    # A brisker walk is on the same path, but the part `path` itself is also about pace.
    terms[:, -1] += np.abs(np.log((speeds(paths) + SLOW_SPEED) / (speeds(staged.path) + SLOW_SPEED)))
    return np.asarray(terms * present[:, tree.BLOCKS.index(tree.PATH), None])


def measure(staged: StagedQuery, excerpts: Excerpts, rows: Array, spans: AlignedSpans) -> Terms:
    """The terms of the spans that were aligned in some `rows` of the excerpts."""
    query = staged.query
    present = excerpts.present[rows]
    is_scored = query.selection.scored_nodes.copy()
    is_scored[-1] |= staged.path is not None
    part_weights = query.selection.layout.node_blocks * query.block_weights * is_scored[:, None]
    values, missing = warping_terms(spans.moments, present, part_weights, query.selection.layout.has_pose)
    is_learned = np.zeros(missing.shape, np.bool_)
    if staged.vectors is not None:
        learned = _learned_distances(staged, excerpts, rows, spans)
        has_embedding = learned[0] != ABSENT
        shares = has_embedding @ staged.node_shares
        values[STATISTICS:] = (learned * has_embedding) @ staged.node_shares / np.maximum(shares, 1e-9)
        is_learned = shares > 0
    return Terms(values, is_learned, missing, _path_terms(staged, excerpts, present, spans))

"""The third stage: how each aligned span differs from the query, part by part. No term is below zero."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from limbseek.compute.kernels import fast_kernel, kernel
from limbseek.compute.types import Array
from limbseek.hierarchy.parts import Selection
from limbseek.hierarchy.path import SLOW_SPEED, net_paths, path_mismatches, speeds
from limbseek.retrieval.ranking.align import AlignedSpans
from limbseek.retrieval.ranking.excerpts import Excerpts, ExcerptWindows
from limbseek.retrieval.ranking.propose.windows import WindowGoal, mean_distances
from limbseek.retrieval.ranking.settings import COSINE, GAP, MEMBERSHIPS, SHAPE, STATISTICS, TERMS
from limbseek.retrieval.ranking.staged import PATH_BLOCK, StagedQuery
from limbseek.retrieval.ranking.vectors import ABSENT, FIRST, LAST, MIDDLE, window_distances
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
    blocks = np.empty(part_weights.shape[1], np.int64)
    for part in range(len(part_weights)):
        count = 0
        whole = 0.0
        for block in range(len(blocks)):
            blocks[count] = block
            count += part_weights[part, block] > 0
            whole += part_weights[part, block]
        for span in range(len(present) if count else 0):
            weight = gap = distance = mismatch = variance = query_energy = clip_energy = 0.0
            for place in range(count):
                block = blocks[place]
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
def windows_at(windows: ExcerptWindows, excerpts: Array, spans: Array, to_clip: Array) -> Array:
    """In each of the `excerpts`, the windows on either side of its span's middle; (2 · spans, 3), the earlier first.

    They are given as `window_distances` takes rows. Where one side has none, the other's stands twice.
    """
    rows = np.empty((2 * len(excerpts), 3), np.int64)
    for place, excerpt in enumerate(excerpts):
        middle = (spans[place, 0] + spans[place, 1]) // 2 + to_clip[excerpt]
        first = later = windows.offsets[excerpt]
        stop = windows.offsets[excerpt + 1]
        while later < stop and windows.middles[later] < middle:
            later += 1
        for side in range(2):
            row = side * len(excerpts) + place
            rows[row, MIDDLE] = min(max(later - 1 + side, first), stop - 1)
            rows[row, FIRST] = first
            rows[row, LAST] = stop - 1
    return rows


@fast_kernel
def fuse_learned(distances: Array, node_shares: Array, values: Array) -> Array:
    """Fill in the learned terms of `values`, from `window_distances`. Returns `Terms.is_learned`.

    Each is its mean over the embeddings that the span's clip has, by their (embeddings, parts) shares.
    """
    is_learned = np.empty(values.shape[1:], np.bool_)
    for span in range(values.shape[1]):
        for part in range(values.shape[2]):
            total = np.float32(0)
            for embedding in range(len(node_shares)):
                total += node_shares[embedding, part] * (distances[0, span, embedding] != ABSENT)
            is_learned[span, part] = total > 0
            for embedding in range(len(node_shares)):
                if node_shares[embedding, part] > 0 and distances[0, span, embedding] != ABSENT:
                    share = node_shares[embedding, part] / total
                    for term in range(len(distances)):
                        values[STATISTICS + term, span, part] += share * distances[term, span, embedding]
    return is_learned


def _learned_distances(
    staged: StagedQuery, goal: WindowGoal, excerpts: Excerpts, rows: Array, kinds: Array, spans: Array
) -> Array:
    """(learned terms, spans, embeddings); ABSENT where the clip lacks an embedding's blocks."""
    assert excerpts.windows is not None  # they are read for any query with a goal
    windows = windows_at(excerpts.windows, rows, spans, excerpts.to_clip)
    both = window_distances(
        excerpts.windows.vectors, windows, np.concatenate([kinds, kinds]), goal.vectors, goal.use.weights
    )
    # The better of the two counts, or a score would jump as a span slid past the point between them.
    earlier, later = mean_distances(both, goal.term_weights, goal.use.weights).reshape(2, -1)
    distances = both.take(np.arange(len(rows)) + len(rows) * (later < earlier), axis=1)
    for column, (memberships, descriptor) in staged.memberships.items():
        cosines = memberships.descriptors(excerpts.frames, *spans.T.copy()) @ descriptor
        distances[MEMBERSHIPS - STATISTICS, :, column] = np.sqrt(np.maximum(2 - 2 * cosines, 0))
    return distances


def _path_terms(staged: StagedQuery, excerpts: Excerpts, present: Array, spans: Array) -> Array:
    if staged.path is None:
        return np.zeros((len(present), len(staged.path_shares)), np.float32)
    paths = net_paths(excerpts.frames, spans)
    has_path = present[:, PATH_BLOCK]
    terms = (path_mismatches(staged.path, paths) * has_path)[:, None] * staged.path_shares
    # A brisker walk is on the same path, but the part `path` itself is also about pace.
    terms[:, -1] += has_path * np.abs(np.log((speeds(paths) + SLOW_SPEED) / (speeds(staged.path) + SLOW_SPEED)))
    return np.asarray(terms)


@lru_cache(maxsize=128)
def _scored_blocks(selection: Selection, has_path: bool) -> Array:
    """(parts, blocks): 1 for the blocks of the parts that get a score."""
    is_scored = selection.scored_nodes.copy()
    is_scored[-1] |= has_path
    return np.asarray(selection.layout.node_blocks & is_scored[:, None], np.float32)


def measure(staged: StagedQuery, excerpts: Excerpts, rows: Array, aligned: AlignedSpans) -> Terms:
    """The terms of the spans that were aligned in some `rows` of the excerpts."""
    query = staged.query
    layout = query.selection.layout
    present = excerpts.present.take(rows, axis=0)
    part_weights = _scored_blocks(query.selection, staged.path is not None) * query.block_weights
    values, missing = warping_terms(aligned.moments, present, part_weights, layout.has_pose)
    if goal := staged.sources.windows:
        learned = _learned_distances(staged, goal, excerpts, rows, layout.bits(present), aligned.spans)
        is_learned = fuse_learned(learned, goal.use.node_shares, values)
    else:
        is_learned = np.zeros(missing.shape, np.bool_)
    return Terms(values, is_learned, missing, _path_terms(staged, excerpts, present, aligned.spans))

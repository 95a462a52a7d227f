"""From what was measured at a span to its score, part by part."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from limbseek.compute.kernels import kernel
from limbseek.compute.types import Array
from limbseek.hierarchy import tree
from limbseek.hierarchy.fusion import fuse, overall
from limbseek.hierarchy.path import LENGTH, SECONDS, SIDEWAYS, SLOW_SPEED, TURN, net_paths, path_mismatches, speeds
from limbseek.index.background import Background
from limbseek.retrieval.matches import Matches
from limbseek.retrieval.methods.auto.copies import LEAST_FRAMES
from limbseek.retrieval.methods.auto.examination import Findings
from limbseek.retrieval.methods.auto.plan import Plan
from limbseek.retrieval.methods.auto.query_vectors import DESCRIPTOR, DIFFUSION
from limbseek.retrieval.query import Query
from limbseek.retrieval.warping import CLIP_ENERGY, DISTANCE, MISMATCH, QUERY_ENERGY, VARIANCE

DESCRIPTOR_WEIGHT = 0.3
DIFFUSION_WEIGHT = 0.8
SHAPE_WEIGHT = 0.35
COSINE_WEIGHT = 0.6
POSE_GAP_WEIGHT = 0.9
PATH_WEIGHT = 1.15
# What a clip pays for lacking all of a part's weight: it cannot be known to match there.
MISSING_WEIGHT = 1.0
# Variance below this is stillness, which has no shape; and energy below this is ordinary, which has no direction.
STILL = 0.02
ORDINARY = 0.02
# A query this long fills a window well enough for the embeddings to count in full.
FULL_WINDOW_FRAMES = 8
# The path counts in full for a query that goes this fast, in leg lengths a second, or turns this far, in radians.
TRAVELLING_SPEED = 0.68
SPINNING_TURN = 4.0
# Or that steps this many leg lengths to one side, which is this share of its track.
SIDE_STEP = 0.8
SIDEWAYS_SHARE = 0.85
# Short of that, its weight falls off steeply: by this power.
GATE_POWER = 5
# Within less than a stride, the hips' own sway hides where the body is going.
STRIDE_SECONDS = 1.0
# A query too brief to be told as a copy on any rig draws closer to spans within about this gap at constant speed.
CLOSE_GAP = 0.1
# A span is strange to the query when it is this many times as far as two of the library's frames usually are.
STRANGE_GAP = 1.1
STRANGE_WEIGHT = 3.0
LEAST_SPREAD = 0.3
HALF_SCORE_DISTANCE = 1.05
# Only a copy scores more than this.
BEST_TAKE_SCORE = 0.98
COPY_SCORE = 0.99

# The terms that warping gives each part.
SHAPE, COSINE, GAP, MISSING = range(4)


class PathGoal(NamedTuple):
    """A query's path, and the distance that a wholly different one adds."""

    path: Array
    weight: float


def _side_stepping(path: Array) -> float:
    """From 0 to 1. A side step is slow, so it is told by its length and by being most of the ground covered."""
    length = abs(float(path[SIDEWAYS]))
    return min(length / SIDE_STEP, 1) * min(length / (SIDEWAYS_SHARE * float(path[LENGTH]) + 1e-6), 1)


def path_goal(query: Query, frame_weights: Array) -> PathGoal | None:
    """None if the path is not compared. Unless it was named, it counts only as far as the query is about going."""
    selection = query.selection
    if not selection.layout.is_body or not query.block_weights[tree.BLOCKS.index(tree.PATH)]:
        return None
    edges = np.arange(len(query) + 1)
    steps = net_paths(query.features, np.column_stack([edges[:-1], edges[1:]]))
    path = steps.sum(axis=0)
    if tree.PATH in selection.nodes:
        return PathGoal(path, PATH_WEIGHT * selection.nodes[tree.PATH])
    # In "walk, bend, walk" the telling frames stand still, so the way that the person came in does not matter.
    telling = frame_weights * frame_weights
    going = float(np.minimum(speeds(steps) / TRAVELLING_SPEED, 1) @ telling / telling.sum())
    going *= min(float(speeds(path)) / TRAVELLING_SPEED, 1)
    spinning = min(abs(float(path[TURN])) / SPINNING_TURN, 1)
    about_going = max(going, spinning, _side_stepping(path)) ** GATE_POWER
    long_enough = min(float(path[SECONDS]) / STRIDE_SECONDS, 1)
    return PathGoal(path, PATH_WEIGHT * about_going * long_enough)


@kernel
def warping_terms(moments: Array, present: Array, part_weights: Array) -> Array:
    """SHAPE, COSINE, GAP and MISSING for each part; (4, spans, parts), NaN for a part that a span has nothing of.

    Shape is the share of both sides' motion that differs once their means are removed. The cosine distance is of
    their deviations from the library's mean, so that an ordinary span is not close to everything. The gap is the
    root mean square distance, and MISSING the share of the part's weight that the clip lacks.

    `moments` is (spans, moments, blocks) and `part_weights` is (parts, blocks).
    """
    terms = np.full((4, len(moments), len(part_weights)), np.nan)
    for part in range(len(part_weights)):
        blocks = np.flatnonzero(part_weights[part])
        whole = part_weights[part].sum()
        for span in range(len(moments)):
            weight = distance = mismatch = variance = query_energy = clip_energy = 0.0
            for block in blocks:
                own = part_weights[part, block] * present[span, block]
                weight += own
                distance += own * moments[span, DISTANCE, block]
                mismatch += own * moments[span, MISMATCH, block]
                variance += own * moments[span, VARIANCE, block]
                query_energy += own * moments[span, QUERY_ENERGY, block]
                clip_energy += own * moments[span, CLIP_ENERGY, block]
            if weight > 0:
                query_energy += ORDINARY * weight
                clip_energy += ORDINARY * weight
                cosine = (query_energy + clip_energy - distance) / (2 * math.sqrt(query_energy * clip_energy))
                terms[SHAPE, span, part] = math.sqrt(mismatch / (variance + STILL * weight))
                terms[COSINE, span, part] = max(1 - cosine, 0.0)
                terms[GAP, span, part] = math.sqrt(distance / weight)
                terms[MISSING, span, part] = 1 - weight / whole
    return terms


def _learned_distances(query: Query, plan: Plan, learned: Array, stand_in: Array) -> Array:
    """The embeddings' distances, fused up the hierarchy. What they lack, or a brief query's share, is `stand_in`."""
    by_embedding = DESCRIPTOR_WEIGHT * learned[:, DESCRIPTOR] + DIFFUSION_WEIGHT * learned[:, DIFFUSION]
    by_embedding[learned[:, DESCRIPTOR] < 0] = np.nan
    fused = fuse(plan.by_node(by_embedding), query.selection, query.block_weights)
    trust = min((len(query) - 1) / (FULL_WINDOW_FRAMES - 1), 1)
    if trust < 1:
        fused = trust * fused + (1 - trust) * stand_in
    return np.where(np.isnan(fused), stand_in, fused)


def _add_path(distances: Array, query: Query, goal: PathGoal, findings: Findings) -> Array:
    """Add the mismatch of the paths to the part `path`, and unless that was named, to the nodes that carry the body.

    Returns:
        (spans, parts): what the mismatch added.
    """
    layout = query.selection.layout
    block = tree.BLOCKS.index(tree.PATH)
    mismatches = path_mismatches(goal.path, findings.paths) * findings.present[:, block]
    pace = np.abs(np.log((speeds(findings.paths) + SLOW_SPEED) / (speeds(goal.path) + SLOW_SPEED)))
    weights = np.zeros(len(layout.parts))
    if tree.PATH not in query.selection.nodes:
        weights[layout.node_blocks[:, block]] = goal.weight
    weights[-1] = PATH_WEIGHT
    added = np.outer(mismatches, weights)
    distances[:, -1] = distances[:, -1] / 2 + pace
    distances += added
    return added


def score_of(distances: Array) -> Array:
    """From BEST_TAKE_SCORE at no distance towards 0."""
    return np.asarray(BEST_TAKE_SCORE / (1 + (distances / HALF_SCORE_DISTANCE) ** 2))


def scored(query: Query, plan: Plan, goal: PathGoal | None, background: Background, findings: Findings) -> Matches:
    """Score each span, and each of its chosen parts."""
    selection = query.selection
    layout = selection.layout
    is_scored = selection.scored_nodes.copy()
    is_scored[-1] |= goal is not None
    part_weights = layout.node_blocks * query.block_weights * is_scored[:, None]
    moments = np.ascontiguousarray(findings.moments)
    shape, cosine, gap, missing = warping_terms(moments, findings.present, part_weights)

    angle = fuse(np.sqrt(cosine), selection, query.block_weights)
    distances = _learned_distances(query, plan, findings.learned, angle)
    if len(query) == 1:
        # By its cosine alone, lying down is close to a handstand: both are far from standing in much the same way.
        distances += POSE_GAP_WEIGHT * gap
    else:
        # Diffusion puts any motion beside its nearest, however far that is.
        usual_gaps = np.sqrt(part_weights @ background.spreads / (part_weights.sum(axis=1) + 1e-20) + LEAST_SPREAD)
        distances += SHAPE_WEIGHT * shape + STRANGE_WEIGHT * np.maximum(gap / usual_gaps - STRANGE_GAP, 0)
    distances += COSINE_WEIGHT * cosine
    off_path = np.zeros_like(distances)
    if goal is not None:
        off_path = _add_path(distances, query, goal, findings)
    distances += MISSING_WEIGHT * missing
    if len(query) < LEAST_FRAMES:
        distances *= np.tanh(findings.gaps / CLOSE_GAP)[:, None]

    doubts = np.minimum(findings.doubts, 4).astype(np.float64)
    as_copy = 1 - (1 - COPY_SCORE) * np.maximum(doubts, doubts**4)
    # Copies are told by their poses, so the same steps on another path must still pay for it.
    copy_scores = as_copy[:, None] * score_of(off_path) / BEST_TAKE_SCORE
    copy_scores -= (1 - COPY_SCORE) / 2 * missing  # a whole copy comes before a part of one
    node_scores = np.maximum(score_of(distances), copy_scores)
    return Matches(findings.places, overall(node_scores, selection), node_scores, np.zeros(len(distances), np.bool_))

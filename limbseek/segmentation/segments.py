"""`segment`: one motion cut into labelled pieces."""

from __future__ import annotations

import string
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from limbseek.compute.threads import single_threaded_blas
from limbseek.compute.types import Array
from limbseek.errors import QueryError
from limbseek.hierarchy.features import features_of, fit_layout
from limbseek.hierarchy.parts import Parts, Selection
from limbseek.motion.conditioning import conditioned
from limbseek.motion.motion import Motion
from limbseek.segmentation.actions import LEAST_SPREAD, cut_actions
from limbseek.segmentation.grouping import group_by_diameter
from limbseek.segmentation.primitives import PHASES, cut_primitives, fit_curve, time_normalised

LEVELS = ("action", "primitive")
# Channel velocities are weighted for ranking whole signs; at that weight their noise would cause cuts.
CHANNEL_VELOCITY_WEIGHT = 0.4
PRIMITIVE_DIAMETER = 0.9


class Segment(NamedTuple):
    """Seconds. Segments of the same kind share a label: A, B, C… in order of first appearance."""

    start: float
    end: float
    label: str


@dataclass(frozen=True)
class Segmentation:
    segments: list[Segment]
    curve: Array  # (frames, 3)
    rate: float


def _letters(number: int) -> str:
    return (_letters(number // 26 - 1) if number >= 26 else "") + string.ascii_uppercase[number % 26]


def _primitives(values: Array, is_pose: Array, rate: float) -> tuple[Array, Array, Array]:
    curve = values[:, is_pose] @ fit_curve(values[:, is_pose])
    edges = cut_primitives(curve, np.array([0, len(values)]), rate)
    spread = max(float(np.sqrt(values.var(axis=0).sum())), LEAST_SPREAD)
    kinds = group_by_diameter(time_normalised(values, edges[:-1], edges[1:], PHASES), PRIMITIVE_DIAMETER * spread)
    return curve - curve.mean(axis=0), edges, kinds


def segmentation_of(motion: Motion, parts: Parts = None, level: str = "action") -> Segmentation:
    if level not in LEVELS:
        raise QueryError(f"unknown level {level!r}. The levels are {' and '.join(LEVELS)}.")
    kept = conditioned(motion)
    layout = fit_layout([kept])
    features = features_of(kept, layout)
    selection = Selection.of(parts, layout, features.present, motion.name or "the motion")
    columns = layout.columns(selection.blocks)
    weights = np.sqrt(selection.block_weights)[layout.column_blocks[columns]]
    if not layout.is_body:
        weights[~layout.is_pose] *= CHANNEL_VELOCITY_WEIGHT
    values = np.ascontiguousarray(features.values[:, columns] * weights)
    with single_threaded_blas():
        if level == "action":
            curve, edges, kinds = cut_actions(values, layout.rate)
        else:
            curve, edges, kinds = _primitives(values, layout.is_pose[columns], layout.rate)
    labels = {kind: _letters(place) for place, kind in enumerate(dict.fromkeys(kinds.tolist()))}
    times = [*(edges[:-1] / layout.rate).tolist(), motion.duration]
    segments = [Segment(start, end, labels[kind]) for start, end, kind in zip(times, times[1:], kinds.tolist())]
    return Segmentation(segments, curve, layout.rate)


def segment(motion: Motion, parts: Parts = None, level: str = "action") -> list[Segment]:
    """Cut a motion, without gaps, into actions (a stretch of walking) or primitives (one step)."""
    if not isinstance(motion, Motion):
        raise QueryError(f"segment takes a Motion, not a {type(motion).__name__}; read a file with limbseek.load")
    return segmentation_of(motion, parts, level).segments

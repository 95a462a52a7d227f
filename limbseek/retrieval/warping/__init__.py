"""Subsequence dynamic time warping.

Each query frame advances the clip by 1 frame, or at a penalty by 2 or 0, so a row of the table depends only
on the row above it and vectorises. A second stall in a row costs far more: that keeps a span from collapsing,
yet still gives a clip much shorter than the query a score.

`tiles` fills the table. `scan` runs it over a library to find where matches end, and `alignment` runs it over short
regions to find their paths.
"""

from limbseek.retrieval.warping.alignment import (
    CLIP_ENERGY,
    DISTANCE,
    MISMATCH,
    POSE_DISTANCE,
    QUERY_ENERGY,
    VARIANCE,
    Alignment,
    Template,
    align,
    align_template,
    moments_at_constant_speed,
)
from limbseek.retrieval.warping.scan import end_costs, local_minima
from limbseek.retrieval.warping.tiles import NO_CEILING, STALL_PENALTY, WARP_PENALTY

__all__ = [
    "CLIP_ENERGY",
    "DISTANCE",
    "MISMATCH",
    "NO_CEILING",
    "POSE_DISTANCE",
    "QUERY_ENERGY",
    "STALL_PENALTY",
    "VARIANCE",
    "WARP_PENALTY",
    "Alignment",
    "Template",
    "align",
    "align_template",
    "end_costs",
    "local_minima",
    "moments_at_constant_speed",
]

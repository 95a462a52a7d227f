"""The settings of the default ranking's score. docs/methods.md has the formula that they belong to."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import resources

# The terms of a distance, besides the path. The first three come from aligning; the rest are learned from the library.
TERMS = ("shape", "cosine", "gap", "statistics", "statistics_diffusion", "membership_diffusion", "memberships")
SHAPE, COSINE, GAP, STATISTICS, STATISTICS_DIFFUSION, MEMBERSHIP_DIFFUSION, MEMBERSHIPS = range(len(TERMS))
# A query is a blend of these, and each has its own weights.
REGIMES = ("pose", "unfamiliar", "familiar")
FITTED = "fitted.json"


@dataclass(frozen=True)
class Settings:
    """The first seven are fitted by `training/ranking.py`.

    Attributes:
        pose: The weight of each term for one frame.
        unfamiliar: The same, for a query that is far from the library's sample.
        familiar: The same, for one that has near neighbours in it.
        path: The weight of a wholly different path.
        pose_half_distance: The distance that scores one half, for one frame.
        motion_half_distance: The same for a motion, in a library whose passages all have near neighbours.
        sparseness_growth: How fast its log grows with the usual 1 − cosine from a passage to those neighbours,
        most_sparseness: up to this.
        motion_frames: From this many frames on, a query is no pose at all.
        familiarity_range: The cosines with its nearest passages at which a query is wholly unfamiliar, and familiar.
        channel_familiarity: The most for plain channels, whose classes are often more than a graph can keep apart.
        missing: The distance, in half distances, that a clip pays for lacking all of a part.
        close_gap: Within about this gap, a distance shrinks. Learned terms magnify whatever differs in a library.
        score_power: How steeply the score falls about the half distance.
        exaggeration: Warping seeks the query moved this many times as far from the library's mean.
        travelling_speed: The path counts in full for a query that goes this many leg lengths a second,
        spinning_turn: or that turns through this many radians,
        side_step: or that steps this many leg lengths to one side.
        path_power: Short of that, its weight falls off by this power.
    """

    pose: Mapping[str, float]
    unfamiliar: Mapping[str, float]
    familiar: Mapping[str, float]
    path: float
    pose_half_distance: float
    motion_half_distance: float
    sparseness_growth: float
    most_sparseness: float = 0.2
    motion_frames: int = 12
    familiarity_range: tuple[float, float] = (0.55, 0.92)
    channel_familiarity: float = 0.6
    missing: float = 1.25
    close_gap: float = 0.1
    score_power: float = 1.4
    exaggeration: float = 2.5
    travelling_speed: float = 0.68
    spinning_turn: float = 4.0
    side_step: float = 0.8
    path_power: float = 5.0


SETTINGS = Settings(**json.loads(resources.files(__package__).joinpath(FITTED).read_text()))

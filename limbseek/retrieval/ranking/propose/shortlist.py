"""How many regions to propose in a library of some size, and from which sources."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from limbseek.retrieval.clip_table import clip_table
from limbseek.retrieval.query import Collection, Query
from limbseek.retrieval.ranking.propose.poses import PoseGoal, pose_regions
from limbseek.retrieval.ranking.propose.regions import Effort, Regions
from limbseek.retrieval.ranking.propose.scan import scan_regions
from limbseek.retrieval.ranking.propose.windows import WindowGoal, window_regions

# The effort at USUAL_WINDOWS, which is about ten hours: the entries read, the windows measured and the regions warped.
USUAL_WINDOWS = 62_000
READ_WINDOWS = 5_000
KEPT_WINDOWS = 1_200
SHORTLIST = 130
# A larger library has more near ties, so each of those grows by a power of its size.
READ_POWER = 0.45
KEPT_POWER = 0.2
SHORTLIST_POWER = 0.15
# One limb is cheap to warp and tells actions apart less, so a query of so few blocks gets this many times the regions.
FEW_BLOCKS = 2
FEW_BLOCKS_FACTOR = 1.7
LEAST_SHORTLIST = 30
SPANS_PER_HIT = 3
ENTRIES_PER_SPAN = 5
# A query of up to this many frames is also looked up by its most telling pose.
BRIEF_FRAMES = 12
# It is cheap to warp and its regions are less sure, so it gets this many times as many: from poses, if it can.
POSE_EFFORT = 2.0


def effort_for(collection: Collection, query: Query, examples: int = 1) -> Effort:
    """Enough for the query's hits. Many examples choose windows better than one does, so they propose fewer."""
    windows = clip_table(collection).window_count
    growth = max(windows / USUAL_WINDOWS, 1)
    usual = SHORTLIST * (FEW_BLOCKS_FACTOR if np.count_nonzero(query.selection.blocks) <= FEW_BLOCKS else 1)
    usual = max(usual / examples, min(SHORTLIST, LEAST_SHORTLIST)) * growth**SHORTLIST_POWER
    spans = max(round(usual), SPANS_PER_HIT * query.top)
    kept = max(KEPT_WINDOWS * growth**KEPT_POWER / examples, ENTRIES_PER_SPAN * spans) / windows
    read = max(READ_WINDOWS * growth**READ_POWER / windows, 4 * kept)
    return Effort(spans, read, kept, query.wants_every_hit)


def is_exhaustive(collection: Collection, effort: Effort) -> bool:
    """Whether more effort would propose nothing more."""
    return effort.spans >= POSE_EFFORT * clip_table(collection).window_count


class Sources(NamedTuple):
    """What to ask the window index for, if anything; the pose index; and the kinds of clip that neither serves."""

    windows: WindowGoal | None
    poses: list[PoseGoal]
    unindexed: list[int]


def propose(collection: Collection, query: Query, sources: Sources, effort: Effort) -> Regions:
    """The best regions from each source."""
    found = [pose_regions(collection, query, goal, effort.times(POSE_EFFORT)) for goal in sources.poses]
    found += [scan_regions(collection, query, kind, effort) for kind in sources.unindexed]
    if sources.windows is not None:
        if len(query) <= BRIEF_FRAMES:
            effort = effort.times(1 / POSE_EFFORT if sources.poses else POSE_EFFORT)
        found.append(window_regions(collection, query, sources.windows, effort))
    return Regions.joined(found)

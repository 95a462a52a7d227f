"""How many regions to propose in a library of some size, and from which sources."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from limbseek.index.windows.embeddings import HOP_SECONDS
from limbseek.retrieval.query import Collection, Query, Shard
from limbseek.retrieval.ranking.propose.poses import PoseGoal, pose_regions
from limbseek.retrieval.ranking.propose.regions import Effort, Regions, cheapest
from limbseek.retrieval.ranking.propose.scan import scan_regions
from limbseek.retrieval.ranking.propose.windows import WindowGoal, window_regions

# The effort at USUAL_WINDOWS, which is about seven hours. A larger library reads more, by the square root of its size,
# and has more near ties, which only warping can settle.
USUAL_WINDOWS = 50_000
READ_WINDOWS = 9_000
SHORTLIST = 130
SHORTLIST_POWER = 0.42
LEAST_SHORTLIST = 30
SPANS_PER_HIT = 3
ENTRIES_PER_SPAN = 6
# A query of up to this many frames is also looked up by its most telling pose.
BRIEF_FRAMES = 12
# It is cheap to warp and its regions are less sure, so it gets this many times as many: from poses, if it can.
POSE_EFFORT = 2.0


class Contents(NamedTuple):
    """What a library holds: about how many windows, and the kinds of its clips."""

    windows: int
    kinds: tuple[int, ...]


def _contents_of_shard(shard: Shard) -> Contents:
    corpus = shard.corpus
    windows = corpus.frames // corpus.layout.frames(HOP_SECONDS) + len(corpus)
    return Contents(windows, tuple(np.unique(corpus.kinds[shard.alive]).tolist()))


def contents_of(collection: Collection) -> Contents:
    """What a library holds, counted once."""

    def count() -> Contents:
        shards = collection.map(_contents_of_shard)
        kinds = {kind for shard in shards for kind in shard.kinds}
        return Contents(sum(shard.windows for shard in shards), tuple(sorted(kinds)))

    return collection.remember("contents", count)


def effort_for(collection: Collection, query: Query, examples: int = 1) -> Effort:
    """Enough for the query's hits. Many examples choose windows better than one does, so they propose fewer."""
    windows = contents_of(collection).windows
    growth = max(windows / USUAL_WINDOWS, 1)
    usual = max(SHORTLIST / examples, min(SHORTLIST, LEAST_SHORTLIST)) * growth**SHORTLIST_POWER
    spans = max(round(usual), SPANS_PER_HIT * query.top)
    kept = ENTRIES_PER_SPAN * spans / windows
    read = max(READ_WINDOWS * math.sqrt(growth) / windows, 4 * kept)
    return Effort(spans, read, kept, query.wants_every_hit)


def is_exhaustive(collection: Collection, effort: Effort) -> bool:
    """Whether more effort would propose nothing more."""
    return effort.spans >= POSE_EFFORT * contents_of(collection).windows


class Sources(NamedTuple):
    """What to ask the window index for, if anything; the pose index; and the kinds of clip that neither serves."""

    windows: WindowGoal | None
    poses: list[PoseGoal]
    unindexed: list[int]


def propose(collection: Collection, query: Query, sources: Sources, effort: Effort) -> Regions:
    """The best regions from each source."""

    def from_source(source: Callable[..., Regions], goal: object, own: Effort) -> Regions:
        return cheapest(collection.map(source, query, goal, own), own.spans, query.per_clip)

    found = [from_source(pose_regions, goal, effort.times(POSE_EFFORT)) for goal in sources.poses]
    found += [from_source(scan_regions, kind, effort) for kind in sources.unindexed]
    if sources.windows is not None:
        if len(query) <= BRIEF_FRAMES:
            effort = effort.times(1 / POSE_EFFORT if sources.poses else POSE_EFFORT)
        found.append(from_source(window_regions, sources.windows, effort))
    return Regions.joined(found)

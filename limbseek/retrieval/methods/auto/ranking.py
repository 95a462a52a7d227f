"""The default ranking. Indexes propose a shortlist; each place on it is warped, tried as a copy, and scored."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from limbseek.compute.types import Array
from limbseek.index.background import Background
from limbseek.index.windows.embeddings import HOP_SECONDS
from limbseek.retrieval.emphasis import Emphasis
from limbseek.retrieval.matches import Matches, best_of_shards
from limbseek.retrieval.methods.auto.candidates import SHARD, Candidates, Effort, best_places
from limbseek.retrieval.methods.auto.copies import CopyTemplate
from limbseek.retrieval.methods.auto.examination import Examiner, Findings, column_groups, examine
from limbseek.retrieval.methods.auto.plan import Plan
from limbseek.retrieval.methods.auto.pose_search import PoseGoal, pose_candidates
from limbseek.retrieval.methods.auto.query_vectors import vectors_of
from limbseek.retrieval.methods.auto.scan_search import scan_candidates
from limbseek.retrieval.methods.auto.scoring import PathGoal, path_goal, scored
from limbseek.retrieval.methods.auto.window_search import WindowGoal, lookups_of, window_candidates
from limbseek.retrieval.query import Collection, Query, Shard
from limbseek.retrieval.warping import Template

# The effort at USUAL_WINDOWS, which is about seven hours. A larger library reads more, by the square root of its size,
# and has more near ties, which only warping can settle.
USUAL_WINDOWS = 50_000
READ_WINDOWS = 12_000
SHORTLIST = 170
SHORTLIST_POWER = 0.42
SPANS_PER_HIT = 3
ENTRIES_PER_SPAN = 4
# A query of up to this many frames is also looked up by its most telling pose.
BRIEF_FRAMES = 12
# Such candidates are cheap to warp and less sure, so there are this many times as many, and fewer from windows.
POSE_EFFORT = 2.0
# Warping exaggerates a query more as it gets longer, up to this much. A brief one has too little to hold its place.
EXAGGERATION = 2.5
EXAGGERATION_FRAMES = (5, 20)
# Heads, hands and feet are a third of the columns and hardly move the path, so they only follow larger parts.
LEAST_GUIDING_SHARE = 0.15
# An embedding with less of the weight than this is not worth computing, or not worth reading for every window.
LEAST_EMBEDDING_WEIGHT = 0.03


class Census(NamedTuple):
    """What a library holds: about how many windows, and the kinds of its clips."""

    windows: int
    kinds: tuple[int, ...]


def _census_of_shard(shard: Shard) -> Census:
    corpus = shard.corpus
    windows = corpus.frames // corpus.layout.frames(HOP_SECONDS) + len(corpus)
    return Census(windows, tuple(np.unique(corpus.kinds[shard.alive]).tolist()))


def census_of(collection: Collection) -> Census:
    """What a library holds, counted once."""
    return collection.remember("census", lambda: _census(collection))


def _census(collection: Collection) -> Census:
    shards = collection.map(_census_of_shard)
    kinds = {kind for shard in shards for kind in shard.kinds}
    return Census(sum(shard.windows for shard in shards), tuple(sorted(kinds)))


def _template(query: Query, emphasis: Emphasis) -> Template:
    shortest, longest = EXAGGERATION_FRAMES
    exaggeration = 1 + (EXAGGERATION - 1) * min(max((len(query) - shortest) / (longest - shortest), 0.0), 1.0)
    weights = query.selection.block_weights
    guiding, _ = column_groups(query, (weights >= LEAST_GUIDING_SHARE * weights.max()).astype(np.float32)[None])
    return Template(query.features, emphasis.frame_weights, emphasis.background.centre, exaggeration, guiding[0])


@dataclass(frozen=True)
class Search:
    """One query, ready to be looked up and measured in one library.

    Attributes:
        collection: The library.
        query: What to find.
        plan: The indexes within its parts.
        examiner: How candidates are measured.
        path: Its path, if that counts.
        background: What is ordinary in the library.
        windows: What to ask the window index for, if anything.
        poses: What to ask the pose index for.
        unindexed: The kinds of clip that neither serves.
    """

    collection: Collection
    query: Query
    plan: Plan
    examiner: Examiner
    path: PathGoal | None
    background: Background
    windows: WindowGoal | None
    poses: list[PoseGoal]
    unindexed: list[int]

    @classmethod
    def of(cls, collection: Collection, query: Query) -> Search:
        """Prepare a search of a library."""
        emphasis = query.emphasis
        assert emphasis is not None  # the registry asks for it
        kinds = census_of(collection).kinds
        selection = query.selection
        plan = collection.remember(("plan", selection), lambda: Plan.of(selection, collection.model, kinds))
        path = path_goal(query, emphasis.frame_weights)

        windows = None
        embedded = np.zeros(len(plan.embeddings), np.bool_)
        leads = plan.leads(plan.masks, emphasis.block_weights) if len(query) > 1 else {}
        if leads:
            weights = plan.embedding_weights(emphasis.block_weights)
            is_lead = np.zeros(len(weights), np.bool_)
            is_lead[list(leads)] = True
            weights = (weights + np.float32(1e-6)) * (is_lead | (weights >= LEAST_EMBEDDING_WEIGHT))
            embedded = (weights > 0) | (plan.vectors.diffusion_size > 0)
            vectors = vectors_of(query, emphasis.frame_weights, plan, embedded)
            windows = WindowGoal(vectors, lookups_of(vectors, plan, leads), weights, weights * is_lead, path)

        poses = []
        if len(query) <= BRIEF_FRAMES:
            spaces = list(plan.pose_spaces.items())
            frame = int(emphasis.frame_weights.argmax())
            for row, served in plan.leads(plan.pose_masks, emphasis.block_weights).items():
                poses.append(PoseGoal.of(query, frame, *spaces[row], served))

        indexed = {kind for served in (*leads.values(), *(goal.kinds for goal in poses)) for kind in served}
        template = _template(query, emphasis)
        copy = CopyTemplate.of(query.features, selection)
        examiner = Examiner(template, copy, windows.vectors if windows else None, embedded)
        unindexed = [kind for kind in plan.kinds if kind not in indexed]
        return cls(collection, query, plan, examiner, path, emphasis.background, windows, poses, unindexed)

    def shortlist(self, effort: Effort) -> Array:
        """The places of the best candidates from each source."""
        collection = self.collection
        query = self.query
        found = [np.empty((0, 5), np.int64)]

        def gather(source: Callable[..., Candidates], goal: object, effort: Effort) -> None:
            found.append(best_places(collection.map(source, query, goal, effort), effort.spans, query.per_clip))

        for goal in self.poses:
            gather(pose_candidates, goal, effort.times(POSE_EFFORT))
        for kind in self.unindexed:
            gather(scan_candidates, kind, effort)
        if self.windows is not None:
            gather(window_candidates, self.windows, effort.times(1 / POSE_EFFORT) if self.poses else effort)
        return np.concatenate(found)

    def matches_at(self, places: Array) -> Matches:
        """The scored span at each of the candidates' places, shard by shard."""
        if not len(places):
            return Matches.none(len(self.collection.layout.parts))
        shards = sorted(set(places[:, SHARD].tolist()))
        found = self.collection.map(examine, self.query, self.examiner, places, shards=shards)
        return self.scored(Findings.joined(found))

    def scored(self, findings: Findings) -> Matches:
        """The scores of what was measured."""
        return scored(self.query, self.plan, self.path, self.background, findings)


def deepening(collection: Collection, query: Query, attempt: Callable[[Effort], Matches], shortlist: int) -> Matches:
    """The best of what `attempt` finds, with ever more effort until there are enough hits.

    `shortlist` is how many candidates to begin with, in a library of the usual size.
    """
    census = census_of(collection)
    growth = max(census.windows / USUAL_WINDOWS, 1)
    spans = max(round(shortlist * growth**SHORTLIST_POWER), SPANS_PER_HIT * query.top)
    while True:
        kept = ENTRIES_PER_SPAN * spans / census.windows
        read = max(READ_WINDOWS * math.sqrt(growth) / census.windows, ENTRIES_PER_SPAN * kept)
        best = best_of_shards([attempt(Effort(spans, read, kept))], query)
        if len(best) == query.top or spans >= POSE_EFFORT * census.windows:
            return best
        spans *= 8  # the shortlist crowded into a few places


def search(collection: Collection, query: Query) -> Matches:
    """The best matches in the whole library, best first."""
    prepared = Search.of(collection, query)
    return deepening(collection, query, lambda effort: prepared.matches_at(prepared.shortlist(effort)), SHORTLIST)

"""One ranking from several examples. Every wanted one proposes spans, and all of them score each span."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from limbseek.compute.threads import shared_map
from limbseek.compute.types import Array
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.features import Features
from limbseek.index.windows.embeddings import learned_embeddings
from limbseek.retrieval.clip_table import ClipTable, clip_table
from limbseek.retrieval.matches import Matches, Ranking, best_of_shards
from limbseek.retrieval.methods import Method
from limbseek.retrieval.query import Collection, Query
from limbseek.retrieval.ranking.excerpts import Excerpts, Wanted, read_excerpts
from limbseek.retrieval.ranking.propose.neighbourhoods import Neighbourhoods, neighbourhoods
from limbseek.retrieval.ranking.propose.regions import Effort, Regions, room_for
from limbseek.retrieval.ranking.propose.shortlist import effort_for, is_exhaustive, propose
from limbseek.retrieval.ranking.propose.windows import Candidates, WindowGoal, nearest_windows, regions_of, window_costs
from limbseek.retrieval.ranking.staged import StagedQuery
from limbseek.retrieval.scope import START, STOP
from limbseek.retrieval.steering.examples import PHASE_SLACK, Example, with_room
from limbseek.retrieval.steering.feedback import (
    example_weights,
    kernel_values,
    rough_costs,
    steered_scores,
    telling_kernel,
)

# What fits all parts may be among the very best for none, so each part brings this many times as many windows.
PART_SURPLUS = 6
LEAST_ALONE_SHARE = 0.25


class PartGoal(NamedTuple):
    """What is needed of one part of an example: its query, its share of the example, and what to look up."""

    query: Query
    share: float
    windows: WindowGoal


def _goals(example: Example) -> list[PartGoal] | None:
    """None unless the window index alone serves every part."""
    goals = []
    for part, share in zip(example.parts, example.shares):
        if part.sources.windows is None or part.sources.poses or part.sources.unindexed:
            return None
        goals.append(PartGoal(part.query, share, part.sources.windows))
    return goals


def _window_costs(table: ClipTable, parts: Sequence[PartGoal], near: Neighbourhoods) -> Array:
    costs = [part.share * window_costs(table, part.query, part.windows, near) ** 2 for part in parts]
    return np.asarray(np.sqrt(np.sum(costs, axis=0)))


def joint_regions(
    collection: Collection, examples: Sequence[Sequence[PartGoal]], is_liked: Array, effort: Effort
) -> Regions:
    """The regions that suit all the examples best, among the windows near any that is liked."""
    table = clip_table(collection)
    liked = [parts for parts, wanted in zip(examples, is_liked) if wanted]
    # Liked examples are near one another, so between them they read what one would.
    shared = effort._replace(read=effort.read / len(liked), kept=effort.kept / math.sqrt(len(liked)))
    groups = []
    for parts in liked:
        own = shared if len(parts) == 1 else effort.times(PART_SURPLUS)
        groups += [nearest_windows(collection, part.query, part.windows, own) for part in parts]
    found = Candidates.joined(groups)
    goals = [part for parts in examples for part in parts]
    present = table.present[found.clips]
    selections = {goal.query.selection for goal in goals}
    found = found.taken(np.all([selection.admits(present) for selection in selections], axis=0))

    reach = max(goal.windows.vectors.reach for goal in goals)
    with_paths = any(goal.windows.path is not None for goal in goals)
    costs = [
        rough_costs(np.array(shared_map(partial(_window_costs, table, near=near), examples)), is_liked)
        for near in neighbourhoods(collection, *found, reach, None, with_paths)
    ]
    return regions_of(table, liked[0][0].query, found, np.concatenate(costs).astype(np.float32), effort)


def as_excerpts(collection: Collection, motions: Sequence[Features], examples: Sequence[Example]) -> Excerpts:
    """A few motions, with what it takes to score these `examples` at each as at any clip."""
    embeddings = collection.remember("embeddings", lambda: learned_embeddings(collection.model, collection.layout))
    wanted = {name for example in examples for part in example.parts if part.use for name in part.use.names}
    return Excerpts.of_motions(Corpus.of(motions, collection.layout), embeddings, wanted)


@dataclass(frozen=True)
class Steering:
    """A query's example, and those that a user has judged.

    Attributes:
        collection: The library.
        method: What proposes spans. They are always scored as `auto` does.
        examples: The query's first, then the judged ones.
        is_liked: (examples,).
    """

    collection: Collection
    method: Method
    examples: Sequence[Example]
    is_liked: Array

    @cached_property
    def _judged(self) -> list[Excerpts]:
        queries = [example.parts[0].query for example in self.examples[1:]]
        motions = [Features(query.features, query.selection.present) for query in queries]
        return [as_excerpts(self.collection, motions, self.examples)] if motions else []

    @cached_property
    def _margin(self) -> int:
        """A region is read this much wider on each side, since it was proposed for one example and must hold any."""
        lengths = [len(part.query) for example in self.examples for part in example.parts]
        return max(room_for(max(lengths)) - room_for(min(lengths)), 0) // 2 + math.ceil(PHASE_SLACK * max(lengths))

    def _proposed_alone(self, part: StagedQuery, effort: Effort) -> Regions:
        if self.method.is_staged:
            return propose(self.collection, part.query, part.sources, effort)
        places = self.method.ranker(self.collection, part.query)(effort.spans).matches.places
        middles = (places[:, START] + places[:, STOP]) // 2
        reach = room_for(len(part.query)) // 2
        return Regions(clip_table(self.collection).clips_at(places), np.maximum(middles - reach, 0), middles + reach)

    def _shortlist(self, query: Query, effort: Effort) -> Regions:
        goals = [_goals(example) if self.method.is_staged else None for example in self.examples]
        is_joint = np.array([own is not None for own in goals])
        alone = [example for example, is_alone in zip(self.examples, self.is_liked & ~is_joint) if is_alone]
        # Every example is warped in every region, so those that propose alone share what one would propose.
        own_effort = effort.times(max(1 / self.is_liked.sum(), LEAST_ALONE_SHARE))
        found = [self._proposed_alone(part, own_effort) for example in alone for part in example.parts]
        if (self.is_liked & is_joint).any():
            found.append(joint_regions(self.collection, [own for own in goals if own], self.is_liked[is_joint], effort))
        regions = Regions.joined(found)
        return regions.taken(np.unique(np.column_stack(regions), axis=0, return_index=True)[1]) if alone else regions

    def _matches_in(self, read: Excerpts) -> Matches:
        """One score for each excerpt that every example can be compared with."""
        selections = {part.query.selection for example in self.examples for part in example.parts}
        usable = np.flatnonzero(np.all([selection.admits(read.present) for selection in selections], axis=0))
        excerpts = Excerpts.joined([read, *self._judged])
        rows = np.append(usable, np.arange(len(read.bounds), len(excerpts.bounds)))

        def score(example: Example) -> Matches:
            return example.matches_in(
                excerpts, rows, with_room(excerpts.bounds[rows], excerpts.limits[rows], len(example.parts[0].query))
            )

        by_example = shared_map(score, self.examples)
        return by_example[0] if len(by_example) == 1 else self._steered(by_example)

    def _steered(self, by_example: Sequence[Matches]) -> Matches:
        """One score for each span, from each example's matches: at the spans, and then at the judged examples."""
        layout = self.collection.layout
        rows = len(by_example[0])
        spans = rows - (len(self.examples) - 1)
        kernels = np.stack([kernel_values(matches, layout) for matches in by_example], axis=1)
        similarities = np.ones((len(kernels), len(by_example), len(by_example)))
        similarities[:, :, 1:] = kernels[:, :, spans:]
        # The query may be several motions, so the others are not scored at it.
        similarities[:, 1:, 0] = similarities[:, 0, 1:]
        telling = telling_kernel(similarities, self.is_liked)
        weights = example_weights(np.nan_to_num(similarities[telling]), self.is_liked)
        scores = np.nan_to_num(kernels[telling, :, :spans])
        # A span's ends and its parts' scores are those of the liked example that it is most like.
        closest = np.where(self.is_liked[:, None], scores, -1).argmax(axis=0)
        chosen = Matches.joined(by_example)[closest * rows + np.arange(spans)]
        return replace(chosen, scores=steered_scores(weights, scores), copies=None)

    def rank(self, top: int) -> Ranking:
        """The best matches in the whole library, within the limits of the query."""
        query = replace(self.examples[0].parts[0].query, top=top)
        effort = effort_for(self.collection, query, len(self.examples))
        wanted = Wanted(None, any(part.use for example in self.examples for part in example.parts), None, self._margin)
        found = map(self._matches_in, read_excerpts(self.collection, self._shortlist(query, effort), wanted))
        return Ranking(best_of_shards(list(found), query), is_exhaustive(self.collection, effort))

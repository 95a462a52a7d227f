"""One ranking from several examples. Every wanted one proposes spans, and all of them score each span."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from limbseek.compute.records import pack
from limbseek.compute.threads import shared_map
from limbseek.compute.types import Array
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.features import Features
from limbseek.index.windows.embeddings import learned_embeddings
from limbseek.index.windows.encoding import small_table
from limbseek.retrieval.matches import Matches
from limbseek.retrieval.methods import Method
from limbseek.retrieval.methods.auto.candidates import CLIP, SHARD, Candidates, Effort, best_places
from limbseek.retrieval.methods.auto.examination import Findings
from limbseek.retrieval.methods.auto.ranking import SHORTLIST, deepening
from limbseek.retrieval.methods.auto.scoring import BEST_TAKE_SCORE
from limbseek.retrieval.methods.auto.window_search import distinct, nearest_windows, regions_of, window_costs
from limbseek.retrieval.query import Collection, Query, Shard
from limbseek.retrieval.steering.examples import Example, Part, measure_parts
from limbseek.retrieval.steering.feedback import example_weights, rough_costs, steered_scores

# Many examples choose windows better than one does, so fewer of their choices need warping.
LEAST_SHORTLIST = 30
# What fits all parts may be among the very best for none, so each part brings this many times as many windows.
PART_SURPLUS = 6


def _admitted(shard: Shard, examples: Sequence[Sequence[Part]]) -> Array:
    return np.asarray(np.all([part.query.admitted(shard) for parts in examples for part in parts], axis=0))


def _window_costs(shard: Shard, parts: Sequence[Part], windows: Array) -> Array:
    costs = [part.share * window_costs(shard, part.query, part.windows, windows) ** 2 for part in parts if part.windows]
    return np.asarray(np.sqrt(np.sum(costs, axis=0)))


def joint_candidates(shard: Shard, examples: Sequence[Sequence[Part]], is_liked: Array, effort: Effort) -> Candidates:
    """The places in a shard that suit all the examples best, among the windows near any that is liked."""
    liked = [parts for parts, wanted in zip(examples, is_liked) if wanted]
    # Liked examples are near one another, so between them they read what one would.
    shared = effort._replace(read=effort.read / len(liked), kept=effort.kept / math.sqrt(len(liked)))
    found = []
    for parts in liked:
        own = shared if len(parts) == 1 else effort.times(PART_SURPLUS)
        found += [nearest_windows(shard, part.query, part.windows, own) for part in parts if part.windows]
    windows = distinct(found)
    windows = windows[_admitted(shard, examples)[shard.windows.clips[windows]]]
    costs = np.array(shared_map(lambda parts: _window_costs(shard, parts, windows), examples))
    return regions_of(shard, examples[0][0].query, windows, rough_costs(costs, is_liked), effort)


def measure_examples(shard: Shard, examples: Sequence[Sequence[Part]], places: Array) -> list[list[Findings]]:
    """The findings of each part of each example, at those of the `places` in this shard that all can be hits for."""
    places = places[places[:, SHARD] == shard.number]
    places = places[_admitted(shard, examples)[places[:, CLIP]]]
    return shared_map(lambda parts: measure_parts(shard, parts, places), examples)


def _regions_around(shard: Shard, places: Array, frames: int) -> Array:
    """Candidates' places about those of some matches' `places` that are in this shard."""
    places = places[places[:, SHARD] == shard.number]
    middles = shard.corpus.offsets[places[:, CLIP]] + places[:, 2:].sum(axis=1) // 2
    return Candidates.around(shard, places[:, CLIP], middles, 2 * frames // 3 + 1, np.empty(0)).places


class Bench:
    """A few motions as a shard of their own, so that an example can be scored at each as at any clip."""

    def __init__(self, collection: Collection, motions: Sequence[Features], examples: Sequence[Example]) -> None:
        """Only what these `examples` need is encoded."""
        corpus = Corpus.of(motions, collection.layout)
        wanted = {
            name
            for example in examples
            for search in example.searches
            for name, is_used in zip(search.plan.embeddings, search.examiner.embedded.tolist())
            if is_used
        }
        embeddings = collection.remember("embeddings", lambda: learned_embeddings(collection.model, corpus.layout))
        index = pack(small_table(corpus, embeddings, wanted)) if wanted else {}
        self.shard = Shard(0, corpus, index, collection.model, np.ones(len(corpus), np.bool_))
        starts = corpus.offsets[:-1]
        stops = corpus.offsets[1:]
        clips = np.arange(len(corpus))
        self.places = np.column_stack([np.zeros_like(clips), clips, starts, stops, (starts + stops) // 2])

    def measure(self, example: Example) -> list[Findings]:
        """The findings of each of the example's parts, at each motion."""
        return measure_parts(self.shard, example.parts, self.places)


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
    def _at_judged(self) -> list[list[Findings]]:
        """The findings of each part of each example, at each judged example."""
        judged = [example.searches[0].query for example in self.examples[1:]]
        motions = [Features(query.features, query.selection.present) for query in judged]
        bench = Bench(self.collection, motions, self.examples)
        return [bench.measure(example) for example in self.examples]

    def _proposed_by_method(self, query: Query, effort: Effort) -> Array:
        matches = self.method.search(self.collection, replace(query, top=effort.spans))
        return np.concatenate(self.collection.map(_regions_around, matches.places, len(query)))

    def _shortlist(self, query: Query, effort: Effort) -> Array:
        parts = [example.parts for example in self.examples]
        if self.method.weighs_query and all(part.windows for own in parts for part in own):
            found = self.collection.map(joint_candidates, parts, self.is_liked, effort)
            return best_places(found, effort.spans, query.per_clip)
        liked = [search for one, wanted in zip(self.examples, self.is_liked) if wanted for search in one.searches]
        if self.method.weighs_query:
            return np.unique(np.concatenate([search.shortlist(effort) for search in liked]), axis=0)
        return np.unique(np.concatenate([self._proposed_by_method(search.query, effort) for search in liked]), axis=0)

    def _matches_at(self, places: Array) -> Matches:
        if not len(places):
            return Matches.none(len(self.collection.layout.parts))
        shards = sorted(set(places[:, SHARD].tolist()))
        found = self.collection.map(measure_examples, [one.parts for one in self.examples], places, shards=shards)
        if len(self.examples) > 1:
            found.append(self._at_judged)
        by_example = []
        for example, by_shard in zip(self.examples, zip(*found)):
            by_example.append(example.scored([Findings.joined(part) for part in zip(*by_shard)]))
        return by_example[0] if len(by_example) == 1 else self._steered(by_example)

    def _steered(self, by_example: Sequence[Matches]) -> Matches:
        """One score for each span, from each example's matches: at the spans, and then at the judged examples."""
        rows = len(by_example[0])
        spans = rows - (len(self.examples) - 1)
        scores, at_judged = np.hsplit(np.array([matches.scores for matches in by_example]), [spans])
        # The query may be several motions, so the others are not scored at it.
        similarities = np.column_stack([np.append(BEST_TAKE_SCORE, at_judged[0]), at_judged])
        weights = example_weights(np.nan_to_num(similarities), self.is_liked)
        # A span's ends and its parts' scores are those of the liked example that it is most like.
        closest = np.where(self.is_liked[:, None], scores, -1).argmax(axis=0)
        chosen = Matches.joined(by_example)[closest * rows + np.arange(spans)]
        return replace(chosen, scores=steered_scores(weights, scores))

    def search(self, query: Query) -> Matches:
        """The best matches in the whole library, within the limits of `query`."""
        shortlist = max(round(SHORTLIST / len(self.examples)), LEAST_SHORTLIST)
        return deepening(
            self.collection, query, lambda effort: self._matches_at(self._shortlist(query, effort)), shortlist
        )

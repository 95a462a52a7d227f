"""Judgements with no query of their own: what they propose, and what they say of spans that something else found."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from limbseek.compute.threads import shared_map
from limbseek.compute.types import Array
from limbseek.hierarchy.features import Features
from limbseek.retrieval.clip_table import clip_table
from limbseek.retrieval.methods import REGISTRY
from limbseek.retrieval.query import Collection
from limbseek.retrieval.ranking.excerpts import Excerpts, Wanted, read_excerpts
from limbseek.retrieval.ranking.propose.regions import Regions, room_for
from limbseek.retrieval.scope import START, STOP
from limbseek.retrieval.search import Request, query_of
from limbseek.retrieval.steering.examples import Example, with_room
from limbseek.retrieval.steering.feedback import RIDGE, example_weights, kernel_values, telling_kernel
from limbseek.retrieval.steering.preparation import Judged
from limbseek.retrieval.steering.ranking import Steering, as_excerpts

# The kernel is sharpened by this power. No query anchors these judgements, so a far span must hear nothing of them.
SHARPNESS = 3


@dataclass(frozen=True)
class Votes:
    """Some judged examples, the liked ones first."""

    collection: Collection
    examples: Sequence[Example]
    is_liked: Array

    @classmethod
    def of(cls, collection: Collection, request: Request, judged: Sequence[Judged]) -> Votes:
        """Each is compared by all the parts that it has."""
        ordered = sorted(judged, key=lambda one: not one.is_liked)
        examples = [Example.of(collection, [(query_of(collection, request, one.sample, None), 1.0)]) for one in ordered]
        return cls(collection, examples, np.array([one.is_liked for one in ordered]))

    def proposals(self) -> Array:
        """The (n, 4) places that a steered search by these examples gives."""
        if not self.is_liked.any():
            return np.empty((0, 4), np.int64)
        steering = Steering(self.collection, REGISTRY[0], self.examples, self.is_liked)
        return steering.rank(self.examples[0].parts[0].query.top).matches.places

    def _kernels(self, excerpts: Excerpts) -> Array:
        """(kernels, examples, excerpts); NaN where an excerpt lacks what is compared."""

        def of_example(example: Example) -> Array:
            query = example.parts[0].query
            rows = np.flatnonzero(query.selection.admits(excerpts.present))
            bounds = with_room(excerpts.bounds[rows], excerpts.limits[rows], len(query))
            values = kernel_values(example.matches_in(excerpts, rows, bounds), self.collection.layout)
            kernels = np.full((len(values), len(excerpts.bounds)), np.nan)
            kernels[:, rows] = values**SHARPNESS
            return kernels

        return np.stack(shared_map(of_example, self.examples), axis=1)

    def balances(self, places: Array) -> Array:
        """For each place: about 1 if it is just like a liked example, −1 for an unliked one, and 0 for neither."""
        queries = [example.parts[0].query for example in self.examples]
        motions = [Features(query.features, query.selection.present) for query in queries]
        similarities = self._kernels(as_excerpts(self.collection, motions, self.examples))
        telling = telling_kernel(similarities, self.is_liked)
        weights = (1 + RIDGE) * example_weights(np.nan_to_num(similarities[telling]), 2.0 * self.is_liked - 1)

        regions = Regions(clip_table(self.collection).clips_at(places), places[:, START], places[:, STOP])
        has_windows = any(example.parts[0].use for example in self.examples)
        wanted = Wanted(None, has_windows, None, room_for(max(map(len, queries))) // 2)
        batches = read_excerpts(self.collection, regions, wanted)
        return np.concatenate([np.empty(0), *(weights @ np.nan_to_num(self._kernels(own)[telling]) for own in batches)])

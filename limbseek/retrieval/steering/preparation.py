"""From the motions that a user gave to the examples that a steered search compares."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from limbseek.motion.joints import other_side
from limbseek.retrieval.matches import Matches, Ranker
from limbseek.retrieval.methods import method_named
from limbseek.retrieval.query import Collection, Query, Sample
from limbseek.retrieval.search import Request, query_of, widening
from limbseek.retrieval.steering.examples import Example
from limbseek.retrieval.steering.ranking import Steering, as_excerpts


class Judged(NamedTuple):
    """A motion that a user liked or did not. `mirrored` is whether its mirror image is meant; None if not known."""

    sample: Sample
    is_liked: bool
    mirrored: bool | None


class SteeredQuery(NamedTuple):
    """A steered or combined search.

    Attributes:
        parts: Each motion of the query, with the weights of the parts that it stands for.
        judged: The other examples, each of which stands for all of those parts.
    """

    parts: Sequence[tuple[Sample, Mapping[str, float]]]
    judged: Sequence[Judged]

    @property
    def weights(self) -> dict[str, float]:
        """Those of all the query's parts."""
        merged: dict[str, float] = {}
        for _, weights in self.parts:
            for part, weight in weights.items():
                merged[part] = merged.get(part, 0.0) + weight
        return merged

    def mirrored(self) -> SteeredQuery:
        """With left and right swapped in every example."""
        parts = []
        for sample, weights in self.parts:
            parts.append((sample.mirrored(), {other_side(part): weight for part, weight in weights.items()}))
        return SteeredQuery(parts, [one._replace(sample=one.sample.mirrored()) for one in self.judged])


def _query_example(collection: Collection, request: Request, examples: SteeredQuery) -> Example:
    parts = [
        (query_of(collection, request, sample, weights), sum(weights.values()) or 1.0)
        for sample, weights in examples.parts
    ]
    return Example.of(collection, parts)


def _oriented(collection: Collection, request: Request, examples: SteeredQuery, example: Example) -> SteeredQuery:
    """With each judged motion turned to the side of `example`. One whose side is not known takes the closer."""
    judged = list(examples.judged)
    unknown = [place for place, one in enumerate(judged) if one.mirrored is None]
    if request.mirror and unknown:
        sides = [side for place in unknown for side in (judged[place].sample, judged[place].sample.mirrored())]
        excerpts = as_excerpts(collection, [side.features for side in sides], [example])
        with np.errstate(invalid="ignore"):  # a side that lacks the chosen parts has no score
            scores = np.nan_to_num(example.matches_in(excerpts, np.arange(len(sides)), excerpts.bounds).scores)
        for place, (as_it_is, mirrored) in zip(unknown, scores.reshape(-1, 2).tolist()):
            judged[place] = judged[place]._replace(mirrored=mirrored > as_it_is)
    turned = [Judged(one.sample.mirrored(), one.is_liked, False) if one.mirrored else one for one in judged]
    return examples._replace(judged=turned)


def _ranker(collection: Collection, request: Request, examples: SteeredQuery, example: Example) -> Ranker:
    queries = [query_of(collection, request, one.sample, examples.weights) for one in examples.judged]
    everything = [example, *(Example.of(collection, [(query, 1.0)]) for query in queries)]
    is_liked = np.array([True, *(one.is_liked for one in examples.judged)])
    return Steering(collection, method_named(request.method), everything, is_liked).rank


def find_steered_matches(
    collection: Collection, examples: SteeredQuery, request: Request
) -> tuple[Matches, list[Query]]:
    """Search with several examples. Returns the matches, best first, and the query of each part as it was run.

    Raises:
        QueryError: An example lacks a chosen part.
    """
    example = _query_example(collection, request, examples)
    examples = _oriented(collection, request, examples, example)
    mirrored = None
    if request.mirror:
        other_side = examples.mirrored()
        mirrored = _ranker(collection, request, other_side, _query_example(collection, request, other_side))
    queries = [part.query for part in example.parts]
    return widening(request, queries[0], _ranker(collection, request, examples, example), mirrored), queries

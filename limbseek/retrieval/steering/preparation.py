"""From the motions that a user gave to the examples that a steered search compares."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from limbseek.hierarchy.parts import Parts
from limbseek.motion.joints import other_side
from limbseek.retrieval.methods import Method
from limbseek.retrieval.query import Collection, Query, Sample
from limbseek.retrieval.steering.examples import Example
from limbseek.retrieval.steering.ranking import Bench, Steering


class Judged(NamedTuple):
    """A motion that a user liked or did not. `mirrored` is whether its mirror image is meant; None if not known."""

    sample: Sample
    is_liked: bool
    mirrored: bool | None


class Wish(NamedTuple):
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

    def mirrored(self) -> Wish:
        """With left and right swapped in every example."""
        parts = []
        for sample, weights in self.parts:
            parts.append((sample.mirrored(), {other_side(part): weight for part, weight in weights.items()}))
        return Wish(parts, [one._replace(sample=one.sample.mirrored()) for one in self.judged])


QueryOf = Callable[[Sample, Parts], Query]


def _query_example(collection: Collection, wish: Wish, query_of: QueryOf) -> Example:
    parts = [(query_of(sample, weights), sum(weights.values()) or 1.0) for sample, weights in wish.parts]
    return Example.of(collection, parts)


def oriented(collection: Collection, wish: Wish, query_of: QueryOf, may_be_mirrored: bool) -> Wish:
    """With each judged motion turned to the query's side. One whose side is not known takes the closer."""
    judged = list(wish.judged)
    unknown = [place for place, one in enumerate(judged) if one.mirrored is None]
    if may_be_mirrored and unknown:
        sides = [side for place in unknown for side in (judged[place].sample, judged[place].sample.mirrored())]
        example = _query_example(collection, wish, query_of)
        bench = Bench(collection, [side.features for side in sides], [example])
        with np.errstate(invalid="ignore"):  # a side that lacks the chosen parts has no score
            scores = np.nan_to_num(example.scored(bench.measure(example)).scores)
        for place, (as_it_is, mirrored) in zip(unknown, scores.reshape(-1, 2).tolist()):
            judged[place] = judged[place]._replace(mirrored=mirrored > as_it_is)
    turned = [Judged(one.sample.mirrored(), one.is_liked, False) if one.mirrored else one for one in judged]
    return wish._replace(judged=turned)


def steering_of(collection: Collection, wish: Wish, method: Method, query_of: QueryOf) -> Steering:
    """Prepare a wish whose judged motions are `oriented`."""
    examples = [_query_example(collection, wish, query_of)]
    for one in wish.judged:
        examples.append(Example.of(collection, [(query_of(one.sample, wish.weights), 1.0)]))
    return Steering(collection, method, examples, np.array([True, *(one.is_liked for one in wish.judged)]))

"""From a motion and a choice of parts to matches, by any method."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from numbers import Integral, Real
from typing import TYPE_CHECKING

from limbseek.errors import QueryError
from limbseek.hierarchy.features import features_of
from limbseek.hierarchy.layout import Layout
from limbseek.hierarchy.parts import Parts, Selection
from limbseek.motion.conditioning import conditioned
from limbseek.motion.motion import Motion
from limbseek.retrieval.emphasis import emphasis_of
from limbseek.retrieval.matches import Matches, best_of_shards
from limbseek.retrieval.methods import method_named
from limbseek.retrieval.query import Collection, Query, Sample
from limbseek.retrieval.scope import EVERYWHERE, Place, Scope

if TYPE_CHECKING:
    from limbseek.retrieval.steering.preparation import Wish

# With no limit on their number, this many hits are sought at first, and then this many times as many.
FIRST_DEPTH = 100
DEEPENING = 8
# Any larger count means the same, and would overflow in a kernel.
MAX_COUNT = 2**40
MAX_QUERY_SECONDS = 120.0
MAX_QUERY_FRAMES = 2400

# Gives at most so many matches.
Ranker = Callable[[int], Matches]


def checked_count(name: str, count: int) -> int:
    """A user's count as a plain int. `name` is what the message calls it.

    Raises:
        QueryError: It is not a whole number of 1 or more.
    """
    if not isinstance(count, Integral) or count < 1:
        raise QueryError(f"{name} must be a whole number of 1 or more, not {count!r}")
    return min(int(count), MAX_COUNT)


@dataclass(frozen=True)
class Request:
    """The options of a search, checked when it is made.

    Attributes:
        parts: The parts to compare.
        top: The most hits, or None for all that reach `min_score`.
        per_clip: The most hits in one clip, or None for no limit.
        method: The name of a registered method.
        mirror: Whether the query's mirror image may match too.
        min_score: The lowest score of a hit.
        scope: Where hits may lie.
    """

    parts: Parts
    top: int | None
    per_clip: int | None
    method: str
    mirror: bool
    min_score: float = 0.0
    scope: Scope = EVERYWHERE

    def __post_init__(self) -> None:
        method_named(self.method)
        if not isinstance(self.min_score, Real) or not 0 <= self.min_score <= 1:
            raise QueryError(f"min_score must be between 0 and 1, not {self.min_score!r}")
        for name in ("top", "per_clip"):
            if (count := getattr(self, name)) is not None:
                object.__setattr__(self, name, checked_count(name, count))


def kind_of(channels: int) -> str:
    """Words for a recording with this many plain channels; a body has none."""
    return f"{channels} plain channels" if channels else "a body"


def check_kind(motion: Motion, layout: Layout) -> None:
    """Raise QueryError unless the motion is what the layout is for: a body, or that many plain channels."""
    if motion.channels != len(layout.centre):
        holds = "bodies" if layout.is_body else f"clips of {kind_of(len(layout.centre))}"
        raise QueryError(f"{motion.name or 'the query'} has {kind_of(motion.channels)}, but the library holds {holds}")


def check_duration(name: str, seconds: float, layout: Layout) -> None:
    """Raise QueryError if an example is too long to search with."""
    longest = min(MAX_QUERY_SECONDS, MAX_QUERY_FRAMES / layout.rate)
    if seconds > longest + 0.1:
        raise QueryError(
            f"{name} lasts {seconds:.0f} s, past the limit of {longest:.0f} s "
            "for a query. Choose a span with --start and --end."
        )


def sample_of(motion: Motion, layout: Layout) -> Sample:
    """A motion as it is compared.

    Raises:
        QueryError: It is of the wrong kind, or too long.
    """
    name = motion.name or "the query"
    check_kind(motion, layout)
    check_duration(name, motion.duration, layout)
    return Sample(name, features_of(conditioned(motion), layout))


def _query_of(
    collection: Collection, request: Request, own_span: Place | None, is_weighed: bool, sample: Sample, parts: Parts
) -> Query:
    values = sample.features.values
    selection = Selection.of(parts, collection.layout, sample.features.present, sample.name)
    emphasis = emphasis_of(values, selection, collection.model) if is_weighed else None
    return Query(values, selection, request.top or FIRST_DEPTH, request.per_clip, own_span, emphasis, request.scope)


def _ranked(request: Request, query: Query, plain: Ranker, mirrored: Ranker | None) -> Matches:
    """The hits of an example and of its mirror image, together."""
    while True:
        matches = plain(query.top)
        if mirrored is not None:
            matches = best_of_shards([matches, mirrored(query.top).as_mirrored()], query)
        matches = matches[matches.scores.round(6) >= request.min_score]
        if request.top or len(matches) < query.top:
            return matches
        # With no limit on their number, look deeper until the hits run out or fall below `min_score`.
        query = replace(query, top=DEEPENING * query.top)


def find_matches(
    collection: Collection, motion: Motion, request: Request, own_span: Place | None = None
) -> tuple[Matches, Query]:
    """Search `collection` for `motion`. Returns the matches, best first, and the query as it was run.

    `own_span` is the query's own place in the library, as in `Query`.

    Raises:
        QueryError: The motion is of the wrong kind, is too long, or lacks a chosen part.
    """
    method = method_named(request.method)
    query_of = partial(_query_of, collection, request, own_span, method.weighs_query)

    def ranker(query: Query) -> Ranker:
        return lambda top: method.search(collection, replace(query, top=top))

    sample = sample_of(motion, collection.layout)
    query = query_of(sample, request.parts)
    mirrored = ranker(query_of(sample.mirrored(), query.selection.mirrored())) if request.mirror else None
    return _ranked(request, query, ranker(query), mirrored), query


def find_steered_matches(collection: Collection, wish: Wish, request: Request) -> tuple[Matches, list[Query]]:
    """Search with several examples. Returns the matches, best first, and the query of each part as it was run.

    Raises:
        QueryError: An example lacks a chosen part.
    """
    from limbseek.retrieval.steering.preparation import oriented, steering_of

    query_of = partial(_query_of, collection, request, None, True)

    def ranker(side: Wish) -> tuple[Ranker, list[Query]]:
        steering = steering_of(collection, side, method_named(request.method), query_of)
        queries = [search.query for search in steering.examples[0].searches]
        return lambda top: steering.search(replace(queries[0], top=top)), queries

    wish = oriented(collection, wish, query_of, request.mirror)
    plain, queries = ranker(wish)
    mirrored = ranker(wish.mirrored())[0] if request.mirror else None
    return _ranked(request, queries[0], plain, mirrored), queries

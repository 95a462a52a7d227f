"""From a motion and a choice of parts to matches, by any method."""

from __future__ import annotations

from dataclasses import dataclass, replace
from numbers import Integral, Real

from limbseek.errors import QueryError
from limbseek.hierarchy.features import features_of
from limbseek.hierarchy.layout import Layout
from limbseek.hierarchy.parts import Parts, Selection
from limbseek.motion.conditioning import conditioned
from limbseek.motion.motion import Motion
from limbseek.retrieval.matches import Matches
from limbseek.retrieval.methods import method_named
from limbseek.retrieval.query import Collection, Query

FIRST_DEPTH = 100
MAX_QUERY_SECONDS = 120.0
MAX_QUERY_FRAMES = 2400


def checked_count(name: str, count: int) -> int:
    if not isinstance(count, Integral) or count < 1:
        raise QueryError(f"{name} must be a whole number of 1 or more, not {count!r}")
    return min(int(count), 2**40)


@dataclass(frozen=True)
class Request:
    parts: Parts
    top: int | None
    per_clip: int | None
    method: str
    mirror: bool
    min_score: float = 0.0

    def __post_init__(self) -> None:
        method_named(self.method)
        if not isinstance(self.min_score, Real) or not 0 <= self.min_score <= 1:
            raise QueryError(f"min_score must be between 0 and 1, not {self.min_score!r}")
        for name in ("top", "per_clip"):
            if (count := getattr(self, name)) is not None:
                object.__setattr__(self, name, checked_count(name, count))


def kind_of(channels: int) -> str:
    return f"{channels} plain channels" if channels else "a body"


def check_kind(motion: Motion, layout: Layout) -> None:
    if motion.channels != len(layout.centre):
        holds = "bodies" if layout.is_body else f"clips of {kind_of(len(layout.centre))}"
        raise QueryError(f"{motion.name or 'the query'} has {kind_of(motion.channels)}, but the library holds {holds}")


def find_matches(
    collection: Collection,
    motion: Motion,
    request: Request,
    own_span: tuple[int, int, int, int] | None = None,
) -> tuple[Matches, Selection]:
    layout, owner = collection.layout, motion.name or "the query"
    check_kind(motion, layout)
    longest = min(MAX_QUERY_SECONDS, MAX_QUERY_FRAMES / layout.rate)
    if motion.duration > longest + 0.1:
        raise QueryError(
            f"{owner} lasts {motion.duration:.0f} s, past the limit of {longest:.0f} s for a query. "
            "Choose a span with --start and --end."
        )
    method = method_named(request.method)

    def query_of(example: Motion, parts: Parts) -> Query:
        features = features_of(example, layout)
        selection = Selection.of(parts, layout, features.present, owner)
        return Query(features.values, selection, request.top or FIRST_DEPTH, request.per_clip, own_span, example)

    motion = conditioned(motion)
    queries = [query_of(motion, request.parts)]
    if request.mirror:
        queries.append(query_of(motion.mirrored(), queries[0].selection.mirrored()))
    while True:
        matches, *images = (method.search(collection, query) for query in queries)
        if images:
            matches = Matches.joined([matches, images[0].as_mirrored()]).best(queries[0].top, request.per_clip)
        matches = matches[matches.scores.round(6) >= request.min_score]
        if request.top or len(matches) < queries[0].top:
            return matches, queries[0].selection
        # With no limit on their number, look deeper until the hits run out or fall below `min_score`.
        queries = [replace(query, top=8 * query.top) for query in queries]

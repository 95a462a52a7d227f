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
from limbseek.retrieval.emphasis import emphasis_of
from limbseek.retrieval.matches import Matches, best_of_shards
from limbseek.retrieval.methods import method_named
from limbseek.retrieval.query import Collection, Query

# With no limit on their number, this many hits are sought at first, and then this many times as many.
FIRST_DEPTH = 100
DEEPENING = 8
# Any larger count means the same, and would overflow in a kernel.
MAX_COUNT = 2**40
MAX_QUERY_SECONDS = 120.0
MAX_QUERY_FRAMES = 2400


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
    """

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
    """Words for a recording with this many plain channels; a body has none."""
    return f"{channels} plain channels" if channels else "a body"


def check_kind(motion: Motion, layout: Layout) -> None:
    """Raise QueryError unless the motion is what the layout is for: a body, or that many plain channels."""
    if motion.channels != len(layout.centre):
        holds = "bodies" if layout.is_body else f"clips of {kind_of(len(layout.centre))}"
        raise QueryError(f"{motion.name or 'the query'} has {kind_of(motion.channels)}, but the library holds {holds}")


def _check_duration(motion: Motion, layout: Layout) -> None:
    longest = min(MAX_QUERY_SECONDS, MAX_QUERY_FRAMES / layout.rate)
    if motion.duration > longest + 0.1:
        raise QueryError(
            f"{motion.name or 'the query'} lasts {motion.duration:.0f} s, past the limit of {longest:.0f} s "
            "for a query. Choose a span with --start and --end."
        )


def find_matches(
    collection: Collection,
    motion: Motion,
    request: Request,
    own_span: tuple[int, int, int, int] | None = None,
) -> tuple[Matches, Query]:
    """Search `collection` for `motion`. Returns the matches, best first, and the query as it was run.

    `own_span` is the query's own place in the library, as in `Query`.

    Raises:
        QueryError: The motion is of the wrong kind, is too long, or lacks a chosen part.
    """
    layout = collection.layout
    owner = motion.name or "the query"
    check_kind(motion, layout)
    _check_duration(motion, layout)
    method = method_named(request.method)

    def query_of(example: Motion, parts: Parts) -> Query:
        features = features_of(example, layout)
        selection = Selection.of(parts, layout, features.present, owner)
        emphasis = emphasis_of(features.values, selection, collection.model) if method.weighs_query else None
        return Query(features.values, selection, request.top or FIRST_DEPTH, request.per_clip, own_span, emphasis)

    motion = conditioned(motion)
    query = query_of(motion, request.parts)
    mirror_query = query_of(motion.mirrored(), query.selection.mirrored()) if request.mirror else None
    while True:
        matches = method.search(collection, query)
        if mirror_query is not None:
            mirrored = method.search(collection, replace(mirror_query, top=query.top)).as_mirrored()
            matches = best_of_shards([matches, mirrored], query)
        matches = matches[matches.scores.round(6) >= request.min_score]
        if request.top or len(matches) < query.top:
            return matches, query
        # With no limit on their number, look deeper until the hits run out or fall below `min_score`.
        query = replace(query, top=DEEPENING * query.top)

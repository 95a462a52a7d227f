"""From a motion and a choice of parts to matches, by any method."""

from __future__ import annotations

from dataclasses import dataclass, replace
from numbers import Integral, Real

import numpy as np

from limbseek.errors import QueryError
from limbseek.hierarchy.features import features_of
from limbseek.hierarchy.layout import Layout
from limbseek.hierarchy.parts import Parts, Selection
from limbseek.motion.conditioning import conditioned
from limbseek.motion.motion import Motion
from limbseek.retrieval.matches import Matches, Ranker, best_of_shards
from limbseek.retrieval.methods import method_named
from limbseek.retrieval.query import Collection, Query, Sample
from limbseek.retrieval.ranking.emphasis import emphasis_of
from limbseek.retrieval.scope import EVERYWHERE, Place, Scope

# With no limit on their number, this many hits are sought at first, and then this many times as many.
FIRST_DEPTH = 100
DEEPENING = 8
# Whoever asks for this many hits wants them all.
ALL_HITS = 1000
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


def query_of(
    collection: Collection,
    request: Request,
    sample: Sample,
    parts: Parts,
    is_staged: bool = True,
    own_span: Place | None = None,
) -> Query:
    """One example with the limits of a request."""
    values = sample.features.values
    selection = Selection.of(parts, collection.layout, sample.features.present, sample.name)
    emphasis = emphasis_of(values, selection, collection.model) if is_staged else None
    wants_every_hit = request.per_clip != 1 and ((request.top or MAX_COUNT) >= ALL_HITS or request.min_score > 0)
    depth = request.top or FIRST_DEPTH
    return Query(values, selection, depth, request.per_clip, own_span, emphasis, request.scope, wants_every_hit)


def widening(request: Request, query: Query, plain: Ranker, mirrored: Ranker | None) -> Matches:
    """The hits of an example and of its mirror image together, from ever deeper searches until there are enough."""
    depth = query.top
    while True:
        matches, is_exhaustive = plain(depth)
        if mirrored is not None:
            matches = best_of_shards([matches, mirrored(depth).matches.as_mirrored()], replace(query, top=depth))
        if not request.min_score and len(matches) == request.top:
            return matches
        passing = np.flatnonzero(matches.scores.round(6) >= request.min_score)
        has_run_out = is_exhaustive and len(matches) < depth
        # A shortlist is rough, so the scores have fallen below the threshold only once many hits have.
        has_fallen = len(passing) < len(matches) and (is_exhaustive or 2 * len(passing) <= len(matches))
        if has_run_out or has_fallen or len(passing) >= (request.top or MAX_COUNT):
            return matches[passing[: request.top]]
        depth = min(DEEPENING * depth, MAX_COUNT)


def find_matches(
    collection: Collection, motion: Motion, request: Request, own_span: Place | None = None
) -> tuple[Matches, Query]:
    """Search `collection` for `motion`. Returns the matches, best first, and the query as it was run.

    `own_span` is the query's own place in the library, as in `Query`.

    Raises:
        QueryError: The motion is of the wrong kind, is too long, or lacks a chosen part.
    """
    method = method_named(request.method)
    sample = sample_of(motion, collection.layout)
    query = query_of(collection, request, sample, request.parts, method.is_staged, own_span)
    mirrored = None
    if request.mirror:
        other_side = query_of(
            collection, request, sample.mirrored(), query.selection.mirrored(), method.is_staged, own_span
        )
        mirrored = method.ranker(collection, other_side)
    return widening(request, query, method.ranker(collection, query), mirrored), query

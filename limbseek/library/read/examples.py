"""A search by example, from what the user gave to its hits."""

from __future__ import annotations

import itertools
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from limbseek.errors import QueryError
from limbseek.formats.source import PathLike, Source
from limbseek.hierarchy import tree
from limbseek.hierarchy.layout import Layout
from limbseek.hierarchy.parts import Parts, canonical_part, checked_weights
from limbseek.library.hits import Hit, Hits
from limbseek.library.read.lookup import SpanLike, StoredSpan, motion_of, stored_span
from limbseek.library.read.results import hits_of, stored_features
from limbseek.library.read.scoping import scope_place
from limbseek.library.read.snapshot import Snapshot
from limbseek.library.spans import Span, parse_span
from limbseek.motion.motion import Motion, checked_span, passes_end
from limbseek.retrieval.matches import Matches
from limbseek.retrieval.methods import method_named
from limbseek.retrieval.part_scores import part_scores, part_weights, shares_of
from limbseek.retrieval.query import Collection, Query, Sample
from limbseek.retrieval.search import Request, check_duration, find_matches, sample_of

if TYPE_CHECKING:
    from limbseek.retrieval.steering.preparation import Judged

ExampleLike = Motion | SpanLike | PathLike
QueryLike = ExampleLike | Mapping[str, ExampleLike]
# Each judged example is scored at every other.
MOST_JUDGED = 200
SAME_ACTION_SCORE = 0.5
# Two spans of a clip are the same one if they share this much of their union.
_SAME_SPAN = 0.8
# In seconds. A phrase's hit may be a whole long take.
_LONGEST_VOTE = 4.0


@dataclass(frozen=True)
class ResolvedExample:
    """An example: a motion, or a stored span. `mirrored` is whether it matched in mirror image, if that is known."""

    source: Motion | StoredSpan
    mirrored: bool | None = None

    @property
    def stored(self) -> StoredSpan | None:
        """Its span, if it is in the library."""
        return self.source if isinstance(self.source, StoredSpan) else None

    @property
    def name(self) -> str:
        """What a message calls it."""
        return self.source.name or "the query"

    def motion(self, snapshot: Snapshot) -> Motion:
        """Its frames."""
        return self.source if isinstance(self.source, Motion) else motion_of(snapshot.folder, self.source)

    def sample(self, snapshot: Snapshot) -> Sample:
        """Its features. A stored span's are there already."""
        if isinstance(self.source, Motion):
            return sample_of(self.source, snapshot.layout)
        check_duration(self.name, self.source.duration, snapshot.layout)
        return Sample(self.name, stored_features(snapshot, self.source))


def loaded(item: ExampleLike) -> Motion | SpanLike:
    """A file's motion, or a span of it. Anything else is left for the library to look up."""
    if not isinstance(item, Motion | SpanLike | os.PathLike):
        raise QueryError(f"a query is a Motion, a file, a span or a clip's name, not a {type(item).__name__}")
    if not isinstance(item, str | os.PathLike):
        return item
    span = file_span(item) if isinstance(item, str) else Span(os.fspath(item))
    if span is None:
        return os.fspath(item)
    from limbseek.formats.loading import load

    return load(span.clip).slice(span.start, span.end)


def file_span(text: str) -> Span | None:
    """The file that a text names, with any times after it; None if there is no such file."""
    for span in (Span(text), parse_span(text)):
        source = Source.of(span.clip)
        if os.path.isfile(source.path):
            return span
    return None


def resolved(snapshot: Snapshot, items: Iterable[Motion | SpanLike]) -> list[ResolvedExample]:
    """Look up examples that have been `loaded`."""
    found = []
    for item in items:
        if isinstance(item, Motion):
            found.append(ResolvedExample(item))
            continue
        with snapshot.catalogue() as catalogue:
            stored = stored_span(catalogue, item, "no file, and no clip")
        found.append(ResolvedExample(stored, item.mirrored if isinstance(item, Hit) else None))
    return found


def _cut(example: ResolvedExample, start: float | None, end: float | None, notes: list[str]) -> ResolvedExample:
    """The part of an example from `start` to `end`. An end past its own is noted."""
    source = example.source
    if start is None and end is None:
        return example
    fps = source.fps if isinstance(source, Motion) else source.row.fps
    if end is not None and (start or 0) < source.duration and passes_end(end, source.duration, fps):
        notes.append(f"{example.name} ends at {source.duration:.2f} s, so the example ends there and not at {end:g} s")
        end = None
    if isinstance(source, Motion):
        return ResolvedExample(source.slice(start, end))
    start, end = checked_span(start, end, source.duration, fps, example.name)
    return ResolvedExample(StoredSpan(source.row, source.start + max(start, 0), min(source.start + end, source.end)))


def _is_same(one: Motion | StoredSpan, other: Motion | StoredSpan) -> bool:
    if isinstance(one, Motion) and isinstance(other, Motion):
        return np.array_equal(one.data, other.data, equal_nan=True)
    if isinstance(one, Motion) or isinstance(other, Motion) or one.row.name != other.row.name:
        return False
    shared = min(one.end, other.end) - max(one.start, other.start)
    return shared >= _SAME_SPAN * (max(one.end, other.end) - min(one.start, other.start))


def _check_judgements(
    examples: Sequence[ResolvedExample], like: Sequence[ResolvedExample], unlike: Sequence[ResolvedExample]
) -> None:
    if len(like) + len(unlike) > MOST_JUDGED:
        raise QueryError(f"{len(like) + len(unlike)} examples are liked or unliked, past the limit of {MOST_JUDGED}")
    for unwanted in unlike:
        if any(_is_same(unwanted.source, wanted.source) for wanted in like):
            raise QueryError(f"{unwanted.name} is both liked and unliked; leave it out of one")
        # One part's example may well be wrong as a whole.
        if len(examples) == 1 and _is_same(unwanted.source, examples[0].source):
            raise QueryError(f"{unwanted.name} is the query, so it cannot be unliked")


def judged_spans(snapshot: Snapshot, like: Sequence[SpanLike], unlike: Sequence[SpanLike]) -> list[Judged]:
    """The stored spans that steer a phrase. Of a long one, only the middle is compared."""
    from limbseek.retrieval.steering.preparation import Judged

    liked = resolved(snapshot, like)
    unliked = resolved(snapshot, unlike)
    _check_judgements([], liked, unliked)
    judged = []
    for number, example in enumerate([*liked, *unliked]):
        start = (example.source.duration - _LONGEST_VOTE) / 2
        middle = _cut(example, start, start + _LONGEST_VOTE, []) if start > 0 else example
        judged.append(Judged(middle.sample(snapshot), number < len(liked), False))
    return judged


def _blocks_of(part: str) -> set[str]:
    return {block for node in tree.ALIASES.get(part, (part,)) for block in tree.blocks_of(node)}


def _weights_by_example(names: Sequence[str], parts: Parts, layout: Layout) -> list[dict[str, float]]:
    """For a query with an example for each part: what each example stands for."""
    if not names:
        raise QueryError("the query names no part; give {part: example}, with an example for each")
    chosen = [canonical_part(name, layout) for name in names]
    for one, other in itertools.combinations(chosen, 2):
        # The path can be taken from the legs and given an example of its own.
        if one == other or (_blocks_of(one) & _blocks_of(other)) - {tree.PATH}:
            raise QueryError(f"the parts {one} and {other} overlap; give each part one example")
    weights = checked_weights(parts, layout)
    for part, weight in weights.items():
        if part not in chosen and (part != tree.PATH or weight):
            raise QueryError(f"the part {part} has a weight but no example; the examples are for {', '.join(chosen)}")
        if part in chosen and not weight:
            raise QueryError(f"the part {part} has an example and the weight 0; leave out one of them")
    heaviest = max(weights.get(part, 1.0) for part in chosen)
    no_path = {tree.PATH: 0.0} if tree.PATH in (*chosen, *weights) else {}
    return [no_path | {part: weights.get(part, 1.0) / heaviest} for part in chosen]


def _shortfall(hits: Sequence[Hit], min_score: float) -> list[str]:
    """A note if the library seems not to have the action. Only the staged ranking's scores are calibrated for that."""
    if not hits:
        return [f"nothing scores {min_score:g} or more"] if min_score else []
    if max(hit.score for hit in hits) < SAME_ACTION_SCORE and not hits[0].copy:
        return [
            f"nothing scores {SAME_ACTION_SCORE:g} or more, so these may be only the nearest, and not the same action"
        ]
    return []


@dataclass(frozen=True)
class ExampleSearch:
    """One search, with its files read.

    Attributes:
        query: One example, or one for each part.
        like: Examples of what is wanted.
        unlike: Examples of what is not.
        start: Where in the query to begin.
        end: Where in the query to stop.
    """

    query: Motion | SpanLike | Mapping[str, Motion | SpanLike]
    like: Sequence[Motion | SpanLike] = ()
    unlike: Sequence[Motion | SpanLike] = ()
    start: float | None = None
    end: float | None = None

    @property
    def has_several_examples(self) -> bool:
        """Whether it is a steered or a combined search."""
        return bool(self.like or self.unlike or isinstance(self.query, Mapping))

    def answer(
        self, snapshot: Snapshot, collection: Collection, request: Request, clip_motion: Callable[[str], Motion]
    ) -> Hits:
        """Search `collection`, which is `snapshot` or a cluster's view of it."""
        layout = snapshot.layout
        notes = snapshot.notes
        if not isinstance(self.query, Mapping):
            examples = [_cut(resolved(snapshot, [self.query])[0], self.start, self.end, notes)]
            weights = [checked_weights(request.parts, layout)]
        elif self.start is None and self.end is None:
            weights = _weights_by_example(list(self.query), request.parts, layout)
            examples = resolved(snapshot, self.query.values())
        else:
            raise QueryError("start and end are for one example; give each part a span of its own")
        motion = max(examples, key=lambda one: one.source.duration).motion(snapshot)
        title = " + ".join(example.source.name or "Search" for example in examples)
        if not snapshot.shard_rows:
            return Hits([], clip_motion, title, motion, notes=notes)

        if self.has_several_examples:
            matches, queries = self._steered(snapshot, collection, request, examples, weights)
        else:
            own_span = examples[0].stored and examples[0].stored.place(layout)
            matches, query = find_matches(collection, motion, request, own_span)
            queries = [query]
        named = {part: weight for query in queries for part, weight in query.selection.named.items()}
        shares = part_weights(queries[0]) if len(queries) == 1 else shares_of(named)
        hits = hits_of(snapshot, matches, part_scores(matches, layout, named))
        if method_named(request.method).is_staged and not self.like and not self.unlike:
            notes += _shortfall(hits, request.min_score)
        return Hits(hits, clip_motion, title, motion, named, shares, notes)

    def _steered(
        self,
        snapshot: Snapshot,
        collection: Collection,
        request: Request,
        examples: Sequence[ResolvedExample],
        weights: Sequence[Mapping[str, float]],
    ) -> tuple[Matches, list[Query]]:
        from limbseek.retrieval.steering.preparation import Judged, SteeredQuery, find_steered_matches

        like = resolved(snapshot, self.like)
        unlike = resolved(snapshot, self.unlike)
        _check_judgements(examples, like, unlike)
        judged = [Judged(one.sample(snapshot), True, one.mirrored) for one in like]
        judged += [Judged(one.sample(snapshot), False, one.mirrored) for one in unlike]
        steered = SteeredQuery([(example.sample(snapshot), own) for example, own in zip(examples, weights)], judged)
        no_hits = [scope_place(snapshot, one.stored) for one in (*examples, *unlike) if one.stored]
        return find_steered_matches(collection, steered, replace(request, scope=request.scope.without(no_hits)))

"""One ranking of a shard's spans, from what texts, examples and rules each say of them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import smallest
from limbseek.compute.types import Array
from limbseek.index.windows.embeddings import WINDOW_SECONDS
from limbseek.retrieval.matches import Matches
from limbseek.retrieval.query import Shard
from limbseek.retrieval.scope import CLIP, CLIP_END, SHARD, START, STOP, Scope
from limbseek.words.language.grammar import Sentence
from limbseek.words.language.lexicon import Link
from limbseek.words.rules import allowed_degrees, rule_spans
from limbseek.words.stretches import stretches_of
from limbseek.words.teaching import Meaning, table_of, window_degrees
from limbseek.words.tracks import TICK_FRAMES, Tracks, tracks_in

# The columns of a match's `node_scores`: each source's degree, the field of the text, and whether a step is missing.
TEXT, EXAMPLE, RULE, FIELD, IS_PARTIAL = range(5)
# The score that each source gives by itself. Each also takes that share of what the others leave.
TEXT_SCORE = 0.92
RULE_SCORE = 0.88
EXAMPLE_SCORE = 0.85
# Beside a rule for the same words, examples are only a second opinion.
SECOND_OPINION = 0.6
# In a named clip, the name goes to the spans that have this share of its best span's evidence, if that is this much.
NAMED_SHARE = 0.6
LEAST_EVIDENCE = 0.15
# A clip no longer than this, in seconds, is taken whole unless a rule knows better.
SHORT_CLIP = 6.0
_SPARE_MATCHES = 8


class Named(NamedTuple):
    """The clips and tagged spans whose text matches: (n, 4) places, and the degree and the field of each."""

    places: Array
    degrees: Array
    fields: Array


class Sought(NamedTuple):
    """What a shard is asked for.

    Attributes:
        sentence: As it was understood.
        rule_share: How much of its words the vocabulary explains.
        named: What matches as text.
        meaning: What examples have taught, if there are any.
        scope: Where hits may lie.
        top: The most hits.
        per_clip: The most hits in one clip, or None.
    """

    sentence: Sentence
    rule_share: float
    named: Named
    meaning: Meaning | None
    scope: Scope
    top: int
    per_clip: int | None


class _Spans(NamedTuple):
    """(n,) clips, (n, 2) frames within them, and (n, 5) evidence."""

    clips: Array
    frames: Array
    evidence: Array

    @classmethod
    def of(cls, clips: Array, starts: Array, stops: Array) -> _Spans:
        return cls(clips, np.column_stack([starts, stops]), np.zeros((len(clips), 5)))

    @classmethod
    def none(cls) -> _Spans:
        return cls.of(*np.empty((3, 0), np.int64))

    def taken(self, rows: Array) -> _Spans:
        return _Spans(*(field[rows] for field in self))


def _ticks_in_scope(shard: Shard, tracks: Tracks, scope: Scope) -> Array:
    allowed = np.full(tracks.offsets[-1], scope.within is None, np.float32)
    for places, value in ((scope.within, 1), (scope.excluded, 0)):
        if places is not None:
            for _, clip, start, stop in places[places[:, SHARD] == shard.number].tolist():
                own = allowed[tracks.offsets[clip] : tracks.offsets[clip + 1]]
                own[start // TICK_FRAMES : -(-stop // TICK_FRAMES)] = value
    return allowed


def _by_rule(shard: Shard, sought: Sought, allowed: Array | None) -> _Spans:
    steps = sought.sentence.steps
    if not steps:
        return _Spans.none()
    tracks = tracks_in(shard)
    if sought.scope.has_spans:
        allowed = _ticks_in_scope(shard, tracks, sought.scope) * (1 if allowed is None else allowed)
    (clips, starts, stops, scores), matched = rule_spans(tracks, sought.sentence, allowed)
    firsts = tracks.offsets[clips]
    lengths = np.diff(shard.corpus.offsets)[clips]
    spans = _Spans.of(clips, TICK_FRAMES * (starts - firsts), np.minimum(TICK_FRAMES * (stops - firsts), lengths))
    spans.evidence[:, RULE] = scores
    if all(step.link is not Link.OR for step in steps):
        spans.evidence[:, IS_PARTIAL] = matched != (1 << len(steps)) - 1
    return spans


def _by_example(shard: Shard, degrees: Array) -> _Spans:
    table = table_of(shard)
    clips, starts, stops, scores = stretches_of(degrees, table.offsets, 1.0)
    offsets = shard.corpus.offsets
    reach = shard.corpus.layout.frames(WINDOW_SECONDS / 2)
    first = np.maximum(table.middles[starts] - reach, offsets[clips])
    stop = np.minimum(table.middles[stops - 1] + reach + 1, offsets[clips + 1])
    spans = _Spans.of(clips, first - offsets[clips], stop - offsets[clips])
    spans.evidence[:, EXAMPLE] = scores
    return spans


def _middle_windows(shard: Shard, spans: _Spans) -> Array:
    table = table_of(shard)
    middles = shard.corpus.offsets[spans.clips] + spans.frames.sum(axis=1) // 2
    windows = np.searchsorted(table.middles, middles.astype(table.middles.dtype))
    return np.asarray(np.clip(windows, table.offsets[spans.clips], table.offsets[spans.clips + 1] - 1))


def _give_names(spans: _Spans, column: int, unnamed: Array, degrees: Array, fields: Array) -> None:
    """Give each `unnamed` clip's text to its spans with the most evidence in a column, and mark the clip as done."""
    best = np.zeros(len(unnamed))
    np.maximum.at(best, spans.clips, spans.evidence[:, column])
    is_found = unnamed & (best >= LEAST_EVIDENCE)
    rows = np.flatnonzero(is_found[spans.clips] & (spans.evidence[:, column] >= NAMED_SHARE * best[spans.clips]))
    spans.evidence[rows, TEXT] = degrees[spans.clips[rows]]
    spans.evidence[rows, FIELD] = fields[spans.clips[rows]]
    unnamed &= ~is_found


def _by_text(shard: Shard, named: Named, by_rule: _Spans, by_example: _Spans) -> _Spans:
    """Name the spans where it happens in each named clip. Returns the tagged spans, and the clips that have none."""
    lengths = np.diff(shard.corpus.offsets)
    own = named.places[:, SHARD] == shard.number
    places, degrees, fields = (field[own] for field in named)
    is_clip = places[:, STOP] == CLIP_END
    by_clip = np.zeros((2, len(lengths)))
    by_clip[:, places[is_clip, CLIP]] = degrees[is_clip], fields[is_clip]
    unnamed = by_clip[0] > 0
    _give_names(by_rule, RULE, unnamed, *by_clip)
    is_short = unnamed & (lengths <= shard.corpus.layout.frames(SHORT_CLIP))
    unnamed &= ~is_short
    _give_names(by_example, EXAMPLE, unnamed, *by_clip)

    kept = ~is_clip | (unnamed | is_short)[places[:, CLIP]]
    clips = places[kept, CLIP]
    # One frame more than a clip has takes a whole clip's hit to its very end.
    spans = _Spans.of(clips, places[kept, START], np.minimum(places[kept, STOP], lengths[clips] + 1))
    spans.evidence[:, TEXT] = degrees[kept]
    spans.evidence[:, FIELD] = fields[kept]
    return spans


def _scores(evidence: Array, sought: Sought) -> Array:
    by_examples = EXAMPLE_SCORE * (1 - (1 - SECOND_OPINION) * sought.rule_share)
    left = 1 - TEXT_SCORE * evidence[:, TEXT] ** 2
    left *= 1 - RULE_SCORE * np.sqrt(sought.rule_share) * evidence[:, RULE]
    left *= 1 - by_examples * evidence[:, EXAMPLE]
    return np.asarray(1 - left)


def _allowed_share(shard: Shard, spans: _Spans, allowed: Array) -> Array:
    offsets = tracks_in(shard).offsets
    sums = np.append(0, np.cumsum(allowed, dtype=np.float64))
    firsts = np.minimum(offsets[spans.clips] + spans.frames[:, 0] // TICK_FRAMES, offsets[spans.clips + 1] - 1)
    stops = np.clip(offsets[spans.clips] + spans.frames[:, 1] // TICK_FRAMES, firsts + 1, offsets[spans.clips + 1])
    return np.asarray((sums[stops] - sums[firsts]) / (stops - firsts))


def _within_scope(shard: Shard, spans: _Spans, scope: Scope) -> _Spans:
    spans = spans.taken((shard.alive & scope.clips(shard.number, len(shard.alive)))[spans.clips])
    if scope.is_within_spans:
        rows, pieces = scope.narrowed(_places(shard, spans), 0)
        spans = spans.taken(rows)._replace(frames=pieces)
    return spans.taken(scope.allows(_places(shard, spans))) if scope.has_spans else spans


def _places(shard: Shard, spans: _Spans) -> Array:
    return np.column_stack([np.full(len(spans.clips), shard.number), spans.clips, spans.frames]).astype(np.int64)


def matches_in_shard(shard: Shard, sought: Sought) -> Matches:
    """The best spans of a shard, with their evidence as their `node_scores`."""
    forbidden = sought.sentence.forbidden
    allowed = allowed_degrees(tracks_in(shard), forbidden) if forbidden else None
    by_rule = _by_rule(shard, sought, allowed)
    degrees = None if sought.meaning is None else window_degrees(table_of(shard), sought.meaning)
    by_example = _Spans.none() if degrees is None else _by_example(shard, degrees)
    by_text = _by_text(shard, sought.named, by_rule, by_example)
    if degrees is not None:
        for others in (by_rule, by_text):
            others.evidence[:, EXAMPLE] = degrees[_middle_windows(shard, others)]

    spans = _within_scope(shard, _Spans(*map(np.concatenate, zip(by_rule, by_example, by_text))), sought.scope)
    scores = _scores(spans.evidence, sought)
    if allowed is not None:
        # A rule's span was cut where the forbidden action starts. The others must be nearly free of it.
        scores *= np.where(spans.evidence[:, RULE] > 0, 1, np.maximum(2 * _allowed_share(shard, spans, allowed) - 1, 0))
    depth = _SPARE_MATCHES * sought.top
    while True:
        rows = smallest(-scores, depth)
        rows = rows[scores[rows] > 0]
        some = spans.taken(rows)
        matches = Matches(_places(shard, some), scores[rows], some.evidence, np.zeros(len(rows), np.bool_))
        best = matches.best(sought.top, sought.per_clip)
        if len(best) == sought.top or len(rows) < depth:
            return best
        depth *= _SPARE_MATCHES

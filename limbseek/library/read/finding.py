"""`find`: from a text to hits, by names, examples and rules."""

from __future__ import annotations

import difflib
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from limbseek.errors import QueryError
from limbseek.library.hits import Hits, Wording
from limbseek.library.read import lessons
from limbseek.library.read.lookup import SpanLike
from limbseek.library.read.results import hits_of
from limbseek.library.read.snapshot import Snapshot
from limbseek.motion.motion import Motion
from limbseek.retrieval.matches import Matches
from limbseek.retrieval.search import MAX_COUNT, Request, kind_of
from limbseek.words import evidence
from limbseek.words.feedback import kept_shares
from limbseek.words.language.grammar import Sentence, Token, parse
from limbseek.words.language.texts import FIELDS, TextMatch
from limbseek.words.language.tokens import words_of
from limbseek.words.teaching import Meaning
from limbseek.words.vocabulary import WORDS

LONGEST_TEXT = 1000
# Less evidence than this is not given as a reason, unless it is all that there is.
LEAST_REASON = 0.3
_SUGGESTIONS = 5
_WORDS_COMPARED = 3000
_USUAL_WORDS = ("walk", "run", "jump", "wave", "kick", "punch", "sit down", "turn left")


def checked_text(text: object) -> str:
    """A text to find. One that is empty or very long is a `QueryError`."""
    if not isinstance(text, str):
        raise QueryError(f"find takes text, not a {type(text).__name__}")
    if not text.strip():
        raise QueryError('there are no words to find. Try a phrase such as "walk backwards".')
    if len(text) > LONGEST_TEXT:
        raise QueryError(f"the text has {len(text):,} characters, past the limit of {LONGEST_TEXT:,}")
    return text


def known_words(snapshot: Snapshot) -> list[str]:
    """The vocabulary's ways of saying, if the library holds bodies; then the words of its texts."""
    vocabulary = [way for word in WORDS.values() for way in word.said] if snapshot.layout.is_body else []
    return list(dict.fromkeys([*vocabulary, *lessons.texts_of(snapshot).words[:_WORDS_COMPARED]]))


def _not_understood(text: str, libraries: Sequence[Snapshot]) -> QueryError:
    known = [word for snapshot in libraries for word in known_words(snapshot)]
    close = [near for word in words_of(text)[:_SUGGESTIONS] for near in difflib.get_close_matches(word, known, 3, 0.7)]
    shown = text if len(text) <= 60 else f"{text[:60]}…"
    lead = f"unknown word{'s' if len(words_of(text)) > 1 else ''} {shown!r}."
    if close:
        return QueryError(f"{lead} Did you mean {', '.join(list(dict.fromkeys(close))[:_SUGGESTIONS])}?")
    own = [word for snapshot in libraries for word in lessons.texts_of(snapshot).words[: 2 * _SUGGESTIONS]]
    if not libraries[0].layout.is_body:
        return QueryError(
            f"{lead} Plain channels are found by names, labels and tags: {', '.join(own) or 'none has any'}."
        )
    return QueryError(f"{lead} Try {', '.join(dict.fromkeys([*_USUAL_WORDS, *own]))}. `limbseek words` lists more.")


def _sentence(text: str, is_body: bool) -> Sentence:
    sentence = parse(text)
    if not is_body:
        sentence = Sentence(wanted=sentence.wanted, unwanted=sentence.unwanted)
    if sentence.steps:
        # In "takes 10 steps", the number is no clip's name.
        sentence.wanted = [token for token in sentence.wanted if not token.text.isdigit()]
    elif not sentence.unwanted:
        # With no action it is no sentence, and any of its words may be a name's.
        sentence.wanted = sentence.wanted or [Token(word, place) for place, word in enumerate(words_of(text))]
    return sentence


def _match(snapshot: Snapshot, sentence: Sentence, tokens: Sequence[Token], whole: str = "") -> TextMatch:
    known = {place: sentence.meanings.get(place) for place in sentence.understood}
    return lessons.texts_of(snapshot).match(tokens, known, whole)


def _meaning(
    snapshot: Snapshot, teacher: Snapshot | None, sentence: Sentence, matches: list[TextMatch]
) -> Meaning | None:
    sources = []
    if lesson := lessons.lesson_of(snapshot, matches[0], sentence):
        sources.append(lessons.own_windows(snapshot, lesson))
    if teacher is not None and (lesson := lessons.lesson_of(teacher, matches[1], sentence)):
        sources.append(lessons.taught_windows(teacher, snapshot, lesson))
    return lessons.meaning_from(snapshot, sources) if sources else None


def _why(row: Sequence[float]) -> str:
    rule = "part of the rule" if row[evidence.IS_PARTIAL] else "rule"
    degrees = {
        FIELDS[int(row[evidence.FIELD])]: row[evidence.TEXT],
        "example": row[evidence.EXAMPLE],
        rule: row[evidence.RULE],
    }
    reasons = [reason for reason, degree in degrees.items() if degree >= LEAST_REASON]
    return ", ".join(reasons) or f"{max(degrees, key=degrees.__getitem__)} (weak)"


def _wording(sentence: Sentence, text_places: set[int], is_exact: bool) -> Wording:
    tokens = sorted(
        [*sentence.wanted, *(token for clause in sentence.unwanted for token in clause)], key=lambda one: one.place
    )
    used = sentence.understood | {token.place: token.text for token in tokens if is_exact or token.place in text_places}
    ignored = [token.text for token in tokens if token.place not in used]
    return Wording(str(sentence), tuple(used[place] for place in sorted(used)), tuple(dict.fromkeys(ignored)))


def find(
    snapshot: Snapshot, teacher: Snapshot | None, text: str, request: Request, clip_motion: Callable[[str], Motion]
) -> Hits:
    """Search by words. Of `request`, only the limits on hits count.

    Raises:
        QueryError: No word is understood, or the teacher holds another kind of clip.
    """
    title = f"“{text}”"
    if not snapshot.shard_rows:
        return Hits([], clip_motion, title)
    if teacher is not None and not teacher.shard_rows:
        raise QueryError(f"{teacher.folder} has no clips to teach with")
    if teacher is not None and len(teacher.layout.centre) != len(snapshot.layout.centre):
        kinds = (kind_of(len(one.layout.centre)) for one in (teacher, snapshot))
        raise QueryError(
            "{} cannot teach this library: its clips have {}, and these have {}".format(teacher.folder, *kinds)
        )
    libraries = [snapshot] if teacher is None else [snapshot, teacher]
    sentence = _sentence(text, snapshot.layout.is_body)
    matches = [_match(library, sentence, sentence.wanted, text) for library in libraries]
    if not sentence.steps and not any(match.degrees.any() for match in matches):
        if sentence.forbidden:
            raise QueryError(f'{text!r} only says what to leave out. Say what to find too, as in "move, not walk".')
        raise _not_understood(text, libraries)

    weights = {place: weight for match in matches for place, weight in match.weights.items()}
    explained = sum(weight for place, weight in weights.items() if place in sentence.understood)
    rule_share = (explained / sum(weights.values()) if explained else 1.0) if sentence.steps else 0.0
    texts = lessons.texts_of(snapshot)
    unwanted = [_match(snapshot, sentence, clause) for clause in sentence.unwanted]
    excluded = [place for match in unwanted for place in lessons.named_by(texts, match, lessons.EXAMPLE_DEGREE).places]
    meaning = _meaning(snapshot, teacher, sentence, matches)
    top = request.top or MAX_COUNT
    named = lessons.named_by(texts, matches[0])
    sought = evidence.Sought(
        sentence, rule_share, named, meaning, request.scope.without(excluded), top, request.per_clip
    )

    best = Matches.joined(snapshot.map(evidence.matches_in_shard, sought)).best(top, request.per_clip)
    best = best[best.scores.round(6) >= request.min_score]
    plain = hits_of(snapshot, best, [{} for _ in range(len(best))])
    hits = [replace(hit, why=_why(row)) for hit, row in zip(plain, best.node_scores.tolist())]
    text_places = {place for match in (*matches, *unwanted) for place in match.weights}
    wording = _wording(sentence, text_places, is_exact=bool(np.any(matches[0].degrees == 1)))
    return Hits(hits, clip_motion, title, notes=snapshot.notes, wording=wording)


def steered(
    snapshot: Snapshot, hits: Hits, like: Sequence[SpanLike], unlike: Sequence[SpanLike], request: Request
) -> Hits:
    """A phrase's hits, ranked again by some judged spans, and cut down to the limits of `request`."""
    from limbseek.library.read.comparing import embedded

    vectors = embedded(snapshot, [*hits, *like, *unlike], None)
    shares = kept_shares(*np.split(vectors, [len(hits), len(hits) + len(like)])).tolist()
    scored = [replace(hit, score=round(hit.score * share, 6)) for hit, share in zip(hits, shares)]
    kept = hits[:0]
    in_clip: Counter[str] = Counter()
    for hit in sorted(scored, key=lambda hit: -hit.score):
        in_clip[hit.clip] += 1
        if hit.score >= request.min_score and in_clip[hit.clip] <= (request.per_clip or MAX_COUNT):
            kept.append(hit)
    return kept[: request.top]

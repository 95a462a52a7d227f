"""`find`: from a text to hits, by names, examples, rules and the model."""

from __future__ import annotations

import difflib
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from limbseek.errors import QueryError, UnknownWordError
from limbseek.library.hits import Hits, Wording
from limbseek.library.read import lessons
from limbseek.library.read.examples import judged_spans
from limbseek.library.read.lookup import SpanLike
from limbseek.library.read.results import hits_of
from limbseek.library.read.snapshot import Snapshot
from limbseek.motion.motion import Motion
from limbseek.retrieval.scope import Scope
from limbseek.retrieval.search import Request, kind_of
from limbseek.words.language.sentence import Sentence
from limbseek.words.language.texts import TextMatch
from limbseek.words.language.tokens import words_of
from limbseek.words.model.text import familiarity, text_vectors
from limbseek.words.ranking.feedback import judged_matches
from limbseek.words.ranking.hits import best_matches, why
from limbseek.words.ranking.sought import Sought
from limbseek.words.reading import corrections_for, coverage_of, sentence_of
from limbseek.words.teaching import Meaning
from limbseek.words.vocabulary import WORDS

LONGEST_TEXT = 1000
# Below this score, a hit is less likely to show the words than not.
LIKELY_SCORE = 0.5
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
        suggestions = tuple(dict.fromkeys(close))[:_SUGGESTIONS]
        error = UnknownWordError(f"{lead} Did you mean {', '.join(suggestions)}?")
        error.suggestions = suggestions
        return error
    own = [word for snapshot in libraries for word in lessons.texts_of(snapshot).words[: 2 * _SUGGESTIONS]]
    if not libraries[0].layout.is_body:
        return QueryError(
            f"{lead} Plain channels are found by names, labels and tags: {', '.join(own) or 'none has any'}."
        )
    return QueryError(f"{lead} Try {', '.join(dict.fromkeys([*_USUAL_WORDS, *own]))}. `limbseek words` lists more.")


def _meaning(libraries: Sequence[Snapshot], matches: Sequence[TextMatch], sought: Sought) -> Meaning | None:
    snapshot = libraries[0]
    sources = []
    for library, match in zip(libraries, matches):
        if lesson := lessons.lesson_of(library, match, sought):
            is_own = library is snapshot
            sources.append(
                lessons.own_windows(library, lesson) if is_own else lessons.taught_windows(library, snapshot, lesson)
            )
    return lessons.meaning_from(snapshot, sources) if sources else None


def _wording(sentence: Sentence, matches: Sequence[TextMatch], corrections: dict[str, str]) -> Wording:
    tokens = sorted(
        [*sentence.wanted, *(token for own in sentence.unwanted for token in own)], key=lambda one: one.place
    )
    found = {place for match in matches for place in match.found}
    is_exact = bool(np.any(matches[0].degrees == 1))
    read = {
        word for clause in (*sentence.clauses, *sentence.unwanted_clauses) for word in clause.words if familiarity(word)
    }
    used = sentence.understood | {place: word for word, place in tokens if is_exact or place in found or word in read}
    ignored = tuple(dict.fromkeys(token.text for token in tokens if token.place not in used))
    return Wording(str(sentence), tuple(used[place] for place in sorted(used)), ignored, tuple(corrections.items()))


def _check_teacher(snapshot: Snapshot, teacher: Snapshot) -> None:
    if not teacher.shard_rows:
        raise QueryError(f"{teacher.folder} has no clips to teach with")
    if len(teacher.layout.centre) != len(snapshot.layout.centre):
        theirs, ours = (kind_of(len(one.layout.centre)) for one in (teacher, snapshot))
        raise QueryError(f"{teacher.folder} cannot teach this library: its clips have {theirs}, and these have {ours}")


def read_text(snapshot: Snapshot, teacher: Snapshot | None, text: str, scope: Scope) -> tuple[Sought, Wording]:
    """What a text asks of a library that has clips.

    Raises:
        QueryError: No word is understood, or the teacher holds another kind of clip.
    """
    if teacher is not None:
        _check_teacher(snapshot, teacher)
    libraries = [snapshot] if teacher is None else [snapshot, teacher]
    all_texts = [lessons.texts_of(library) for library in libraries]
    corrections = corrections_for(text, all_texts, snapshot.layout.is_body)
    sentence = sentence_of(text, corrections, snapshot.layout.is_body)
    matches = [texts.match(sentence.wanted, sentence, text) for texts in all_texts]
    wanted = text_vectors(sentence.clauses)
    if not sentence.steps and wanted is None and not any(match.degrees.any() for match in matches):
        if sentence.forbidden or sentence.unwanted_clauses:
            raise QueryError(f'{text!r} only says what to leave out. Say what to find too, as in "move, not walk".')
        raise _not_understood(text, libraries)

    texts = all_texts[0]
    denials = [texts.match(clause, sentence) for clause in sentence.unwanted]
    excluded = [place for match in denials for place in lessons.named_by(texts, match, lessons.EXAMPLE_DEGREE).places]
    unwanted = [vectors for clause in sentence.unwanted_clauses if (vectors := text_vectors([clause]))]
    named = lessons.named_by(texts, matches[0])
    sought = Sought(sentence, coverage_of(sentence), wanted, unwanted, named, None, scope.without(excluded))
    # Each vote on a phrase, and each further page of hits, asks for it again.
    last: dict[str, Meaning | None] = snapshot.remember("last meaning", dict) if teacher is None else {}
    try:
        meaning = last[text]
    except KeyError:
        meaning = _meaning(libraries, matches, sought)
        last.clear()
        last[text] = meaning
    sought = sought._replace(meaning=meaning)
    return sought, _wording(sentence, [*matches, *denials], corrections)


class PhraseSearch(NamedTuple):
    """A text, and the stored spans that a user has said yes and no to."""

    text: str
    like: Sequence[SpanLike]
    unlike: Sequence[SpanLike]

    def answer(
        self, snapshot: Snapshot, teacher: Snapshot | None, request: Request, clip_motion: Callable[[str], Motion]
    ) -> Hits:
        """Of `request`, only the limits on hits count."""
        title = f"“{self.text}”"
        if not snapshot.shard_rows:
            return Hits([], clip_motion, title)
        sought, wording = read_text(snapshot, teacher, self.text, request.scope)
        if self.like or self.unlike:
            best = judged_matches(snapshot, sought, request, judged_spans(snapshot, self.like, self.unlike))
        else:
            best = best_matches(snapshot, sought, request)
        plain = hits_of(snapshot, best, [{} for _ in range(len(best))])
        hits = [replace(hit, why=why(row)) for hit, row in zip(plain, best.node_scores.tolist())]
        notes = snapshot.notes + [f"“{typed}” was read as “{meant}”" for typed, meant in wording.corrected]
        if hits and hits[0].score < LIKELY_SCORE:
            notes.append(f"nothing scores {LIKELY_SCORE:g} or more, so these may be only the nearest to the words")
        return Hits(hits, clip_motion, title, notes=notes, wording=wording)

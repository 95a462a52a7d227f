"""The few seconds of a recording to show first."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from limbseek.motion.motion import Motion
from limbseek.words.language.grammar import parse
from limbseek.words.phrase import Phrase
from limbseek.words.vocabulary import Kind

# A recording no longer than this is taken to be one action.
WHOLE_SECONDS = 5.0
LONGEST_SECONDS = 4.0
SHORTEST_SECONDS = 1.6
# An action counts for more the longer it lasts, up to this.
_TELLING_SECONDS = 1.5
# A walk that turns or goes backwards is this much above a plain one.
_MANNER_INTEREST = 0.1


@lru_cache(maxsize=1024)
def _text_interest(text: str) -> float:
    """That of the most telling action that the grammar finds in a phrase."""
    terms = [term for step in parse(text).steps for term in step.terms]
    has_manner = len(terms) > 1 or any(term.modifiers and term.word.kind is Kind.GOING for term in terms)
    return min(max((term.word.interest for term in terms), default=0) + _MANNER_INTEREST * has_manner, 1)


def _interest(phrase: Phrase) -> float:
    return (
        _text_interest(phrase.text) * phrase.score * min(phrase.end - phrase.start, _TELLING_SECONDS)
        if phrase.score
        else 0
    )


def _liveliest_moment(motion: Motion) -> float:
    steps = np.nan_to_num(np.abs(np.diff(motion.data, axis=0))).reshape(motion.frames - 1, -1).sum(axis=1)
    width = max(1, min(round(LONGEST_SECONDS * motion.fps), len(steps) - 1))
    travelled = np.concatenate([[0], np.cumsum(steps, dtype=np.float64)])
    return float(np.argmax(travelled[width:] - travelled[:-width]) + width / 2) / motion.fps


def highlight(motion: Motion, phrases: Sequence[Phrase]) -> tuple[float, float]:
    """The start and end of the most telling of `phrases`, or else of the stretch that moves most."""
    if motion.duration <= WHOLE_SECONDS or motion.frames < 3:
        return 0.0, motion.duration
    best = max(phrases, key=_interest, default=None)
    if best and _interest(best):
        middle = (best.start + best.end) / 2
        length = min(max(best.end - best.start, SHORTEST_SECONDS), LONGEST_SECONDS)
    else:
        middle = _liveliest_moment(motion)
        length = LONGEST_SECONDS
    start = min(max(middle - length / 2, 0.0), motion.duration - length)
    return start, start + length


def main_phrases(phrases: Sequence[Phrase], count: int = 3) -> list[str]:
    """The texts that say most about a recording, the most telling first."""
    ordered = sorted((phrase for phrase in phrases if phrase.score), key=_interest, reverse=True)
    telling = [phrase for phrase in ordered if _interest(phrase)] or ordered
    return list(dict.fromkeys(phrase.text for phrase in telling))[:count]

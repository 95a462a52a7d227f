"""From a user's text to a sentence: mending its slips, and telling how much of it is understood."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from statistics import fmean

from limbseek.words.language import lexicon
from limbseek.words.language.grammar import parse
from limbseek.words.language.sentence import Sentence, Token
from limbseek.words.language.spelling import correction
from limbseek.words.language.texts import Texts
from limbseek.words.language.tokens import is_word, stem, words_of
from limbseek.words.model import weights
from limbseek.words.model.text import acquaintance, familiarity
from limbseek.words.ranking.scores import Coverage


def _is_spelled_right(word: str, libraries: Sequence[Texts]) -> bool:
    if stem(word) in lexicon.KNOWN_STEMS or any(texts.has(word) for texts in libraries):
        return True
    return weights.shipped().is_english(word)


def _likely_words(libraries: Sequence[Texts], is_body: bool) -> Iterator[str]:
    if is_body:
        yield from lexicon.KNOWN_WORDS
    for texts in libraries:
        yield from texts.words
    if is_body:
        yield from weights.shipped().usual_words


def corrections_for(text: str, libraries: Sequence[Texts], is_body: bool) -> dict[str, str]:
    """What each word that is neither English nor in a library was probably meant to be."""
    words = words_of(text)
    # "Side step" may be a library's `sidestep`.
    is_half = {
        own for pair in itertools.pairwise(words) if any(t.has("".join(pair)) for t in libraries) for own in pair
    }
    doubtful = [word for word in dict.fromkeys(words) if word not in is_half and not _is_spelled_right(word, libraries)]
    return {word: right for word in doubtful if (right := correction(word, _likely_words(libraries, is_body)))}


def sentence_of(text: str, corrections: dict[str, str], is_body: bool) -> Sentence:
    """Plain channels are found only by their texts, so for those it has no actions and no clauses."""
    sentence = parse(text, corrections)
    if not is_body:
        sentence = Sentence(wanted=sentence.wanted, unwanted=sentence.unwanted)
    if sentence.steps:
        # In "takes 10 steps", the number is no clip's name.
        sentence.wanted = [token for token in sentence.wanted if not token.text.isdigit()]
    elif not sentence.unwanted:
        # With no action it is no sentence, and any of its words may be a name's.
        sentence.wanted = sentence.wanted or [Token(word, place) for place, word in enumerate(words_of(text))]
    return sentence


def _understanding(word: str) -> float:
    return familiarity(word) * math.sqrt(acquaintance(word))


def coverage_of(sentence: Sentence) -> Coverage:
    """Over the words that mean something."""
    tokens = [token for token in sentence.wanted if is_word(token.text) or not sentence.steps]
    if not tokens or not (sentence.steps or sentence.clauses):
        return Coverage(float(bool(sentence.steps)), float(bool(sentence.steps)), 0.0)
    is_explained = [token.place in sentence.understood and bool(sentence.steps) for token in tokens]
    degrees = [is_known or _understanding(token.text) for token, is_known in zip(tokens, is_explained)]
    return Coverage(fmean(is_explained), fmean(degrees), fmean(acquaintance(token.text) for token in tokens))

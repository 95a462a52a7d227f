"""Text as words, and words as stems."""

from __future__ import annotations

import re
import threading
import unicodedata
from functools import lru_cache

import snowballstemmer

_CASE_CHANGE = re.compile(r"(?<=[a-zà-ÿ])(?=[A-ZÀ-Þ])|(?<=[A-Z])(?=[A-Z][a-z])")
# Vowel signs and other combining marks are part of a word, though `\w` leaves them out.
_MARKS = "".join(chr(code) for code in range(0x300, 0x3100) if unicodedata.category(chr(code))[0] == "M")
_WORD = re.compile(rf"[^\W\d_](?:[^\W\d_]|[{_MARKS}])*|\d+|[,.;:!?]")
PUNCTUATION = frozenset(",.;:!?")
_CONTRACTION = re.compile(r"n['’]t\b")
_POSSESSIVE = re.compile(r"['’]s\b")
# The forms that no stemmer knows, and those that it confuses.
_FORMS = """
    ran:run sat:sit stood:stand threw:throw thrown:throw knelt:kneel lain:lie laid:lay fell:fall fallen:fall bent:bend
    leapt:leap spun:spin swung:swing took:take taken:take went:go goes:go gone:go got:get held:hold rose:rise risen:rise
    strode:stride crept:creep snuck:sneak drank:drink ate:eat flew:fly fought:fight struck:strike slept:sleep
    swept:sweep drew:draw brought:bring came:come froze:freeze sprang:spring flung:fling leant:lean feet:foot
    teeth:tooth cannot:not boxing:boxer dying:die death:die animal:beast animals:beast
"""
_IRREGULAR = dict(pair.split(":") for pair in _FORMS.split())

_stemmers = threading.local()  # a stemmer keeps the word that it is working on


def _without_accents(word: str) -> str:
    """Only Latin letters lose their marks. In other scripts those are part of the word."""
    plain = "".join(letter for letter in unicodedata.normalize("NFKD", word) if not unicodedata.combining(letter))
    return plain if plain.isascii() else word


def folded(text: str) -> str:
    """Text in the form in which it is compared as typed."""
    return unicodedata.normalize("NFKC", text).casefold()


def tokens_of(text: str) -> list[str]:
    """Lower-case words, numbers and punctuation: `kickLFront1Reps` has kick, l, front, 1 and reps."""
    text = _POSSESSIVE.sub("", _CONTRACTION.sub(" not", unicodedata.normalize("NFKC", text)))
    return _WORD.findall(_CASE_CHANGE.sub(" ", text).casefold())


def is_word(token: str) -> bool:
    """Whether a token is letters, perhaps with their marks, and not a number or punctuation."""
    return token[:1].isalpha()


def words_of(text: str) -> list[str]:
    """The tokens that are not punctuation."""
    return [token for token in tokens_of(text) if token not in PUNCTUATION]


@lru_cache(maxsize=2**16)
def stem(word: str) -> str:
    """What wave, waves and waving have in common, and run, running and ran. Other scripts stay as they are."""
    if word.isdigit():
        return word
    word = _without_accents(word)
    if not word.isascii():
        return word
    if not hasattr(_stemmers, "english"):
        _stemmers.english = snowballstemmer.stemmer("english")
    return str(_stemmers.english.stemWord(_IRREGULAR.get(word, word)))

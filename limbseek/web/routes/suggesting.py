"""What a text in the search box may be going to say."""

import heapq
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from fastapi import APIRouter

from limbseek.web.routes.arguments import Served, Text
from limbseek.web.routes.searching import TAG_PREFIX
from limbseek.web.routes.showing import natural_key

_MOST_WORDS = 5
_MOST_TAGS = 5
_MOST_CLIPS = 10
_MOST_TAGS_ALONE = 15
# A phrase of the vocabulary has at most this many words, as in "hand to the head".
_LONGEST_ENTRY = 4

router = APIRouter()


@dataclass(frozen=True)
class Suggestion:
    """What a text may be going to say."""

    kind: Literal["word", "tag", "clip"]
    text: str


def _completions(text: str, known: list[str]) -> list[str]:
    """The text with its last few words completed to a known entry, the longest match first."""
    typed = text.split(" ")
    completed = []
    for count in range(min(_LONGEST_ENTRY, len(typed)), 0, -1):
        opening = " ".join(typed[-count:]).casefold()
        if opening or not text:
            completed += [" ".join([*typed[:-count], entry]) for entry in known if entry.startswith(opening)]
    return [one for one in dict.fromkeys(completed) if one != text]


def _best_names(sought: str, names: Iterable[str], most: int) -> list[str]:
    """Of the names that have a text: those that start with it, then those with a word that does, then the others."""

    def rank(name: str) -> tuple[bool, bool, list[str | int]]:
        before = name.casefold().partition(sought)[0] if sought else ""
        return bool(before), before[-1:].isalnum(), natural_key(name)

    return heapq.nsmallest(most, (name for name in names if sought in name.casefold()), key=rank)


@router.get("/suggest")
def suggest(library: Served, text: Text = "") -> list[Suggestion]:
    """Words that complete a text, and the tags and clips whose names have it."""
    sought = text.removeprefix(TAG_PREFIX).casefold().strip()
    tags = [Suggestion("tag", TAG_PREFIX + name) for name in _best_names(sought, library.tags, _MOST_TAGS_ALONE)]
    if text.startswith(TAG_PREFIX):
        return tags
    words = [Suggestion("word", one) for one in _completions(text, library.words())[:_MOST_WORDS]]
    clips = [Suggestion("clip", name) for name in _best_names(sought, library.clips if sought else (), _MOST_CLIPS)]
    return words + tags[:_MOST_TAGS] + clips

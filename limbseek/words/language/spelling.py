"""Words that are one slip of the fingers from a known one."""

from __future__ import annotations

from collections.abc import Iterable
from string import ascii_lowercase

# Too many real words are one letter from a shorter one.
SHORTEST = 4


def near_misses(word: str) -> set[str]:
    """Every word with one letter more, less or other, or with two neighbours swapped."""
    near = set()
    for place in range(len(word) + 1):
        before = word[:place]
        after = word[place:]
        near |= {before + after[1:], before + after[1:2] + after[:1] + after[2:]}
        near |= {before + letter + rest for letter in ascii_lowercase for rest in (after, after[1:])}
    return near - {word}


def correction(word: str, known: Iterable[str]) -> str | None:
    """The first of the `known` words that a misspelled one is a near miss of. People seldom miss the first letter."""
    if len(word) < SHORTEST or not (word.isascii() and word.isalpha()):
        return None
    near = near_misses(word)
    return min((other for other in known if other in near), key=lambda other: other[0] != word[0], default=None)

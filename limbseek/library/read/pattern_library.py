"""Patterns and their phrases, in the terms of the catalogue."""

from __future__ import annotations

import itertools
from collections import Counter
from functools import partial

import numpy as np

from limbseek.errors import QueryError
from limbseek.hierarchy import tree
from limbseek.hierarchy.parts import canonical_part
from limbseek.library.hits import Hit, Pattern, PatternPhrase
from limbseek.library.read.describing import name_of
from limbseek.library.read.results import SCORE_DECIMALS, hits_of
from limbseek.library.read.snapshot import Snapshot
from limbseek.patterns.phrases import NO_SYMBOL
from limbseek.retrieval.matches import Matches
from limbseek.retrieval.occurrences import PhraseMatches, commonest, phrases_in, spelt, variety_order
from limbseek.retrieval.scope import START, STOP

ORDERS = ("count", "variety")
_OCCURRENCES_DESCRIBED = 3


def _nodes(snapshot: Snapshot, part: str) -> tuple[str, ...]:
    name = canonical_part(part, snapshot.layout)
    return tree.ALIASES.get(name, (name,))


def _one_node(snapshot: Snapshot, part: str) -> str:
    nodes = _nodes(snapshot, part)
    if len(nodes) > 1:
        raise QueryError(f"{part} has a set of patterns for each side; name one of {', '.join(nodes)}")
    return nodes[0]


def _hits(snapshot: Snapshot, matches: Matches, node: str) -> list[Hit]:
    return hits_of(snapshot, matches, [{node: score} for score in matches.scores.round(SCORE_DECIMALS).tolist()])


def _summary(snapshot: Snapshot, matches: Matches, node: str) -> tuple[int, float, Hit, dict[str, int]]:
    """The count, median duration, first hit and commonest labels of some occurrences."""
    duration = float(np.median(matches.places[:, STOP] - matches.places[:, START])) / snapshot.layout.rate
    (example,) = _hits(snapshot, matches[np.arange(1)], node)
    return len(matches), duration, example, commonest([row.label for row in snapshot.rows_at(matches.places)])


def _description(snapshot: Snapshot, matches: Matches, node: str) -> str:
    """The words that fit most of the most typical occurrences. One alone may happen to be in something else."""
    places = [tuple(place) for place in matches.places[:_OCCURRENCES_DESCRIBED].tolist()]
    names = [name_of(snapshot, place, node) for place in places]
    return Counter(filter(None, names)).most_common(1)[0][0] if 2 * names.count("") <= len(names) else ""


def _patterns_of_node(snapshot: Snapshot, node: str) -> list[Pattern]:
    """In the order of variety."""
    string = spelt(snapshot, node)
    if string is None:
        return []
    symbols = string.symbols
    counts = np.bincount(string.patterns[string.patterns != NO_SYMBOL], minlength=len(symbols.vectors))
    patterns = []
    for pattern in variety_order(symbols, counts):
        family = int(symbols.families[pattern]) + 1
        matches = string.occurrences(pattern)
        is_still = pattern >= symbols.movements
        summary = _summary(snapshot, matches, node)
        patterns.append(Pattern(node, pattern + 1, family, *summary, is_still, _description(snapshot, matches, node)))
    return patterns


def patterns_of(snapshot: Snapshot, part: str, order: str) -> list[Pattern]:
    """The patterns of a part that occur in the library, in one of the ORDERS."""
    if order not in ORDERS:
        raise QueryError(f"unknown order {order!r}. The orders are {' and '.join(ORDERS)}.")
    by_node = [
        snapshot.remember(("patterns", node), partial(_patterns_of_node, snapshot, node))
        for node in _nodes(snapshot, part)
    ]
    if order == "count":
        return sorted(itertools.chain(*by_node), key=lambda pattern: (-pattern.count, pattern.part, pattern.number))
    in_turn = [pattern for patterns in itertools.zip_longest(*by_node) for pattern in patterns if pattern]
    return sorted(in_turn, key=lambda pattern: pattern.still)


def occurrences_of(snapshot: Snapshot, part: str, number: int) -> list[Hit]:
    """Every occurrence of a part's pattern, the most typical first. Patterns are numbered from 1."""
    node = _one_node(snapshot, part)
    string = spelt(snapshot, node)
    count = 0 if string is None else len(string.symbols.vectors)
    if string is None or number not in range(1, count + 1):
        raise QueryError(f"{part} has no pattern {number}; it has {count}, numbered from 1")
    return _hits(snapshot, string.occurrences(number - 1), node)


def _phrase_matches(snapshot: Snapshot, node: str) -> list[PhraseMatches]:
    def find() -> list[PhraseMatches]:
        string = spelt(snapshot, node)
        return [] if string is None else phrases_in(string, snapshot.layout.rate)

    return snapshot.remember(("phrases", node), find)


def phrases_of(snapshot: Snapshot, part: str) -> list[PatternPhrase]:
    """The recurring phrases of a part, the most telling first."""
    phrases = [
        PatternPhrase(
            node,
            number,
            tuple(family + 1 for family in families),
            *_summary(snapshot, matches, node),
            _description(snapshot, matches, node),
        )
        for node in _nodes(snapshot, part)
        for number, (families, matches) in enumerate(_phrase_matches(snapshot, node), 1)
    ]
    return sorted(phrases, key=lambda phrase: phrase.number)


def phrase_occurrences_of(snapshot: Snapshot, part: str, number: int) -> list[Hit]:
    """Every occurrence of a part's phrase, the most typical first. Phrases are numbered from 1."""
    node = _one_node(snapshot, part)
    phrases = _phrase_matches(snapshot, node)
    if number not in range(1, len(phrases) + 1):
        raise QueryError(f"{part} has no phrase {number}; it has {len(phrases)}, numbered from 1")
    return _hits(snapshot, phrases[int(number) - 1].occurrences, node)

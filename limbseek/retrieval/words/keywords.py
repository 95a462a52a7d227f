"""Spans by keyword: from rules, which are applied when clips are added, and from the words of labels."""

from __future__ import annotations

import re

import numpy as np

from limbseek.compute.types import Array, Arrays
from limbseek.hierarchy.corpus import Corpus
from limbseek.retrieval.matches import Matches
from limbseek.retrieval.query import Shard
from limbseek.retrieval.words.keyword_rules import KEYWORDS, Cues

# A span lasts while its rule stays above this.
THRESHOLD = 0.25
SYNONYMS = {"jog": "run", "sprint": "run", "hop": "jump", "leap": "jump", "box": "punch", "jab": "punch"}
# Hits in clips that are labelled with the word score from here to 1, and others below it.
LABELLED = 0.9


def encode(corpus: Corpus, model: Arrays) -> dict[str, Array]:
    """For each word, its spans and their scores: the rule's mean, less for a span that is too brief."""
    if not corpus.layout.is_body:
        return {}
    cues, index = Cues(corpus), {}
    for word, keyword in KEYWORDS.items():
        has_parts = corpus.has(np.any([corpus.layout.blocks(part) for part in keyword.parts], axis=0))
        strength = keyword.rule(cues) * np.repeat(has_parts, np.diff(corpus.offsets))
        on = strength > THRESHOLD
        starts = np.flatnonzero(on & ((cues.frames == cues.first) | ~np.roll(on, 1)))
        stops = np.flatnonzero(on & ((cues.frames == cues.last) | ~np.roll(on, -1))) + 1
        sums = np.append(0, np.cumsum(strength))
        enough = np.minimum(keyword.seconds * cues.rate, cues.last[starts] + 1 - cues.first[starts])
        index[f"keyword.{word}"] = np.stack([starts, stops], axis=1)
        index[f"keyword.{word}.scores"] = np.minimum(
            (sums[stops] - sums[starts]) / np.maximum(stops - starts, enough), 1
        )
    return index


def spans_in_shard(shard: Shard, word: str) -> Matches:
    spans, scores = shard.index[f"keyword.{word}"], shard.index[f"keyword.{word}.scores"]
    alive = shard.alive[shard.corpus.clip_at(spans[:, 0])]
    return Matches.in_shard(shard, spans[alive], scores[alive], scores[alive, None])


def words_of(text: str) -> list[str]:
    """`kickLFront1Reps` has the words kick, l, front, 1 and reps."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", text)
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def stem(word: str) -> str:
    """The same for wave, waves, waved and waving; and for run and running."""
    plain = re.sub(r"(?<=\w{3})(ing|ed|es|s|e)$", "", word)
    return re.sub(r"(\w)\1$", r"\1", plain)


def rule_for(text: str) -> str | None:
    known = {stem(word): rule for word, rule in (dict(zip(KEYWORDS, KEYWORDS)) | SYNONYMS).items()}
    return known.get(" ".join(map(stem, words_of(text))))


def label_has(label: str, text: str) -> bool:
    wanted = set(map(stem, words_of(text)))
    return label.casefold() == text.casefold() or (bool(wanted) and wanted <= set(map(stem, words_of(label))))

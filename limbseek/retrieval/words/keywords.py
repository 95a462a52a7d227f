"""Spans by keyword: from rules, which are applied when clips are added, and from the words of labels."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from limbseek.compute.records import pack_all, unpack
from limbseek.compute.types import Array, Arrays
from limbseek.hierarchy.corpus import Corpus
from limbseek.retrieval.matches import Matches
from limbseek.retrieval.query import Shard
from limbseek.retrieval.words.keyword_rules import KEYWORDS, Cues, Keyword

# A span lasts while its rule stays above this.
THRESHOLD = 0.25
SYNONYMS = {"jog": "run", "sprint": "run", "hop": "jump", "leap": "jump", "box": "punch", "jab": "punch"}
# Hits in clips that are labelled with the word score from here to 1, and others below it.
LABELLED = 0.9


class KeywordSpans(NamedTuple):
    """Where one keyword's rule holds in a shard. It is stored under that word.

    Attributes:
        spans: (n, 2) in the shard's flat frames: the first frame, and the frame past the last.
        scores: (n,): the rule's mean over each span, less for a span that is too brief.
    """

    spans: Array
    scores: Array


def _apply_rule(keyword: Keyword, corpus: Corpus, cues: Cues) -> KeywordSpans:
    needed_blocks = np.any([corpus.layout.blocks(part) for part in keyword.parts], axis=0)
    has_parts = np.repeat(corpus.has(needed_blocks), np.diff(corpus.offsets))
    strength = keyword.rule(cues) * has_parts

    holds = strength > THRESHOLD
    starts = np.flatnonzero(holds & ((cues.frames == cues.first) | ~np.roll(holds, 1)))
    stops = np.flatnonzero(holds & ((cues.frames == cues.last) | ~np.roll(holds, -1))) + 1

    sums = np.append(0, np.cumsum(strength))
    clip_lengths = cues.last[starts] + 1 - cues.first[starts]
    full_lengths = np.minimum(keyword.seconds * cues.rate, clip_lengths)
    scores = (sums[stops] - sums[starts]) / np.maximum(stops - starts, full_lengths)
    return KeywordSpans(np.stack([starts, stops], axis=1), np.minimum(scores, 1))


def encode(corpus: Corpus, model: Arrays) -> dict[str, Array]:
    """Apply every keyword's rule to a shard's clips. Plain channels have no rules, and none needs a `model`."""
    if not corpus.layout.is_body:
        return {}
    cues = Cues(corpus)
    return pack_all((word, _apply_rule(keyword, corpus, cues)) for word, keyword in KEYWORDS.items())


def spans_in_shard(shard: Shard, word: str) -> Matches:
    """The stored spans of one of KEYWORDS, without those of removed clips."""
    stored = unpack(KeywordSpans, shard.index, word)
    alive = shard.alive[shard.corpus.clip_at(stored.spans[:, 0])]
    scores = stored.scores[alive]
    return Matches.in_shard(shard, stored.spans[alive], scores, scores[:, None])


def words_of(text: str) -> list[str]:
    """Split text into lower-case words: `kickLFront1Reps` has kick, l, front, 1 and reps."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", text)
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def stem(word: str) -> str:
    """A word without its ending: the same for wave, waves, waved and waving; and for run and running."""
    plain = re.sub(r"(?<=\w{3})(ing|ed|es|s|e)$", "", word)
    return re.sub(r"(\w)\1$", r"\1", plain)


def rule_for(text: str) -> str | None:
    """The keyword that `text` is a form or a synonym of, or None."""
    rules = {word: word for word in KEYWORDS} | SYNONYMS
    by_stem = {stem(word): rule for word, rule in rules.items()}
    return by_stem.get(" ".join(map(stem, words_of(text))))


def label_has(label: str, text: str) -> bool:
    """Whether `label` is `text`, or has some form of each of its words."""
    if label.casefold() == text.casefold():
        return True
    wanted = set(map(stem, words_of(text)))
    return bool(wanted) and wanted <= set(map(stem, words_of(label)))

"""`find`: the rules' spans and the labelled clips, as one ranking."""

from __future__ import annotations

from collections import Counter

import numpy as np

from limbseek.compute.types import Array
from limbseek.errors import QueryError
from limbseek.library.hits import Hit
from limbseek.library.read.results import hits_of
from limbseek.library.read.snapshot import Snapshot
from limbseek.retrieval.matches import Matches
from limbseek.retrieval.scope import clip_keys
from limbseek.retrieval.words import keywords
from limbseek.retrieval.words.keyword_rules import KEYWORDS

_LISTED_WORDS = 30
# Shorter words, such as "a" and "to", are suggested only when they are a whole label.
_SHORTEST_LISTED = 3


def _unknown(word: str, labels: list[str], has_rules: bool) -> QueryError:
    """An error that lists the words which would find something."""
    counts: Counter[str] = Counter()
    for label in labels:
        counts.update(one for one in keywords.words_of(label) if len(one) >= _SHORTEST_LISTED or one == label)
    listed = [one for one, _ in counts.most_common(_LISTED_WORDS)]
    if len(counts) > _LISTED_WORDS:
        listed.append("…")

    sentences = [f"unknown word {word!r}."]
    if has_rules:
        sentences.append(f"The known words are {', '.join(KEYWORDS)}.")
    else:
        sentences.append("Plain channels have only labels.")
    if listed:
        sentences.append(f"Labels have {', '.join(listed)}")
    return QueryError(" ".join(sentences))


def _combined(by_rule: Matches, whole_clips: Array, has_rule: bool) -> Matches:
    """The rule's spans and the places of the labelled clips, scored so that labelled clips rank above the others."""
    rule_keys = clip_keys(by_rule.places)
    labelled_keys = clip_keys(whole_clips)
    floor = keywords.LABELLED if len(whole_clips) else 1.0
    is_labelled = np.isin(rule_keys, labelled_keys)
    rule_scores = np.where(is_labelled, floor + (1 - floor) * by_rule.scores, floor * by_rule.scores)

    label_only = whole_clips[~np.isin(labelled_keys, rule_keys)]
    label_scores = np.full(len(label_only), floor if has_rule else 1.0)

    places = np.vstack([label_only, by_rule.places])
    scores = np.append(label_scores, rule_scores)
    return Matches(places, scores, scores[:, None], np.zeros(len(scores), np.bool_))


def find(snapshot: Snapshot, word: str, top: int, per_clip: int | None) -> list[Hit]:
    """Search by a word. A clip labelled with it is a hit as a whole, unless the rule finds where in it that happens."""
    layout = snapshot.layout
    rule = keywords.rule_for(word) if layout.is_body else None
    with snapshot.catalogue() as catalogue:
        clips = catalogue.labelled_slots()
    labels = list(dict.fromkeys(clip.label for clip in clips))
    matching = {label for label in labels if keywords.label_has(label, word)}
    if not rule and not matching:
        raise _unknown(word, labels, layout.is_body)

    by_shard = snapshot.map(keywords.spans_in_shard, rule) if rule else []
    by_rule = Matches.joined([Matches.none(1), *by_shard])
    places = [
        (clip.shard, clip.slot, 0, np.ceil(clip.duration * layout.rate)) for clip in clips if clip.label in matching
    ]
    whole_clips = np.array(places, np.int64).reshape(-1, 4)
    best = _combined(by_rule, whole_clips, bool(rule)).best(top, per_clip)
    return hits_of(snapshot, best, [{} for _ in range(len(best))])

"""`find`: the rules' spans and the labelled clips, as one ranking."""

from __future__ import annotations

from collections import Counter

import numpy as np

from limbseek.errors import QueryError
from limbseek.library.hits import Hit
from limbseek.library.read.results import hits_of
from limbseek.library.read.snapshot import Snapshot
from limbseek.retrieval.matches import Matches, clip_keys
from limbseek.retrieval.words import keywords
from limbseek.retrieval.words.keyword_rules import KEYWORDS

_LISTED_WORDS = 30


def _unknown(word: str, labels: list[str], has_rules: bool) -> QueryError:
    counts = Counter(one for label in labels for one in keywords.words_of(label) if len(one) > 2 or one == label)
    from_labels = [one for one, _ in counts.most_common(_LISTED_WORDS)] + ["…"] * (len(counts) > _LISTED_WORDS)
    known = [f"The known words are {', '.join(KEYWORDS)}." if has_rules else "Plain channels have only labels."]
    return QueryError(
        f"unknown word {word!r}. " + " ".join(known + [f"Labels have {', '.join(from_labels)}"] * bool(counts))
    )


def find(snapshot: Snapshot, word: str, top: int, per_clip: int | None) -> list[Hit]:
    """A clip labelled with the word is a hit as a whole, unless the rule finds where in it that happens."""
    rule = keywords.rule_for(word) if snapshot.layout.is_body else None
    with snapshot.catalogue() as catalogue:
        rows = catalogue.run("SELECT label, shard, slot, duration FROM clips WHERE label IS NOT NULL").fetchall()
    labels = list(dict.fromkeys(row[0] for row in rows))
    matching = {label for label in labels if keywords.label_has(label, word)}
    if not rule and not matching:
        raise _unknown(word, labels, snapshot.layout.is_body)

    ruled = Matches.joined([Matches.none(1), *(snapshot.map(keywords.spans_in_shard, rule) if rule else ())])
    wholes = np.array(
        [(s, c, 0, np.ceil(d * snapshot.layout.rate)) for label, s, c, d in rows if label in matching], np.int64
    ).reshape(-1, 4)
    ruled_clips, whole_clips = clip_keys(ruled.places), clip_keys(wholes)
    wholes, floor = wholes[~np.isin(whole_clips, ruled_clips)], keywords.LABELLED if matching else 1.0
    scores = np.where(np.isin(ruled_clips, whole_clips), floor + (1 - floor) * ruled.scores, floor * ruled.scores)
    scores = np.append(np.full(len(wholes), floor if rule else 1.0), scores)
    best = Matches(np.vstack([wholes, ruled.places]), scores, scores[:, None], np.zeros(len(scores), np.bool_)).best(
        top, per_clip
    )
    return hits_of(snapshot, best, [{} for _ in range(len(best))])

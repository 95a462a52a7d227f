"""The results of retrieval, put in the terms of the catalogue: clip names, labels and seconds."""

from __future__ import annotations

from limbseek.errors import QueryError
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.features import Features
from limbseek.library.hits import Hit
from limbseek.library.read.snapshot import Snapshot
from limbseek.retrieval.matches import Matches
from limbseek.retrieval.recognition.recognizer import MOST_TEMPLATES, Known, even_by_label

SCORE_DECIMALS = 6


def hits_of(snapshot: Snapshot, matches: Matches, parts: list[dict[str, float]]) -> list[Hit]:
    """Name the clips of `matches`, and turn their frames into seconds. `parts` has the part scores of each."""
    rows = snapshot.rows_at(matches.places)
    spans = (matches.places[:, 2:] / snapshot.layout.rate).tolist()
    scores = matches.scores.round(SCORE_DECIMALS).tolist()
    mirrored = matches.mirrored.tolist()
    return [
        Hit(row.name, start, min(end, row.duration), score, by_part, row.label, is_mirrored)
        for row, (start, end), score, by_part, is_mirrored in zip(rows, spans, scores, parts, mirrored)
    ]


def labelled_clips(snapshot: Snapshot) -> Known:
    """The clips that a recogniser matches a stream with: at most `MOST_TEMPLATES`, shared among the labels."""
    with snapshot.catalogue() as catalogue:
        rows = catalogue.labelled_clips()
    if not rows:
        raise QueryError(f"{snapshot.folder} has no labelled clips. Give some with: limbseek add --labels FILE")
    rows = [rows[place] for place in even_by_label([row.label or "" for row in rows], MOST_TEMPLATES)]
    features = []
    for row in rows:
        shard = snapshot.shard(row.shard or 0)
        slot = row.slot or 0
        features.append(Features(shard.corpus.clip(slot), shard.corpus.present[slot]))
    corpus = Corpus.of(features, snapshot.layout)
    return Known(corpus, [row.name for row in rows], [row.label or "" for row in rows])

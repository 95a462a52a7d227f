"""The results of retrieval, put in the terms of the catalogue: clip names, labels and seconds."""

from __future__ import annotations

import numpy as np

from limbseek.errors import QueryError
from limbseek.hierarchy import tree
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.features import Features
from limbseek.hierarchy.parts import canonical_part
from limbseek.library.hits import Hit, Pattern
from limbseek.library.read.snapshot import Snapshot
from limbseek.retrieval.matches import Matches
from limbseek.retrieval.occurrences import commonest, occurrences
from limbseek.retrieval.recognition.recognizer import MOST_TEMPLATES, Known, even_by_label


def hits_of(snapshot: Snapshot, matches: Matches, parts: list[dict[str, float]]) -> list[Hit]:
    spans = (matches.places[:, 2:] / snapshot.layout.rate).tolist()
    scores, mirrored = matches.scores.round(6).tolist(), matches.mirrored.tolist()
    return [
        Hit(row.name, start, min(end, row.duration), score, by_part, row.label, image)
        for row, (start, end), score, by_part, image in zip(
            snapshot.rows_at(matches.places), spans, scores, parts, mirrored
        )
    ]


def _nodes(snapshot: Snapshot, part: str) -> tuple[str, ...]:
    name = canonical_part(part, snapshot.layout)
    return tree.ALIASES.get(name, (name,))


def _occurrence_hits(snapshot: Snapshot, matches: Matches, node: str) -> list[Hit]:
    return hits_of(snapshot, matches, [{node: score} for score in matches.scores.round(6).tolist()])


def patterns_of(snapshot: Snapshot, part: str) -> list[Pattern]:
    patterns = []
    for node in _nodes(snapshot, part):
        matches, symbols = occurrences(snapshot, node)
        labels = np.array([row.label for row in snapshot.rows_at(matches.places)], object)
        for number in np.unique(symbols[:, 0]).tolist():
            rows = np.flatnonzero(symbols[:, 0] == number)
            duration = float(np.median(np.diff(matches.places[rows, 2:]))) / snapshot.layout.rate
            (example,) = _occurrence_hits(snapshot, matches[rows[:1]], node)
            family = int(symbols[rows[0], 1])
            patterns.append(
                Pattern(node, number, family, len(rows), duration, example, commonest(labels[rows].tolist()))
            )
    return sorted(patterns, key=lambda pattern: -pattern.count)


def occurrences_of(snapshot: Snapshot, part: str, number: int) -> list[Hit]:
    node, *others = nodes = _nodes(snapshot, part)
    if others:
        raise QueryError(f"{part} has a set of patterns for each side; name one of {', '.join(nodes)}")
    count = len(snapshot.model.get(f"patterns.{node}.patterns", ()))
    if number not in range(1, count + 1):
        raise QueryError(f"{part} has no pattern {number}; it has {count}, numbered from 1")
    matches, symbols = occurrences(snapshot, node)
    return _occurrence_hits(snapshot, matches[symbols[:, 0] == number], node)


def labelled_clips(snapshot: Snapshot) -> Known:
    """At most `MOST_TEMPLATES` of them, shared among the labels."""
    with snapshot.catalogue() as catalogue:
        rows = catalogue.clips("label IS NOT NULL AND label != ''")
    if not rows:
        raise QueryError(f"{snapshot.folder} has no labelled clips. Give some with: limbseek add --labels FILE")
    rows = [rows[place] for place in even_by_label([row.label or "" for row in rows], MOST_TEMPLATES)]
    places = [(snapshot.shard(row.shard or 0).corpus, row.slot or 0) for row in rows]
    corpus = Corpus.of([Features(corpus.clip(slot), corpus.present[slot]) for corpus, slot in places], snapshot.layout)
    return Known(corpus, [row.name for row in rows], [row.label or "" for row in rows])

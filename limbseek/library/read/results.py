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
from limbseek.retrieval.occurrences import commonest, occurrences, pattern_count
from limbseek.retrieval.recognition.recognizer import MOST_TEMPLATES, Known, even_by_label

_SCORE_DECIMALS = 6


def hits_of(snapshot: Snapshot, matches: Matches, parts: list[dict[str, float]]) -> list[Hit]:
    """Name the clips of `matches`, and turn their frames into seconds. `parts` has the part scores of each."""
    rows = snapshot.rows_at(matches.places)
    spans = (matches.places[:, 2:] / snapshot.layout.rate).tolist()
    scores = matches.scores.round(_SCORE_DECIMALS).tolist()
    mirrored = matches.mirrored.tolist()
    return [
        Hit(row.name, start, min(end, row.duration), score, by_part, row.label, is_mirrored)
        for row, (start, end), score, by_part, is_mirrored in zip(rows, spans, scores, parts, mirrored)
    ]


def _nodes(snapshot: Snapshot, part: str) -> tuple[str, ...]:
    name = canonical_part(part, snapshot.layout)
    return tree.ALIASES.get(name, (name,))


def _occurrence_hits(snapshot: Snapshot, matches: Matches, node: str) -> list[Hit]:
    return hits_of(snapshot, matches, [{node: score} for score in matches.scores.round(_SCORE_DECIMALS).tolist()])


def patterns_of(snapshot: Snapshot, part: str) -> list[Pattern]:
    """The patterns of a part that occur in the library, commonest first."""
    patterns = []
    for node in _nodes(snapshot, part):
        matches, symbols = occurrences(snapshot, node)
        labels = np.array([row.label for row in snapshot.rows_at(matches.places)], object)
        numbers, families = symbols.T
        for number in np.unique(numbers).tolist():
            rows = np.flatnonzero(numbers == number)
            duration = float(np.median(np.diff(matches.places[rows, 2:]))) / snapshot.layout.rate
            (example,) = _occurrence_hits(snapshot, matches[rows[:1]], node)
            family = int(families[rows[0]])
            label_counts = commonest(labels[rows].tolist())
            patterns.append(Pattern(node, number, family, len(rows), duration, example, label_counts))
    return sorted(patterns, key=lambda pattern: -pattern.count)


def occurrences_of(snapshot: Snapshot, part: str, number: int) -> list[Hit]:
    """Every occurrence of a part's pattern, the most typical first. Patterns are numbered from 1."""
    nodes = _nodes(snapshot, part)
    if len(nodes) > 1:
        raise QueryError(f"{part} has a set of patterns for each side; name one of {', '.join(nodes)}")
    node = nodes[0]
    count = pattern_count(snapshot.model, node)
    if number not in range(1, count + 1):
        raise QueryError(f"{part} has no pattern {number}; it has {count}, numbered from 1")
    matches, symbols = occurrences(snapshot, node)
    numbers, _ = symbols.T
    return _occurrence_hits(snapshot, matches[numbers == number], node)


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

"""The model's text side: from a sentence's clauses to vectors."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import offsets_of, unit
from limbseek.compute.types import Array
from limbseek.words.language.sentence import Clause
from limbseek.words.language.tokens import stem, words_of
from limbseek.words.model import weights
from limbseek.words.model.motion import QUANTUM, convolved

# Each tower's share of a cosine, for a clause about the whole body, the arms alone or the legs alone.
TOWER_SHARES = {"body": (0.5, 0.25, 0.25), "arms": (0.3, 0.7, 0.0), "legs": (0.3, 0.0, 0.7)}
# The model is half trusted with a word that it saw about so often.
HALF_ACQUAINTED = 10


class TextVectors(NamedTuple):
    """A sentence as the model reads it.

    Attributes:
        vectors: (clauses, DIMENSIONS). One times a stored vector is their cosine, averaged over the towers.
        shares: (alternatives, clauses): how much each clause counts in each of the readings that "or" parts.
    """

    vectors: Array
    shares: Array


def familiarity(word: str) -> float:
    """1 for a word of the captions; less for one that only means something like them; 0 for any other."""
    model = weights.shipped()
    row = model.stem_rows.get(stem(word))
    return 0.0 if row is None else float(model.text.familiarity[row])


def acquaintance(word: str) -> float:
    """Towards 1 the more captions the model saw it in."""
    model = weights.shipped()
    row = model.stem_rows.get(stem(word))
    count = 1.0 if row is None else 1 + float(model.text.counts[row])
    return count / (count + HALF_ACQUAINTED)


def _rows_of(clause: Clause) -> list[int]:
    """An action's rare name is read as its plain one: to a sentence encoder, an abduction is a crime."""
    words: list[str] = []
    explained = set()
    for word, action in zip(clause.words, clause.actions):
        if action is None or familiarity(word) == 1:
            words.append(word)
        elif action.name not in explained:
            explained.add(action.name)
            words += words_of(action.plainly)
    rows = weights.shipped().stem_rows
    return [rows[stem(word)] for word in words if stem(word) in rows]


def text_vectors(clauses: Sequence[Clause]) -> TextVectors | None:
    """None if the model knows none of the words."""
    known = [(clause, found) for clause in clauses if (found := _rows_of(clause))]
    if not known:
        return None
    network = weights.shipped().text
    rows = np.concatenate([own for _, own in known])
    offsets = offsets_of([len(own) for _, own in known])
    hidden = network.vectors[rows] * network.scales[rows, None]
    hidden += convolved(hidden, offsets, network.context, network.context_bias)
    outputs = np.add.reduceat(hidden, offsets[:-1]) @ network.exit

    sizes = list(weights.TOWERS.values())
    vectors = np.hstack([unit(own) for own in np.split(outputs, np.cumsum(sizes)[:-1], axis=1)])
    vectors *= np.repeat([TOWER_SHARES[clause.subject] for clause, _ in known], sizes, axis=1) / QUANTUM
    # A clause that says more has a longer vector, and counts for more.
    alternatives = np.array([clause.alternative for clause, _ in known])
    shares = (np.unique(alternatives)[:, None] == alternatives) * np.linalg.norm(outputs, axis=1)
    return TextVectors(vectors, shares / shares.sum(axis=1, keepdims=True))

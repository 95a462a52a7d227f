"""What a library is asked for, once a text has been read."""

from __future__ import annotations

from typing import NamedTuple

from limbseek.compute.types import Array
from limbseek.retrieval.scope import Scope
from limbseek.words.language.sentence import Sentence
from limbseek.words.model.text import TextVectors
from limbseek.words.ranking.scores import Coverage
from limbseek.words.teaching import Meaning


class Named(NamedTuple):
    """The clips and tagged spans whose text matches: (n, 4) places, and the degree and the field of each."""

    places: Array
    degrees: Array
    fields: Array


class Sought(NamedTuple):
    """A phrase, in the terms of each source.

    Attributes:
        sentence: As it was understood.
        coverage: How much of its words that is.
        wanted: The model's reading of it, if it knows any word.
        unwanted: Its reading of each clause after "not" that no rule covers.
        named: What matches as text.
        meaning: What examples have taught, if there are any.
        scope: Where hits may lie.
    """

    sentence: Sentence
    coverage: Coverage
    wanted: TextVectors | None
    unwanted: list[TextVectors]
    named: Named
    meaning: Meaning | None
    scope: Scope

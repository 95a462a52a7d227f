"""The names, folders, labels and tags of a library, and how well each matches some words."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from limbseek.compute.types import Array
from limbseek.retrieval.scope import Place
from limbseek.words.language import lexicon
from limbseek.words.language.grammar import Token
from limbseek.words.language.tokens import folded, is_word, stem, words_of
from limbseek.words.vocabulary import Word

FIELDS = ("tag", "label", "name", "folder")
# A folder holds many things, so its name says less.
FIELD_WEIGHTS = np.array([1.0, 1.0, 1.0, 0.96])
# "Jog" matches a label "run" this well.
SYNONYM = 0.9
# Having all the words is this much of being the very text.
ALL_WORDS = 0.99
# Sides and limbs qualify an action, and must not outweigh it for being rare.
QUALIFIER_WEIGHT = 0.5
# A text that says "right" where "left" is asked for keeps this share of its match: it names another movement.
CONTRADICTED = 0.4
# A word on more than this share of the clips, such as a data set's name, describes none of them.
COMMON_SHARE = 0.9
SHORTEST_TELLING = 3


class Document(NamedTuple):
    """A clip or a tagged span, with its text for each of FIELDS."""

    place: Place
    texts: tuple[str, str, str, str]


class TextMatch(NamedTuple):
    """How a library's documents match some words.

    Attributes:
        degrees: (documents,), from 0 to 1.
        fields: (documents,): the number of the field that matched most.
        weights: By each token's place, how much it tells; only for tokens that the vocabulary or a text knows.
    """

    degrees: Array
    fields: Array
    weights: dict[int, float]


@lru_cache(maxsize=4096)
def _stems(text: str) -> frozenset[str]:
    """Those of its words, and of each two in a row as one, since `PickUp` and `pickup` are the same."""
    words = words_of(text)
    joined = [one + other for one, other in itertools.pairwise(words) if is_word(one) and is_word(other)]
    return frozenset(map(stem, words + joined))


class Texts:
    """An inverted index of some documents."""

    def __init__(self, documents: Sequence[Document]) -> None:
        self.places = np.array([document.place for document in documents], np.int64).reshape(-1, 4)
        self._by_text: dict[str, list[int]] = defaultdict(list)
        self._by_stem: dict[str, list[int]] = defaultdict(list)
        self._words: set[str] = set()
        # An entry is a document's number and a field's, as one.
        for entry, text in enumerate(text for document in documents for text in document.texts):
            if text:
                self._by_text[text].append(entry)
        self._exact: dict[str, list[int]] = defaultdict(list)
        for text, entries in self._by_text.items():
            self._exact[folded(text).strip()] += entries
            self._words.update(words_of(text))
            for own in _stems(text):
                self._by_stem[own] += entries
        self._other_scripts = [(text, entries) for text, entries in self._exact.items() if not text.isascii()]

    def __len__(self) -> int:
        return len(self.places)

    @property
    def words(self) -> list[str]:
        """The words that are worth suggesting, the commonest first."""
        telling = [word for word in self._words if len(word) >= SHORTEST_TELLING and is_word(word)]
        return sorted(telling, key=lambda word: (-len(self._by_stem[stem(word)]), word))

    def described(self) -> Array:
        """Which documents say something of their own about their motion, and so are evidence of what it is not."""
        described = np.zeros(len(self), np.bool_)
        for own, entries in self._by_stem.items():
            if len(own) >= SHORTEST_TELLING and is_word(own) and len(entries) <= COMMON_SHARE * len(self):
                described[np.array(entries) // len(FIELDS)] = True
        return described

    def _saying(self, modifier: lexicon.Modifier) -> list[int]:
        """The entries that have a modifier, by any of its single words."""
        keys = [keys[0] for keys, other in lexicon.MODIFIERS.items() if other is modifier and len(keys) == 1]
        return [entry for key in keys for entry in self._by_stem.get(key, [])]

    def _contradicting(self, tokens: Sequence[Token]) -> Array:
        """Which documents have the opposite of a modifier among the tokens, and not that modifier too."""
        asked = {lexicon.MODIFIERS.get((token.key,)) for token in tokens}
        contradicting = np.zeros(len(self), np.bool_)
        for modifier, opposite in lexicon.OPPOSITES.items():
            if modifier in asked and opposite not in asked:
                agreeing, opposing = (np.array(self._saying(one), int) // len(FIELDS) for one in (modifier, opposite))
                contradicting[np.setdiff1d(opposing, agreeing)] = True
        return contradicting

    def _degrees(self, token: Token, neighbours: Sequence[str], meaning: Word | None) -> Array:
        """(documents, fields): how well each has one word."""
        degrees = np.zeros(len(self) * len(FIELDS), np.float32)
        if meaning is not None:
            degrees[self._by_stem.get(stem(meaning.name), [])] = SYNONYM
        if modifier := lexicon.MODIFIERS.get((token.key,)):
            degrees[self._saying(modifier)] = 1
        for form in (token.text, *neighbours):
            degrees[self._by_stem.get(stem(form), [])] = 1
        if not stem(token.text).isascii():  # some scripts put no spaces between words
            degrees[[entry for text, own in self._other_scripts if token.text in text for entry in own]] = 1
        return degrees.reshape(-1, len(FIELDS))

    def match(self, tokens: Sequence[Token], known: Mapping[int, Word | None], whole: str = "") -> TextMatch:
        """Each document's share of the words, the rarer ones counting for more.

        `known` has the places of the tokens that the vocabulary knows, with the action of each that names one. A
        document with the text `whole` matches in full.
        """
        totals = np.zeros(len(self))
        by_field = np.zeros((len(self), len(FIELDS)))
        weights = {}
        for number, token in enumerate(tokens):
            pairs = itertools.pairwise(tokens[max(number - 1, 0) : number + 2])
            degrees = self._degrees(token, [one.text + other.text for one, other in pairs], known.get(token.place))
            having = np.flatnonzero(degrees.ravel()) // len(FIELDS)
            if not len(having) and token.place not in known:
                continue
            weight = math.log(2 + len(self) / max(len(having), math.sqrt(len(self))))
            if token.place in known and known[token.place] is None:
                weight *= QUALIFIER_WEIGHT
            weights[token.place] = weight
            totals[having] += weight * (degrees[having] * FIELD_WEIGHTS).max(axis=1)
            by_field[having] += weight * degrees[having] * FIELD_WEIGHTS
        degrees = ALL_WORDS * totals / (sum(weights.values()) or 1)
        degrees[self._contradicting(tokens)] *= CONTRADICTED
        fields = by_field.argmax(axis=1)
        if exact := self._exact.get(folded(whole).strip()):
            documents, own_fields = np.divmod(exact[::-1], len(FIELDS))
            degrees[documents] = np.maximum(degrees[documents], FIELD_WEIGHTS[own_fields])
            fields[documents] = own_fields
        return TextMatch(degrees, fields, weights)

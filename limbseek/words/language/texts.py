"""The names, folders, labels and tags of a library, and how well each matches some words."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from limbseek.compute.types import Array
from limbseek.retrieval.scope import Place
from limbseek.words.language import lexicon
from limbseek.words.language.grammar import parse
from limbseek.words.language.sentence import Sentence, Token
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
# The order of actions is read in so many of the texts that match at least so well.
MOST_ORDERED = 300
ORDERED_DEGREE = 0.5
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
        found: The places of the tokens that some text has.
    """

    degrees: Array
    fields: Array
    found: set[int]


@lru_cache(maxsize=4096)
def _stems(text: str) -> frozenset[str]:
    """Those of its words, and of each two in a row as one, since `PickUp` and `pickup` are the same."""
    words = words_of(text)
    joined = [one + other for one, other in itertools.pairwise(words) if is_word(one) and is_word(other)]
    return frozenset(map(stem, words + joined))


def _is_qualifier(token: Token) -> bool:
    return stem(token.text) in lexicon.QUALIFIERS or (token.key,) in lexicon.MODIFIERS


def _in_turn(sentence: Sentence) -> dict[tuple[str, str], bool]:
    """For each two actions whose timing is stated: whether the first comes before the second."""
    timing: dict[tuple[str, str], bool] = {}
    for step in sentence.steps:
        timing |= dict.fromkeys(itertools.permutations((term.word.name for term in step.terms), 2), False)
    for earlier, later in itertools.pairwise(sentence.steps):
        if later.link is lexicon.Link.THEN:
            for one, other in itertools.product(earlier.terms, later.terms):
                timing[one.word.name, other.word.name] = True
                timing.setdefault((other.word.name, one.word.name), False)
    return timing


@lru_cache(maxsize=4096)
def _timing_in(words: str) -> dict[tuple[str, str], bool]:
    return _in_turn(parse(words))


class Texts:
    """An inverted index of some documents."""

    def __init__(self, documents: Sequence[Document]) -> None:
        self.places = np.array([document.place for document in documents], np.int64).reshape(-1, 4)
        self._by_text: dict[str, list[int]] = defaultdict(list)
        self._by_stem: dict[str, list[int]] = defaultdict(list)
        self._words: set[str] = set()
        self._documents = documents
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

    @cached_property
    def words(self) -> list[str]:
        """The words that are worth suggesting, the commonest first."""
        telling = [word for word in self._words if len(word) >= SHORTEST_TELLING and is_word(word)]
        return sorted(telling, key=lambda word: (-len(self._by_stem[stem(word)]), word))

    def has(self, word: str) -> bool:
        """Whether any text has a form of the word."""
        return stem(word) in self._by_stem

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

    def _degrees(self, token: Token, neighbours: Sequence[str], meaning: Word | None) -> tuple[Array, Array]:
        """The documents that have one word, and how well each of their fields does."""
        entries = [entry for form in (token.text, *neighbours) for entry in self._by_stem.get(stem(form), [])]
        if modifier := lexicon.MODIFIERS.get((token.key,)):
            entries += self._saying(modifier)
        if not stem(token.text).isascii():  # some scripts put no spaces between words
            entries += [entry for text, own in self._other_scripts if token.text in text for entry in own]
        synonyms = self._by_stem.get(stem(meaning.name.replace(" ", "")), []) if meaning else []
        documents, fields = np.divmod(np.array(synonyms + entries, np.int64), len(FIELDS))
        having, rows = np.unique(documents, return_inverse=True)
        degrees = np.zeros((len(having), len(FIELDS)))
        np.maximum.at(degrees, (rows, fields), np.repeat([SYNONYM, 1], [len(synonyms), len(entries)]))
        return having, degrees

    def _is_mistimed(self, document: int, field: int, asked: Mapping[tuple[str, str], bool]) -> bool:
        """Whether a text has the actions in another order: "RunToWalk" for "walk then run", or for both at once."""
        own = _timing_in(" ".join(filter(is_word, words_of(self._documents[document].texts[field]))))
        return any(own.get(pair, is_before) != is_before for pair, is_before in asked.items())

    def match(self, tokens: Sequence[Token], sentence: Sentence, whole: str = "") -> TextMatch:
        """Each document's share of some of a sentence's words, the rarer ones counting for more.

        A document with the text `whole` matches in full.
        """
        totals = np.zeros(len(self))
        by_field = np.zeros((len(self), len(FIELDS)))
        has_head = np.full(len(self), all(map(_is_qualifier, tokens)))
        found = set()
        all_weights = 0.0
        for number, token in enumerate(tokens):
            pairs = itertools.pairwise(tokens[max(number - 1, 0) : number + 2])
            joined = [one.text + other.text for one, other in pairs]
            having, degrees = self._degrees(token, joined, sentence.meanings.get(token.place))
            weight = math.log(2 + len(self) / max(len(having), math.sqrt(len(self)), 1))
            if _is_qualifier(token):
                weight *= QUALIFIER_WEIGHT
            else:
                has_head[having] = True
            all_weights += weight
            totals[having] += weight * (degrees * FIELD_WEIGHTS).max(axis=1)
            by_field[having] += weight * degrees * FIELD_WEIGHTS
            found |= {token.place} if len(having) else set()
        matching = np.flatnonzero(has_head * totals)
        shares = np.zeros(len(self))
        shares[matching] = ALL_WORDS * totals[matching] / all_weights
        shares[self._contradicting(tokens)] *= CONTRADICTED
        fields = np.zeros(len(self), np.int64)
        fields[matching] = by_field[matching].argmax(axis=1)
        if asked := _in_turn(sentence):
            for document in matching[np.argsort(-shares[matching], kind="stable")[:MOST_ORDERED]].tolist():
                if shares[document] > ORDERED_DEGREE and self._is_mistimed(document, fields[document], asked):
                    shares[document] *= CONTRADICTED
        if exact := self._exact.get(folded(whole).strip()):
            documents, own_fields = np.divmod(exact[::-1], len(FIELDS))
            shares[documents] = np.maximum(shares[documents], FIELD_WEIGHTS[own_fields])
            fields[documents] = own_fields
        return TextMatch(shares, fields, found)

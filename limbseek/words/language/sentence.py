"""A text as it was understood."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from limbseek.words.language import lexicon
from limbseek.words.language.lexicon import Link, Modifier
from limbseek.words.vocabulary import Word


@dataclass(frozen=True)
class Term:
    """An action with its modifiers."""

    word: Word
    modifiers: tuple[Modifier, ...] = ()

    def __str__(self) -> str:
        manner = ", ".join(modifier.text for modifier in self.modifiers)
        return f"{self.word.name} ({manner})" if manner else self.word.name


@dataclass
class Step:
    """What happens at one time.

    Attributes:
        link: How it follows the step before: THEN; AND, for before or after; or OR, in its place.
        terms: Its actions.
    """

    link: Link
    terms: list[Term]

    def __str__(self) -> str:
        return " while ".join(map(str, self.terms))


class Token(NamedTuple):
    """A word as it was typed, and its place among the text's tokens."""

    text: str
    place: int

    @property
    def key(self) -> str:
        """What it is matched by."""
        return lexicon.key_of(self.text)


class Clause(NamedTuple):
    """The words between two links, as the model reads them.

    Attributes:
        words: Without articles, and without the words for whoever moves.
        actions: For each word, the action that it names, or None.
        subject: "arms" or "legs" if it names those and says nothing of the rest; else "body".
        alternative: How many times "or" came before it.
    """

    words: tuple[str, ...]
    actions: tuple[Word | None, ...]
    subject: str = "body"
    alternative: int = 0


@dataclass
class Sentence:
    """A text as it was understood.

    Attributes:
        steps: In order of time.
        forbidden: The actions that came after "not".
        wanted: Its words that mean something, apart from those after "not".
        unwanted: The words after each "not".
        understood: The tokens that the vocabulary knows, by their places.
        meanings: For the place of each token that names an action, that action.
        clauses: Those that are wanted.
        unwanted_clauses: Those after "not" that name no action of the vocabulary.
    """

    steps: list[Step] = field(default_factory=list)
    forbidden: list[Term] = field(default_factory=list)
    wanted: list[Token] = field(default_factory=list)
    unwanted: list[list[Token]] = field(default_factory=list)
    understood: dict[int, str] = field(default_factory=dict)
    meanings: dict[int, Word] = field(default_factory=dict)
    clauses: list[Clause] = field(default_factory=list)
    unwanted_clauses: list[Clause] = field(default_factory=list)

    def __str__(self) -> str:
        pieces = [f"{step.link.name.lower()} {step}" if place else str(step) for place, step in enumerate(self.steps)]
        return ", ".join([*pieces, *(f"not {term}" for term in self.forbidden)])

"""What a word of the vocabulary is, and the register that its modules fill."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import Any, TypeVar

from limbseek.words.vocabulary.signals import Signal

Rule = TypeVar("Rule", bound=Callable[[Any], Signal])


class Kind(Enum):
    """What a word is about. That decides what its rule is given, and what "left" means beside it."""

    GOING = "going"  # the body; "left" is where it goes
    BODY = "body"  # the body; "left" is where it goes, and its speed is that of its limbs
    ARMS = "arms"  # the body, of which only the arms count
    WAY = "way"  # each `Way`: towards the left, and towards the right
    ARM = "arm"  # each `Arm`
    LEG = "leg"  # each `Leg`

    @property
    def has_sides(self) -> bool:
        """Whether its rule is applied once for each side."""
        return self in (Kind.WAY, Kind.ARM, Kind.LEG)

    @property
    def is_of_arms(self) -> bool:
        """Whether it leaves the legs free to do something else."""
        return self in (Kind.ARM, Kind.ARMS)

    @property
    def subject(self) -> str:
        """Whether it is about the "arms" alone, the "legs" alone, or the "body"."""
        return "arms" if self.is_of_arms else "legs" if self is Kind.LEG else "body"


@dataclass(frozen=True)
class Word:
    """An action or a posture.

    Attributes:
        name: The first of `said`.
        said: The ways to say it. In one of several words, others may come between; "arm" and "leg" stand for any word
            for those.
        doing: How `describe` says it. `{side}` is the limb or the direction.
        kind: What it is about.
        rule: The degree to which each frame shows it. For a brief action, only the decisive frames need. It is None
            for a word that is left to the model.
        lasts: The seconds for which the rule must hold to count in full.
        margins: The seconds before and after those frames that belong to the action.
        paces: The speeds at which it is plainly slow and plainly fast.
        rank: Where several hold, `describe` prefers the higher. One of 0 it never says.
        interest: From 0 to 1: how likely a take that shows it is about it. People stand about, and walk to their mark.
    """

    name: str
    said: tuple[str, ...]
    doing: str
    kind: Kind
    rule: Callable[[Any], Signal] | None
    lasts: float
    margins: tuple[float, float]
    paces: tuple[float, float]
    rank: float
    interest: float

    @property
    def plainly(self) -> str:
        """What it is in everyday words, for either side."""
        return self.doing.format(side={Kind.ARM: "arm", Kind.LEG: "leg"}.get(self.kind, ""))


WORDS: dict[str, Word] = {}


def word(
    kind: Kind,
    said: str,
    doing: str,
    *,
    lasts: float = 0.0,
    margins: tuple[float, float] = (0.0, 0.0),
    paces: tuple[float, float] = (1.0, 3.5),
    rank: float = 1.0,
    interest: float = 1.0,
) -> Callable[[Rule], Rule]:
    """Register the rule below as a `Word`. `said` has commas between its ways to say it."""

    def register(rule: Rule) -> Rule:
        ways = tuple(way.strip() for way in said.split(","))
        WORDS[ways[0]] = Word(ways[0], ways, doing, kind, rule, lasts, margins, paces, rank, interest)
        return rule

    return register


def learned(kind: Kind, said: str, doing: str, *, lasts: float, rank: float) -> None:
    """Register a `Word` that has no rule. The model gives its degrees, so it can be ordered, forbidden and told."""
    ways = tuple(way.strip() for way in said.split(","))
    WORDS[ways[0]] = Word(ways[0], ways, doing, kind, None, lasts, (0.0, 0.0), (1.0, 3.5), rank, 1.0)

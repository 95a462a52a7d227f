"""The words that are no actions: those that modify them, join them, or mean nothing by themselves."""

from __future__ import annotations

from enum import Enum

from limbseek.words.language.tokens import stem, words_of
from limbseek.words.vocabulary import WORDS, Word


class Modifier(Enum):
    """Each value lists its ways to say it, of which the first is its name."""

    LEFT = "left, leftward, l, anticlockwise, counterclockwise, counter clockwise, anti clockwise"
    RIGHT = "right, rightward, r, clockwise"
    BOTH = "both, two arm, two handed"
    FORWARDS = "forwards, ahead, onward, frontward"
    BACKWARDS = "backwards, back, reverse, retreat"
    SIDEWAYS = "sideways, lateral, to side"
    IN_PLACE = (
        "in place, on spot, in spot, same spot, same place, one spot, one position, stationary, up and down, vertical"
    )
    STRAIGHT = "straight, straight line"
    FAST = "fast, quick, brisk, rapid, swift, hurry, vigorous, energetic, speedy, hasty"
    SLOW = "slowly, slow, leisurely, gentle, careful, lazy, calm, relaxed, soft"

    @property
    def text(self) -> str:
        """Its name."""
        return self.value.partition(",")[0]


class Link(Enum):
    """What joins two actions. Each value lists its ways to say it."""

    WHILE = "while, whilst, as, during, simultaneously, at same time, meanwhile"
    THEN = "then, next, afterwards, before, followed by, later, finally, after that, until, into"
    AFTER = "after"
    AND = "and, also, plus"
    OR = "or"
    NOT = "not, without, no, except, never, nor, excluding"


# These are taken out first, so that their words are not read one by one.
IDIOMS = ("back and forth", "to and fro", "left and right", "right and left", "as if", "as though", "right away")
# Soon after an article these are things, as in "lifts a large box".
THINGS = frozenset({"box", "boxes"})
ARTICLES = frozenset({"a", "an", "the"})
_FILLERS = """
    a an the this that these those is are was were be been being do does did doing done has have had having
    he she it they them his her hers its their him himself herself itself themselves i me my we you one
    person man woman someone somebody people figure human subject character guy sim who which where
    of to in on at by for from with towards toward something some very just
    normal casual natural simple slight little bit
    appears seems like performs makes uses starts begins continues takes motion movement direction side find show clip
"""
FILLERS = frozenset(map(stem, _FILLERS.split()))
# Any word for a limb fits a way of saying that has its common one.
LIMBS = {
    stem(word): limb
    for limb, words in {"arm": "arm hand fist wrist", "leg": "leg foot"}.items()
    for word in words.split()
}
PLURAL_LIMBS = frozenset({"arms", "hands", "fists"})


def key_of(word: str) -> str:
    """What a word is matched by."""
    return LIMBS.get(stem(word), stem(word))


def keys_of(text: str) -> tuple[str, ...]:
    """The key of each word of a way of saying."""
    return tuple(key_of(word) for word in words_of(text) if word != "a")


ACTIONS: dict[tuple[str, ...], Word] = {keys_of(way): word for word in WORDS.values() for way in word.said}
MODIFIERS = {keys_of(way): modifier for modifier in Modifier for way in modifier.value.split(",")}
_PAIRS = [(Modifier.LEFT, Modifier.RIGHT), (Modifier.FORWARDS, Modifier.BACKWARDS), (Modifier.FAST, Modifier.SLOW)]
OPPOSITES = dict(_PAIRS) | {other: one for one, other in _PAIRS}
LINKS = {keys_of(way): link for link in Link for way in link.value.split(",")}

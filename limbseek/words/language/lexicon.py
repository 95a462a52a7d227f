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
# These link only when they lie between two actions.
TRANSITIONS = {"to": Link.THEN, "from": Link.AFTER}
ARTICLES = frozenset({"a", "an", "the"})
_FILLERS = """
    a an the this that these those is are was were be been being do does did doing done has have had having
    he she it they them his her hers its their him himself herself itself themselves i me my we you one
    person man woman someone somebody people figure human subject character guy sim who which where
    of to in on at by for from with towards toward something some very just
    normal casual natural simple slight little bit
    appears seems like performs makes uses starts begins continues takes motion movement direction side find show clip
    anim animations cycle mocap recording patient
"""
FILLERS = frozenset(map(stem, _FILLERS.split()))
# The model reads small words too, as in "to the left", but not these.
_UNREAD = """
    person man woman someone somebody figure human subject character guy sim patient he she they it his her their its
    is are anim animation animations cycle mocap recording clip clips find show me
"""
UNREAD = frozenset(_UNREAD.split())
_BODY_PARTS = {"arms": "arm hand fist wrist elbow shoulder forearm", "legs": "leg foot knee ankle heel toe thigh"}
BODY_PARTS = {stem(word): part for part, words in _BODY_PARTS.items() for word in words.split()}
# By themselves these say nothing of an action, so a name that shares only such words is no match.
QUALIFIERS = frozenset(
    {*BODY_PARTS, *map(stem, ["up", "down", "out", "over", "around", "off", "single", "one", "two", "double"])}
)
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
_WAYS = [*(one.value for one in (*Modifier, *Link)), *(way for word in WORDS.values() for way in word.said)]
# What a misspelled word is corrected to, if it can be.
KNOWN_WORDS = list(dict.fromkeys(words_of(" ".join([*_WAYS, *_BODY_PARTS.values()]))))
KNOWN_STEMS = frozenset(map(stem, KNOWN_WORDS)) | FILLERS

"""From motion to words: those of the vocabulary on which its rules and the model agree."""

from __future__ import annotations

import itertools
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from limbseek.compute.types import Array
from limbseek.errors import QueryError
from limbseek.hierarchy import tree
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.features import body_features
from limbseek.hierarchy.layout import BODY
from limbseek.motion.conditioning import conditioned
from limbseek.motion.joints import SIDES
from limbseek.motion.motion import Motion
from limbseek.words.language.tokens import words_of
from limbseek.words.model.likeness import Likeness
from limbseek.words.model.text import acquaintance
from limbseek.words.phrase import Phrase
from limbseek.words.ranking.scores import Coverage, motion_scores
from limbseek.words.rules import term_stretches
from limbseek.words.tracks import TICK_RATE, Tracks, track_name, tracks_of, vectors_of_action
from limbseek.words.vocabulary import WORDS, Kind, Word

NO_WORDS = "moving"
# An occurrence is told if `find` would give it this score.
LEAST_SCORE = 0.5
# A word of a rank under 1 is true of much that is about something else, so the model must find it this like too.
LEAST_VAGUE_LIKENESS = 0.3
# The model is not asked about a word whose rule never holds this well.
LEAST_DEGREE = 0.15
# A word with no rule has only the model to speak for it, so that must be sure.
LEAST_LEARNED_DEGREE = 0.75
# A word of a lower rank than this is not told of the arms while the body does something that moves them anyway.
LEAST_RANK_BESIDE = 1.1
# What lasts fewer ticks than this goes to its neighbour.
LEAST_TICKS = 3
# A manner is told where its track is at least this.
PLAIN_MANNER = 0.6
# People seldom keep a heading, so a turn must be plainer still.
PLAIN_TURN = 0.75
_LIMBS = {Kind.ARM: ("the {} hand", "both hands"), Kind.LEG: ("the {} leg", "both legs"), Kind.WAY: ("{}", "")}
_AT_REST = ("stand still", "sit")
_GAITS = ("walk", "run", "skip", "march")
_WAYS = {"forwards": "forwards", "backwards": "backwards", "leftwards": "to the left", "rightwards": "to the right"}


class _Layer(NamedTuple):
    """The best word at each tick, for the arms or for the rest. Every field is (ticks,)."""

    names: Array
    texts: Array
    scores: Array
    precedence: Array

    @classmethod
    def empty(cls, ticks: int) -> _Layer:
        return cls(np.full(ticks, "", object), np.full(ticks, "", object), np.zeros(ticks), np.zeros(ticks))


def _variants(tracks: Tracks, word: Word) -> list[tuple[str, Array, float]]:
    """Each way to say a word, with its degrees and what it adds to its precedence."""
    if not word.kind.has_sides:
        return [(word.doing, tracks.track(word.name), 0.0)]
    one, both = _LIMBS[word.kind]
    degrees = [tracks.track(track_name(word, side)) for side in SIDES]
    variants = [(word.doing.format(side=one.format(side)), own, 0.0) for side, own in zip(SIDES, degrees)]
    if word.kind is Kind.ARM:
        variants.append((word.doing.format(side=both), np.minimum(*degrees), 0.3))
    return variants


def _layer(tracks: Tracks, words: Collection[Word]) -> _Layer:
    layer = _Layer.empty(tracks.offsets[-1])
    for word in words:
        coverage = Coverage(1.0, 1.0, acquaintance(words_of(word.name)[0]))
        least_degree = PLAIN_TURN if word.name == "turn" else LEAST_DEGREE if word.rule else LEAST_LEARNED_DEGREE
        least_likeness = LEAST_VAGUE_LIKENESS if word.rank < 1 and word.name not in _AT_REST else -1
        for text, degrees, bonus in _variants(tracks, word):
            if degrees.max() < least_degree:
                continue
            _, starts, stops, by_rule = term_stretches(degrees, tracks.offsets, word)
            within = Likeness(vectors_of_action(word), tracks).over(starts, stops)
            scores = motion_scores(by_rule, within, coverage) * (within >= least_likeness)
            for start, stop, score, degree in zip(starts.tolist(), stops.tolist(), scores.tolist(), by_rule.tolist()):
                precedence = word.rank * (1 + score) + bonus
                ticks = start + np.flatnonzero(layer.precedence[start:stop] < precedence)
                if score >= LEAST_SCORE and degree >= least_degree:
                    for field, value in zip(layer, (word.name, text, score, precedence)):
                        field[ticks] = value
    return layer


def _runs(texts: Array) -> list[tuple[int, int]]:
    edges = [0, *(np.flatnonzero(texts[1:] != texts[:-1]) + 1).tolist(), len(texts)]
    return list(itertools.pairwise(edges))


def _without_flickers(texts: Array) -> Array:
    texts = texts.copy()
    for start, stop in _runs(texts):
        if stop - start < LEAST_TICKS and start:
            texts[start:stop] = texts[start - 1]
    first_stop = _runs(texts)[0][1]
    if first_stop < min(LEAST_TICKS, len(texts)):
        texts[:first_stop] = texts[first_stop]
    return texts


def _with_manners(tracks: Tracks, body: _Layer) -> Array:
    """The texts, with the direction and any turn of each way of going, and the direction of each jump."""
    texts = body.texts.copy()
    is_going = np.array([bool(name) and WORDS[name].kind is Kind.GOING for name in body.names])
    # A crawl is too slow to tell from staying in place.
    for track, gaits in (("backwards", (*_GAITS, "crawl")), ("in place", _GAITS)):
        texts[np.isin(body.names, gaits) & (tracks.track(track) >= PLAIN_MANNER)] += f" {track}"
    for side in SIDES:
        texts[is_going & (tracks.track(track_name(WORDS["turn"], side)) >= PLAIN_TURN)] += f", turning {side}"
    for start, stop in _runs(body.texts):
        if body.names[start] == "jump":
            degrees = {track: tracks.track(track)[(start + stop) // 2] for track in _WAYS}
            way = max(degrees, key=degrees.__getitem__)
            if degrees[way] >= PLAIN_MANNER > tracks.track("in place")[(start + stop) // 2]:
                texts[start:stop] += f" {_WAYS[way]}"
    return texts


def _told(tracks: Tracks, of_arms: bool, of_body: bool) -> tuple[Array, Array]:
    """The text and the score of each tick of one clip."""
    words = [word for word in WORDS.values() if word.rank]
    body = _layer(tracks, [word for word in words if not word.kind.is_of_arms and of_body])
    arms = _layer(tracks, [word for word in words if word.kind.is_of_arms and of_arms])
    body_texts = _without_flickers(_with_manners(tracks, body))
    body_ranks, arm_ranks = (np.array([WORDS[name].rank if name else 0 for name in own.names]) for own in (body, arms))
    is_at_rest = np.isin(body.names, ("", *_AT_REST))
    # Arms fly in a jump or a cartwheel, and swing in a walk, without meaning anything by it.
    is_told = is_at_rest | ((arm_ranks >= LEAST_RANK_BESIDE) & (body_ranks <= 1))
    arm_texts = _without_flickers(np.where(is_told, arms.texts, ""))
    texts = []
    for own, beside in zip(arm_texts, body_texts):
        is_worth_saying = beside and not (own and beside == WORDS["stand still"].doing)
        texts.append(" while ".join([own, beside] if own and is_worth_saying else [own or beside]))
    return _without_flickers(np.array(texts, object)), np.maximum(body.scores, arms.scores * is_told)


def timeline(tracks: Tracks, duration: float) -> list[Phrase]:
    """Phrases that cover the tracks of one clip, which lasts `duration`."""
    texts, scores = _told(tracks, of_arms=True, of_body=True)
    phrases = []
    for start, stop in _runs(texts):
        end = duration if stop == len(texts) else stop / TICK_RATE
        score = round(float(scores[start:stop].mean()), 3) if texts[start] else 0.0
        phrases.append(Phrase(start / TICK_RATE, end, texts[start] or NO_WORDS, score))
    return phrases


class Narration:
    """Names stretches of one clip after what its arms, the rest of it, or all of it does for most of each."""

    def __init__(self, tracks: Tracks, parts: Collection[str] = ()) -> None:
        leaves = {leaf for part in parts for leaf in tree.leaves_of(part)}
        arms = {leaf for leaf in leaves if leaf.endswith(("_arm", "_hand"))}
        self._texts, _ = _told(tracks, of_arms=bool(arms) or not parts, of_body=leaves != arms or not arms)
        # What the other arm does is not about the chosen one.
        for side in SIDES:
            if arms and not any(leaf.startswith(side) for leaf in arms):
                self._texts[[f"the {side} hand" in text for text in self._texts]] = ""

    def name(self, start: float, end: float) -> str:
        """The text that fits best from `start` to `end`, in seconds; empty if none covers much of that."""
        first = min(int(start * TICK_RATE), len(self._texts) - 1)
        ticks = slice(first, max(round(end * TICK_RATE), first + 1))
        texts = self._texts[ticks]
        support = {text: np.count_nonzero(texts == text) for text in dict.fromkeys(texts) if text}
        # A jump takes less of its stretch than the standing around it.
        if len(support) > 1 and (still := WORDS["stand still"].doing) in support:
            support[still] //= 3
        best = max(support, key=support.__getitem__, default="")
        return str(best) if 5 * np.count_nonzero(texts == best) >= len(texts) else ""


def tracks_of_motion(motion: Motion) -> Tracks:
    """The tracks of a body. Plain channels have none, which is a `QueryError`."""
    if not motion.joints:
        raise QueryError(f"{motion.name or 'the motion'} is plain channels, and only a body can be described")
    return tracks_of(Corpus.of([body_features(conditioned(motion))], BODY))


def describe(motion: Motion) -> list[Phrase]:
    """Say what happens in a recording, in the words that `find` understands. It needs no library and no labels.

    Args:
        motion: A body, as from `load`.

    Returns:
        Phrases in order of time, which cover the motion without gaps.

    Raises:
        QueryError: It is plain channels, or no `Motion`.

    Example:
        >>> [phrase.text for phrase in limbseek.describe(limbseek.load("data/examples/walk_wave.bvh"))]
        ['waving the right hand while walking']
    """
    if not isinstance(motion, Motion):
        raise QueryError(f"describe takes a Motion, not a {type(motion).__name__}; read a file with limbseek.load")
    return timeline(tracks_of_motion(motion), motion.duration)

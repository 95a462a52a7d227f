"""The spans of a shard in which the vocabulary's rules show what a sentence asks for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import offsets_of
from limbseek.compute.types import Array
from limbseek.motion.joints import SIDES
from limbseek.words.language.lexicon import Link, Modifier
from limbseek.words.language.sentence import Sentence, Step, Term
from limbseek.words.stretches import EDGE_SHARE, Stretches, chains_of, stretches_of
from limbseek.words.tracks import TICK_RATE, TOP_SPEED, Tracks, track_name
from limbseek.words.vocabulary import WORDS, Kind, Word
from limbseek.words.vocabulary.signals import ramped, running_highest

# What is left of an action whose modifier does not hold. Speed is a matter of opinion, so more is left.
WRONG_MANNER = 0.12
WRONG_SPEED = 0.35
# What "the left arm" loses when the right one does the same.
OTHER_SIDE_LOSS = 0.6
# What is left of one action without another that should go on at the same time.
ALONE = 0.2
# Two actions that last, and so have no margins, must go on together for this much longer than the briefer needs.
TOGETHER_SECONDS = 0.6
# A chain that lacks a step falls off by this power of the share that it has.
CHAIN_POWER = 1.3
# A block in which a forbidden action happens may still hold a hit beside it.
ROUGHLY_FORBIDDEN = 0.5
# A forbidden action begins to rule a span out at the first degree, and does so wholly at the second.
FORBIDDEN = (0.25, 0.5)

_TRAVEL = {
    Modifier.FORWARDS: "forwards",
    Modifier.BACKWARDS: "backwards",
    Modifier.IN_PLACE: "in place",
    Modifier.STRAIGHT: "straight",
}
_SPEEDS = {Kind.GOING: "pace", Kind.ARM: "arm speed", Kind.ARMS: "arm speed", Kind.LEG: "leg speed"}


def _sided(tracks: Tracks, term: Term) -> Array:
    word = term.word
    if not word.kind.has_sides:
        return tracks.track(word.name)
    left, right = (tracks.track(track_name(word, side)) for side in SIDES)
    is_left = Modifier.LEFT in term.modifiers
    is_right = Modifier.RIGHT in term.modifiers
    if Modifier.BOTH in term.modifiers:
        # The two need not peak in the same tick.
        return np.asarray(np.sqrt(left * right) * 0.95 + np.maximum(left, right) * 0.05)
    if is_left == is_right:
        return np.asarray(np.maximum(left, right))
    own, other = (left, right) if is_left else (right, left)
    if word.kind is Kind.WAY:
        return own
    return np.asarray(own * (1 - OTHER_SIDE_LOSS * running_highest(other, tracks.offsets, -2, 2)))


def speed_degree(tracks: Tracks, word: Word) -> Array:
    """From 0 where an action would be slow, to 1 where it would be fast."""
    slow, fast = word.paces
    return ramped(tracks.track(_SPEEDS.get(word.kind, "effort")), slow / TOP_SPEED, fast / TOP_SPEED)


def _towards(tracks: Tracks, word: Word, side: str) -> Array:
    """To walk left is to turn that way or to step that way. To jump left is only to go that way."""
    travel = tracks.track(f"{side}wards")
    return np.maximum(travel, tracks.track(track_name(WORDS["turn"], side))) if word.kind is Kind.GOING else travel


def _manner(tracks: Tracks, word: Word, modifier: Modifier) -> Array | None:
    """The degree to which a modifier holds, or None if it only chooses a side's track."""
    if modifier in _TRAVEL:
        return tracks.track(_TRAVEL[modifier])
    if modifier is Modifier.SIDEWAYS:
        return np.asarray(np.maximum(tracks.track("leftwards"), tracks.track("rightwards")))
    if modifier in (Modifier.FAST, Modifier.SLOW):
        return speed_degree(tracks, word) if modifier is Modifier.FAST else 1 - speed_degree(tracks, word)
    if word.kind.has_sides or modifier is Modifier.BOTH:
        return None
    return _towards(tracks, word, modifier.text)


def term_degrees(tracks: Tracks, term: Term) -> Array:
    """How much each tick shows an action in its manner."""
    degrees = _sided(tracks, term)
    for modifier in term.modifiers:
        manner = _manner(tracks, term.word, modifier)
        if manner is not None:
            least = WRONG_SPEED if modifier in (Modifier.FAST, Modifier.SLOW) else WRONG_MANNER
            degrees = degrees * (least + (1 - least) * manner)
    return degrees


def margin_ticks(word: Word) -> tuple[int, int]:
    """A word's margins, in ticks."""
    return round(word.margins[0] * TICK_RATE), round(word.margins[1] * TICK_RATE)


def whole_action(tracks: Tracks, term: Term) -> Array:
    """A term's degrees, spread over its margins."""
    before, after = margin_ticks(term.word)
    return running_highest(term_degrees(tracks, term), tracks.offsets, -after, before)


def term_stretches(degrees: Array, offsets: Array, word: Word) -> Stretches:
    """The occurrences of one action, with their margins. Repetitions share the time between them."""
    found = stretches_of(degrees, offsets, max(word.lasts * TICK_RATE, 1.0))
    before, after = margin_ticks(word)
    starts = np.maximum(found.starts - before, offsets[found.clips])
    stops = np.minimum(found.stops + after, offsets[found.clips + 1])
    are_alike = np.minimum(found.scores[:-1], found.scores[1:]) > EDGE_SHARE * np.maximum(
        found.scores[:-1], found.scores[1:]
    )
    earlier = np.flatnonzero((stops[:-1] > starts[1:]) & are_alike)
    stops[earlier] = starts[earlier + 1] = (found.stops[earlier] + found.starts[earlier + 1]) // 2
    return found._replace(starts=starts, stops=stops)


def _step_stretches(tracks: Tracks, step: Step, allowed: Array | None) -> Stretches:
    if len(step.terms) == 1:
        degrees = term_degrees(tracks, step.terms[0])
        return term_stretches(degrees if allowed is None else degrees * allowed, tracks.offsets, step.terms[0].word)
    each = [whole_action(tracks, term) for term in step.terms]
    nothing = np.float32(ALONE ** len(each))
    together = (np.prod([ALONE + (1 - ALONE) * degrees for degrees in each], axis=0) - nothing) / (1 - nothing)
    # Two degrees that are each short of full must not make a whole that is far short.
    together = together ** np.float32(2 / (1 + len(each) ** 0.7))
    shortest = min(term.word.lasts + (sum(term.word.margins) or TOGETHER_SECONDS) for term in step.terms)
    return stretches_of(
        together if allowed is None else together * allowed, tracks.offsets, max(shortest * TICK_RATE, 1.0)
    )


def allowed_degrees(tracks: Tracks, forbidden: Sequence[Term]) -> Array:
    """From 0 where one of the forbidden actions goes on, to 1 where none does."""
    degrees = np.max([whole_action(tracks, term) for term in forbidden], axis=0)
    return ramped(degrees, FORBIDDEN[1], FORBIDDEN[0])


class RuleSpans(NamedTuple):
    """Where a sentence's steps hold: scored stretches, and for each a bit for each step that it has."""

    found: Stretches
    steps: Array


def _alternatives(steps: Sequence[Step]) -> list[list[int]]:
    """The numbers of the steps, cut at each "or"."""
    groups: list[list[int]] = []
    for number, step in enumerate(steps):
        if not groups or step.link is Link.OR:
            groups.append([])
        groups[-1].append(number)
    return groups


def _chained(tracks: Tracks, steps: Sequence[Step], allowed: Array | None) -> RuleSpans:
    each = [_step_stretches(tracks, step, allowed) for step in steps]
    found = Stretches(*map(np.concatenate, zip(*each)))
    is_ordered = np.array([step.link is Link.THEN for step in steps])
    chains = chains_of(found, offsets_of([len(own.scores) for own in each]), is_ordered)
    scores = (chains.totals / len(steps)) ** (CHAIN_POWER if len(steps) > 1 else 1)
    return RuleSpans(Stretches(found.clips, chains.starts, chains.stops, scores), chains.steps)


def rule_spans(tracks: Tracks, sentence: Sentence, allowed: Array | None = None) -> RuleSpans:
    """Every span that shows some of a sentence's steps, of which there must be one. `allowed` weighs each tick."""
    groups = _alternatives(sentence.steps)
    each = [_chained(tracks, [sentence.steps[number] for number in group], allowed) for group in groups]
    found = Stretches(*map(np.concatenate, zip(*(own.found for own in each))))
    return RuleSpans(found, np.concatenate([own.steps << group[0] for own, group in zip(each, groups)]))


def rough_degrees(blocks: Tracks, sentence: Sentence) -> tuple[Array, Array | float]:
    """For tracks of whole blocks: about how well the steps hold near each, and how free it is of forbidden actions."""
    best = np.zeros(blocks.offsets[-1], np.float32)
    for group in _alternatives(sentence.steps):
        each = [np.min([term_degrees(blocks, term) for term in sentence.steps[n].terms], axis=0) for n in group]
        if len(each) > 1:
            each = [running_highest(own, blocks.offsets, -1, 1) for own in each]
        np.maximum(best, np.mean(each, axis=0), out=best)
    if not sentence.forbidden:
        return best, 1.0
    return best, 1 - ROUGHLY_FORBIDDEN * np.max([term_degrees(blocks, term) for term in sentence.forbidden], axis=0)

"""From a phrase or a sentence to what it asks for: steps in time, each of actions at once, each with its modifiers."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from limbseek.words.language import lexicon
from limbseek.words.language.lexicon import Link, Modifier
from limbseek.words.language.sentence import Clause, Sentence, Step, Term, Token
from limbseek.words.language.tokens import PUNCTUATION, stem, tokens_of
from limbseek.words.vocabulary import WORDS, Kind, Word

# So many words may come between two of one action's, as in "picks a large box up".
MOST_BETWEEN = 4
# Any actions after so many are ignored.
MOST_TERMS = 16
_SIDES = (Modifier.LEFT, Modifier.RIGHT, Modifier.BOTH)
_VAGUENESS = {"walk": 1, "take a step": 2, "move": 3}
_PARTICLES = ("up", "down")


class _Run(NamedTuple):
    """A clause's tokens, and the links that lead to it."""

    links: list[Link]
    link_tokens: list[Token]
    tokens: list[Token]


def _starts_with(tokens: Sequence[Token], keys: tuple[str, ...]) -> bool:
    return tuple(token.key for token in tokens[: len(keys)]) == keys


def _longest_at(tokens: Sequence[Token], table: Sequence[tuple[str, ...]]) -> tuple[str, ...]:
    return max((keys for keys in table if _starts_with(tokens, keys)), key=len, default=())


# Ways of saying that hold a link's word, and so must not be cut at it.
_UNBROKEN = [keys for keys in (*lexicon.MODIFIERS, *lexicon.ACTIONS) if "and" in keys]
_IDIOMS = [lexicon.keys_of(idiom) for idiom in lexicon.IDIOMS]


def _clauses(words: Sequence[str]) -> Iterator[_Run]:
    """The runs of words between links and punctuation."""
    tokens = [Token(word, place) for place, word in enumerate(words) if word not in lexicon.ARTICLES]
    clause = _Run([], [], [])
    place = 0
    while place < len(tokens):
        rest = tokens[place : place + 4]
        unbroken = _longest_at(rest, _UNBROKEN)
        link = _longest_at(rest, list(lexicon.LINKS))
        if idiom := _longest_at(rest, _IDIOMS):
            place += len(idiom)
        elif unbroken or not (link or rest[0].text in PUNCTUATION):
            clause.tokens.extend(rest[: len(unbroken) or 1])
            place += len(unbroken) or 1
        else:
            if clause.tokens:
                yield clause
                clause = _Run([], [], [])
            if link:
                clause.links.append(lexicon.LINKS[link])
                clause.link_tokens.extend(rest[: len(link)])
            else:
                clause.links.append(Link.THEN if rest[0].text in ".;" else Link.AND)
            place += len(link) or 1
    if clause.tokens:
        yield clause


def _spread_match(keys: Sequence[str], start: int, way: tuple[str, ...]) -> list[int] | None:
    """Where the words of a way of saying are, if its first is at `start` and each other soon follows."""
    places = [start]
    for key in way[1:]:
        following = keys[places[-1] + 1 : places[-1] + 2 + MOST_BETWEEN]
        if key not in following:
            return None
        places.append(places[-1] + 1 + following.index(key))
    return places


def _actions(keys: Sequence[str], reserved: set[int]) -> list[tuple[list[int], Word]]:
    """The actions in a clause, in order, with the places of their words. Longer and closer ways of saying go first."""
    found = []
    for way, word in lexicon.ACTIONS.items():
        for start, key in enumerate(keys):
            if key == way[0] and (places := _spread_match(keys, start, way)):
                found.append((places, word))
    taken = set(reserved)
    chosen = []
    for places, word in sorted(found, key=lambda one: (-len(one[0]), one[0][-1] - one[0][0], one[0][0])):
        if not taken.intersection(places):
            taken.update(places)
            chosen.append((places, word))
    return sorted(chosen, key=lambda one: one[0][0])


def _modifiers(tokens: Sequence[Token]) -> list[tuple[range, Modifier]]:
    found = []
    place = 0
    while place < len(tokens):
        keys = _longest_at(tokens[place : place + 3], list(lexicon.MODIFIERS))
        following = tokens[place + 1].text if place + 1 < len(tokens) else ""
        # In "stands back up" and "stands straight up", nobody goes backwards or straight on.
        if keys and not (len(keys) == 1 and following in _PARTICLES and keys[0] in ("back", "straight", "right")):
            found.append((range(place, place + len(keys)), lexicon.MODIFIERS[keys]))
        place += len(keys) or 1
    return found


def _in_order(clause: _Run) -> list[_Run]:
    """A clause, cut where "to" or "from" lies between two actions: "walk to run", "jump from standing"."""
    tokens = clause.tokens
    if not any(token.text in lexicon.TRANSITIONS for token in tokens):
        return [clause]
    actions = [places for places, word in _actions([token.key for token in tokens], set()) if word.name != "move"]
    for earlier, later in itertools.pairwise(actions):
        for place in range(earlier[-1] + 1, later[0]):
            if link := lexicon.TRANSITIONS.get(tokens[place].text):
                rest = _Run([link], [tokens[place]], tokens[place + 1 :])
                return [clause._replace(tokens=tokens[:place]), *_in_order(rest)]
    return [clause]


def _suits(modifier: Modifier, word: Word, limb: str | None) -> bool:
    """Whether a modifier can belong to an action. `limb` is the one that follows it, as in "left hand"."""
    if limb and modifier in _SIDES:
        return word.kind is (Kind.ARM if limb == "arm" else Kind.LEG)
    if modifier is Modifier.BOTH:
        return word.kind is Kind.ARM
    if modifier in (Modifier.FAST, Modifier.SLOW):
        return True
    if modifier in _SIDES:
        return word.kind is not Kind.ARMS
    # "Kick forwards" and "bend backwards" say where a limb goes, which is not measured.
    return word.kind is Kind.GOING or word.name in ("jump", "hop", "leap", "roll", "spin", "turn", "dance", "cartwheel")


def _resolved(term: Term) -> Term:
    """Stepping or moving to a side is a word of its own."""
    if term.word.name in ("walk", "move", "stride", "take a step") and Modifier.SIDEWAYS in term.modifiers:
        return Term(WORDS["step sideways"], tuple(one for one in term.modifiers if one is not Modifier.SIDEWAYS))
    return term


def _attached(
    modifiers: Sequence[tuple[range, Modifier]], actions: Sequence[tuple[list[int], Word]], keys: Sequence[str]
) -> tuple[list[list[Modifier]], set[int]]:
    """Each modifier given to the nearest action that it suits, and the places of the words that this used."""
    own: list[list[Modifier]] = [[] for _ in actions]
    used: set[int] = set()
    for places, modifier in modifiers:
        limb = next((key for key in keys[places.stop : places.stop + 1] if key in ("arm", "leg")), None)
        # One that follows its action is the usual order, so that wins a tie.
        distances = {
            number: min((abs(places.start - place - 0.5) for place in named_at), default=0)
            for number, (named_at, word) in enumerate(actions)
            if _suits(modifier, word, limb)
        }
        if distances:
            own[min(distances, key=distances.__getitem__)].append(modifier)
            used.update([*places, *([places.stop] if limb else [])])
    return own, used


def _terms(clause: _Run, previous: Term | None, sentence: Sentence) -> list[Term]:
    """A clause's actions, each with the modifiers that are nearest to it. The tokens that were used are noted."""
    tokens = clause.tokens
    keys = [token.key for token in tokens]
    modifiers = _modifiers(tokens)
    reserved = {place for places, modifier in modifiers if modifier is Modifier.IN_PLACE for place in places}
    actions = _actions(keys, reserved)
    taken = {place for places, _ in actions for place in places}
    modifiers = [(places, modifier) for places, modifier in modifiers if not taken.intersection(places)]
    has_only_modifiers = all(
        stem(token.text) in lexicon.FILLERS or any(place in places for places, _ in modifiers)
        for place, token in enumerate(tokens)
    )
    if modifiers and has_only_modifiers and not actions:
        # "Walks forwards, then backwards" says the action once. With none at all, any travel will do.
        actions = [([], previous.word if previous else WORDS["move"])]

    own, used = _attached(modifiers, actions, keys)
    taken |= used
    terms = []
    for (named_at, word), found in zip(actions, own):
        limbs = [place for place, key in enumerate(keys) if key == ("arm" if word.kind.is_of_arms else "leg")]
        taken.update(limbs)
        is_plural = any(tokens[place].text in lexicon.PLURAL_LIMBS for place in limbs)
        if word.kind is Kind.ARM and is_plural and not set(found) & set(_SIDES):
            found.append(Modifier.BOTH)
        is_step = word.kind is Kind.GOING and any(keys[place] == "step" for place in named_at)
        if is_step and {Modifier.LEFT, Modifier.RIGHT} & set(found) and not limbs:
            found.append(Modifier.SIDEWAYS)
        sentence.meanings.update((tokens[place].place, word) for place in named_at)
        if named_at or found:
            terms.append(_resolved(Term(word, tuple(dict.fromkeys(found)))))
    sentence.understood.update((tokens[place].place, tokens[place].text) for place in taken)
    return _without_repeats(terms)


def _without_repeats(terms: Sequence[Term]) -> list[Term]:
    """One term for each action. "Moves" or "steps" beside a plainer way of going only carries its modifiers."""
    merged: dict[str, Term] = {}
    gaits = [term.word for term in terms if term.word.kind is Kind.GOING]
    going = min(gaits, key=lambda word: _VAGUENESS.get(word.name, 0), default=None)
    for term in terms:
        word = going if going and term.word.name in _VAGUENESS else term.word
        earlier = merged.get(word.name, Term(word))
        merged[word.name] = replace(earlier, modifiers=tuple(dict.fromkeys(earlier.modifiers + term.modifiers)))
    kept = list(merged.values())
    # With no direction, "moves" is as likely to be about an arm.
    return [term for term in kept if term.word.name != "move" or term.modifiers or len(kept) == 1]


def _can_be_at_once(step: Step, terms: Sequence[Term]) -> bool:
    """Whether "and" means "while": it does between the arms and a way of going, and for "walks and turns"."""
    earlier, later = step.terms[-1].word, terms[0].word
    kinds = {earlier.kind, later.kind}
    return Kind.GOING in kinds and (earlier.kind.is_of_arms or later.kind.is_of_arms or later.name == "turn")


def _subject(tokens: Sequence[Token], terms: Sequence[Term]) -> str:
    named = {lexicon.BODY_PARTS[key] for token in tokens if (key := stem(token.text)) in lexicon.BODY_PARTS}
    acting = {term.word.kind.subject for term in terms if term.word.name != "move"}
    return named.pop() if len(named) == 1 and acting <= named else "body"


def _for_the_model(clause: _Run, terms: Sequence[Term], sentence: Sentence) -> Clause:
    tokens = [token for token in clause.tokens if token.text not in lexicon.UNREAD and len(token.text) > 1]
    alternative = sentence.clauses[-1].alternative + (Link.OR in clause.links) if sentence.clauses else 0
    actions = tuple(sentence.meanings.get(token.place) for token in tokens)
    return Clause(tuple(token.text for token in tokens), actions, _subject(tokens, terms), alternative)


def parse(text: str, corrections: Mapping[str, str] | None = None) -> Sentence:
    """Read a text, with some of its words replaced by their `corrections`."""
    words = [(corrections or {}).get(word, word) for word in tokens_of(text)]
    sentence = Sentence()
    is_negated = False
    previous = None
    for clause in (piece for whole in _clauses(words) for piece in _in_order(whole)):
        links = set(clause.links)
        is_negated = Link.NOT in links or (is_negated and links == {Link.OR})
        meaningful = [token for token in clause.tokens if stem(token.text) not in lexicon.FILLERS]
        if is_negated:
            sentence.unwanted.append(meaningful)
            sentence.understood.update((token.place, token.text) for token in clause.link_tokens)
        else:
            sentence.wanted += meaningful
        if len(sentence.forbidden) + sum(len(step.terms) for step in sentence.steps) >= MOST_TERMS:
            continue
        terms = _terms(clause, previous, sentence)[:MOST_TERMS]
        if meaningful and not (is_negated and terms):
            clauses = sentence.unwanted_clauses if is_negated else sentence.clauses
            clauses += [_for_the_model(clause, terms, sentence)][: MOST_TERMS - len(clauses)]
        if not terms:
            continue
        sentence.understood.update((token.place, token.text) for token in clause.link_tokens)
        steps = sentence.steps
        if is_negated:
            sentence.forbidden += terms
        elif steps and (Link.WHILE in links or (links == {Link.AND} and _can_be_at_once(steps[-1], terms))):
            steps[-1].terms = _without_repeats(steps[-1].terms + terms)
        elif steps and Link.AFTER in links and Link.THEN not in links:
            steps.insert(-1, Step(steps[-1].link, terms))
            steps[-1].link = Link.THEN
        else:
            link = next((link for link in (Link.THEN, Link.OR) if link in links), Link.AND)
            steps.append(Step(link, terms))
        previous = terms[-1]
    return sentence

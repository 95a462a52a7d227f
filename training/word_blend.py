"""Fit the weights of a phrase's score, on performers that the model has not seen.

People's captions say what is right. Sentences must find their own span, and phrases the spans whose captions use them.
The corpus has too few frames a second to be fair to the rules, so the scorer's table `words` has a say too.
"""

from __future__ import annotations

import csv
import itertools
import re
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
from captions import Captioned, Trial
from scipy.optimize import minimize
from trials import motion_of

from limbseek import Library, QueryError
from limbseek.library.read.finding import read_text
from limbseek.retrieval.scope import EVERYWHERE
from limbseek.words import tracks
from limbseek.words.language import lexicon
from limbseek.words.language.grammar import parse
from limbseek.words.language.tokens import stem
from limbseek.words.model import weights
from limbseek.words.ranking.candidates import candidates_in
from limbseek.words.ranking.grid import grid_of
from limbseek.words.ranking.scores import Coverage, Evidence, scores_of
from limbseek.words.ranking.shortlist import Shortlist
from limbseek.words.settings import SETTINGS, Settings

# A phrase is right for a span if so many of its texts use it, and unsure if fewer do. It must be right for so many.
AGREEING_TEXTS = 2
LEAST_SPANS = 2
MOST_SENTENCES = 400
# Only a clip's likeliest spans can become its best.
SPANS_PER_CLIP = 3
# A score is a chance in a library where about one clip in seven is right. Captions leave much unsaid, so their own
# rate would make it too low.
RIGHT_WEIGHT = 1.0
WRONG_WEIGHT = 6.0
BOUNDS = {
    "bias": (-15, 0),
    "model": (0, 20),
    "rule": (0, 10),
    "denial": (-10, 0),
    "text_power": (1, 8),
    "second_opinion": (0, 1),
}


class Question(NamedTuple):
    """A text's (clips, SPANS_PER_CLIP) evidence, and which clips are right. Unsure clips are left out."""

    text: str
    kind: str
    evidence: Evidence
    coverage: Coverage
    is_right: np.ndarray


def is_held_out(trial: Trial) -> bool:
    return trial.performer % 4 == 2


def _phrases_in(text: str) -> dict[tuple[str, ...], str]:
    """Its words and pairs of words, by their stems. A lone side or limb names no action."""
    phrases = {}
    for clause in parse(text).clauses:
        words = [word for word in clause.words if stem(word) not in lexicon.FILLERS]
        for phrase in (*zip(words), *itertools.pairwise(words)):
            stems = tuple(map(stem, phrase))
            if stems[0] not in lexicon.QUALIFIERS and stems[:1] not in lexicon.MODIFIERS:
                phrases[stems] = " ".join(phrase)
    return phrases


def _phrase_votes(spans: list[Captioned]) -> dict[str, np.ndarray]:
    """For each phrase: how many of each span's captions use it."""
    found = [[_phrases_in(caption) for caption in span.captions] for span in spans]
    said = {stems: text for own in found for phrases in own for stems, text in phrases.items()}
    counts = [Counter(stems for phrases in own for stems in phrases) for own in found]
    votes = {text: np.array([own[stems] for own in counts]) for stems, text in said.items()}
    return {text: own for text, own in votes.items() if np.sum(own >= AGREEING_TEXTS) >= LEAST_SPANS}


def _question(library: Library, text: str, kind: str, votes: np.ndarray) -> Question | None:
    def gathered(snapshot):
        sought, _ = read_text(snapshot, None, text, EVERYWHERE)
        shortlist = Shortlist(grid_of(snapshot), sought)
        found = candidates_in(snapshot, shortlist.regions(shortlist.size), sought)
        numbers = np.array([int(row.name) for row in snapshot.rows_at(found.places)])
        return found, numbers, sought.coverage

    try:
        found, clips, coverage = library._read(gathered, ["tracks"])
    except QueryError:
        return None
    order = np.lexsort([-scores_of(found.evidence, coverage), clips])
    firsts, stops = (np.searchsorted(clips[order], np.arange(len(votes)), side) for side in ("left", "right"))
    is_sure = ((votes == 0) | (votes >= AGREEING_TEXTS)) & (stops > firsts)
    rows = order[np.minimum(firsts[is_sure, None] + np.arange(SPANS_PER_CLIP), stops[is_sure, None] - 1)]
    evidence = Evidence(*(field[rows] for field in found.evidence))
    return Question(text, kind, evidence, coverage, votes[is_sure] > 0) if votes[is_sure].any() else None


def _caption_questions(library: Library, trials: list[Trial], spans: list[Captioned]) -> list[Question | None]:
    """In a library with no texts; and then with CMU's descriptions as the labels of every other clip."""
    held = list({span.trial: span for span in spans if span.captions and is_held_out(trials[span.trial])}.values())
    votes = _phrase_votes(held)
    motions = [trials[span.trial].motion.slice(span.start, span.end) for span in held]
    library.add([motion.renamed(str(number)) for number, motion in enumerate(motions)])
    own_span = AGREEING_TEXTS * np.eye(len(held))
    sentences = [(caption, own) for span, own in zip(held, own_span) for caption in span.captions]
    asked = [_question(library, text, "sentence", own) for text, own in sentences[:: len(sentences) // MOST_SENTENCES]]
    asked += [_question(library, text, "phrase", own) for text, own in votes.items()]
    library.set_labels({str(n): trials[span.trial].description or None for n, span in enumerate(held) if n % 2})
    return asked + [_question(library, text, "named", own) for text, own in votes.items()]


def _table_questions(library: Library, tables: Path) -> list[Question | None]:
    def rows_of(table: str) -> list[dict[str, str]]:
        with (tables / f"{table}.tsv").open(newline="") as file:
            return list(csv.DictReader(file, delimiter="\t"))

    def votes(row: dict[str, str], label: str) -> int:
        return AGREEING_TEXTS if re.search(row["yes"], label) else bool(row["skip"] and re.search(row["skip"], label))

    clips = rows_of("vocabulary")
    library.add([motion_of(clip).renamed(str(number)) for number, clip in enumerate(clips)])
    return [
        _question(library, row["phrase"], "table", np.array([votes(row, clip["label"]) for clip in clips]))
        for row in rows_of("words")
    ]


def questions_for(model: weights.Model, trials: list[Trial], spans: list[Captioned], tables: Path) -> list[Question]:
    """With this model in place of the one that ships."""
    tracks.vectors_of_action.cache_clear()
    with patch.object(weights, "shipped", lambda: model), tempfile.TemporaryDirectory() as folder:
        asked = _caption_questions(Library.create(f"{folder}/captioned.lib"), trials, spans)
        asked += _table_questions(Library.create(f"{folder}/tabled.lib"), tables)
    return [question for question in asked if question]


def _clip_scores(question: Question, settings: Settings) -> np.ndarray:
    flat = Evidence(*(field.ravel() for field in question.evidence))
    return scores_of(flat, question.coverage, settings).reshape(-1, SPANS_PER_CLIP).max(axis=1)


def _average_precision(question: Question, scores: np.ndarray) -> float:
    ranks = 1 + np.flatnonzero(question.is_right[np.argsort(-scores, kind="stable")])
    return float(np.mean((1 + np.arange(len(ranks))) / ranks))


def mean_average_precision(questions: list[Question], settings: Settings) -> dict[str, float]:
    """For each kind of question."""
    by_kind = {}
    for question in questions:
        by_kind.setdefault(question.kind, []).append(_average_precision(question, _clip_scores(question, settings)))
    return {kind: round(float(np.mean(own)), 3) for kind, own in by_kind.items()}


def _loss(questions: list[Question], settings: Settings) -> float:
    """The right clips must come first; and for a phrase, one half must part them from the others."""
    by_kind = {}
    for question in questions:
        scores = np.clip(_clip_scores(question, settings), 1e-9, 1 - 1e-9)
        odds = scores / (1 - scores)
        right = question.is_right
        loss = np.log1p(odds[~right].sum() / odds[right]).mean()
        if question.kind != "sentence":
            loss -= RIGHT_WEIGHT * np.log(scores[right]).mean() + WRONG_WEIGHT * np.log1p(-scores[~right]).mean()
        by_kind.setdefault(question.kind, []).append(loss)
    return float(sum(map(np.mean, by_kind.values())))


def fitted_weights(questions: list[Question]) -> dict[str, float]:
    def settings_at(values: np.ndarray) -> Settings:
        return replace(SETTINGS, **dict(zip(BOUNDS, values.tolist())))

    bounds = np.array(list(BOUNDS.values()), float)
    best = minimize(
        lambda values: _loss(questions, settings_at(values)), bounds.mean(axis=1) / 2 + 0.5, bounds=bounds, tol=1e-5
    ).x
    fitted = settings_at(best)
    print("map on the performers held out:", mean_average_precision(questions, fitted))
    print("  without rules:", mean_average_precision(questions, replace(fitted, rule=0)))
    print("  without the model:", mean_average_precision(questions, replace(fitted, model=0)))
    return dict(zip(BOUNDS, best.round(2).tolist()))


def compare_rules(questions: list[Question]) -> None:
    """Print how each rule and the model do by themselves, on the phrases that are just that rule's word."""
    by_word = {}
    for question in questions:
        if question.kind in ("phrase", "table") and question.coverage.explained == 1:
            by_word.setdefault(str(parse(question.text)), []).append(question)
    for word, own in sorted(by_word.items()):
        by_rule = np.mean([_average_precision(one, one.evidence.rule.max(axis=1)) for one in own])
        by_model = np.mean([_average_precision(one, one.evidence.likeness.max(axis=1)) for one in own])
        print(f"{word}: rule {by_rule:.2f}, model {by_model:.2f}, {max(one.is_right.sum() for one in own)} clips")

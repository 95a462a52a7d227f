"""The best spans for a phrase, from ever more blocks until there are enough."""

from __future__ import annotations

import numpy as np

from limbseek.compute.arrays import smallest
from limbseek.compute.types import Array
from limbseek.retrieval.matches import Matches
from limbseek.retrieval.query import Collection
from limbseek.retrieval.scope import START, Scope
from limbseek.retrieval.search import MAX_COUNT, Request
from limbseek.words.language.texts import FIELDS
from limbseek.words.ranking.candidates import Candidates, candidates_in
from limbseek.words.ranking.grid import grid_of
from limbseek.words.ranking.scores import model_scores, scores_of
from limbseek.words.ranking.shortlist import Shortlist
from limbseek.words.ranking.sought import Sought

LEAST_BLOCKS = 300
BLOCKS_PER_HIT = 6
WIDENING = 8
# Less evidence than this is not given as a reason, unless it is all that there is.
LEAST_REASON = 0.3
# The columns of a match's `node_scores`: each source's degree, the field of the text, and whether a step is missing.
TEXT, EXAMPLE, RULE, MODEL, FIELD, IS_PARTIAL = range(6)


def why(row: list[float]) -> str:
    """The sources that speak for a match, from its `node_scores`."""
    rule = "part of the rule" if row[IS_PARTIAL] else "rule"
    degrees = {FIELDS[int(row[FIELD])]: row[TEXT], "example": row[EXAMPLE], rule: row[RULE], "model": row[MODEL]}
    reasons = [reason for reason, degree in degrees.items() if degree >= LEAST_REASON]
    return ", ".join(reasons) or f"{max(degrees, key=degrees.__getitem__)} (weak)"


def _matches(found: Candidates, sought: Sought) -> Matches:
    text, example, rule, likeness = found.evidence
    by_model = model_scores(likeness) * (sought.wanted is not None)
    reasons = np.column_stack([text, example, rule, by_model, found.fields, found.is_partial])
    scores = scores_of(found.evidence, sought.coverage) * found.allowed
    return Matches(found.places, scores, reasons, np.zeros(len(scores), np.bool_))


def _in_scope(matches: Matches, scope: Scope) -> Matches:
    if scope.is_within_spans:
        rows, pieces = scope.narrowed(matches.places, 0)
        matches = matches[rows]
        matches.places[:, START:] = pieces
    return matches[scope.allows(matches.places)] if scope.has_spans else matches


def _best(matches: Matches, top: int, per_clip: int | None) -> Matches:
    depth = WIDENING * top
    while True:
        rows: Array = smallest(-matches.scores, depth)
        rows = rows[matches.scores[rows] > 0]
        best = matches[rows].best(top, per_clip)
        if len(best) == top or len(rows) < depth:
            return best
        depth *= WIDENING


def best_matches(collection: Collection, sought: Sought, request: Request) -> Matches:
    """Best first. Of `request`, only `top`, `per_clip` and `min_score` count."""
    shortlist = Shortlist(grid_of(collection), sought)
    if not shortlist.size:
        return Matches.none(IS_PARTIAL + 1)
    top = request.top or MAX_COUNT
    count = max(LEAST_BLOCKS, BLOCKS_PER_HIT * (request.top or 0))
    while True:
        found = candidates_in(collection, shortlist.regions(count), sought)
        best = _best(_in_scope(_matches(found, sought), sought.scope), top, request.per_clip)
        passing = best[best.scores.round(6) >= request.min_score]
        # The scan is rough, so scores have fallen below the threshold only once few of the blocks hold a hit.
        has_fallen = len(passing) < len(best) and BLOCKS_PER_HIT * len(passing) <= count
        has_fallen &= not request.top or 2 * len(passing) <= len(best) or count > LEAST_BLOCKS
        if len(passing) == top or has_fallen or shortlist.is_whole(count):
            return passing
        count *= WIDENING

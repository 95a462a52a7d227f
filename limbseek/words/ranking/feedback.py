"""Yes and no on a phrase. The judged spans steer the whole library's ranking, as they do an example's."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from limbseek.compute.types import Array
from limbseek.retrieval.matches import Matches
from limbseek.retrieval.query import Collection
from limbseek.retrieval.scope import Scope
from limbseek.retrieval.search import MAX_COUNT, Request
from limbseek.retrieval.steering.preparation import Judged
from limbseek.retrieval.steering.votes import Votes
from limbseek.words.ranking.hits import EXAMPLE, IS_PARTIAL, best_matches
from limbseek.words.ranking.scores import logistic
from limbseek.words.ranking.sought import Sought

# At least so many of the phrase's own hits are weighed, and at least so many spans like the liked ones.
PHRASE_HITS = 200
LIKED_HITS = 60
# A span just like a liked one has its log of odds raised by this, and one like an unliked one has it lowered.
VOTE_WEIGHT = 4.0
# The score by the words of a span that only the liked ones brought, and the least of any.
LEAST_SCORE = 0.01


def _log_odds(scores: Array) -> Array:
    kept = np.clip(scores, LEAST_SCORE, 1 - LEAST_SCORE)
    return np.asarray(np.log(kept / (1 - kept)))


def judged_matches(collection: Collection, sought: Sought, request: Request, judged: Sequence[Judged]) -> Matches:
    """The phrase's hits and the spans like the liked ones, in one ranking."""
    deep = replace(request, top=request.top and max(request.top, PHRASE_HITS), per_clip=None, scope=sought.scope)
    deep = replace(deep, min_score=0.0 if request.top else request.min_score)
    found = [best_matches(collection, sought, deep)]
    votes = Votes.of(collection, replace(deep, top=max(request.top or 0, LIKED_HITS)), judged)
    if len(places := votes.proposals()):
        there = sought._replace(scope=Scope.of(places, sought.scope.excluded))
        found.append(best_matches(collection, there, replace(deep, top=len(places), min_score=0.0)))
        if not sought.sentence.unwanted:
            reasons = np.zeros((len(places), IS_PARTIAL + 1))
            found.append(Matches(places, np.zeros(len(places)), reasons, np.zeros(len(places), np.bool_)))
    matches = Matches.joined(found)
    balances = votes.balances(matches.places)
    matches.node_scores[:, EXAMPLE] = np.maximum(matches.node_scores[:, EXAMPLE], balances)
    matches = replace(matches, scores=logistic(_log_odds(matches.scores) + VOTE_WEIGHT * balances))
    best = matches.best(request.top or MAX_COUNT, request.per_clip)
    return best[best.scores.round(6) >= request.min_score]

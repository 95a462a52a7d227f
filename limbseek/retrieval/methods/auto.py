"""The default method: the stages of `retrieval.ranking`, for one example."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from limbseek.compute.threads import shared_map
from limbseek.retrieval.matches import Matches, Ranker, Ranking, best_of_shards
from limbseek.retrieval.query import Collection, Query
from limbseek.retrieval.ranking.excerpts import read_excerpts
from limbseek.retrieval.ranking.propose.regions import Regions
from limbseek.retrieval.ranking.propose.shortlist import effort_for, is_exhaustive, propose
from limbseek.retrieval.ranking.staged import StagedQuery
from limbseek.retrieval.ranking.stages import matches_in

# Fewer spans than this are not worth a thread.
THREAD_SPANS = 400


def _rank(collection: Collection, staged: StagedQuery, top: int) -> Ranking:
    query = staged.query if top == staged.query.top else replace(staged.query, top=top)
    effort = effort_for(collection, query)
    regions = propose(collection, query, staged.sources, effort)

    def scored(share: Regions) -> list[Matches]:
        return [
            matches_in(staged, excerpts, np.arange(len(excerpts.bounds)))
            for excerpts in read_excerpts(collection, share, staged.wanted)
        ]

    # The division does not depend on the machine, so that results do not.
    count = 2 if len(regions.clips) >= 2 * THREAD_SPANS else 1
    shares = shared_map(
        scored, [regions.taken(slice(first, None, count)) for first in range(count)] if count > 1 else [regions]
    )
    found = [matches for share in shares for matches in share]
    return Ranking(best_of_shards(found, query), is_exhaustive(collection, effort))


def ranker(collection: Collection, query: Query) -> Ranker:
    """Prepare a query, to be ranked to any depth."""
    return partial(_rank, collection, StagedQuery.of(collection, query))

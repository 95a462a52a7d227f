"""Many searches at once."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial
from typing import Any, Protocol

from limbseek.compute.processes import is_worth_processes, process_map
from limbseek.compute.threads import single_threaded_blas
from limbseek.errors import LimbseekError
from limbseek.library.hits import Hits
from limbseek.library.read.examples import QueryLike
from limbseek.motion.motion import Motion

# This many are searched here first: that loads the kernels, shows bad options, and tells how long the rest will take.
_TRIAL_QUERIES = 4
_BATCH_QUERIES = 12

Numbered = Sequence[tuple[int, QueryLike]]


class Searchable(Protocol):
    """A library, as far as a batch needs it. It can be pickled."""

    def search(self, query: QueryLike) -> Hits:
        """One search, with any options by name."""

    def motion(self, name: str) -> Motion:
        """A clip's frames."""


def _search_each(library: Searchable, options: Mapping[str, Any], queries: Numbered) -> list[Hits]:
    found = []
    with single_threaded_blas():
        for number, query in queries:
            try:
                found.append(library.search(query, **options))
            except LimbseekError as error:
                raise type(error)(f"query {number}: {error}") from error
    return found


@lru_cache(maxsize=1)
def _opened(opening: Callable[..., Searchable], arguments: tuple[Any, ...]) -> Searchable:
    return opening(*arguments)


def _search_batch(reduced: Any, options: Mapping[str, Any], queries: Numbered) -> list[Any]:
    return [hits._detached() for hits in _search_each(_opened(*reduced), options, queries)]


def search_many(library: Searchable, queries: Sequence[QueryLike], options: Mapping[str, Any]) -> list[Hits]:
    """The hits of each query. An error says which query caused it, counting from 0."""
    numbered = list(enumerate(queries))
    found = _search_each(library, options, numbered[:1])
    began = time.perf_counter()
    found += _search_each(library, options, numbered[1:_TRIAL_QUERIES])
    rest = numbered[_TRIAL_QUERIES:]
    seconds = len(rest) * (time.perf_counter() - began) / (_TRIAL_QUERIES - 1)
    if options.get("scheduler") or not is_worth_processes(seconds):
        return found + _search_each(library, options, rest)
    batches = [rest[first : first + _BATCH_QUERIES] for first in range(0, len(rest), _BATCH_QUERIES)]
    try:
        results = process_map(partial(_search_batch, library.__reduce__(), options), batches)
    finally:
        _opened.cache_clear()
    return found + [Hits(hits, library.motion, *others) for batch in results for hits, *others in batch]

"""Searches take turns, on one thread.

A search is many short calls that each let go of the interpreter's lock, so searches that run side by side spend their
time passing it around: two at once answer fewer clients a second than one after the other.
"""

import asyncio
import functools
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# A search that has waited this long starts beside the others, so that a slow one holds up no other.
PATIENCE_SECONDS = 0.3


class Turns:
    """A queue for work, which is left by work that has waited too long."""

    def __init__(self, patience_seconds: float = PATIENCE_SECONDS) -> None:
        self._patience_seconds = patience_seconds
        self._lane = ThreadPoolExecutor(1, "limbseek-search")

    def taken_by(self, route: Callable[Arguments, Result]) -> Callable[Arguments, Awaitable[Result]]:
        """`route`, which now waits for its turn."""

        @functools.wraps(route)
        async def in_its_turn(*arguments: Arguments.args, **named: Arguments.kwargs) -> Result:
            work = functools.partial(route, *arguments, **named)
            queued = self._lane.submit(work)
            answer = asyncio.wrap_future(queued)
            await asyncio.wait([answer], timeout=self._patience_seconds)
            has_left_the_queue = queued.cancel()
            if has_left_the_queue:
                return await asyncio.to_thread(work)
            return await answer

        return in_its_turn


in_turn = Turns().taken_by

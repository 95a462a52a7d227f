"""Searches wait for their turn."""

import functools
from collections.abc import Awaitable, Callable
from typing import ParamSpec, TypeVar

from anyio import CapacityLimiter, to_thread
from anyio.lowlevel import RunVar

from limbseek.compute.threads import thread_count

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# One for each event loop.
_turns: RunVar[CapacityLimiter] = RunVar("turns")


def in_turn(route: Callable[Arguments, Result]) -> Callable[Arguments, Awaitable[Result]]:
    """Run a route on no more threads than there are cores. More would only pass the interpreter's lock around."""

    @functools.wraps(route)
    async def waiting(*arguments: Arguments.args, **named: Arguments.kwargs) -> Result:
        if _turns.get(None) is None:
            _turns.set(CapacityLimiter(thread_count()))
        return await to_thread.run_sync(functools.partial(route, *arguments, **named), limiter=_turns.get())

    return waiting

"""Searches take turns: one at a time in this process, and one in each helper process.

A search is many short calls that each let go of the interpreter's lock, so searches that run side by side in one
process spend their time passing it around. Only other processes put the other cores to use.
"""

from __future__ import annotations

import asyncio
import contextlib
from collections.abc import Callable
from typing import Protocol

from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

SEARCH_ROUTES = ("/api/search", "/api/find", "/api/ask")
# A search that has waited this long starts beside the others, so that a slow one holds up no other.
PATIENCE_SECONDS = 0.3


class Assistant(Protocol):
    """What answers searches elsewhere."""

    is_alive: bool

    async def start(self) -> None:
        """Return once it is ready, or has failed."""

    async def answer(self, path: str, query: bytes) -> Response | None:
        """The response, or None if this process has to give it."""


class Turns:
    """Middleware that queues searches. A helper is started only once searches have had to wait."""

    def __init__(
        self, app: ASGIApp, new_helper: Callable[[], Assistant], most_helpers: int, patience: float = PATIENCE_SECONDS
    ) -> None:
        self._app = app
        self._new_helper = new_helper
        self._unstarted = most_helpers
        self._patience = patience
        self._starting: asyncio.Task[None] | None = None
        # None stands for this process. Whoever is free, it is asked first.
        self._free: list[Assistant | None] = [None]
        self._places = asyncio.Semaphore(1)

    def _set_free(self, worker: Assistant | None) -> None:
        if worker is None:
            self._free.append(None)
        elif worker.is_alive:
            self._free.insert(0, worker)
        else:
            return
        self._places.release()

    async def _start_helper(self) -> None:
        helper = self._new_helper()
        await helper.start()
        self._set_free(helper)

    def _ask_for_help(self) -> None:
        if self._unstarted and (self._starting is None or self._starting.done()):
            self._unstarted -= 1
            self._starting = asyncio.create_task(self._start_helper())

    async def _has_turn(self) -> bool:
        if self._places.locked():
            self._ask_for_help()
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(self._patience):
                return await self._places.acquire()
        return False

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_search = scope["type"] == "http" and scope["method"] == "GET" and scope["path"] in SEARCH_ROUTES
        if not is_search or not await self._has_turn():
            await self._app(scope, receive, send)
            return
        worker = self._free.pop()
        try:
            if worker is None:
                await self._app(scope, receive, send)
                return
            response = await worker.answer(scope["path"], scope["query_string"])
        finally:
            self._set_free(worker)
        await (response or self._app)(scope, receive, send)

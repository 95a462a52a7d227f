"""Another process that answers a server's searches.

It runs the same routes on the same library, read-only, and has no socket: it reads a line of JSON for each request, and
writes a line and then the body. It ends when the server does, since its input then closes.
"""

from __future__ import annotations

import asyncio
import json
import os
import signal
import sys
from pathlib import Path
from typing import BinaryIO

from starlette.responses import Response
from starlette.types import ASGIApp, Message

from limbseek.compute.processes import module_command

_PIPE_BYTES = 2**22


class Helper:
    """The server's end. Whatever a helper cannot answer, the server answers itself, and so explains."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._process: asyncio.subprocess.Process | None = None
        self.is_alive = False

    async def start(self) -> None:
        """Return once it is ready, or has failed."""
        command, environment = module_command(__name__, str(self._folder))
        pipe = asyncio.subprocess.PIPE
        try:
            self._process = await asyncio.create_subprocess_exec(
                *command,
                stdin=pipe,
                stdout=pipe,
                stderr=asyncio.subprocess.DEVNULL,
                env=environment | {"LIMBSEEK_THREADS": "1"},
                limit=_PIPE_BYTES,
            )
        except (OSError, NotImplementedError):
            return
        assert self._process.stdout
        self.is_alive = bool(await self._process.stdout.readline())

    async def answer(self, path: str, query: bytes) -> Response | None:
        """The response, if it is a success. An upload, for one, is known only to the server."""
        assert self._process and self._process.stdin and self._process.stdout
        self.is_alive = False  # until the whole answer is read, so that no request gets the rest of another's
        try:
            self._process.stdin.write(json.dumps([path, query.decode("latin-1")]).encode() + b"\n")
            status, headers, size = json.loads(await self._process.stdout.readline())
            body = await self._process.stdout.readexactly(size)
        except (OSError, EOFError, ValueError):
            return None
        self.is_alive = True
        return Response(body, headers=headers) if status == 200 else None


async def _respond(app: ASGIApp, path: str, query: str, output: BinaryIO) -> None:
    messages: list[Message] = []

    async def receive() -> Message:
        return {"type": "http.request"}

    async def send(message: Message) -> None:
        messages.append(message)

    scope = {"type": "http", "method": "GET", "path": path, "query_string": query.encode("latin-1"), "headers": []}
    await app(scope, receive, send)
    start, *pieces = messages
    body = b"".join(piece["body"] for piece in pieces)
    headers = {name.decode("latin-1"): value.decode("latin-1") for name, value in start["headers"]}
    output.write(json.dumps([start["status"], headers, len(body)]).encode() + b"\n" + body)
    output.flush()


async def _answer_until_closed(folder: str, output: BinaryIO) -> None:
    import limbseek
    from limbseek.web.api import routes_app

    library = limbseek.Library.open(folder, read_only=True)
    app = routes_app(library)
    # A first search loads the kernels and opens the indexes, which no client should wait for.
    for clip in list(library.clips.values())[:1]:
        library.search(clip, end=min(clip.duration, 1))
    output.write(b"ready\n")
    output.flush()
    for line in sys.stdin.buffer:
        path, query = json.loads(line)
        await _respond(app, path, query, output)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the server
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    sys.stdout = sys.stderr
    asyncio.run(_answer_until_closed(sys.argv[1], answers))

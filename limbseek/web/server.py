"""The application, and running it."""

from __future__ import annotations

import mimetypes
import socket
from collections.abc import Callable
from urllib.parse import quote

import uvicorn
from fastapi import FastAPI
from fastapi.staticfiles import StaticFiles
from starlette.types import ASGIApp, Receive, Scope, Send

import limbseek
from limbseek.compute.threads import thread_count
from limbseek.views.document import STATIC
from limbseek.web.api import routes_app
from limbseek.web.guard import Access, Guard
from limbseek.web.helper import Helper
from limbseek.web.turns import Turns

MOST_HELPERS = 3
# A server can listen on every address at once, but a browser needs one of them.
_LOOPBACK_FOR_WILDCARD = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def _head_as_get(app: ASGIApp) -> ASGIApp:
    """Middleware that lets every route that takes GET take HEAD. The HTTP server leaves the body out."""

    async def answer(scope: Scope, receive: Receive, send: Send) -> None:
        is_head = scope.get("method") == "HEAD"
        await app({**scope, "method": "GET"} if is_head else scope, receive, send)

    return answer


def create_app(library: limbseek.Library, access: Access, can_edit: bool = False, most_helpers: int = 0) -> FastAPI:
    """The page and its routes, behind a guard. Under load, up to `most_helpers` other processes share the searches."""
    app = routes_app(library, can_edit)
    mimetypes.add_type("text/javascript", ".js")  # Windows may have it registered as plain text
    app.mount("/", StaticFiles(directory=STATIC, html=True))
    app.add_middleware(Turns, new_helper=lambda: Helper(library.folder), most_helpers=most_helpers)
    app.add_middleware(_head_as_get)
    app.add_middleware(Guard, access=access)
    return app


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        raise limbseek.LimbseekError(
            f"cannot listen on {host} port {port}: {error.strerror}. Choose another with --port."
        ) from error
    # Connections inherit this. Without it, an answer's body waits 40 ms for the client to acknowledge its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _page_address(access: Access, port: int) -> str:
    host = _LOOPBACK_FOR_WILDCARD.get(access.host, access.host)
    if ":" in host:
        host = f"[{host}]"
    address = f"http://{host}:{port}/"
    if access.token:
        address += f"?token={quote(access.token)}"
    return address


def serve(
    library: limbseek.Library, access: Access, port: int, on_ready: Callable[[str], None], can_edit: bool = False
) -> None:
    """Run until interrupted. Port 0 takes any that is free; `on_ready` gets the page's address."""
    with _listen(access.host, port) as listener:
        bound_port = listener.getsockname()[1]
        on_ready(_page_address(access, bound_port))
        app = create_app(library, access, can_edit, min(thread_count() - 1, MOST_HELPERS))
        config = uvicorn.Config(app, log_level="warning", ws="none")
        uvicorn.Server(config).run([listener])

"""The application, and running it."""

from __future__ import annotations

import asyncio
import mimetypes
import socket
from collections.abc import Callable
from urllib.parse import quote

import uvicorn
from fastapi import FastAPI, Request
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles

import limbseek
from limbseek.web.api import router
from limbseek.web.guard import Access, Guard
from limbseek.web.page.document import STATIC
from limbseek.web.uploads import Uploads

UPLOADS_AT_ONCE = 2


def create_app(library: limbseek.Library, access: Access) -> FastAPI:
    # FastAPI's own documentation pages load scripts from elsewhere.
    app = FastAPI(title="limbseek", version=limbseek.__version__, docs_url=None, redoc_url=None)
    app.state.library, app.state.uploads = library, Uploads()
    app.state.upload_turns = asyncio.Semaphore(UPLOADS_AT_ONCE)

    @app.exception_handler(limbseek.LimbseekError)
    def bad_input(request: Request, error: limbseek.LimbseekError) -> JSONResponse:
        return JSONResponse({"detail": str(error).replace(str(library.folder), library.folder.name)}, 400)

    mimetypes.add_type("text/javascript", ".js")  # Windows may have it registered as plain text
    app.include_router(router)
    app.mount("/", StaticFiles(directory=STATIC, html=True))
    app.add_middleware(Guard, access=access)
    return app


def serve(library: limbseek.Library, access: Access, port: int, on_ready: Callable[[str], None]) -> None:
    """Runs until interrupted. `on_ready` gets the page's address."""
    try:
        listener = socket.create_server(
            (access.host, port), family=socket.AF_INET6 if ":" in access.host else socket.AF_INET
        )
    except OSError as error:
        raise limbseek.LimbseekError(
            f"cannot listen on {access.host} port {port}: {error.strerror}. Choose another with --port."
        ) from error
    with listener:
        host = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(
            access.host, f"[{access.host}]" if ":" in access.host else access.host
        )
        on_ready(
            f"http://{host}:{listener.getsockname()[1]}/" + (f"?token={quote(access.token)}" if access.token else "")
        )
        uvicorn.Server(uvicorn.Config(create_app(library, access), log_level="warning", ws="none")).run([listener])

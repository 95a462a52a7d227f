"""Every route under /api."""

import asyncio

from fastapi import APIRouter, FastAPI, Request
from fastapi.responses import JSONResponse

import limbseek
from limbseek.errors import NoRateError, UnknownWordError
from limbseek.web.clip_cache import ClipCaches
from limbseek.web.routes import (
    browsing,
    characters,
    curating,
    files,
    looping,
    measuring,
    overviews,
    patterns,
    searching,
    suggesting,
    tags,
)
from limbseek.web.routes.showing import without_path
from limbseek.web.uploads import Uploads

UPLOADS_AT_ONCE = 2

router = APIRouter(prefix="/api")
TOPICS = (browsing, searching, suggesting, overviews, patterns, measuring, looping, tags, curating, files, characters)
for topic in TOPICS:
    router.include_router(topic.router)


def _way_out(error: limbseek.LimbseekError) -> dict[str, object]:
    """What a client can offer its user, without reading the error's words."""
    if isinstance(error, UnknownWordError):
        return {"suggestions": error.suggestions}
    if isinstance(error, NoRateError):
        return {"needs": "fps"}
    return {}


def routes_app(library: limbseek.Library, can_edit: bool = False) -> FastAPI:
    """The JSON routes for one library, with no guard. With `can_edit`, clients may tag, label and name."""
    # FastAPI's own documentation pages load scripts from elsewhere.
    app = FastAPI(title="limbseek", version=limbseek.__version__, docs_url=None, redoc_url=None)
    app.state.library = library
    app.state.can_edit = can_edit
    app.state.clip_caches = ClipCaches(library)
    app.state.uploads = Uploads()
    app.state.upload_turns = asyncio.Semaphore(UPLOADS_AT_ONCE)

    @app.exception_handler(limbseek.LimbseekError)
    def bad_input(request: Request, error: limbseek.LimbseekError) -> JSONResponse:
        """Pass an error's message on, without saying where the library is on disk."""
        return JSONResponse({"detail": without_path(library, str(error)), **_way_out(error)}, 400)

    app.include_router(router)
    return app

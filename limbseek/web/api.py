"""Every route under /api."""

from fastapi import APIRouter

from limbseek.web.routes import browsing, files, overviews, patterns, searching, tags

router = APIRouter(prefix="/api")
for topic in (browsing, searching, overviews, patterns, tags, files):
    router.include_router(topic.router)

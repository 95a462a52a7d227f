"""Tags: the only routes that change a library."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Request
from pydantic import BaseModel, Field

from limbseek.web.routes.arguments import Served, span_named
from limbseek.web.routes.bodies import documented, json_body

MOST_SPANS = 2000
READ_ONLY = "This server is read-only. To tag, start it with: limbseek serve LIBRARY --edit"

router = APIRouter()


@dataclass(frozen=True)
class TaggedSpan:
    """A stretch of a clip, in seconds."""

    clip: str
    start: float | None
    end: float | None


@router.get("/tags")
def tags(library: Served) -> dict[str, list[TaggedSpan]]:
    """The spans that have each tag."""
    return {name: [TaggedSpan(**vars(span)) for span in spans] for name, spans in library.tags.items()}


class Tagging(BaseModel):
    """A tag, and spans written as CLIP@START-END."""

    name: str
    spans: Annotated[list[str], Field(min_length=1, max_length=MOST_SPANS)]


async def _tagging(request: Request) -> Tagging:
    if not request.app.state.can_edit:
        raise HTTPException(403, READ_ONLY)
    return await json_body(request, Tagging)


Asked = Annotated[Tagging, Depends(_tagging)]


@dataclass(frozen=True)
class Changed:
    """How many spans gained or lost the tag."""

    changed: int


@router.post("/tags", openapi_extra=documented(Tagging))
def tag(library: Served, asked: Asked) -> Changed:
    """Tag spans. It needs `serve --edit`."""
    return Changed(library.tag([span_named(library, text) for text in asked.spans], asked.name))


@router.delete("/tags", openapi_extra=documented(Tagging))
def untag(library: Served, asked: Asked) -> Changed:
    """Take a tag off spans. It needs `serve --edit`."""
    return Changed(library.untag([span_named(library, text) for text in asked.spans], asked.name))

"""Tags on spans."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Annotated

from fastapi import APIRouter, Depends
from pydantic import BaseModel, Field

import limbseek
from limbseek.web.routes.arguments import Served, Where, clips_where, span_named
from limbseek.web.routes.bodies import change_of, documented

MOST_SPANS = 2000
# The written form of a span has thousandths.
_SAME_SECONDS = 0.001

router = APIRouter()


@dataclass(frozen=True)
class TaggedSpan:
    """A stretch of a clip, in seconds."""

    clip: str
    start: float | None
    end: float | None


@router.get("/tags")
def tags(library: Served, where: Where = None) -> dict[str, list[TaggedSpan]]:
    """The spans that have each tag, in the clips that meet `where`."""
    tagged = library.tags
    if where:
        passing = clips_where(library, where)
        tagged = {name: [span for span in spans if span.clip in passing] for name, spans in tagged.items()}
    return {name: [TaggedSpan(**vars(span)) for span in spans] for name, spans in tagged.items()}


class Tagging(BaseModel):
    """A tag, and spans written as CLIP@START-END."""

    name: str
    spans: Annotated[list[str], Field(min_length=1, max_length=MOST_SPANS)]


@dataclass(frozen=True)
class Changed:
    """How many spans gained or lost the tag."""

    changed: int


@router.post("/tags", openapi_extra=documented(Tagging))
def tag(library: Served, asked: Annotated[Tagging, Depends(change_of(Tagging))]) -> Changed:
    """Tag spans. It needs `serve --edit`."""
    return Changed(library.tag([span_named(library, text) for text in asked.spans], asked.name))


class Untagging(Tagging):
    """With `exact`, a span that does not itself have the tag is passed over, and so is what lies within it."""

    exact: bool = False


def _is_same(one: limbseek.Span, other: limbseek.Span) -> bool:
    ends = [(one.start, other.start), (one.end, other.end)]
    return all(math.isclose(own or 0, others or 0, abs_tol=_SAME_SECONDS) for own, others in ends)


def _those_tagged(library: limbseek.Library, spans: list[limbseek.Span], name: str) -> list[limbseek.Span]:
    tagged = defaultdict(list)
    for span in library.tags.get(name, ()):
        tagged[span.clip].append(span)
    return [span for span in spans if any(_is_same(span, other) for other in tagged[span.clip])]


@router.delete("/tags", openapi_extra=documented(Untagging))
def untag(library: Served, asked: Annotated[Untagging, Depends(change_of(Untagging))]) -> Changed:
    """Take a tag off spans. It needs `serve --edit`."""
    spans = [span_named(library, text) for text in asked.spans]
    if asked.exact:
        spans = _those_tagged(library, spans, asked.name)
    return Changed(library.untag(spans, asked.name))


class Retiming(BaseModel):
    """A tag, one of its spans, and that span's new times in seconds."""

    name: str
    span: str
    start: float
    end: float


@router.post("/tags/retime", openapi_extra=documented(Retiming))
def retime(library: Served, asked: Annotated[Retiming, Depends(change_of(Retiming))]) -> TaggedSpan:
    """Move the ends of a tagged span. It needs `serve --edit`."""
    return TaggedSpan(**vars(library.retime(span_named(library, asked.span), asked.name, asked.start, asked.end)))


class Renaming(BaseModel):
    """A tag, and its new name. If that is in use, the two tags become one."""

    name: str
    to: str


@router.post("/tags/rename", openapi_extra=documented(Renaming))
def rename(library: Served, asked: Annotated[Renaming, Depends(change_of(Renaming))]) -> Changed:
    """Rename a tag. It needs `serve --edit`."""
    return Changed(library.rename_tag(asked.name, asked.to))

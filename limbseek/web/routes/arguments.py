"""What routes take from a request's address. A name from a client is looked up among the clips, and is never a path."""

from dataclasses import replace
from typing import Annotated

from fastapi import Depends, HTTPException, Query, Request

import limbseek
from limbseek.hierarchy.parts import parse_parts
from limbseek.web.clip_cache import ClipCache
from limbseek.web.uploads import Uploads

MOST_HITS = 100
UPLOAD_PREFIX = "upload:"


# A dependency that is not async costs a trip to another thread.
async def _library(request: Request) -> limbseek.Library:
    library: limbseek.Library = request.app.state.library
    return library


async def _uploads(request: Request) -> Uploads:
    uploads: Uploads = request.app.state.uploads
    return uploads


async def _weights(
    part: Annotated[list[str] | None, Query(description="NAME or NAME:WEIGHT", max_length=24)] = None,
) -> dict[str, float] | None:
    try:
        return parse_parts(part or ())
    except limbseek.QueryError as error:
        raise HTTPException(422, "A part is NAME or NAME:WEIGHT.") from error


Served = Annotated[limbseek.Library, Depends(_library)]
Kept = Annotated[Uploads, Depends(_uploads)]
Weights = Annotated[dict[str, float] | None, Depends(_weights)]
Seconds = Annotated[float | None, Query(ge=0, allow_inf_nan=False)]
Top = Annotated[int, Query(ge=1, le=MOST_HITS)]
PerClip = Annotated[int | None, Query(ge=1, le=MOST_HITS)]
Offset = Annotated[int, Query(ge=0)]
Text = Annotated[str, Query(max_length=1000)]
WithPoses = Annotated[bool, Query(description="Send each hit's motion along.")]
Spans = Annotated[list[str] | None, Query(description="CLIP or CLIP@START-END", max_length=200)]
Where = Annotated[list[str] | None, Query(description="A condition such as age>=60. All must hold.", max_length=24)]


def clip_named(library: limbseek.Library, name: str) -> limbseek.Clip:
    """The clip of just that name."""
    clip = library.clips.get(name)
    if clip is None:
        raise HTTPException(404, f"No clip is named {name!r}.")
    return clip


def span_named(library: limbseek.Library, text: str) -> limbseek.Span:
    """The stored span that `CLIP` or `CLIP@START-END` means, with both its times."""
    span = limbseek.Span(text) if text in library.clips else limbseek.Span.parse(text)
    clip = clip_named(library, span.clip)
    return replace(span, start=span.start or 0.0, end=clip.duration if span.end is None else span.end)


def example_named(library: limbseek.Library, kept: Uploads, text: str) -> limbseek.Span | limbseek.Motion:
    """`span_named`, or a span of an upload: `upload:ID@START-END`."""
    span = limbseek.Span.parse(text)
    if span.clip.startswith(UPLOAD_PREFIX) and span.clip not in library.clips:
        return kept.get(span.clip.removeprefix(UPLOAD_PREFIX)).slice(span.start, span.end)
    return span_named(library, text)


def clips_where(library: limbseek.Library, where: list[str]) -> set[str]:
    """The names of the clips that meet every condition."""
    return {span.clip for span in library.spans(where=where)}


def example_of(
    library: limbseek.Library, kept: Uploads, clip: str | None, upload: str | None
) -> limbseek.Clip | limbseek.Motion:
    """What the arguments `clip` and `upload` choose."""
    if upload is not None:
        return kept.get(upload)
    if not clip:
        raise HTTPException(404, "Give a clip or an upload.")
    return clip_named(library, clip)


def _example(
    library: Served, kept: Kept, clip: str | None = None, upload: str | None = None
) -> limbseek.Clip | limbseek.Motion:
    return example_of(library, kept, clip, upload)


Example = Annotated[limbseek.Clip | limbseek.Motion, Depends(_example)]


def frames_of(library: limbseek.Library, example: limbseek.Clip | limbseek.Span | limbseek.Motion) -> limbseek.Motion:
    """The motion of a clip, a stored span or an upload."""
    return example if isinstance(example, limbseek.Motion) else library.motion(example)


def _cache(request: Request) -> ClipCache:
    cache: ClipCache = request.app.state.clip_caches.current()
    return cache


Cached = Annotated[ClipCache, Depends(_cache)]

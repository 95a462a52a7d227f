"""The JSON routes. They use the library through its public methods alone."""

import asyncio
from dataclasses import dataclass
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

import limbseek
from limbseek.hierarchy.parts import parse_parts
from limbseek.retrieval.methods import REGISTRY, methods_for
from limbseek.web import uploads
from limbseek.web.page import payloads
from limbseek.web.page.payloads import Anatomy, Poses, ShownHit
from limbseek.web.uploads import Upload, Uploads

MOST_HITS = 100

router = APIRouter(prefix="/api")


def _library(request: Request) -> limbseek.Library:
    library: limbseek.Library = request.app.state.library
    return library


Served = Annotated[limbseek.Library, Depends(_library)]
Seconds = Annotated[float | None, Query(ge=0, allow_inf_nan=False)]
Top = Annotated[int, Query(ge=1, le=MOST_HITS)]
PerClip = Annotated[int | None, Query(ge=1, le=MOST_HITS)]
Offset = Annotated[int, Query(ge=0)]
Text = Annotated[str, Query(max_length=500)]
WithPoses = Annotated[bool, Query(description="Send each hit's motion along.")]


def _clip_named(library: limbseek.Library, name: str) -> limbseek.Clip:
    """A name from a client is only ever looked up among the clips; it is never a path."""
    clip = library.clips.get(name)
    if clip is None:
        raise HTTPException(404, f"No clip is named {name!r}.")
    return clip


def _example(
    request: Request, library: Served, clip: str | None = None, upload: str | None = None
) -> limbseek.Clip | limbseek.Motion:
    kept: Uploads = request.app.state.uploads
    if upload is not None:
        return kept.get(upload)
    if not clip:
        raise HTTPException(404, "Give a clip or an upload.")
    return _clip_named(library, clip)


Example = Annotated[limbseek.Clip | limbseek.Motion, Depends(_example)]


def _motion(library: limbseek.Library, example: limbseek.Clip | limbseek.Motion) -> limbseek.Motion:
    return example if isinstance(example, limbseek.Motion) else library.motion(example.name)


def _weights(
    part: Annotated[list[str] | None, Query(description="NAME or NAME:WEIGHT", max_length=24)] = None,
) -> dict[str, float] | None:
    try:
        return parse_parts(part or ())
    except limbseek.QueryError as error:
        raise HTTPException(422, "A part is NAME or NAME:WEIGHT.") from error


Weights = Annotated[dict[str, float] | None, Depends(_weights)]


def _shown(library: limbseek.Library, hits: list[limbseek.Hit], poses: bool) -> list[ShownHit]:
    if poses:
        return payloads.shown(hits, library.motion)
    return [ShownHit(**vars(hit)) for hit in hits]


@dataclass(frozen=True)
class Overview:
    """A library's size, the methods that can search it, and how to draw a body."""

    name: str
    clips: int
    seconds: float
    channels: int
    methods: list[str]
    anatomy: Anatomy


@router.get("/library")
def overview(library: Served) -> Overview:
    """What the library holds. `channels` is 0 for bodies."""
    clips = library.clips
    channels = 0
    if clips:
        first_name = next(iter(clips))
        channels = library.motion(first_name).channels
    return Overview(
        name=library.folder.name,
        clips=len(clips),
        seconds=sum(clip.duration for clip in clips.values()),
        channels=channels,
        methods=[method.name for method in methods_for(is_body=channels == 0)],
        anatomy=payloads.anatomy(),
    )


@dataclass(frozen=True)
class ListedClip:
    """A line of the list of clips."""

    name: str
    duration: float
    label: str | None


@dataclass(frozen=True)
class ClipPage:
    """Some of the clips that pass a filter, and how many pass it in all."""

    total: int
    clips: list[ListedClip]


@router.get("/clips")
def clips(
    library: Served, q: Text = "", offset: Offset = 0, limit: Annotated[int, Query(ge=1, le=1000)] = 100
) -> ClipPage:
    """The clips whose name or label has every word of `q`."""
    words = q.casefold().split()
    found = []
    for clip in library.clips.values():
        text = f"{clip.name} {clip.label or ''}".casefold()
        if all(word in text for word in words):
            found.append(clip)
    page = found[offset : offset + limit]
    return ClipPage(len(found), [ListedClip(clip.name, clip.duration, clip.label) for clip in page])


@dataclass(frozen=True)
class Take:
    """A whole recording to draw."""

    name: str
    poses: Poses


@router.get("/motion")
def motion(library: Served, example: Example) -> Take:
    """A clip or an upload, ready to draw."""
    return Take(example.name or "", payloads.poses_of(_motion(library, example)))


@dataclass(frozen=True)
class Action:
    """A segment, in seconds. Those of one kind share a label."""

    start: float
    end: float
    label: str


@router.get("/segments")
def segments(library: Served, example: Example) -> list[Action]:
    """The actions of a clip or an upload."""
    return [Action(*piece) for piece in limbseek.segment(_motion(library, example))]


@router.get("/search")
def search(
    library: Served,
    example: Example,
    parts: Weights,
    start: Seconds = None,
    end: Seconds = None,
    top: Top = 10,
    per_clip: PerClip = None,
    method: Text = REGISTRY[0].name,
    mirror: bool = False,
    poses: WithPoses = False,
) -> list[ShownHit]:
    """The spans most like a span of a clip or an upload."""
    hits = library.search(example, parts, top, per_clip, method, mirror, start=start, end=end)
    return _shown(library, hits, poses)


@router.get("/find")
def find(
    library: Served, word: Text, top: Top = 10, per_clip: PerClip = None, poses: WithPoses = False
) -> list[ShownHit]:
    """Spans by keyword."""
    return _shown(library, library.find(word, top, per_clip), poses)


@dataclass(frozen=True)
class ShownPattern:
    """A typical movement of a part, with its best example."""

    part: str
    number: int
    family: int
    count: int
    duration: float
    example: ShownHit
    labels: dict[str, int]


@router.get("/patterns")
def patterns(
    library: Served, part: Text = "body", offset: Offset = 0, top: Top = 24, poses: WithPoses = False
) -> list[ShownPattern]:
    """A part's patterns, commonest first."""
    found = library.patterns(part)[offset : offset + top]
    examples = _shown(library, [pattern.example for pattern in found], poses)
    return [
        ShownPattern(pattern.part, pattern.number, pattern.family, pattern.count, pattern.duration, hit, pattern.labels)
        for pattern, hit in zip(found, examples)
    ]


@router.get("/occurrences")
def occurrences(
    library: Served, part: Text, number: int, offset: Offset = 0, top: Top = 24, poses: WithPoses = False
) -> list[ShownHit]:
    """Where a pattern occurs, the most typical first."""
    return _shown(library, library.occurrences(part, number)[offset : offset + top], poses)


@router.get("/download", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
def download(library: Served, clip: Text, start: Seconds = None, end: Seconds = None) -> Response:
    """A span as BVH, or as CSV for plain channels."""
    known = _clip_named(library, clip)
    if end is None:
        end = known.duration
    name, text = library.span_file(clip, start or 0.0, end)
    return Response(text, media_type="text/plain", headers={"Content-Disposition": f'attachment; filename="{name}"'})


_BINARY_BODY = {
    "requestBody": {"content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}}
}


@router.post("/uploads", openapi_extra=_BINARY_BODY)
async def upload(
    request: Request,
    name: Text,
    fps: Annotated[float | None, Query(gt=0)] = None,
    skeleton_bytes: Annotated[int, Query(ge=0, description="For AMC: this much of the body's start is its ASF.")] = 0,
) -> list[Upload]:
    """Read a motion file, sent as the body, to use as a query. The library is not changed."""
    too_large = HTTPException(413, f"A file may have at most {uploads.MOST_BYTES // 2**20} MB.")
    if int(request.headers.get("content-length", 0)) > uploads.MOST_BYTES:
        raise too_large
    turns: asyncio.Semaphore = request.app.state.upload_turns
    async with turns:
        content = bytearray()
        async for chunk in request.stream():
            content += chunk
            if len(content) > uploads.MOST_BYTES:
                raise too_large
        kept: Uploads = request.app.state.uploads
        skeleton = bytes(content[:skeleton_bytes])
        recording = bytes(content[skeleton_bytes:])
        return await run_in_threadpool(kept.add, name, recording, skeleton, fps)

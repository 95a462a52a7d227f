"""Files that go out and come in."""

import asyncio
import io
import math
import re
import zipfile
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from itertools import repeat
from typing import Annotated, Any, Literal
from urllib.parse import quote

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, Field, FiniteFloat

import limbseek
from limbseek.formats.writers.whole_files import safe_stem
from limbseek.web import uploads
from limbseek.web.routes.arguments import Kept, Seconds, Served, Text, clip_named, span_named
from limbseek.web.routes.bodies import documented, json_body, limited_body
from limbseek.web.routes.showing import as_hits
from limbseek.web.uploads import Upload

MOST_EXPORTED = 1000
# An export is made in memory. This is an hour at 240 fps.
MOST_EXPORTED_FRAMES = 864_000
_MEDIA_TYPES = {
    "glb": "model/gltf-binary",
    "fbx": "application/octet-stream",
    "zip": "application/zip",
    "csv": "text/csv",
}
A_FILE: dict[str, Any] = {"content": {"text/plain": {}, **{kind: {} for kind in _MEDIA_TYPES.values()}}}

router = APIRouter()


class Options(BaseModel):
    """As for `Library.export`."""

    format: Literal["bvh", "glb"] = "bvh"
    fps: Annotated[float | None, Field(gt=0, allow_inf_nan=False)] = None
    in_place: bool = False
    pad: Annotated[float, Field(ge=0, allow_inf_nan=False)] = 0
    plain: bool = False
    loop: bool = False


Progress = Callable[[str, int, int], None]


async def _while_awaited(request: Request) -> Progress:
    """A `progress` for an export in a worker thread, which ends it once the client has gone, as after Cancel."""
    event_loop = asyncio.get_running_loop()

    def check(stage: str, done: int, total: int) -> None:
        if asyncio.run_coroutine_threadsafe(request.is_disconnected(), event_loop).result():
            raise HTTPException(400, "The download was cancelled.")

    return check


WhileAwaited = Annotated[Progress, Depends(_while_awaited)]


def attachment(name: str, content: bytes) -> Response:
    """A file for the client to save under `name`."""
    media_type = _MEDIA_TYPES.get(name.rpartition(".")[2], "text/plain")
    # A header is ASCII. RFC 6266 has a second parameter for the name in full.
    disposition = 'attachment; filename="{}"'.format(re.sub(r"[^ -~]+", "_", name))
    if not name.isascii():
        disposition += f"; filename*=UTF-8''{quote(name)}"
    return Response(content, media_type=media_type, headers={"Content-Disposition": disposition})


def hits_to_export(
    library: limbseek.Library, spans: Sequence[str], mirror: Collection[str], scores: Sequence[float]
) -> list[limbseek.Hit]:
    """Named spans as hits. Only the client knows what they scored, so without `scores` the table has none."""
    if scores and len(scores) != len(spans):
        raise HTTPException(422, "Give a score for each span, or none.")
    named = as_hits(library, [span_named(library, text) for text in spans])
    return [
        replace(hit, mirrored=text in mirror, score=score)
        for text, hit, score in zip(spans, named, scores or repeat(math.nan))
    ]


def exported_files(
    library: limbseek.Library, hits: list[limbseek.Hit], most_frames: int, **options: Any
) -> dict[str, bytes]:
    """`Library.export_files`, within limits. A hit that is marked as mirrored is written as its mirror image."""
    clips = library.clips
    frames = 0.0
    for hit in hits:
        seconds = min(hit.end - hit.start + 2 * options["pad"], clips[hit.clip].duration)
        frames += seconds * (options["fps"] or clips[hit.clip].fps)
    if len(hits) > MOST_EXPORTED or frames > most_frames:
        raise HTTPException(413, "That is too much for one download. Choose fewer spans, or use: limbseek export")
    return library.export_files(hits, unmirror=True, **options)


def _files(
    library: limbseek.Library, hits: list[limbseek.Hit], options: Options, progress: Progress | None = None
) -> dict[str, bytes]:
    chosen = options.model_dump(include=set(Options.model_fields))
    return exported_files(library, hits, MOST_EXPORTED_FRAMES, progress=progress, **chosen)


def only_file(files: dict[str, bytes], is_numbered: bool = True) -> Response:
    """An export's one motion file, without the table, and without the number that would order several."""
    name, content = next(iter(files.items()))
    return attachment(name.partition("_")[2] if is_numbered else name, content)


def zipped(files: dict[str, bytes], stem: str) -> Response:
    """An export's files as one zip."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return attachment(f"{stem}.zip", packed.getvalue())


@router.get("/download", response_class=Response, responses={200: A_FILE})
def download(
    library: Served,
    clip: Text,
    start: Seconds = None,
    end: Seconds = None,
    format: Literal["bvh", "glb"] = "bvh",
    fps: Annotated[float | None, Query(gt=0, allow_inf_nan=False)] = None,
    in_place: bool = False,
    pad: Seconds = None,
    plain: bool = False,
    mirror: Annotated[bool, Query(description="Write its mirror image.")] = False,
    loop: bool = False,
) -> Response:
    """A span as BVH or GLB, or as CSV for plain channels. The options are those of `limbseek export`."""
    known = clip_named(library, clip)
    hit = limbseek.Hit(known.name, start or 0.0, known.duration if end is None else end, 1.0, mirrored=mirror)
    options = Options(format=format, fps=fps, in_place=in_place, pad=pad or 0, plain=plain, loop=loop)
    return only_file(_files(library, [hit], options))


class Export(Options):
    """Spans written as CLIP@START-END, or all that have a tag.

    Those also in `mirror` are written as mirror images. `scores` has one for each of `spans`, for the table.
    """

    spans: Annotated[list[str], Field(max_length=MOST_EXPORTED)] = []
    mirror: Annotated[list[str], Field(max_length=MOST_EXPORTED)] = []
    scores: Annotated[list[FiniteFloat], Field(max_length=MOST_EXPORTED)] = []
    tag: str | None = None


async def _export(request: Request) -> Export:
    return await json_body(request, Export)


@router.post("/export", response_class=Response, responses={200: A_FILE}, openapi_extra=documented(Export))
def export(library: Served, asked: Annotated[Export, Depends(_export)], progress: WhileAwaited) -> Response:
    """One span as its file. Several, or a tag, as one zip with the table `hits.csv`."""
    hits = hits_to_export(library, asked.spans, asked.mirror, asked.scores)
    if asked.tag is not None:
        hits += [replace(hit, score=math.nan) for hit in as_hits(library, library.spans(f"tag:{asked.tag}"))]
    if not hits:
        raise HTTPException(422, "Give spans or a tag.")
    files = _files(library, hits, asked, progress)
    if len(hits) == 1 and asked.tag is None:
        return only_file(files)
    return zipped(files, safe_stem(asked.tag or "") or "hits")


BINARY_BODY = {
    "requestBody": {"content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}}
}


@router.post("/uploads", openapi_extra=BINARY_BODY)
async def upload(
    request: Request,
    kept: Kept,
    name: Text,
    fps: Annotated[float | None, Query(gt=0)] = None,
    skeleton_bytes: Annotated[int, Query(ge=0, description="For AMC: this much of the body's start is its ASF.")] = 0,
    up: Annotated[
        Literal["X", "Y", "Z"] | None, Query(description="The axis that points up, in place of a guess.")
    ] = None,
) -> list[Upload]:
    """Read a motion file, sent as the body, to use as a query. The library is not changed."""
    turns: asyncio.Semaphore = request.app.state.upload_turns
    async with turns:
        content = await limited_body(request, uploads.MOST_BYTES, "A file")
        skeleton = bytes(content[:skeleton_bytes])
        recording = bytes(content[skeleton_bytes:])
        return await run_in_threadpool(kept.add, name, recording, skeleton, fps, up and f"+{up}")

"""Hits on a character that the client sends. The server keeps nothing of it."""

import asyncio
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, Literal

from fastapi import APIRouter, HTTPException, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import FiniteFloat

import limbseek
from limbseek.web import uploads
from limbseek.web.routes.arguments import Seconds, Served, Spans, Text
from limbseek.web.routes.bodies import limited_body
from limbseek.web.routes.files import (
    A_FILE,
    BINARY_BODY,
    WhileAwaited,
    exported_files,
    hits_to_export,
    only_file,
    zipped,
)

# A character may have hundreds of bones. This is ten minutes at 60 fps.
MOST_FRAMES = 36_000
# Each file has a copy of the character's meshes and textures.
MOST_BYTES_OUT = 256 * 2**20

router = APIRouter()


@contextmanager
def _on_disk(name: str, character: bytes, rig: bytes = b"") -> Iterator[tuple[Path, Path | None]]:
    """The paths of a character and of its rig file. An error within names the character as its sender does."""
    with tempfile.TemporaryDirectory() as folder:
        # A glTF file may name others in its folder, so it has a folder to itself.
        path = Path(folder, "sent", f"character{uploads.suffix_of(name)}")
        path.parent.mkdir()
        path.write_bytes(character)
        rig_path = Path(folder, "rig.json")
        rig_path.write_bytes(rig)
        try:
            yield path, rig_path if rig else None
        except limbseek.LimbseekError as error:
            said = str(error).replace(str(path), name)
            for inner in (path.parent, Path(folder)):
                said = said.replace(str(inner / "_").removesuffix("_"), "")
            raise limbseek.FormatError(said) from error


def _bones(name: str, character: bytes) -> dict[str, tuple[str, ...]]:
    with _on_disk(name, character) as (path, _):
        return limbseek.character_bones(path)


@router.post("/character", openapi_extra=BINARY_BODY)
async def character_bones(request: Request, name: Text) -> dict[str, tuple[str, ...]]:
    """Which bones of the character that is the body would follow each part of a motion. No humanoid is an error."""
    turns: asyncio.Semaphore = request.app.state.upload_turns
    async with turns:
        content = await limited_body(request, uploads.MOST_BYTES, "A character")
        return await run_in_threadpool(_bones, name, bytes(content))


def _onto(
    library: limbseek.Library,
    hits: list[limbseek.Hit],
    name: str,
    character: bytes,
    rig: bytes,
    options: dict[str, Any],
) -> dict[str, bytes]:
    with _on_disk(name, character, rig) as (path, rig_path):
        return exported_files(library, hits, MOST_FRAMES, onto=path, rig=rig_path, **options)


@router.post("/retarget", response_class=Response, responses={200: A_FILE}, openapi_extra=BINARY_BODY)
async def retarget(
    request: Request,
    library: Served,
    progress: WhileAwaited,
    name: Text,
    span: Spans = None,
    mirror: Annotated[list[str] | None, Query(description="Those of the spans to write as mirror images.")] = None,
    score: Annotated[list[FiniteFloat] | None, Query(description="One for each span, for the table.")] = None,
    format: Literal["glb", "fbx", "bvh"] = "glb",
    fps: Annotated[float | None, Query(gt=0, allow_inf_nan=False)] = None,
    in_place: bool = False,
    loop: bool = False,
    pad: Seconds = None,
    names: Annotated[str | None, Query(max_length=200, description="A pattern such as {clip}_{number}.")] = None,
    together: Annotated[bool, Query(description="One file, with an animation for each span.")] = False,
    rig_bytes: Annotated[int, Query(ge=0, description="This much of the body's start is a rig file.")] = 0,
) -> Response:
    """Spans on the character whose file, called `name`, is the body. Several files come as one zip."""
    if not span:
        raise HTTPException(422, "Give one span or more.")
    hits = await run_in_threadpool(hits_to_export, library, span, mirror or (), score or ())
    options: dict[str, Any] = {"format": format, "fps": fps, "in_place": in_place, "loop": loop, "pad": pad or 0}
    options |= {"names": names, "together": together, "progress": progress}
    is_one_file = together or len(hits) == 1
    turns: asyncio.Semaphore = request.app.state.upload_turns
    async with turns:
        content = await limited_body(request, uploads.MOST_BYTES, "A character")
        if not is_one_file and len(hits) * len(content) > MOST_BYTES_OUT:
            raise HTTPException(413, "That is too many copies of the character. Ask for the spans together.")
        rig = bytes(content[:rig_bytes])
        character = bytes(content[rig_bytes:])
        files = await run_in_threadpool(_onto, library, hits, name, character, rig, options)
        if is_one_file:
            return only_file(files, is_numbered=names is None and not together)
        return await run_in_threadpool(zipped, files, "hits")

"""Search by example and by words."""

import json
from collections import Counter
from dataclasses import dataclass
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, Response

import limbseek
from limbseek.hierarchy.parts import parse_parts
from limbseek.retrieval.methods import REGISTRY
from limbseek.web.payloads import ShownHit
from limbseek.web.routes.arguments import (
    Kept,
    Offset,
    PerClip,
    Seconds,
    Served,
    Spans,
    Text,
    Top,
    Weights,
    Where,
    WithPoses,
    example_named,
    example_of,
    frames_of,
    span_named,
)
from limbseek.web.routes.showing import as_hits, shown, without_path

NOTES_HEADER = "X-Limbseek-Notes"
TAG_PREFIX = "tag:"

router = APIRouter()

Others = Annotated[
    list[str] | None,
    Query(
        alias="with",
        max_length=12,
        description="PART=SPAN or PART:WEIGHT=SPAN: another example, for a part that `part` does not name.",
    ),
]
Judged = Annotated[list[str] | None, Query(max_length=200, description="CLIP@START-END, or upload:ID@START-END")]


def _one_frame(motion: limbseek.Motion, seconds: float) -> tuple[float, float]:
    frame = min(round(seconds * motion.fps), motion.frames - 1)
    return frame / motion.fps, (frame + 1) / motion.fps


@router.get("/search")
def search(
    response: Response,
    library: Served,
    kept: Kept,
    parts: Weights,
    clip: str | None = None,
    upload: str | None = None,
    start: Seconds = None,
    end: Seconds = None,
    pose: Seconds = None,
    like: Judged = None,
    unlike: Judged = None,
    others: Others = None,
    offset: Offset = 0,
    top: Top = 10,
    per_clip: PerClip = None,
    method: Text = REGISTRY[0].name,
    mirror: bool = False,
    where: Where = None,
    poses: WithPoses = False,
) -> list[ShownHit]:
    """The spans most like a span of a clip or an upload, or like its one frame at `pose` seconds.

    Of the `top` hits, the first `offset` are left out. The header X-Limbseek-Notes is a JSON list of warnings.
    """
    example = example_of(library, kept, clip, upload)
    if pose is not None:
        start, end = _one_frame(frames_of(library, example), pose)
    query: limbseek.Clip | limbseek.Motion | dict[str, limbseek.Span | limbseek.Motion] = example
    if others:
        if not parts:
            raise HTTPException(422, "With another example, name the first one's parts.")
        own = (
            example.slice(start, end)
            if isinstance(example, limbseek.Motion)
            else limbseek.Span(example.name, start, end)
        )
        query = {part: own for part, weight in parts.items() if weight}
        for other in others:
            entry, _, text = other.partition("=")
            part, _, weight = entry.partition(":")
            if part in query:
                raise HTTPException(422, f"The part {part} has two examples.")
            if weight:
                parts |= parse_parts([entry]) or {}
            query[part] = example_named(library, kept, text)
        start = end = None
    liked = [example_named(library, kept, text) for text in like or ()]
    unliked = [example_named(library, kept, text) for text in unlike or ()]
    hits = library.search(
        query, parts, top, per_clip, method, mirror, start=start, end=end, like=liked, unlike=unliked, where=where
    )
    response.headers[NOTES_HEADER] = json.dumps([without_path(library, note) for note in hits.notes])
    return shown(library, hits[offset:], poses)


@router.get("/find")
def find(
    library: Served, word: Text, top: Top = 10, per_clip: PerClip = None, where: Where = None, poses: WithPoses = False
) -> list[ShownHit]:
    """Spans by a word or a phrase."""
    return shown(library, library.find(word, top, per_clip, where=where), poses)


@dataclass(frozen=True)
class Answer:
    """Hits, and how their text was read: as a phrase, with its `wording`, or as a tag, with its `total` of spans."""

    hits: list[ShownHit]
    wording: limbseek.Wording | None = None
    total: int | None = None
    notes: tuple[str, ...] = ()


def _at_most(hits: list[limbseek.Hit], per_clip: int | None) -> list[limbseek.Hit]:
    seen: Counter[str] = Counter()
    kept = []
    for hit in hits:
        seen[hit.clip] += 1
        if per_clip is None or seen[hit.clip] <= per_clip:
            kept.append(hit)
    return kept


@router.get("/ask")
def ask(
    library: Served,
    text: Text,
    like: Spans = None,
    unlike: Spans = None,
    offset: Offset = 0,
    limit: Top = 10,
    per_clip: PerClip = None,
    where: Where = None,
    poses: WithPoses = False,
) -> Answer:
    """Spans by a phrase, a clip's name or `tag:NAME`. A phrase's hits are ranked again by `like` and `unlike`."""
    page = slice(offset, offset + limit)
    if text.startswith(TAG_PREFIX):
        spans = library.spans(text, where=where)
        return Answer(shown(library, as_hits(library, spans[page], "tag"), poses), total=len(spans))
    named = as_hits(library, library.spans(limbseek.Span(text), where=where), "name") if text in library.clips else []
    liked = [span_named(library, one) for one in like or ()]
    unliked = [span_named(library, one) for one in unlike or ()]
    try:
        found = library.find(text, page.stop, per_clip, like=liked, unlike=unliked, where=where)
    except limbseek.QueryError:
        if not named:
            raise
        return Answer(shown(library, named[page], poses))
    hits = list(found)
    # A clip may be called "walk", so its name is also a word. It leads if the phrase does not find it first.
    if named and not (liked or unliked) and not any(hit.clip == text for hit in hits[:1]):
        hits = named + hits
    notes = tuple(without_path(library, note) for note in found.notes)
    return Answer(shown(library, _at_most(hits, per_clip)[page], poses), found.wording, notes=notes)

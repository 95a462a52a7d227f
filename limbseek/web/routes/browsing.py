"""The library, its clips, and what happens in them."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request

import limbseek
from limbseek.hierarchy.anatomy import Anatomy, anatomy
from limbseek.motion.poses import Poses, poses_of
from limbseek.retrieval.methods import methods_for
from limbseek.web import payloads
from limbseek.web.clip_cache import Revision
from limbseek.web.payloads import ShownHit
from limbseek.web.routes.arguments import (
    MOST_HITS,
    Cached,
    Example,
    Offset,
    Seconds,
    Served,
    Spans,
    Text,
    Where,
    WithPoses,
    clips_where,
    frames_of,
    span_named,
)
from limbseek.web.routes.showing import as_hits, natural_key, shown
from limbseek.words.highlights import highlight, main_phrases

_MOST_VALUES = 100

router = APIRouter()

Order = Literal["added", "newest", "name", "longest", "shortest"]


@dataclass(frozen=True)
class Overview:
    """A library's size, the methods that can search it, and how to draw a body."""

    name: str
    clips: int
    seconds: float
    channels: int
    methods: list[str]
    anatomy: Anatomy
    folders: dict[str, int]
    can_edit: bool
    fields: dict[str, list[str]]


def _common_values(clips: Iterable[limbseek.Clip]) -> dict[str, list[str]]:
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for clip in clips:
        for name, value in {"label": clip.label, "guess": clip.guess, **clip.fields}.items():
            if value is not None:
                counts[name][str(value)] += 1
    commonest = {name: [value for value, _ in own.most_common(_MOST_VALUES)] for name, own in counts.items()}
    return {name: sorted(values, key=natural_key) for name, values in commonest.items()}


@router.get("/library")
def overview(request: Request, library: Served, cache: Cached) -> Overview:
    """What the library holds.

    `channels` is 0 for bodies, `folders` counts the clips below each folder, and `fields` has each field's commonest
    values.
    """
    clips = cache.clips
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
        anatomy=anatomy(),
        folders=cache.folders,
        can_edit=request.app.state.can_edit,
        fields=_common_values(clips.values()),
    )


@dataclass(frozen=True)
class Counts:
    """How many clips there are in all and below each folder, and how many spans have each tag."""

    clips: int
    folders: dict[str, int]
    tags: dict[str, int]


@router.get("/counts")
def counts(library: Served, cache: Cached, where: Where = None) -> Counts:
    """Counts of what meets `where`. A folder with no such clip is left out."""
    passing = clips_where(library, where or [])
    tagged = {name: sum(span.clip in passing for span in spans) for name, spans in library.tags.items()}
    return Counts(len(passing), cache.folders_of(passing), tagged)


@router.get("/revision")
def revision(request: Request) -> Revision:
    """Marks that change when the library does, whoever changed it."""
    marks: Revision = request.app.state.clip_caches.revision()
    return marks


@dataclass(frozen=True)
class ListedClip:
    """A clip. With `poses`, also what happens in it, and its most telling few seconds."""

    name: str
    duration: float
    label: str | None
    phrases: list[str] | None = None
    highlight: ShownHit | None = None
    fields: dict[str, str | int | float | bool] = field(default_factory=dict)


@dataclass(frozen=True)
class ClipPage:
    """Some of the clips that pass a filter, and how many pass it in all."""

    total: int
    clips: list[ListedClip]


def _ordered(clips: list[limbseek.Clip], order: Order) -> list[limbseek.Clip]:
    if order == "name":
        return sorted(clips, key=lambda clip: natural_key(clip.name))
    if order in ("longest", "shortest"):
        return sorted(clips, key=lambda clip: clip.duration, reverse=order == "longest")
    return clips[::-1] if order == "newest" else clips


def _with_highlight(library: limbseek.Library, clip: limbseek.Clip) -> ListedClip:
    motion = library.motion(clip)
    phrases = library.describe(clip) if motion.joints else []
    start, end = highlight(motion, phrases)
    hit = limbseek.Hit(clip.name, start, end, 1.0, label=clip.label, fields=clip.fields)
    (thumbnail,) = payloads.with_poses([hit], [motion.slice(start, end)])
    return ListedClip(clip.name, clip.duration, clip.label, main_phrases(phrases), thumbnail, clip.fields)


@router.get("/clips")
def clips(
    library: Served,
    cache: Cached,
    q: Text = "",
    folder: Text = "",
    where: Where = None,
    sort: Order = "added",
    offset: Offset = 0,
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
    poses: WithPoses = False,
) -> ClipPage:
    """The clips whose name or label has every word of `q`, that lie below `folder` and that meet `where`."""
    words = q.casefold().split()
    found = list(cache.clips.values())
    if words:
        texts = (f"{clip.name} {clip.label or ''}".casefold() for clip in found)
        found = [clip for clip, text in zip(found, texts) if all(word in text for word in words)]
    if folder:
        found = [clip for clip in found if cache.sources.get(clip.name, "").startswith(f"{folder}/")]
    if where:
        passing = clips_where(library, where)
        found = [clip for clip in found if clip.name in passing]
    page = _ordered(found, sort)[offset : offset + limit]
    if poses:
        return ClipPage(len(found), [_with_highlight(library, clip) for clip in page[:MOST_HITS]])
    return ClipPage(len(found), [ListedClip(clip.name, clip.duration, clip.label, fields=clip.fields) for clip in page])


@dataclass(frozen=True)
class Take:
    """A recording to draw, or its stretch from `start`. Times count from the recording's first frame."""

    name: str
    poses: Poses
    start: float
    duration: float
    source: str | None
    source_fps: float
    highlight: tuple[float, float] | None = None
    label: str | None = None
    fields: dict[str, str | int | float | bool] = field(default_factory=dict)


def _phrases(library: limbseek.Library, example: limbseek.Clip | limbseek.Motion) -> list[limbseek.Phrase]:
    return limbseek.describe(example) if isinstance(example, limbseek.Motion) else library.describe(example)


@router.get("/motion")
def motion(library: Served, cache: Cached, example: Example, start: Seconds = None, end: Seconds = None) -> Take:
    """A clip or an upload, ready to draw. A whole one comes with its most telling few seconds."""
    whole = frames_of(library, example)
    stretch = whole.slice(start, None if end is None or end >= whole.duration else end)
    first_frame = round((start or 0) * whole.fps) / whole.fps
    take = Take(example.name or "", poses_of(stretch), first_frame, example.duration, None, example.fps)
    if isinstance(example, limbseek.Clip):
        take = replace(take, source=cache.sources.get(example.name), label=example.label, fields=example.fields)
    if start is None and end is None:
        return replace(take, highlight=highlight(whole, _phrases(library, example) if whole.joints else []))
    return take


@router.get("/spans")
def spans(library: Served, span: Spans = None, poses: WithPoses = False) -> list[ShownHit]:
    """Named spans, in the form of hits."""
    return shown(library, as_hits(library, [span_named(library, text) for text in span or ()]), poses)


@dataclass(frozen=True)
class Told:
    """A stretch in seconds, and what happens in it."""

    start: float
    end: float
    text: str
    score: float


@router.get("/describe")
def describe(library: Served, example: Example) -> list[Told]:
    """A timeline of phrases for a clip or an upload."""
    return [Told(*phrase) for phrase in _phrases(library, example)]


@dataclass(frozen=True)
class Action:
    """A segment, in seconds. Those of one kind share a label."""

    start: float
    end: float
    label: str


@router.get("/segments")
def segments(library: Served, example: Example) -> list[Action]:
    """The actions of a clip or an upload."""
    return [Action(*piece) for piece in limbseek.segment(frames_of(library, example))]

"""Views of the whole library: its map and its duplicates."""

from dataclasses import dataclass

from fastapi import APIRouter

from limbseek.hierarchy.layout import BODY
from limbseek.hierarchy.parts import canonical_part
from limbseek.web.library_map import LibraryMap, map_of, tagged_points
from limbseek.web.payloads import ShownHit
from limbseek.web.routes.arguments import Cached, Offset, Served, Text, Top, Where, WithPoses, clips_where
from limbseek.web.routes.showing import as_hits, shown

router = APIRouter()


@router.get("/map")
def library_map(library: Served, cache: Cached, part: Text = "body", where: Where = None) -> LibraryMap:
    """Spans laid out by what a part does in them. Tagged spans come last. `where` leaves points out, and moves none."""
    chosen = canonical_part(part, BODY)
    plain = cache.once(("map", chosen), lambda: map_of(library, chosen))
    points = plain.points + tagged_points(library, chosen, plain.points, library.tags)
    if where:
        passing = clips_where(library, where)
        points = [point for point in points if point.clip in passing]
    return LibraryMap(points, plain.is_sample)


@dataclass(frozen=True)
class ShownDuplicate:
    """Two spans that are the same take, with their clips' files and whole lengths in seconds."""

    first: ShownHit
    second: ShownHit
    score: float
    mirrored: bool
    speed: float
    sources: list[str | None]
    durations: list[float]


@dataclass(frozen=True)
class DuplicatePage:
    """Some of the duplicates, and how many there are in all."""

    total: int
    pairs: list[ShownDuplicate]


@router.get("/duplicates")
def duplicates(
    library: Served, cache: Cached, offset: Offset = 0, limit: Top = 100, poses: WithPoses = False, near: bool = False
) -> DuplicatePage:
    """The takes that the library holds twice. With `near`, also noisy copies, and those at another speed."""
    found = cache.once(("duplicates", near), lambda: library.duplicates(near))
    pairs = []
    for pair in found[offset : offset + limit]:
        first, second = shown(library, as_hits(library, [pair.first, pair.second]), poses)
        sources = [cache.sources.get(hit.clip) for hit in (first, second)]
        durations = [cache.clips[hit.clip].duration for hit in (first, second)]
        pairs.append(ShownDuplicate(first, second, pair.score, pair.mirrored, pair.speed, sources, durations))
    return DuplicatePage(len(found), pairs)

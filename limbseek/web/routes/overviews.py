"""Views of the whole library: its map and its duplicates."""

from dataclasses import dataclass

from fastapi import APIRouter

from limbseek.hierarchy.layout import BODY
from limbseek.hierarchy.parts import canonical_part
from limbseek.web.library_map import LibraryMap, map_of, tagged_points
from limbseek.web.payloads import ShownHit
from limbseek.web.routes.arguments import Cached, Offset, Served, Text, Top, WithPoses
from limbseek.web.routes.showing import as_hits, shown

router = APIRouter()


@router.get("/map")
def library_map(library: Served, cache: Cached, part: Text = "body") -> LibraryMap:
    """Spans laid out by what a part does in them. Tagged spans come last."""
    chosen = canonical_part(part, BODY)
    plain = cache.once(("map", chosen), lambda: map_of(library, chosen))
    return LibraryMap(plain.points + tagged_points(library, chosen, plain.points, library.tags), plain.is_sample)


@dataclass(frozen=True)
class ShownDuplicate:
    """Two spans that are the same take."""

    first: ShownHit
    second: ShownHit
    score: float
    mirrored: bool


@dataclass(frozen=True)
class DuplicatePage:
    """Some of the duplicates, and how many there are in all."""

    total: int
    pairs: list[ShownDuplicate]


@router.get("/duplicates")
def duplicates(
    library: Served, cache: Cached, offset: Offset = 0, limit: Top = 100, poses: WithPoses = False
) -> DuplicatePage:
    """The takes that the library holds twice."""
    found = cache.once("duplicates", library.duplicates)
    pairs = []
    for pair in found[offset : offset + limit]:
        first, second = shown(library, as_hits(library, [pair.first, pair.second]), poses)
        pairs.append(ShownDuplicate(first, second, pair.score, pair.mirrored))
    return DuplicatePage(len(found), pairs)

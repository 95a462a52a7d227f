"""The pattern library."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Query
from pydantic import BaseModel

import limbseek
from limbseek.web.payloads import ShownHit
from limbseek.web.routes.arguments import Offset, Served, Text, Top, WithPoses
from limbseek.web.routes.bodies import change_of, documented, require_unchanged
from limbseek.web.routes.showing import shown

SHOWN_OF_A_FAMILY = 6

router = APIRouter()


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
    still: bool
    description: str
    name: str | None


def _fields(found: limbseek.Pattern | limbseek.PatternPhrase, example: ShownHit) -> dict[str, Any]:
    return vars(found) | {"example": example}


def _shown_patterns(library: limbseek.Library, found: Sequence[limbseek.Pattern], poses: bool) -> list[ShownPattern]:
    examples = shown(library, [pattern.example for pattern in found], poses)
    return [ShownPattern(**_fields(pattern, hit)) for pattern, hit in zip(found, examples)]


@router.get("/patterns")
def patterns(
    library: Served,
    part: Text = "body",
    family: int | None = None,
    number: Annotated[int | None, Query(description="Only this pattern.")] = None,
    offset: Offset = 0,
    top: Top = 24,
    poses: WithPoses = False,
) -> list[ShownPattern]:
    """A part's patterns, or those of one family, commonest first."""
    found = [pattern for pattern in library.patterns(part) if family in (None, pattern.family)]
    found = [pattern for pattern in found if number in (None, pattern.number)]
    return _shown_patterns(library, found[offset : offset + top], poses)


@dataclass(frozen=True)
class Family:
    """A group of like patterns: how many it has, how often they occur, and the commonest few.

    `name` is the `given_name` that a user gave it, or else its description.
    """

    part: str
    number: int
    name: str
    size: int
    count: int
    patterns: list[ShownPattern]
    given_name: str | None
    clips: int
    goes_with: tuple[limbseek.Association, ...]


@router.get("/families")
def families(
    library: Served,
    part: Text = "body",
    offset: Offset = 0,
    top: Annotated[int, Query(ge=1, le=16)] = 8,
    poses: WithPoses = False,
    number: Annotated[int | None, Query(description="Only this family.")] = None,
) -> list[Family]:
    """A part's patterns by family: movements before held poses, and then the commonest first."""
    found = library.patterns(part)
    wanted = [family for family in library.families(part) if number in (None, family.number)]
    listed = []
    for family in wanted[offset : offset + top]:
        members = [pattern for pattern in found if (pattern.part, pattern.family) == (family.part, family.number)]
        commonest = _shown_patterns(library, members[:SHOWN_OF_A_FAMILY], poses)
        name = family.name or family.description
        facts = (family.name, family.clips, family.goes_with)
        listed.append(Family(family.part, family.number, name, len(members), family.count, commonest, *facts))
    return listed


@dataclass(frozen=True)
class ShownPhrase:
    """A sequence of families that recurs, with its best example. `titles` says what each of its families is called."""

    part: str
    number: int
    families: tuple[int, ...]
    count: int
    duration: float
    example: ShownHit
    labels: dict[str, int]
    description: str
    clips: int
    performers: int | None
    lift: float | None
    period: float | None
    repeats: int | None
    titles: list[str]


@router.get("/phrases")
def phrases(
    library: Served, part: Text = "body", offset: Offset = 0, top: Top = 24, poses: WithPoses = False
) -> list[ShownPhrase]:
    """The sequences of a part's patterns that recur, the most telling first."""
    found = library.phrases(part)[offset : offset + top]
    examples = shown(library, [phrase.example for phrase in found], poses)
    titles = {(family.part, family.number): family.title for family in library.families(part)}
    return [
        ShownPhrase(**_fields(phrase, hit), titles=[titles[phrase.part, number] for number in phrase.families])
        for phrase, hit in zip(found, examples)
    ]


@dataclass(frozen=True)
class GraphNode:
    """A family, with a typical occurrence."""

    number: int
    title: str
    count: int
    example: ShownHit


@dataclass(frozen=True)
class GraphEdge:
    """How often one family comes directly after another, and its share of all that comes after that one."""

    before: int
    after: int
    count: int
    share: float


@dataclass(frozen=True)
class Graph:
    """The commonest families, of a `total`, and which of them follows which."""

    total: int
    nodes: list[GraphNode]
    edges: list[GraphEdge]


@router.get("/graph")
def graph(library: Served, part: Text = "body", top: Top = 12, poses: WithPoses = False) -> Graph:
    """Which of a part's commonest families follows which."""
    whole = library.pattern_graph(part)
    commonest = sorted(library.families(part), key=lambda family: -family.count)[:top]
    examples = shown(library, [family.example for family in commonest], poses)
    nodes = [GraphNode(family.number, family.title, family.count, hit) for family, hit in zip(commonest, examples)]
    among = whole.subgraph(family.number for family in commonest)
    edges = [
        GraphEdge(before, after, facts["count"], facts["share"]) for before, after, facts in among.edges(data=True)
    ]
    return Graph(len(whole), nodes, edges)


class Naming(BaseModel):
    """A pattern or a family, and its new name. With null, it has none. If `was` is given, it must be its name now."""

    part: str
    of: Literal["pattern", "family"]
    number: int
    name: str | None
    was: str | None = None


@router.post("/names", status_code=204, openapi_extra=documented(Naming))
def name(library: Served, asked: Annotated[Naming, Depends(change_of(Naming))]) -> None:
    """Name a pattern or a family. It needs `serve --edit`."""
    if "was" in asked.model_fields_set:
        listed = library.patterns(asked.part) if asked.of == "pattern" else library.families(asked.part)
        names = {one.number: one.name for one in listed}
        require_unchanged(f"The name of {asked.of} {asked.number}", names.get(asked.number), asked.was)
    give_name = library.name_pattern if asked.of == "pattern" else library.name_family
    give_name(asked.part, asked.number, asked.name)


@router.get("/occurrences")
def occurrences(
    library: Served,
    part: Text,
    number: int,
    of: Literal["pattern", "phrase"] = "pattern",
    offset: Offset = 0,
    top: Top = 24,
    poses: WithPoses = False,
) -> list[ShownHit]:
    """Where a pattern or a phrase occurs, the most typical first."""
    found = library.occurrences(part, number) if of == "pattern" else library.phrase_occurrences(part, number)
    return shown(library, found[offset : offset + top], poses)

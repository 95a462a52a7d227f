"""What can be measured in a recording, and how a hit differs from its example."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Response

import limbseek
from limbseek.analysis.comparison.overlay import overlay_of
from limbseek.analysis.records import Tabular
from limbseek.formats.writers.spreadsheet import csv_text
from limbseek.formats.writers.whole_files import safe_stem
from limbseek.hierarchy.tree import PATH
from limbseek.web.routes.arguments import Example, Kept, Served, Text, Weights, example_named, frames_of, span_named
from limbseek.web.routes.files import A_FILE, attachment
from limbseek.web.routes.showing import as_hits

router = APIRouter()

Kind = Literal["repetitions", "steps", "flaws"]


@dataclass(frozen=True)
class Table:
    """The rows that the command of the same name prints. Times are in seconds from the recording's first frame."""

    columns: list[str]
    rows: list[dict[str, Any]]


def _measurement(kind: Kind, parts: dict[str, float] | None) -> Callable[[limbseek.Motion], Tabular]:
    if kind == "repetitions":
        limbs = {part: weight for part, weight in (parts or {}).items() if part != PATH}
        return partial(limbseek.repetitions, parts=limbs or None)
    return limbseek.steps if kind == "steps" else limbseek.flaws


@router.get("/measure")
def measure(library: Served, example: Example, parts: Weights, kind: Kind = "repetitions") -> Table:
    """The repetitions, steps or flaws of a clip or an upload. `part` says what repeats."""
    measurement = _measurement(kind, parts)
    if isinstance(example, limbseek.Clip):
        rows = library.measure(measurement, limbseek.Span(example.name))
    else:
        rows = measurement(example).records()
    return Table(list(dict.fromkeys(column for row in rows for column in row)), rows)


@router.get("/measure.csv", response_class=Response, responses={200: A_FILE})
def measure_as_csv(library: Served, example: Example, parts: Weights, kind: Kind = "repetitions") -> Response:
    """The same table, as a file."""
    table = measure(library, example, parts, kind)
    name = f"{safe_stem(example.name or '') or 'clip'}_{kind}.csv"
    return attachment(name, csv_text(table.columns, table.rows).encode(errors="backslashreplace"))


@router.get("/compare")
def compare(
    library: Served,
    kept: Kept,
    parts: Weights,
    span: Text,
    reference: Annotated[str, Query(max_length=1000, description="CLIP@START-END, or upload:ID@START-END")],
    mirror: Annotated[bool, Query(description="Compare with the reference's mirror image.")] = False,
) -> dict[str, Any]:
    """A span and a reference, aligned and ready to draw over each other, with where and when they differ."""
    (hit,) = as_hits(library, [span_named(library, span)])
    example = frames_of(library, example_named(library, kept, reference))
    hits = limbseek.Hits([], library.motion, span, example, parts)
    return overlay_of(hits.compare(replace(hit, mirrored=mirror)))

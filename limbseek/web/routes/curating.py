"""Guessed and doubted labels, and changes to clips' labels and fields."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import APIRouter, Depends
from pydantic import BaseModel

import limbseek
from limbseek.web.clip_cache import ClipCache
from limbseek.web.routes.arguments import Cached, Served, Weights, clip_named
from limbseek.web.routes.bodies import change_of, documented, require_unchanged

# The fields that record a review, so that it need not be made twice. Nothing learns from a field.
REJECTED_GUESS = "rejected_guess"
CONFIRMED_LABEL = "confirmed_label"

router = APIRouter()


@dataclass(frozen=True)
class Proposal:
    """A label that a clip likely should have, the one that it was `given`, and the clips that it is `like`."""

    clip: str
    label: str
    score: float
    given: str | None
    like: tuple[str, ...]


@dataclass(frozen=True)
class Proposals:
    """The surest first. `are_kept` says that they are what `classify --keep` stored."""

    proposals: list[Proposal]
    are_kept: bool = False


def _surest_first(guesses: list[limbseek.Guess]) -> list[Proposal]:
    found = [Proposal(one.clip, one.label, one.score, one.given, one.like) for one in guesses if one.label]
    return sorted(found, key=lambda proposal: -proposal.score)


def _says(cache: ClipCache, clip: str, field: str, label: str | None) -> bool:
    return cache.clips[clip].fields.get(field) == label


@router.get("/guesses")
def guesses(library: Served, cache: Cached, parts: Weights) -> Proposals:
    """Labels for the clips that have none: the kept guesses, or with none of those or with `part`, new ones.

    A guess that is the clip's field `rejected_guess` is left out.
    """
    kept = [] if parts else library.guesses
    found = kept or cache.once(("guesses", str(parts)), lambda: library.classify(parts, spans=False))
    unseen = [one for one in found if not _says(cache, one.clip, REJECTED_GUESS, one.label)]
    return Proposals(_surest_first(unseen), are_kept=bool(kept))


@router.get("/doubts")
def doubts(library: Served, cache: Cached, parts: Weights) -> Proposals:
    """The labels that look wrong, as `audit` finds them. One that is the clip's field `confirmed_label` is left out."""
    found = cache.once(("doubts", str(parts)), lambda: library.audit(parts))
    return Proposals(_surest_first([one for one in found if not _says(cache, one.clip, CONFIRMED_LABEL, one.given)]))


class Labels(BaseModel):
    """New labels by clip. A null takes one away. Nothing changes unless the clips still have the labels in `was`."""

    labels: dict[str, str | None]
    was: dict[str, str | None] = {}


@router.post("/labels", status_code=204, openapi_extra=documented(Labels))
def set_labels(library: Served, asked: Annotated[Labels, Depends(change_of(Labels))]) -> None:
    """Label clips. It needs `serve --edit`."""
    for name, label in asked.was.items():
        require_unchanged(f"The label of {name}", clip_named(library, name).label, label)
    library.set_labels({clip_named(library, name).name: label for name, label in asked.labels.items()})


FieldsByClip = dict[str, dict[str, bool | int | float | str | None]]


class Fields(BaseModel):
    """The fields to set, by clip. A null takes one away, and the others stay. `was` is as for labels."""

    fields: FieldsByClip
    was: FieldsByClip = {}


@router.post("/fields", status_code=204, openapi_extra=documented(Fields))
def set_fields(library: Served, asked: Annotated[Fields, Depends(change_of(Fields))]) -> None:
    """Set clips' fields. It needs `serve --edit`."""
    for name, fields in asked.was.items():
        stored = {field.casefold(): value for field, value in clip_named(library, name).fields.items()}
        for field, value in fields.items():
            require_unchanged(f"The field {field} of {name}", stored.get(field.casefold()), value)
    library.set_fields({clip_named(library, name).name: fields for name, fields in asked.fields.items()})

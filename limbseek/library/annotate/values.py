"""Labels and fields as users give them in Python, checked and made storable."""

from __future__ import annotations

import datetime
import math
from collections.abc import Mapping
from numbers import Integral, Real

import numpy as np

from limbseek.errors import LibraryError
from limbseek.formats.labels.facts import Fields, FieldValue, clip_key
from limbseek.library.storage.catalogue import Catalogue, storable

LONGEST_FIELD_NAME = 200


def label_text(clip: str, label: object) -> str:
    """A label that a user gave in Python. A class's number is a label too; a list is not."""
    if not isinstance(label, str | Real):
        raise LibraryError(
            f"{clip}: a label is one text, not a {type(label).__name__}. To give a clip several, use Library.tag."
        )
    return str(label)


def _field_value(value: object, where: str) -> FieldValue | None:
    """None for what marks a missing value: None itself, empty text and NaN."""
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real) and not math.isinf(value):
        return None if math.isnan(value) else float(value)
    if isinstance(value, datetime.date):
        return value.isoformat()
    if value is None or isinstance(value, str):
        return storable(value) if value else None
    raise LibraryError(
        f"{where}: a field holds one text, finite number or date, not {type(value).__name__} {value!r:.40}"
    )


def checked_fields(clip: str, fields: object) -> dict[str, FieldValue | None]:
    """The fields that a user gave for a clip."""
    if not isinstance(fields, Mapping):
        raise LibraryError(f"{clip}: give its fields as {{name: value}}, not as a {type(fields).__name__}")
    checked = {}
    for name, value in fields.items():
        if not isinstance(name, str) or not 0 < len(name.strip()) <= LONGEST_FIELD_NAME:
            raise LibraryError(
                f"{clip}: a field's name is text of 1 to {LONGEST_FIELD_NAME} characters, not {name!r:.40}"
            )
        checked[clip_key(name).strip()] = _field_value(value, f"{clip}: {name}")
    return checked


def spelled_as_stored(name: str, stored: Fields) -> str:
    """`Subject` and `subject` are one field, under the spelling that the clip has."""
    return next((own for own in stored if own.casefold() == name.casefold()), name)


def set_fields(catalogue: Catalogue, clip: str, fields: Mapping[str, FieldValue | None]) -> None:
    """Set some of a clip's fields. None takes one away."""
    stored = catalogue.fields(clip).get(clip, {})
    catalogue.set_fields(clip, {spelled_as_stored(name, stored): value for name, value in fields.items()})

"""What a label table says."""

from __future__ import annotations

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

AUTOMATIC_TABLE = "clips.tsv"
# Marks a column as a field, where its name alone would mean something else.
FIELD_PREFIX = "field:"

FieldValue = str | int | float | bool
Fields = dict[str, FieldValue]


class TableTag(NamedTuple):
    """A tag on a span, and the place in the table that gives it. Times are in seconds, unless `in_frames`."""

    name: str
    start: float | None
    end: float | None
    where: str
    in_frames: bool = False


@dataclass(frozen=True)
class ClipFacts:
    """What a table says of one clip.

    Attributes:
        label: Empty if its cell is, and None if the table gives no label to the whole clip.
        fps: The rate of its file.
        tags: Those of its spans.
        fields: The text of its other cells by heading, empty ones included.
    """

    label: str | None = None
    fps: float | None = None
    tags: tuple[TableTag, ...] = ()
    fields: Mapping[str, str] = field(default_factory=dict)

    def before(self, other: ClipFacts) -> ClipFacts:
        """These facts, with those of `other` wherever they say nothing. The tags of both are kept."""
        label = other.label if self.label is None else self.label or other.label or ""
        fields = {name: self.fields.get(name) or other.fields.get(name, "") for name in (*self.fields, *other.fields)}
        return ClipFacts(label, self.fps or other.fps, self.tags + other.tags, fields)


class RowKey(NamedTuple):
    """How a table names a clip: by a `clip_key`, and perhaps by its file as `list` gives it."""

    name: str
    source: str | None = None


@dataclass(frozen=True, eq=False)
class LabelTable:
    """A whole table: its name in messages, its facts, and notes on whatever was guessed or left out."""

    where: str
    rows: Mapping[RowKey, ClipFacts]
    notes: tuple[str, ...] = ()


def clip_key(name: str) -> str:
    """A name in the form in which it is looked up: macOS spells accents in file names in a way of its own."""
    return unicodedata.normalize("NFC", name)


def field_value(cell: str) -> FieldValue:
    """A cell as a number, if that number is written just so. `007` and `1.10` stay text."""
    for kind in (int, float):
        try:
            if repr(number := kind(cell)) == cell and cell[-1].isdigit():
                return number
        except ValueError:
            continue
    return cell

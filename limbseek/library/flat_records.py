"""Hits and clips as rows of a table, with a column for each field."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from limbseek.formats.labels.headings import field_heading

# The columns of our own tables. A field of one of these names is written as `field:NAME`.
_HIT_COLUMNS = ("clip", "start", "end", "score", "label", "mirrored", "copy", "why")
_OWN_COLUMNS = ("#", *_HIT_COLUMNS, "file", "file_start", "file_end", "skeleton")


def field_columns(records: Sequence[Mapping[str, Any]]) -> dict[str, str]:
    """The heading of each field that any of the records has, by its name."""
    names = dict.fromkeys(name for record in records for name in record.get("fields", ()))
    taken = {*_OWN_COLUMNS, *(column for record in records for column in (*record, *record.get("part_scores", ())))}
    return {name: field_heading(name, taken) for name in names}


def flat_records(records: Sequence[Mapping[str, Any]]) -> list[dict[str, object]]:
    """Spread each record's `part_scores` and `fields` over columns, with None where it lacks one."""
    parts = dict.fromkeys(part for record in records for part in record.get("part_scores", ()))
    headings = field_columns(records)
    flat = []
    for record in records:
        own = {name: value for name, value in record.items() if name not in ("part_scores", "fields")}
        fields = {heading: record.get("fields", {}).get(name) for name, heading in headings.items()}
        flat.append(own | parts | record.get("part_scores", {}) | fields)
    return flat

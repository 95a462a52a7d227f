"""The queries on what cannot be rebuilt: settings, labels, tags and fields."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from limbseek.formats.labels.facts import Fields, FieldValue
from limbseek.library.storage.catalogue.rows import SetAsideRow, TagRow, storable
from limbseek.library.storage.catalogue.schema import FIELDS_SINCE, TAGS_SINCE

# A tag keeps its times when its clip gets shorter. It is shown as far as the clip goes.
_SHOWN_END = "min(end_seconds, (SELECT duration FROM clips WHERE clips.name = clip))"


class Annotations:
    """The tables of what users have said, within one transaction."""

    def __init__(self, connection: sqlite3.Connection, folder: Path) -> None:
        self.folder = folder
        self.connection = connection
        self._execute = connection.execute
        self._execute_many = connection.executemany

    def get(self, key: str, default: Any = None) -> Any:
        """A setting of the library, or `default` if it was never set."""
        row = self._execute("SELECT value FROM meta WHERE key = ?", [key]).fetchone()
        return default if row is None else json.loads(row[0])

    def set(self, key: str, value: Any) -> None:
        """Store a setting, as JSON."""
        self._execute("INSERT OR REPLACE INTO meta VALUES (?, ?)", [key, json.dumps(value)])

    @cached_property
    def _version(self) -> int:
        return int(self.get("format_version"))

    def set_label(self, name: str, label: str | None) -> None:
        """Label a clip, or clear its label with None."""
        text = None if label is None else storable(label)
        self._execute("UPDATE clips SET label = ? WHERE name = ?", [text, name])

    def delete_annotations(self, clip: str) -> None:
        """Remove a clip's tags and fields."""
        for table in ("tags", "fields", "listed"):
            self._execute(f"DELETE FROM {table} WHERE clip = ?", [clip])

    def annotated_clips(self) -> list[str]:
        """The names that tags and fields refer to."""
        tables = [table for table, since in (("tags", TAGS_SINCE), ("fields", FIELDS_SINCE)) if self._version >= since]
        return [name for table in tables for (name,) in self._execute(f"SELECT DISTINCT clip FROM {table}")]

    # Tags

    def _select_tags(self, end: str, condition: str, clip: str | None) -> list[TagRow]:
        if self._version < TAGS_SINCE:
            return []
        of_clip, values = ("1", []) if clip is None else ("clip = ?", [clip])
        rows = self._execute(
            f"""SELECT tags.name, clip, start_seconds, {end} FROM tags JOIN clips ON clips.name = clip
            WHERE {condition} AND {of_clip} ORDER BY tags.name, clips.rowid, start_seconds, end_seconds""",
            values,
        )
        return list(map(TagRow._make, dict.fromkeys(rows)))

    def tags(self, clip: str | None = None) -> list[TagRow]:
        """The tags of one clip or of all, as far as each clip goes: by name, then by clip, then by time."""
        return self._select_tags("min(end_seconds, duration)", "start_seconds < duration", clip)

    def whole_tags(self, clip: str | None = None) -> list[TagRow]:
        """As `tags`, but with the times that they were given, and with those that start past the end."""
        return self._select_tags("end_seconds", "1", clip)

    def tags_past_the_end(self, clip: str | None = None) -> list[TagRow]:
        """Those of `whole_tags` that `tags` cuts short or leaves out."""
        return self._select_tags("end_seconds", "end_seconds > duration", clip)

    def insert_tags(self, rows: Iterable[TagRow]) -> None:
        """Store tags. One that is there already stays as it is."""
        self._execute_many("INSERT OR IGNORE INTO tags VALUES (?, ?, ?, ?)", rows)

    def delete_tags(self, rows: Iterable[TagRow]) -> None:
        """Remove these tags, given as `tags` or `whole_tags` gives them."""
        self._execute_many(
            f"DELETE FROM tags WHERE (name, clip, start_seconds) = (?, ?, ?) AND ? IN (end_seconds, {_SHOWN_END})", rows
        )

    # Fields

    def fields(self, clip: str | None = None) -> dict[str, Fields]:
        """The fields of one clip or of all, by clip. A clip with none is left out."""
        if self._version < FIELDS_SINCE:
            return {}
        condition, values = ("1", []) if clip is None else ("clip = ?", [clip])
        by_clip: dict[str, Fields] = {}
        parsed: dict[str, FieldValue] = {}  # few values are distinct
        for owner, name, text in self._execute(f"SELECT * FROM fields WHERE {condition} ORDER BY rowid", values):
            if text not in parsed:
                parsed[text] = json.loads(text)
            by_clip.setdefault(owner, {})[name] = parsed[text]
        return by_clip

    def set_fields(self, clip: str, values: Mapping[str, FieldValue | None]) -> None:
        """Set some of a clip's fields. None takes one away."""
        for name, value in values.items():
            if value is None:
                self._execute("DELETE FROM fields WHERE (clip, name) = (?, ?)", [clip, storable(name)])
            else:
                self._execute(
                    "INSERT INTO fields VALUES (?, ?, ?) ON CONFLICT (clip, name) DO UPDATE SET value = excluded.value",
                    [clip, storable(name), json.dumps(value)],
                )

    # What the tables beside a clip's file have said of it

    def listed(self, clip: str) -> dict[str, Any] | None:
        """What `set_listed` stored. None for a clip from a format that kept no such record."""
        row = self._execute("SELECT facts FROM listed WHERE clip = ?", [clip]).fetchone()
        if row is None:
            return {}
        return None if row[0] is None else dict(json.loads(row[0]))

    def set_listed(self, clip: str, facts: Mapping[str, Any]) -> None:
        """Record what has been taken from those tables, so that it is not taken twice."""
        self._execute("INSERT OR REPLACE INTO listed VALUES (?, ?)", [clip, json.dumps(facts)])

    # Takes that have vanished from their files

    def set_aside_rows(self) -> dict[int, SetAsideRow]:
        """What is kept for such takes, by a number that grows."""
        if self._version < FIELDS_SINCE:
            return {}
        rows = self._execute("SELECT number, record FROM set_aside ORDER BY number")
        return {number: SetAsideRow(**json.loads(record)) for number, record in rows}

    def put_aside(self, row: SetAsideRow) -> None:
        """Keep what was said of a take until it is back."""
        self._execute("INSERT INTO set_aside VALUES (NULL, ?)", [json.dumps(row._asdict())])

    def delete_set_aside(self, number: int) -> None:
        """Drop one of `set_aside_rows`."""
        self._execute("DELETE FROM set_aside WHERE number = ?", [number])

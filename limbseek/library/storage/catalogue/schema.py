"""The catalogue's tables, as the statements that lead from each format to the next.

A new library runs them all, so it is the same as a migrated one. A released format's statements never change.
"""

from __future__ import annotations

_CLIP_COLUMNS = """
    label TEXT, source TEXT, take TEXT, takes INTEGER NOT NULL, fingerprint TEXT,
    duration REAL NOT NULL, source_fps REAL NOT NULL, fps REAL NOT NULL,
    joints TEXT NOT NULL, channels INTEGER NOT NULL,
    file TEXT NOT NULL, start INTEGER NOT NULL, frames INTEGER NOT NULL, crc INTEGER NOT NULL,
    shard INTEGER, slot INTEGER
"""
_FORMAT_1 = (
    "CREATE TABLE meta (key TEXT PRIMARY KEY, value TEXT NOT NULL)",
    "CREATE TABLE files (name TEXT PRIMARY KEY, size INTEGER NOT NULL, sha256 TEXT NOT NULL)",
    """CREATE TABLE shards (
        number INTEGER PRIMARY KEY AUTOINCREMENT, file TEXT NOT NULL, slots INTEGER NOT NULL, seconds REAL NOT NULL
    )""",
    "CREATE TABLE vacated (shard INTEGER NOT NULL, slot INTEGER NOT NULL, seconds REAL NOT NULL)",
    f"CREATE TABLE clips (name TEXT PRIMARY KEY, {_CLIP_COLUMNS})",
    f"CREATE TABLE staged (name TEXT, {_CLIP_COLUMNS})",
    "CREATE INDEX clips_by_source ON clips (source)",
    "CREATE INDEX clips_by_place ON clips (shard, slot)",
    "CREATE INDEX clips_by_file ON clips (file)",
    "CREATE INDEX staged_by_source ON staged (source)",
    """INSERT INTO meta VALUES ('format_version', '1'), ('state', '""')""",
)
_FORMAT_2 = (
    "ALTER TABLE clips ADD COLUMN options TEXT",
    "ALTER TABLE staged ADD COLUMN options TEXT",
    """CREATE TABLE tags (
        name TEXT NOT NULL, clip TEXT NOT NULL, start_seconds REAL NOT NULL, end_seconds REAL NOT NULL,
        PRIMARY KEY (clip, name, start_seconds, end_seconds)
    )""",
    "UPDATE meta SET value = '2' WHERE key = 'format_version'",
)
_FORMAT_3 = (
    "CREATE TABLE fields (clip TEXT NOT NULL, name TEXT NOT NULL, value TEXT NOT NULL, PRIMARY KEY (clip, name))",
    "CREATE TABLE listed (clip TEXT PRIMARY KEY, facts TEXT)",
    "INSERT INTO listed SELECT name, NULL FROM clips WHERE source IS NOT NULL",
    "CREATE TABLE set_aside (number INTEGER PRIMARY KEY, record TEXT NOT NULL)",
    "UPDATE meta SET value = '3' WHERE key = 'format_version'",
)
_FORMAT_4 = (
    "ALTER TABLE clips ADD COLUMN packed_words INTEGER",
    "ALTER TABLE staged ADD COLUMN packed_words INTEGER",
    "UPDATE meta SET value = '4' WHERE key = 'format_version'",
)
_STEPS = (_FORMAT_1, _FORMAT_2, _FORMAT_3, _FORMAT_4)

FORMAT_VERSION = len(_STEPS)
TAGS_SINCE = 2
FIELDS_SINCE = 3


def statements_after(version: int, up_to: int = FORMAT_VERSION) -> list[str]:
    """What turns a catalogue of that format into the current one, or an earlier. Format 0 is an empty file."""
    return [statement for step in _STEPS[version:up_to] for statement in step]

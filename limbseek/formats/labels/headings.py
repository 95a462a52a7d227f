"""What each column of a label table means."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from limbseek.errors import FormatError
from limbseek.formats.labels.facts import FIELD_PREFIX

# The headings of each column, the likeliest first.
_HEADINGS = {
    "clip": ("clip", "name", "file", "trial", "filename", "file name", "clip name"),
    "label": ("label", "description"),
    "tag": ("tag",),
    "tags": ("tags",),
    "fps": ("fps",),
    "source": ("source",),
}
# In a table with times and no label or tag, one of these names the spans.
_SPAN_NAMES = ("action", "activity", "annotation", "event", "class", "behavior", "behaviour", "labels")
_TIME_WORDS = {
    "start": ("start", "begin"),
    "end": ("end", "stop", "finish"),
    "duration": ("duration", "dur", "length"),
}
# These words have other meanings too, so they are times only as a pair.
_TIME_PAIRS = (("onset", "offset"), ("onset", "duration"), ("from", "to"), ("in", "out"), ("first", "last"))
FRAMES = "frames"
SECONDS_IN = {"seconds": 1.0, "milliseconds": 1e-3, "minutes": 60.0, FRAMES: 1.0}
_UNIT_WORDS = {
    "seconds": ("s", "sec", "secs", "second", "seconds"),
    "milliseconds": ("ms", "msec", "millis", "millisecond", "milliseconds"),
    "minutes": ("min", "mins", "minute", "minutes"),
    FRAMES: ("f", "frame", "frames", "sample", "samples"),
}
_UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words}
_FILLERS = {"time", "t", "timestamp", "at"}
_RUN_TOGETHER = re.compile(r"^(t?)(start|begin|end|stop)(time|frame|ms|sec)?$")
# As in `start (mm:ss)`, or ELAN's `Begin Time - ss.msec`.
_CLOCK_FORM = re.compile(r"\b(h+:)?(m+:s+(\.\w+)?|ss\.\w+)\b", re.IGNORECASE)
_BRACKETED = re.compile(r"\s*[(\[](.*)[)\]]$")


class TimeColumn(NamedTuple):
    """A column of times. `unit` is None if its heading states none."""

    place: int
    unit: str | None


@dataclass
class Columns:
    """The places of a table's columns: the named ones and the times by their role, and the fields by their name."""

    header: Sequence[str]
    named: dict[str, int]
    times: dict[str, TimeColumn] = field(default_factory=dict)
    fields: dict[str, int] = field(default_factory=dict)
    unused: dict[int, str] = field(default_factory=dict)  # with the reason


def _words(heading: str) -> list[str]:
    heading = _CLOCK_FORM.sub("", heading)
    words = re.findall(r"[^\W_]+|%", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower())
    return [piece for word in words for piece in _RUN_TOGETHER.sub(r"\1 \2 \3", word).split()]


def _time_word(heading: str) -> tuple[str, str | None] | None:
    """The one word of a heading that is no unit, and the unit: `Start Time (ms)` gives start and milliseconds."""
    words = [word for word in _words(heading) if word not in _FILLERS]
    units = [_UNITS[word] for word in words if word in _UNITS]
    others = [word for word in words if word not in _UNITS]
    if units and others[1:] == ["in"]:
        others.pop()
    if len(others) != 1 or len(units) > 1 or heading.startswith(FIELD_PREFIX):
        return None
    return others[0], next(iter(units), None)


def named_columns(header: Sequence[str]) -> dict[str, int]:
    """The place of each column that `_HEADINGS` has."""
    headings = [" ".join(cell.lower().replace("_", " ").split()) for cell in header]
    columns = {}
    for column, known in _HEADINGS.items():
        if present := [heading for heading in known if heading in headings]:
            columns[column] = headings.index(present[0])
    return columns


def _time_candidates(header: Sequence[str], where: str) -> dict[str, list[TimeColumn]]:
    by_word: dict[str, list[TimeColumn]] = {}
    for place, heading in enumerate(header):
        if found := _time_word(heading):
            by_word.setdefault(found[0], []).append(TimeColumn(place, found[1]))
        elif (found := _time_word(_BRACKETED.sub("", heading))) and found[0] in _TIME_WORDS["start"] + _TIME_WORDS[
            "end"
        ]:
            raise FormatError(f"{where}: the unit of {heading!r} is unknown. Use s, ms, min or frames.")
    by_role = {role: [one for word in words for one in by_word.get(word, [])] for role, words in _TIME_WORDS.items()}
    for first, second in _TIME_PAIRS:
        if not by_role["start"] and first in by_word and second in by_word:
            by_role["start"] = by_word[first]
            by_role[second if second in by_role else "end"] = by_word[second]
    return by_role


def _choose_times(columns: Columns, where: str) -> None:
    for role, candidates in _time_candidates(columns.header, where).items():
        # A time needs no rate, so it goes before a count of frames.
        candidates.sort(key=lambda column: column.unit == FRAMES)
        if role == "duration" and ("start" not in columns.times or "end" in columns.times):
            spare = [column for column in candidates if "length" not in _words(columns.header[column.place])]
            reason = "a duration counts only beside a start and no end"
            columns.unused |= {column.place: reason for column in spare}
        elif candidates:
            columns.times[role] = candidates[0]
            columns.unused |= {column.place: f"another column gives the {role}" for column in candidates[1:]}
    units = {column.unit or "seconds" for column in columns.times.values()}
    is_unstated = any(column.unit is None for column in columns.times.values())
    if len(units) > 1 and (is_unstated or FRAMES in units):
        one, other = (repr(columns.header[column.place]) for column in columns.times.values())
        raise FormatError(f"{where}: {one} and {other} may be in different units. State the same one in both.")


def columns_of(header: Sequence[str], where: str) -> Columns:
    """Give every column of a header its role.

    Raises:
        FormatError: The times' units are unknown or at odds, or nothing names the spans that they give.
    """
    columns = Columns(header, named_columns(header))
    _choose_times(columns, where)
    headings = [cell.lower() for cell in header]
    if columns.times and not {"label", "tag", "tags"} & set(columns.named):
        if names := [name for name in _SPAN_NAMES if name in headings]:
            columns.named["tag"] = headings.index(names[0])
        else:
            columns.unused |= {
                time.place: "no column 'tag' or 'label' names its spans" for time in columns.times.values()
            }
            columns.times = {}
    taken = {*columns.named.values(), *(time.place for time in columns.times.values()), *columns.unused}
    for place, heading in enumerate(header):
        name = heading.removeprefix(FIELD_PREFIX).strip()
        if place in taken:
            continue
        if not name:
            columns.unused[place] = "it has no heading"
        elif name.casefold() in map(str.casefold, columns.fields):
            columns.unused[place] = "an earlier column has the same heading"
        elif columns.times and "score" in headings and not heading.startswith(FIELD_PREFIX):
            columns.unused[place] = "in a table of scored spans it need not be true of the whole clip"
        else:
            columns.fields[name] = place
    return columns


def field_heading(name: str, others: Collection[str]) -> str:
    """The heading under which a field comes back as one, in a table that also has the columns `others`."""
    role = next(iter(named_columns([name])), None)
    is_named = role is not None and (role not in ("clip", "label") or name.lower() in ("clip", "name", "label"))
    time = _time_word(_BRACKETED.sub("", name))
    is_time = time is not None and any(time[0] in words for words in (*_TIME_WORDS.values(), *_TIME_PAIRS))
    return FIELD_PREFIX + name if is_named or is_time or name in others or name.startswith(FIELD_PREFIX) else name

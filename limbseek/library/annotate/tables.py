"""Giving stored clips what label tables say of them."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from limbseek.formats.labels.facts import ClipFacts, LabelTable, TableTag, clip_key, field_value
from limbseek.library.annotate.matching import Assignment, Candidate, assign
from limbseek.library.annotate.tags import add_tags, tag_name
from limbseek.library.annotate.values import spelled_as_stored
from limbseek.library.read.lookup import StoredSpan, clip_row, span_in
from limbseek.library.records import LabelReport
from limbseek.library.storage.catalogue import Catalogue, ClipRow, storable


def _span_of(row: ClipRow, tag: TableTag) -> StoredSpan:
    per_second = row.source_fps if tag.in_frames else 1
    start, end = (None if time is None else time / per_second for time in (tag.start, tag.end))
    return span_in(row, start, end, f"{tag.where}: {row.name}")


def apply_facts(catalogue: Catalogue, row: ClipRow, facts: ClipFacts, clears: bool, report: LabelReport) -> None:
    """Give a clip a table's facts. With `clears`, an empty cell takes a label or a field away."""
    report.tagged += add_tags(catalogue, [(tag_name(tag.name), _span_of(row, tag)) for tag in facts.tags])
    # A table's cells are trimmed, which is no change.
    if facts.label and storable(facts.label) not in (row.label, clip_key(row.label or "").strip()):
        catalogue.set_label(row.name, facts.label)
        report.labelled.append(row.name)
    elif facts.label == "" and clears and row.label:
        catalogue.set_label(row.name, None)
        report.cleared.append(row.name)
    if not facts.fields:
        return
    stored = catalogue.fields(row.name).get(row.name, {})
    changes = {}
    for heading, cell in facts.fields.items():
        name = spelled_as_stored(heading, stored)
        if cell != clip_key(str(stored.get(name, ""))).strip() and (cell or clears):
            changes[name] = field_value(cell) if cell else None
    catalogue.set_fields(row.name, changes)
    for name in changes:
        report.fields[name] = report.fields.get(name, 0) + 1


def assign_stored(catalogue: Catalogue, table: LabelTable, new: Collection[str], near: Sequence[ClipRow]) -> Assignment:
    """Match a table with a library, in which the clips `new` have only just got their names.

    The clips `near`, and those that the rows name, are tried first, so that a small table costs little in any library.
    """
    rows = list(near)
    for key in table.rows:
        rows += filter(None, [catalogue.clip(key.name)])
        rows += catalogue.clips_from_source(storable(key.source)) if key.source else []

    def among(clips: Sequence[ClipRow]) -> Assignment:
        return assign(table, map(Candidate.of, clips), {row.name for row in clips}.difference(new))

    assignment = among(rows)
    return among(catalogue.clips()) if assignment.unknown else assignment


def apply_table(catalogue: Catalogue, table: LabelTable) -> LabelReport:
    """Give stored clips a table's labels, tags and fields. An empty cell takes one away."""
    clips = {row.name: row for row in catalogue.clips()}
    assignment = assign(table, map(Candidate.of, clips.values()), clips)
    report = LabelReport(unknown=[key.name for key in assignment.unknown], notes=[*table.notes, *assignment.notes])
    for name, facts in assignment.facts.items():
        apply_facts(catalogue, clips[name], facts, True, report)
    if any(
        facts.fps and abs(facts.fps / clips[name].source_fps - 1) > 1e-3 for name, facts in assignment.facts.items()
    ):
        report.notes.append(f"{table.where}: the column 'fps' is not used: only `add --labels` changes a clip's rate")
    return report


def _tag_key(tag: TableTag) -> tuple[Any, ...]:
    return tag.name, tag.start, tag.end, tag.in_frames


def take_news(catalogue: Catalogue, name: str, listed: ClipFacts, is_newest: bool) -> ClipFacts:
    """What the tables beside a clip's file say that they have not said before, so that a user's later edits stay.

    Formats 1 and 2 did not record what those tables said. There a label and tags count as new only if `is_newest`: if
    the tables changed after the library last did.
    """
    if listed == ClipFacts(fps=listed.fps):
        return listed
    before = catalogue.listed(name)
    said = before or {}
    tags = dict.fromkeys(map(tuple, said.get("tags", [])))
    fields = said.get("fields", {})
    news = ClipFacts(
        label=None if listed.label == said.get("label") else listed.label,
        tags=tuple(tag for tag in listed.tags if _tag_key(tag) not in tags),
        fields={heading: cell for heading, cell in listed.fields.items() if cell and cell != fields.get(heading)},
    )
    tags |= dict.fromkeys(map(_tag_key, news.tags))
    record = {"label": listed.label or said.get("label"), "tags": list(tags), "fields": fields | dict(news.fields)}
    catalogue.set_listed(name, record)
    return replace(news, label=None, tags=()) if before is None and not is_newest else news


def would_change(catalogue: Catalogue, name: str, facts: ClipFacts) -> bool:
    """Whether a clip lacks the label, or a tag, that a table gives it."""
    has_label = not facts.label or facts.label == clip_row(catalogue, name).label
    return not has_label or not {tag.name for tag in facts.tags} <= {tag.name for tag in catalogue.tags(name)}

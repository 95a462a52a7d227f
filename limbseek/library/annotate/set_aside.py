"""Keeping what was said of motion that its file no longer has, until that is back."""

from __future__ import annotations

from limbseek.library.records import SetAside
from limbseek.library.storage.catalogue import Catalogue, ClipRow, SetAsideRow, TagRow


def put_aside(catalogue: Catalogue, row: ClipRow) -> bool:
    """Keep the label, tags and fields of a clip that is about to go. Returns whether it has any."""
    tags = [(tag.name, tag.start, tag.end) for tag in catalogue.whole_tags(row.name)]
    fields = catalogue.fields(row.name).get(row.name, {})
    if not (row.label or tags or fields):
        return False
    listed = catalogue.listed(row.name) or {}
    kept = SetAsideRow(row.name, row.source or "", row.take_name, row.motion_key, row.label, tags, fields, listed)
    catalogue.put_aside(kept)
    return True


class WaitingTakes:
    """What is set aside, for new clips to claim."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._rows = catalogue.set_aside_rows()

    def claim(self, row: ClipRow) -> SetAsideRow | None:
        """What was kept for the same motion, or else for the same take of the same file. It is then kept no longer."""

        def likeness(number: int) -> tuple[bool, bool, int]:
            kept = self._rows[number]
            return kept.motion_key == row.motion_key, (kept.source, kept.take) == (row.source, row.take_name), number

        has_motion, has_place, number = max(map(likeness, self._rows), default=(False, False, 0))
        if row.source is None or not (has_motion or has_place):
            return None
        self._catalogue.delete_set_aside(number)
        return self._rows.pop(number)


def give_back(catalogue: Catalogue, name: str, kept: SetAsideRow) -> None:
    """Put what was kept on the new clip of that name."""
    catalogue.set_label(name, kept.label)
    catalogue.insert_tags(TagRow(tag, name, start, end) for tag, start, end in kept.tags)
    catalogue.set_fields(name, kept.fields)
    catalogue.set_listed(name, kept.listed)


def all_set_aside(catalogue: Catalogue) -> list[SetAside]:
    """The tags past their clips' ends, then all that is kept for vanished takes."""
    found = [SetAside(tag.clip, tag=tag.name, start=tag.start, end=tag.end) for tag in catalogue.tags_past_the_end()]
    for kept in catalogue.set_aside_rows().values():
        if kept.label or kept.fields:
            found.append(SetAside(kept.clip, label=kept.label, fields=kept.fields))
        found += [SetAside(kept.clip, tag=name, start=start, end=end) for name, start, end in kept.tags]
    return found

"""What limbseek tells a user beside a result: a guess that it made, or something that it repaired."""

from __future__ import annotations

from enum import Enum


class NoteKind(Enum):
    """What a note is about, which decides where it is shown."""

    DETAIL = "detail"  # how a file was read; `inspect` shows it
    ASSUMED_RATE = "assumed_rate"  # true of many files at once, so `add` counts them
    WARNING = "warning"  # something was lost or may be wrong; always shown


class Note(str):
    """A message with a `kind`. It is a string, so it prints, compares and serialises as its text."""

    kind: NoteKind

    def __new__(cls, text: str, kind: NoteKind = NoteKind.DETAIL) -> Note:
        note = super().__new__(cls, text)
        note.kind = kind
        return note


def warning(text: str) -> Note:
    """A note that something was lost or may be wrong."""
    return Note(f"warning: {text}", NoteKind.WARNING)


def kind_of_note(note: str) -> NoteKind:
    """A plain string, such as one that a user put on a `Motion`, is a detail."""
    return note.kind if isinstance(note, Note) else NoteKind.DETAIL

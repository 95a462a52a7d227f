"""From a decoder's stretches to the pieces that a user sees."""

from __future__ import annotations

from typing import NamedTuple

# A repeating action runs on across an unnamed stretch up to this long.
PAUSE_SECONDS = 1.0
# An unnamed stretch shorter than this is only the seam between two actions.
SEAM_SECONDS = 0.3


class Piece(NamedTuple):
    """One stretch of a recognised stream, and the labelled clip that it matches.

    Attributes:
        start: Seconds from the start of the stream.
        end: Seconds; the next piece starts here.
        label: The clip's label, or None if nothing in the library matches.
        clip: The clip's name, or None if nothing matches.
        score: How well they match, from 0 to 1; 0 if nothing does.

    Example:
        >>> library = limbseek.Library.create("pieces.lib")
        >>> report = library.add("data/examples", {"jump_raise": "jump", "run_swing": "run"})
        >>> piece = library.recognize("data/examples/jump_raise.bvh")[0]
        >>> piece.start, piece.label, piece.clip
        (0.0, 'jump', 'jump_raise')
    """

    start: float
    end: float
    label: str | None
    clip: str | None
    score: float


class Joiner:
    """Joins the stretches of one repeating action, and those of nothing, and closes the seams between actions."""

    def __init__(self, seam_seconds: float) -> None:
        self._seam_seconds = seam_seconds
        self._named: Piece | None = None  # the latest named piece, while a later stretch may still change it
        self._runs_on = False  # whether that piece stopped within a repeating movement
        self._unnamed: Piece | None = None  # what has followed it

    def push(self, piece: Piece, runs_on: bool) -> list[Piece]:
        """Take the next stretch, and return the pieces that are now certain."""
        if piece.label is None:
            self._unnamed = piece._replace(start=(self._unnamed or piece).start)
            patience = PAUSE_SECONDS if self._runs_on else self._seam_seconds
            return self._release_named() if piece.end - self._unnamed.start > patience else []

        certain = []
        if self._named and self._runs_on and self._named.label == piece.label:
            better = piece if piece.score > self._named.score else self._named
            piece = better._replace(start=self._named.start, end=piece.end)
        else:
            if self._unnamed and self._is_seam(self._unnamed):
                piece = piece._replace(start=self._unnamed.start)
                self._unnamed = None
            certain = self._release_named() + ([self._unnamed] if self._unnamed else [])
        self._named = piece
        self._runs_on = runs_on
        self._unnamed = None
        return certain

    def settled(self) -> list[Piece]:
        """The latest named piece, if only the stream's end could still change it. Call it when that is not near."""
        return [] if self._runs_on else self._release_named()

    def finish(self) -> list[Piece]:
        """The pieces that are left."""
        if self._named and self._unnamed and self._is_seam(self._unnamed):
            return [self._named._replace(end=self._unnamed.end)]
        return [piece for piece in (self._named, self._unnamed) if piece]

    def _is_seam(self, unnamed: Piece) -> bool:
        return unnamed.end - unnamed.start <= self._seam_seconds

    def _release_named(self) -> list[Piece]:
        released = [self._named] if self._named else []
        self._named = None
        return released

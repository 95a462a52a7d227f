"""What the recogniser asks of a decoder."""

from __future__ import annotations

from typing import NamedTuple, Protocol

from limbseek.compute.types import Array

# In place of a template's number, for frames that match none.
NOTHING = -1


class Decoded(NamedTuple):
    """A stretch of the stream, and the template that it matches.

    Attributes:
        start: Its first frame of features.
        stop: The frame past its last.
        template: The template's number, or NOTHING.
        score: From 0 to 1; 0 for NOTHING.
        runs_on: Whether it stops within a repeating movement, so that more of the same is the same occurrence.
    """

    start: int
    stop: int
    template: int
    score: float
    runs_on: bool = False


class Decoder(Protocol):
    """Divides a stream among templates. Its stretches follow one another without gaps."""

    def push(self, features: Array) -> list[Decoded]:
        """Take the next (frames, columns), and return the stretches that no later frame can change."""

    def finish(self) -> list[Decoded]:
        """End the stream, and return the stretches that are left."""

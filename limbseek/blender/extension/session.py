"""What the panel remembers between clicks: the question, its votes and its hits."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from .capture import Capture


class Hit(NamedTuple):
    """A span of a clip, in seconds."""

    clip: str
    start: float
    end: float
    score: float
    mirrored: bool

    @property
    def span(self) -> str:
        """As the server takes it."""
        return f"{self.clip}@{self.start:.3f}-{self.end:.3f}"

    def overlaps(self, other: Hit) -> bool:
        """Whether the two share most of the shorter one. A span may shift a little from one ranking to the next."""
        shared = min(self.end, other.end) - max(self.start, other.start)
        return self.clip == other.clip and shared > min(self.end - self.start, other.end - other.start) / 2


class Vote(NamedTuple):
    """Yes or no for a hit."""

    hit: Hit
    is_yes: bool


class Question(NamedTuple):
    """A phrase, or else an armature's motion."""

    phrase: str = ""
    capture: Capture | None = None
    mirror: bool = False


@dataclass
class Session:
    """`question` changes only when its hits have come. `votes` changes at once, so that quick clicks add up."""

    question: Question | None = None
    votes: list[Vote] = field(default_factory=list)
    hits: list[Hit] = field(default_factory=list)
    status: str = ""
    has_failed: bool = False

    def say(self, status: str) -> None:
        """Set the panel's one line."""
        self.status = status
        self.has_failed = False

    def fail(self, cause: str) -> None:
        """Set the panel's one line, as a warning."""
        self.status = cause
        self.has_failed = True

    def clear(self) -> None:
        """Forget everything."""
        self.question = None
        self.votes = []
        self.hits = []
        self.say("")


def with_vote(votes: list[Vote], vote: Vote) -> list[Vote]:
    """A vote replaces an earlier one on the same stretch, and takes it back if it is the same."""
    others = [earlier for earlier in votes if not earlier.hit.overlaps(vote.hit)]
    is_repeated = any(earlier.hit.overlaps(vote.hit) and earlier.is_yes == vote.is_yes for earlier in votes)
    return others if is_repeated else [*others, vote]


session = Session()

"""What a library tells about its clips and about a change."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from limbseek.errors import LimbseekError

# Called with what is being done, how much of it is done, and how much there is.
Progress = Callable[[str, int, int], None]


def no_progress(stage: str, done: int, total: int) -> None:
    return None


@dataclass(frozen=True)
class Clip:
    """`source` is the file that it came from, or None for a `Motion`. `fps` is that source's rate."""

    name: str
    duration: float
    label: str | None
    source: str | None
    fps: float
    take: str | None = None


@dataclass
class AddReport:
    """Clip names by what happened to them; `skipped` and `failed` give the reason for each file."""

    added: list[str] = field(default_factory=list)
    replaced: list[str] = field(default_factory=list)
    unchanged: list[str] = field(default_factory=list)
    skipped: dict[str, str] = field(default_factory=dict)
    failed: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


class AddError(LimbseekError):
    """Some files of an `add` were bad. The good ones were added; `report` has both."""

    def __init__(self, report: AddReport) -> None:
        super().__init__(report)
        self.report = report

    def __str__(self) -> str:
        first, *others = self.report.failed.values()
        return first + (f" (and {len(others)} more; see this error's report.failed)" if others else "")


@dataclass(frozen=True)
class Problem:
    """A damaged file of a library, and the clips whose stored motion is affected. With none, only indexes are."""

    file: str
    cause: str
    clips: tuple[str, ...]

"""When a growing library learns again.

Learning costs about what all the clips cost. It is done only once the clips since the last time are a fixed share of
the library, so its cost for each added clip is bounded.
"""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum
from pathlib import Path

from limbseek.library.storage.catalogue import Catalogue, ClipRow
from limbseek.library.write.build_indexes import SAMPLE_SECONDS, novel_share

# The share of a library that new clips must be: while the model's sample can still grow, and after that.
SMALL_GROWTH = 0.1
LARGE_GROWTH = 0.5
# The same for clips that are unlike what was learned. Fewer would hardly be in a new sample either.
NOVEL_GROWTH = 0.02
# Encoding more stored values than this again takes minutes. It is about 30 hours of bodies.
MOST_UNASKED_VALUES = 200_000_000


class Verdict(Enum):
    """What to do about the model."""

    KEEP = "keep"
    LEARN = "learn"
    ASK = "ask"  # it needs to learn, but that takes too long to do unasked


def judge_growth(folder: Path, catalogue: Catalogue, new_rows: Sequence[ClipRow]) -> Verdict:
    """Count some clips that are not yet indexed, and decide."""
    if not new_rows:
        return Verdict.KEEP
    total = catalogue.total_seconds()
    seconds = sum(row.duration for row in new_rows)
    added = catalogue.get("added_seconds", 0.0) + seconds
    catalogue.set("added_seconds", added)
    is_sample_full = catalogue.get("fitted_seconds", 0.0) >= SAMPLE_SECONDS
    has_grown = added >= (LARGE_GROWTH if is_sample_full else SMALL_GROWTH) * total
    if has_grown and _is_affordable(catalogue, new_rows):
        return Verdict.LEARN
    novel = catalogue.get("novel_seconds", 0.0) + seconds * novel_share(folder, catalogue.get("model"), new_rows)
    catalogue.set("novel_seconds", novel)
    if novel < NOVEL_GROWTH * total:
        return Verdict.KEEP
    return Verdict.LEARN if _is_affordable(catalogue, new_rows) else Verdict.ASK


def _is_affordable(catalogue: Catalogue, new_rows: Sequence[ClipRow]) -> bool:
    """Whether encoding the old clips again is quick, or at most doubles this write's work."""
    new_values = sum(row.value_count for row in new_rows)
    return not catalogue.has_more_values_than(new_values + max(MOST_UNASKED_VALUES, new_values))


def note_learning(catalogue: Catalogue) -> None:
    """Start counting anew."""
    catalogue.set("fitted_seconds", catalogue.total_seconds())
    catalogue.set("added_seconds", 0.0)
    catalogue.set("novel_seconds", 0.0)
    catalogue.set("needs_reindex", False)

"""The libraries that the benchmarks search, and queries from clips that are not in them."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import NamedTuple

from augment import corpus_clips, hours_of, real_clips
from timing import seconds

from limbseek import Library, Motion

QUERIES = 24
# A large library is added in steps that fit in memory: nine shards' worth, then four at a time.
FIRST_HOURS = 107.9
STEP_HOURS = 47.9


class Sample(NamedTuple):
    """A library, named as `cmu` (7.5 real hours), `varied-100` (hours varied from those) or `copies-10`.

    The last is varied from some twenty minutes of clips, so that each has many near copies.
    """

    kind: str
    hours: float | None

    @classmethod
    def named(cls, name: str) -> Sample:
        kind, _, hours = name.partition("-")
        return cls(kind, float(hours) if hours else None)


@cache
def _clips(is_corpus: bool) -> tuple[list[Motion], list[Motion]]:
    return corpus_clips() if is_corpus else real_clips()


def queries_from(clips: list[Motion]) -> list[Motion]:
    return [
        clip.slice(clip.duration / 2 - 1, clip.duration / 2 + 1) for clip in clips[:: max(1, len(clips) // QUERIES)]
    ]


def queries_for(name: str) -> list[Motion]:
    return queries_from(_clips(Sample.named(name).kind != "copies")[1])


def hours_in(library: Library) -> float:
    return library._read(lambda snapshot: sum(row.seconds for row in snapshot.shard_rows.values()), None) / 3600


def library_named(folder: Path, name: str) -> Library:
    """It is made in `folder`, unless it is there already."""
    library = Library.create(folder / f"{name}.lib", exist_ok=True)
    if library._read(lambda snapshot: snapshot.shard_rows, None):
        return library
    kind, hours = Sample.named(name)
    sources = _clips(kind != "copies")[0]
    if hours is None:
        library.add(sources)
        return library
    spent = 0.0
    steps = 0
    while hours > 0:
        step = min(hours, STEP_HOURS if steps else FIRST_HOURS)
        motions = list(hours_of(sources, step, seed=steps))
        spent += seconds(lambda motions=motions: library.add(motions))
        hours -= step
        steps += 1
    print(f"{name}: adding took {spent:.1f} s", flush=True)
    return library

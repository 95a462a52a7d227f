"""What the server works out about a library's clips as a whole. It is kept until they change."""

from __future__ import annotations

import secrets
import threading
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile
from pathlib import PurePath
from typing import Any, TypeVar, cast

import limbseek

Result = TypeVar("Result")


def _new_mark() -> str:
    """Random, so that a server that starts again repeats none."""
    return secrets.token_hex(6)


class ClipCache:
    """One state of the clips. Threads may share it."""

    def __init__(self, clips: Mapping[str, limbseek.Clip]) -> None:
        self.clips = clips
        self.mark = _new_mark()
        self._results: dict[Hashable, Any] = {}
        self._working = threading.Lock()

    @cached_property
    def sources(self) -> dict[str, str]:
        """Each clip's file, from the folder that holds them all, so that a client learns no more of the disk."""
        paths = {name: PurePath(clip.source).parts for name, clip in self.clips.items() if clip.source}
        levels = zip(*(parts[:-1] for parts in paths.values()))
        shared = sum(1 for _ in takewhile(lambda names: len(set(names)) == 1, levels))
        return {name: "/".join(parts[max(shared, 1) :]) for name, parts in paths.items()}

    @cached_property
    def folders(self) -> dict[str, int]:
        """How many clips lie in or below each folder of `sources`."""
        return self.folders_of(self.sources)

    def folders_of(self, clips: Iterable[str]) -> dict[str, int]:
        """The same for some of the clips, by name."""
        counts: Counter[str] = Counter()
        for clip in clips:
            names = self.sources.get(clip, "").split("/")
            counts.update("/".join(names[:depth]) for depth in range(1, len(names)))
        return dict(sorted(counts.items()))

    def once(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        """The result of slow work, which is done one piece at a time however many clients ask."""
        if key not in self._results:
            with self._working:
                if key not in self._results:
                    self._results[key] = compute()
        return cast(Result, self._results[key])


@dataclass(frozen=True)
class Revision:
    """Marks to compare with earlier ones. `library` is new after any change, `clips` after one to clips or labels."""

    library: str
    clips: str


def _is_same_motion(one: limbseek.Clip, other: limbseek.Clip) -> bool:
    return one == other or replace(one, fields=other.fields, guess=other.guess) == other


def _are_same_motions(one: Mapping[str, limbseek.Clip], other: Mapping[str, limbseek.Clip]) -> bool:
    return len(one) == len(other) and all(map(_is_same_motion, one.values(), other.values()))


class ClipCaches:
    """Gives the `ClipCache` for a library's present clips."""

    def __init__(self, library: limbseek.Library) -> None:
        self._library = library
        self._cache = ClipCache({})
        self._mark = _new_mark()

    def current(self) -> ClipCache:
        """A new tag or field is a new state of the library, but leaves its motions, and so the cache, as they were."""
        clips = self._library.clips
        cache = self._cache
        if clips is not cache.clips:
            self._mark = _new_mark()
            if not _are_same_motions(clips, cache.clips):
                cache = self._cache = ClipCache(clips)
            cache.clips = clips
        return cache

    def revision(self) -> Revision:
        """The marks of the library as it is now."""
        cache = self.current()
        return Revision(self._mark, cache.mark)

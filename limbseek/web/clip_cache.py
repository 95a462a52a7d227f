"""What the server works out about a library's clips as a whole. It is kept until they change."""

from __future__ import annotations

import threading
from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from functools import cached_property
from itertools import takewhile
from pathlib import PurePath
from typing import Any, TypeVar, cast

import limbseek

Result = TypeVar("Result")


class ClipCache:
    """One state of the clips. Threads may share it."""

    def __init__(self, clips: Mapping[str, limbseek.Clip]) -> None:
        self.clips = clips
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
        counts: Counter[str] = Counter()
        for source in self.sources.values():
            names = source.split("/")
            counts.update("/".join(names[:depth]) for depth in range(1, len(names)))
        return dict(sorted(counts.items()))

    def once(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        """The result of slow work, which is done one piece at a time however many clients ask."""
        if key not in self._results:
            with self._working:
                if key not in self._results:
                    self._results[key] = compute()
        return cast(Result, self._results[key])


class ClipCaches:
    """Gives the `ClipCache` for a library's present clips."""

    def __init__(self, library: limbseek.Library) -> None:
        self._library = library
        self._cache = ClipCache({})

    def current(self) -> ClipCache:
        """A new tag is a new state of the library, but leaves its clips, and so the cache, as they were."""
        clips = self._library.clips
        cache = self._cache
        if clips is not cache.clips and clips != cache.clips:
            cache = self._cache = ClipCache(clips)
        cache.clips = clips
        return cache

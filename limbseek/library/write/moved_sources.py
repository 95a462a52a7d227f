"""Recognising, by their content, source files that have moved."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path, PurePath

from limbseek.compute.threads import thread_map
from limbseek.formats.source import Source
from limbseek.library.storage.catalogue import ClipRow, file_digest, storable, transaction


def _shared_ending(one: str, other: str) -> int:
    """How many of their last names two paths share."""
    pairs = zip(reversed(PurePath(one).parts), reversed(PurePath(other).parts))
    return len(list(itertools.takewhile(lambda pair: pair[0] == pair[1], pairs)))


def follow_moved_sources(folder: Path, sources: Sequence[Source]) -> int:
    """Give the clips of files that are gone the paths of those `sources` that have their content. Returns how many."""
    with transaction(folder) as catalogue:
        has_moved = catalogue.move is not None
    # A write records the paths of the files that moved with the library, which are looked up next.
    with transaction(folder, write=has_moved) as catalogue:
        if catalogue.channels() is None:
            return 0
        unknown = [source for source in sources if not catalogue.clips_from_source(storable(str(source)))]
    paths_with = defaultdict(list)
    for source, digest in zip(unknown, thread_map(file_digest, unknown)):
        if digest:
            paths_with[digest].append(storable(str(source)))
    with transaction(folder) as catalogue:
        alike = catalogue.clips_with_content(list(paths_with))
    lost: dict[str, list[ClipRow]] = defaultdict(list)
    for row in alike:
        if row.source and not Source.of(row.source).exists():
            lost[row.source].append(row)

    # Of several files with one content, each goes to the path that ends most like its own.
    size = len(next(iter(paths_with), ""))
    pairs = [(old, new) for old, rows in lost.items() for new in paths_with[str(rows[0].fingerprint)[:size]]]
    old_path_of: dict[str, str] = {}
    moved = []
    for old, new in sorted(pairs, key=lambda pair: -_shared_ending(*pair)):
        if old in lost and new not in old_path_of:
            old_path_of[new] = old
            moved += [row.moved_to(new) for row in lost.pop(old)]
    if moved:
        with transaction(folder, write=True) as catalogue:
            catalogue.set_sources(moved)
    return len(old_path_of)

"""Which clip a take is: the one that it gave before, or a new one under a free name."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from pathlib import PurePath

from limbseek.library.storage.catalogue import Catalogue, ClipRow


def _take_suffix(row: ClipRow) -> str:
    return f"#{row.take}" if row.take else ""


def _names_for(row: ClipRow) -> Iterator[str]:
    """The stem, then the stem with more and more of the file's path."""
    yield row.name
    path = PurePath(row.source or "")
    for depth in range(2, len(path.parts)):
        yield "/".join([*path.parts[-depth:-1], path.stem]) + _take_suffix(row)
    yield path.name + _take_suffix(row)
    for number in itertools.count(2):
        yield f"{row.name}-{number}"


def free_name(catalogue: Catalogue, row: ClipRow) -> str:
    holder = catalogue.clip(row.name)
    if holder and holder.source and row.source and PurePath(holder.source).suffix != PurePath(row.source).suffix:
        with_extension = PurePath(row.source).name + _take_suffix(row)
        if catalogue.clip(with_extension) is None:
            return with_extension
    return next(name for name in _names_for(row) if catalogue.clip(name) is None)


def earlier_versions(stored: Sequence[ClipRow], read: Sequence[ClipRow], is_whole_file: bool) -> list[ClipRow | None]:
    """For each take that was just `read` from a file, which of the file's `stored` clips it is.

    Motion goes before name, since takes get renamed. If only some takes were read, a stored clip with the same motion
    may be another take, unless the file has changed.
    """

    def is_renamed(old: ClipRow, new: ClipRow) -> bool:
        return old.motion_key == new.motion_key and (is_whole_file or old.fingerprint != new.fingerprint)

    tests: list[Callable[[ClipRow, ClipRow], bool]] = [
        lambda old, new: new.shard is not None and old.name == new.name,
        lambda old, new: old.take_name == new.take_name and old.motion_key == new.motion_key,
        is_renamed,
        lambda old, new: old.take_name == new.take_name,
        lambda old, new: old.take is None and new.take is None,
    ]
    free = list(stored)
    found: list[ClipRow | None] = [None] * len(read)
    for is_same in tests:
        for place, new in enumerate(read):
            if found[place] is None and (old := next((old for old in free if is_same(old, new)), None)):
                found[place] = old
                free.remove(old)
    return found

"""Typed records of arrays, and the flat named arrays in which a library keeps them.

A stored index is a NamedTuple whose fields are arrays, so that kernels can take it as it is. Its class and field names
are its names on disk: raise the index's version in `retrieval/indexes.py` when one changes.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any, Protocol, TypeVar

from limbseek.compute.types import Array, Arrays


class Record(Protocol):
    """A NamedTuple of arrays."""

    @property
    def _fields(self) -> tuple[str, ...]: ...

    def __iter__(self) -> Iterator[Any]: ...


Stored = TypeVar("Stored", bound=Record)


@lru_cache(maxsize=1024)
def stored_names(kind: Any, scope: str = "") -> tuple[str, ...]:
    """The names under which a kind of record has its arrays, in the order of its fields."""
    return tuple(f"{kind.__name__}.{scope}.{field}" for field in kind._fields)


def pack(record: Record, scope: str = "") -> dict[str, Array]:
    """Name a record's arrays for storing. `scope`, such as a part's name, tells records of one type apart."""
    return dict(zip(stored_names(type(record), scope), record))


def pack_all(records: Iterable[tuple[str, Record | None]]) -> dict[str, Array]:
    """`pack` every (scope, record), leaving out those that are None."""
    arrays: dict[str, Array] = {}
    for scope, record in records:
        if record is not None:
            arrays |= pack(record, scope)
    return arrays


def unpack(kind: type[Stored], arrays: Arrays, scope: str = "") -> Stored:
    """The record that `pack` stored. It must be there."""
    return kind(*(arrays[name] for name in stored_names(kind, scope)))


def unpack_if_stored(kind: type[Stored], arrays: Arrays, scope: str = "") -> Stored | None:
    """The record that `pack` stored, or None if there was too little to learn it from."""
    if stored_names(kind, scope)[0] not in arrays:
        return None
    return unpack(kind, arrays, scope)

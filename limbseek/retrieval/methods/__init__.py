"""The registry of search methods. The library, the commands, the page and `evaluate` know none by name."""

from __future__ import annotations

from dataclasses import dataclass, replace
from importlib import import_module
from typing import TYPE_CHECKING, cast

from limbseek.errors import QueryError
from limbseek.retrieval.indexes import INDEXES

if TYPE_CHECKING:
    from limbseek.retrieval.matches import Ranker
    from limbseek.retrieval.query import Collection, Query


@dataclass(frozen=True)
class Method:
    """One way to rank spans.

    Attributes:
        name: What users call it.
        help: A few words for `--help`.
        home: "module:function" of its search. It is imported when first used, so that a process loads one method.
        indexes: The names of the indexes that it reads.
        needs_body: Whether it refuses plain channels.
        is_staged: Whether it is built on `retrieval.ranking`. Its function then gets `Query.emphasis`, for which it
            must list the index "background", and returns a `Ranker` in place of matches.
    """

    name: str
    help: str
    home: str
    indexes: tuple[str, ...] = ()
    needs_body: bool = False
    is_staged: bool = False

    @property
    def learns_from_labels(self) -> bool:
        """Whether the library's labels shaped any index that it reads."""
        return any(index.learns_from_labels for index in INDEXES if index.name in self.indexes)

    def ranker(self, collection: Collection, query: Query) -> Ranker:
        """What gives the best matches of `query` in `collection`, to any depth.

        Raises:
            QueryError: The method cannot search this kind of library, or by these parts.
        """
        from limbseek.retrieval.matches import Ranking

        if self.needs_body and not collection.layout.is_body:
            raise QueryError(f"the {self.name} method needs bodies, and this library holds plain channels")
        module, _, name = self.home.partition(":")
        function = getattr(import_module(module), name)
        if self.is_staged:
            return cast("Ranker", function(collection, query))
        return lambda top: Ranking(function(collection, replace(query, top=top)), is_exhaustive=True)


_HERE = "limbseek.retrieval.methods"
REGISTRY = [
    Method(
        "auto",
        "the best ranking, at index speed",
        f"{_HERE}.auto:ranker",
        ("background", "windows", "poses"),
        is_staged=True,
    ),
    Method("dtw", "exact time warping over every frame", f"{_HERE}.dtw:search"),
    Method("kwas", "the SVD interval tree, then kWAS", f"{_HERE}.kwas:search", ("trees",)),
    Method("patterns", "pattern strings matched with KMP", f"{_HERE}.patterns:search", ("patterns",)),
    Method("fused", "kwas and patterns together", f"{_HERE}.fused:search", ("trees", "patterns")),
    Method("keyspace", "keyspace DTW in ID3 order", f"{_HERE}.keyspace.ranking:search", ("keyspaces",), True),
    Method("keyspace_all", "keyspace DTW on all joints", f"{_HERE}.keyspace.ranking:search_all", ("keyspaces",), True),
]
METHODS = tuple(method.name for method in REGISTRY)


def method_named(name: str) -> Method:
    """Look a method up.

    Raises:
        QueryError: There is none of that name. The message lists those that there are.
    """
    for method in REGISTRY:
        if method.name == name:
            return method
    raise QueryError(f"unknown method {name!r}. The methods are {', '.join(method.name for method in REGISTRY)}.")


def methods_for(is_body: bool) -> list[Method]:
    """The methods that can search a library of bodies, or one of plain channels."""
    return [method for method in REGISTRY if is_body or not method.needs_body]

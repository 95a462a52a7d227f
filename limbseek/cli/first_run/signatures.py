"""Kernels' argument types as text, so that kernels can be compiled without being called.

`everyday_kernels.json` lists those of adding, searching and serving. `benchmarks/first_run.py --write` makes it.
A kernel that it lacks is simply compiled when it is first called.
"""

from __future__ import annotations

import json
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import numba
from numba import types

LISTING = Path(__file__).with_name("everyday_kernels.json")


def imported(home: str) -> Any:
    """The object at "module:name"."""
    module, _, name = home.partition(":")
    return getattr(import_module(module), name)


def described(kind: Any) -> Any:
    """A numba type, or a signature, in JSON's terms."""
    if isinstance(kind, types.Array):
        return f"{kind.dtype} {kind.ndim} {kind.layout}" + ("" if kind.mutable else " read-only")
    if isinstance(kind, types.BaseNamedTuple):
        return {f"{kind.instance_class.__module__}:{kind.instance_class.__name__}": list(map(described, kind))}
    if isinstance(kind, tuple | types.BaseTuple):
        return list(map(described, kind))
    return str(kind)


def numba_type(description: Any) -> Any:
    """The type that was `described`."""
    if isinstance(description, list):
        return types.BaseTuple.from_types(list(map(numba_type, description)))
    if isinstance(description, dict):
        ((home, fields),) = description.items()
        return types.BaseTuple.from_types(list(map(numba_type, fields)), imported(home))
    name, *shape = description.split()
    scalar = numba.boolean if name == "bool" else getattr(numba, name)
    return types.Array(scalar, int(shape[0]), shape[1], readonly=len(shape) > 2) if shape else scalar


@cache
def everyday_kernels() -> dict[str, list[Any]]:
    """The signatures of each, by "module:function", with the slowest to compile first."""
    return dict(json.loads(LISTING.read_text()))


def load_or_compile(home: str) -> None:
    """Make an everyday kernel ready to call."""
    for signature in everyday_kernels()[home]:
        imported(home).compile(tuple(map(numba_type, signature)))

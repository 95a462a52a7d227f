"""The one way in which functions are compiled."""

import hashlib
import inspect
import math
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache as remembered
from pathlib import Path
from types import CodeType
from typing import Any, TypeVar, cast

import numba
import numpy as np

from limbseek.compute.notices import UNCACHED, compile_listeners

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered so that they vectorise, but infinities keep their meaning.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz", "nnan"}
_SAVE_SECONDS = 10


def _streamline(cache: Any, name: str) -> None:
    """Load cached code without first importing numba's whole compiler, which takes longer than a search.

    This reaches into numba, so anything unexpected falls back to its own way. A cache that cannot be written,
    as on a full disk, costs time and nothing else.
    """
    load = cache.load_overload
    save = cache.save_overload
    lock = Path(cache.cache_path, "kernels.lock")

    def load_overload(signature: Any, context: Any) -> Any:
        found = None
        with suppress(Exception):
            numba.core.runtime.rtsys.initialize(context)
            found = cache._load_overload(signature, context)
        with suppress(Exception):
            found = found or load(signature, context)
        return found

    def load_or_tell(signature: Any, context: Any) -> Any:
        found = load_overload(signature, context)
        for listener in compile_listeners:
            if found is None and listener(name, signature):
                found = load_overload(signature, context)
        return found

    def save_overload(signature: Any, compiled: Any) -> None:
        from filelock import FileLock

        # Two processes that save at once could each file their code under the other's signature.
        with suppress(OSError), FileLock(lock, timeout=_SAVE_SECONDS):
            save(signature, compiled)

    cache.load_overload = load_or_tell
    cache.save_overload = save_overload


def _imported_kernel_modules(name: str) -> set[str]:
    """The other modules whose kernels, steps or intrinsics a module has imported by name, directly or not."""
    found = {name}
    waiting = [name]
    while waiting:
        for value in list(vars(sys.modules[waiting.pop()]).values()):
            if not type(value).__module__.startswith("numba."):
                continue
            source = getattr(value, "__wrapped__", None)
            if inspect.isfunction(source) and source.__module__ not in found:
                found.add(source.__module__)
                waiting.append(source.__module__)
    return found - {name}


@remembered
def _imported_digests(name: str) -> tuple[bytes, ...]:
    paths = [Path(inspect.getfile(sys.modules[other])) for other in sorted(_imported_kernel_modules(name))]
    return tuple(hashlib.sha256(path.read_bytes()).digest() for path in paths)


def _names_in(code: CodeType) -> list[str]:
    inner = [name for constant in code.co_consts if isinstance(constant, CodeType) for name in _names_in(constant)]
    return [*code.co_names, *inner]


def _constant_text(value: object) -> str:
    """What numba freezes into compiled code; empty for anything else."""
    if isinstance(value, np.ndarray):
        return f"{value.dtype}{value.shape}{value.tobytes().hex()}"
    if isinstance(value, tuple):
        return ",".join(map(_constant_text, value))
    return repr(value) if isinstance(value, int | float | str | np.generic) else ""


@remembered
def _constants_digest(function: Callable[..., Any]) -> bytes:
    """Of the constants that a function reads, from any module, and of those that the functions which it calls do."""
    digest = hashlib.sha256()
    names = _names_in(function.__code__)
    values = [function.__globals__.get(name) for name in names]
    modules = [value for value in values if inspect.ismodule(value) and value not in (np, math)]
    for value in [*values, *(vars(module).get(name) for module in modules for name in names)]:
        called = getattr(value, "py_func", None)
        is_call = inspect.isfunction(called) and called is not function
        digest.update(_constants_digest(called) if is_call else _constant_text(value).encode())
    return digest.digest()


def _watch_dependencies(cache: Any, function: Callable[..., Any]) -> None:
    """Make cached code stale when a constant that it holds has changed, or a compiled function that its module imports.

    numba watches only a kernel's own file. The rest is added at the first load, when all that it names is defined.
    """
    file_stamp = cache._cache_file._source_stamp
    imported = _imported_digests(function.__module__)
    load = cache.load_overload

    def load_overload(signature: Any, context: Any) -> Any:
        cache._cache_file._source_stamp = (file_stamp, imported, _constants_digest(function))
        return load(signature, context)

    cache.load_overload = load_overload


def _tell_uncached(signature: Any, context: Any) -> None:
    for listener in compile_listeners:
        listener(UNCACHED, signature)


def _compile(function: Function, **options: Any) -> Function:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # neither the install nor the user's cache folder is writable
        compiled = numba.njit(**options)(function)
        with suppress(AttributeError):
            compiled._cache.load_overload = _tell_uncached
        return cast(Function, compiled)
    with suppress(AttributeError, TypeError):
        _streamline(compiled._cache, f"{function.__module__}:{function.__qualname__}")
    with suppress(AttributeError, KeyError, OSError, TypeError):  # numba has changed, or the source is not in a file
        _watch_dependencies(compiled._cache, function)
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """Compile with strict floating point."""
    return _compile(function)


def fast_kernel(function: Function) -> Function:
    """Compile with vectorised sums and minima. The input must hold no NaN."""
    return _compile(function, fastmath=_FAST_MATH)


def helper(function: Function) -> Function:
    """A kernel that only kernels call. Having no entry from Python, it compiles sooner."""
    return cast(Function, numba.njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)(function))


def inlined(function: Function) -> Function:
    """A step of a hot loop, compiled into its callers. It makes no arrays, so it counts no references."""
    options = {"fastmath": _FAST_MATH, "error_model": "numpy", "forceinline": True, "_nrt": False}
    return cast(Function, numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **options)(function))

"""The one way in which functions are compiled."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba

from limbseek.compute.notices import compile_listeners

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered so that they vectorise, but infinities keep their meaning.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz", "nnan"}


def _streamline(cache: Any) -> None:
    """Load cached code without first importing numba's whole compiler, which takes longer than a search.

    This reaches into numba, so anything unexpected falls back to its own way. A cache that cannot be written,
    as on a full disk, costs time and nothing else.
    """
    load = cache.load_overload
    save = cache.save_overload

    def load_overload(signature: Any, context: Any) -> Any:
        found = None
        with suppress(Exception):
            numba.core.runtime.rtsys.initialize(context)
            found = cache._load_overload(signature, context)
        with suppress(Exception):
            found = found or load(signature, context)
        if found is None:
            for listener in compile_listeners:
                listener()
        return found

    def save_overload(signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            save(signature, compiled)

    cache.load_overload = load_overload
    cache.save_overload = save_overload


def _compile(function: Function, **options: Any) -> Function:
    options |= {"nogil": True, "error_model": "numpy"}
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # neither the install nor the user's cache folder is writable
        compiled = numba.njit(**options)(function)
    with suppress(AttributeError):
        _streamline(compiled._cache)
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """Compile with strict floating point."""
    return _compile(function)


def fast_kernel(function: Function) -> Function:
    """Compile with vectorised sums and minima. The input must hold no NaN."""
    return _compile(function, fastmath=_FAST_MATH)


def inlined(function: Function) -> Function:
    """A step of a hot loop, compiled into its callers. It makes no arrays, so it counts no references.

    numba recompiles a cached kernel only when the kernel's own file changes, so keep a step beside its callers.
    """
    options = {"fastmath": _FAST_MATH, "error_model": "numpy", "forceinline": True, "_nrt": False}
    return cast(Function, numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **options)(function))

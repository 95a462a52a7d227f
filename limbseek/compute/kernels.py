"""The one way in which functions are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered so that they vectorise, but infinities keep their meaning.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz", "nnan"}


def _compile(function: Function, fastmath: set[str] | bool) -> Function:
    options = {"nogil": True, "fastmath": fastmath, "error_model": "numpy"}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # neither the install nor the user's cache folder is writable
        return cast(Function, numba.njit(**options)(function))


def kernel(function: Function) -> Function:
    """Compile with strict floating point."""
    return _compile(function, fastmath=False)


def fast_kernel(function: Function) -> Function:
    """Compile with vectorised sums and minima. The input must hold no NaN."""
    return _compile(function, fastmath=_FAST_MATH)

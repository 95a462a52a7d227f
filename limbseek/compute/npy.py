"""NumPy's NPY and NPZ files, read from their bytes.

NumPy reads a header with Python's own parser. Before Python 3.11.8 and 3.12.2, that raises `SystemError` if a garbage
collection interrupts it and other code parses meanwhile, as another thread or a logged traceback may (CPython issue
106905). The header is not at fault, so it is read again.
"""

from __future__ import annotations

import io
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar

import numpy as np

from limbseek.compute.types import Array

Result = TypeVar("Result")

_RETRIES = 3
# Parsing a long header is slow, so this is NumPy's limit for a file from elsewhere.
_LONGEST_HEADER = 10_000


class Header(NamedTuple):
    """What an NPY file says of its array, whose first byte is at `origin`."""

    shape: tuple[int, ...]
    fortran_order: bool
    dtype: np.dtype[Any]
    origin: int


def _retried(read: Callable[[io.BytesIO], Result], content: bytes) -> Result:
    for _ in range(_RETRIES):
        with suppress(SystemError):
            return read(io.BytesIO(content))
    return read(io.BytesIO(content))


def npy_header(content: bytes, longest: int = _LONGEST_HEADER) -> Header:
    """The header that an NPY file starts with, of at most `longest` bytes."""

    def read(stream: io.BytesIO) -> Header:
        is_first_version = np.lib.format.read_magic(stream) == (1, 0)
        parse = np.lib.format.read_array_header_1_0 if is_first_version else np.lib.format.read_array_header_2_0
        shape, fortran_order, dtype = parse(stream, max_header_size=longest)
        return Header(shape, fortran_order, dtype, stream.tell())

    return _retried(read, content)


def npy_array(content: bytes) -> Array:
    """The array of an NPY file. One of Python objects is refused."""
    return np.asarray(_retried(np.load, content))


def npz_arrays(content: bytes) -> dict[str, Array]:
    """The arrays of an NPZ file, by name."""

    def read(stream: io.BytesIO) -> dict[str, Array]:
        with np.load(stream) as arrays:
            return dict(arrays)

    return _retried(read, content)

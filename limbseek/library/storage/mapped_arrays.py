"""Reading a model or a shard. No byte is given out before its block has been verified."""

from __future__ import annotations

import mmap
import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from limbseek.compute.halves import widened
from limbseek.compute.npy import npy_header
from limbseek.compute.types import Array
from limbseek.library.storage.array_files import FOLDER, DamagedFileError, StoredFile, checksum, repair_advice
from limbseek.library.storage.block_sums import BLOCK_BYTES, BLOCK_WORDS, SUM_BYTES, are_sound, factors_for

# A version 2 `.npy` file starts with a signature, then the length of the header that follows.
_HEADER_LENGTH = slice(8, 12)


class _ReadOnlyMap:
    """A file's bytes, which the system protects from writing.

    numpy is told that they are writable, or numba would compile every kernel a second time for read-only arrays.
    """

    def __init__(self, path: Path) -> None:
        with path.open("rb") as file:
            self._bytes = np.frombuffer(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ), np.uint8)
        self.__array_interface__: dict[str, Any] = self._bytes.__array_interface__ | {
            "data": (self._bytes.ctypes.data, False)
        }


@lru_cache(maxsize=16)
def _fields_in(header: bytes) -> Mapping[str, tuple[Any, ...]]:
    """Each array's type and offset. Parsing is most of the cost of opening a file, and a write opens each one often."""
    return npy_header(header, longest=len(header)).dtype.fields or {}


class MappedArrays(Mapping[str, Array]):
    """The arrays of one file by name, memory-mapped. Every method raises `DamagedFileError` if it meets damage."""

    def __init__(self, library: Path, name: str) -> None:
        self._library = library
        self.path = library / FOLDER / name
        try:
            self._bytes = np.asarray(_ReadOnlyMap(self.path))
        except OSError as error:
            is_missing = isinstance(error, FileNotFoundError)
            raise self._damaged("is missing" if is_missing else f"cannot be read ({error.strerror})") from error
        except ValueError as error:
            raise self._damaged("is empty") from error
        count, rest = divmod(len(self._bytes), BLOCK_BYTES + SUM_BYTES)
        if rest:
            raise self._damaged("is cut off")
        self._blocks = self._bytes[: count * BLOCK_BYTES].view(np.uint32).reshape(count, BLOCK_WORDS)
        self._sums = self._bytes[count * BLOCK_BYTES :].view(np.uint64)
        self.factors = factors_for(name)
        self.address: int = self._bytes.ctypes.data
        self.block_count = count
        self._verified = np.zeros(count, np.bool_)
        self._verify(0, _HEADER_LENGTH.stop)
        self._origin = _HEADER_LENGTH.stop + int.from_bytes(self._bytes[_HEADER_LENGTH].tobytes(), "little")
        self._verify(0, self._origin)
        self._fields = _fields_in(self._bytes[: self._origin].tobytes())
        self._arrays: dict[str, Array] = {}

    def _damaged(self, cause: str) -> DamagedFileError:
        return DamagedFileError(f"{self.path} {cause}. {repair_advice(self._library)}")

    def mismatch(self) -> DamagedFileError:
        """The error for a block that fails its sum."""
        return self._damaged("does not match its checksum")

    def _verify(self, starts: Array | int, stops: Array | int) -> None:
        runs = (np.asarray(places, np.int64).reshape(-1) for places in (starts, stops))
        if not are_sound(self._blocks, self.factors, self._sums, self._verified, *runs):
            raise self.mismatch()

    def verify_all(self) -> None:
        """Verify the whole file."""
        self._verify(0, self._blocks.nbytes)

    def _bounds(self, name: str) -> tuple[int, int]:
        kind, offset = self._fields[name]
        return self._origin + offset, self._origin + offset + kind.itemsize

    def _row_bounds(self, name: str, starts: Array, stops: Array) -> tuple[Array, Array]:
        kind, offset = self._fields[name]
        row_bytes = np.int64(kind.itemsize // kind.shape[0])
        return self._origin + offset + starts * row_bytes, self._origin + offset + stops * row_bytes

    def unverified(self, name: str) -> Array:
        """An array of which no row may be used before `verify_rows` has passed it."""
        kind = self._fields[name][0]
        start, stop = self._bounds(name)
        return np.asarray(self._bytes[start:stop].view(kind.base).reshape(kind.shape))

    def verify_rows(self, name: str, starts: Array, stops: Array) -> None:
        """Verify some runs of an array's rows."""
        self._verify(*self._row_bounds(name, starts, stops))

    def __getitem__(self, name: str) -> Array:
        if name not in self._arrays:
            self._verify(*self._bounds(name))
            self._arrays[name] = self.unverified(name)
        return self._arrays[name]

    def origin_of(self, name: str) -> int:
        """The place of an array's first byte in the file."""
        return self._bounds(name)[0]

    def opened(self) -> int:
        """A descriptor to read the file through, which the caller closes."""
        try:
            return os.open(self.path, os.O_RDONLY)
        except OSError as error:
            raise self._damaged(f"cannot be read ({error.strerror})") from error

    def __contains__(self, name: object) -> bool:
        return name in self._fields

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)


@dataclass(frozen=True)
class ShardFrames:
    """A shard's features, as `StoredFrames`."""

    arrays: MappedArrays

    def halves(self) -> Array:
        """See `StoredFrames`."""
        return self.arrays["features"]

    def gather(self, regions: Array, columns: range) -> tuple[Array, Array]:
        """See `StoredFrames`."""
        self.arrays.verify_rows("features", regions[:, 0], regions[:, 1])
        return widened(self.arrays.unverified("features"), regions, columns.start, len(columns))


def finished(library: Path, name: str) -> StoredFile | None:
    """The model or shard of that name, if an earlier attempt wrote it and it is still sound."""
    with suppress(DamagedFileError):
        arrays = MappedArrays(library, name)
        arrays.verify_all()
        return StoredFile(name, arrays.path.stat().st_size, checksum(arrays.path))
    return None

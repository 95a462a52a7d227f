"""The immutable files of a library.

Each is one `.npy` record whose fields are arrays, so any number of arrays takes one file, one sync, one
checksum and one memory map.
"""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from limbseek.compute.arrays import offsets_of
from limbseek.compute.types import Array, Arrays
from limbseek.errors import LibraryError
from limbseek.library.storage.positioned_reads import read_pieces

FOLDER = "arrays"
_OURS = re.compile(r"(motions|shard|model|draft)-[0-9a-f]{16}\.(npy|part)")
# A shard's header names hundreds of arrays, which is more than numpy accepts by default.
_MAX_HEADER_BYTES = 2**20


class DamagedFileError(LibraryError):
    """A file that the catalogue lists is gone or unreadable. To a reader, it may just have been replaced."""


@dataclass(frozen=True)
class StoredFile:
    """An array file as the catalogue lists it: its name, its size in bytes and its checksum."""

    name: str
    size: int
    sha256: str


def sync_folder(folder: Path) -> None:
    """Make the names in a folder survive a power cut. Only POSIX has a way to ask for that."""
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def checksum(path: Path) -> str:
    """A file's SHA-256, in hexadecimal."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def name_for(role: str, inputs: object) -> str:
    """A file name for a `role`: "motions", "shard" or "model".

    The same `inputs` give the same name, so that an interrupted write finds the files that it had finished.
    """
    return f"{role}-{hashlib.sha256(repr(inputs).encode()).hexdigest()[:16]}.npy"


def finished(library: Path, name: str) -> StoredFile | None:
    """The file of that name, if an earlier attempt wrote it. No file has its name before it is whole."""
    path = library / FOLDER / name
    if not path.exists():
        return None
    return StoredFile(name, path.stat().st_size, checksum(path))


def write(library: Path, name: str, arrays: Arrays) -> StoredFile:
    """Write a synced file that appears whole or not at all. It is in the library only once the catalogue lists it."""
    # The widest items come first, which keeps every field aligned without padding.
    keys = sorted(arrays, key=lambda key: -arrays[key].itemsize)
    record = np.dtype([(key, arrays[key].dtype, arrays[key].shape) for key in keys])
    draft = library / FOLDER / f"draft-{os.urandom(8).hex()}.part"
    draft.parent.mkdir(exist_ok=True)
    with draft.open("xb") as file:
        header = {"descr": np.lib.format.dtype_to_descr(record), "fortran_order": False, "shape": ()}
        np.lib.format.write_array_header_2_0(file, header)
        for key in keys:
            file.write(np.ascontiguousarray(arrays[key]).reshape(-1).data)
        file.flush()
        os.fsync(file.fileno())
    written = StoredFile(name, draft.stat().st_size, checksum(draft))
    draft.replace(draft.with_name(name))
    sync_folder(draft.parent)
    return written


class MappedArrays(Mapping[str, Array]):
    """The arrays of one file by name, memory-mapped. Raises `DamagedFileError` if the file cannot be opened."""

    def __init__(self, library: Path, name: str) -> None:
        self.path = library / FOLDER / name
        try:
            # Copy-on-write rather than read-only, or numba would compile every kernel a second time.
            self.mapped = np.load(self.path, mmap_mode="c", max_header_size=_MAX_HEADER_BYTES)
            self.record = np.asarray(self.mapped)
        except (OSError, ValueError, EOFError, SyntaxError) as error:
            cause = "is missing" if isinstance(error, FileNotFoundError) else f"cannot be read ({error})"
            raise DamagedFileError(f"{self.path} {cause}. Run: limbseek reindex {library}") from error
        self.fields: Mapping[str, object] = self.record.dtype.fields or {}
        self.arrays: dict[str, Array] = {}

    def __getitem__(self, name: str) -> Array:
        if name not in self.arrays:
            if name not in self.fields:
                raise KeyError(name)
            self.arrays[name] = self.record[name]
        return self.arrays[name]

    def read_rows(self, name: str, regions: Array) -> tuple[Array, Array]:
        """Copies of some regions (start, stop) of an array, end to end, and where each lies in the copy.

        Touching a mapped page makes all around it count as this process's memory; reading does not.
        """
        array = self[name]
        starts, stops = regions.T
        offsets = offsets_of(stops - starts)
        rows = np.empty((offsets[-1], *array.shape[1:]), array.dtype)
        row_bytes = array.strides[0]
        array_position = self.mapped.offset + array.ctypes.data - self.record.ctypes.data
        positions = array_position + starts * row_bytes
        try:
            with open(self.path, "rb", buffering=0) as file:
                if not read_pieces(file.fileno(), positions, offsets * row_bytes, rows.reshape(-1).view(np.uint8)):
                    raise OSError("it is cut off")
        except OSError as error:
            raise DamagedFileError(f"{self.path} cannot be read ({error}). Run: limbseek reindex") from error
        return rows, np.stack([offsets[:-1], offsets[1:]], axis=1)

    def __iter__(self) -> Iterator[str]:
        return iter(self.fields)

    def __len__(self) -> int:
        return len(self.fields)


def sweep(library: Path, listed: set[str], spare_indexes: bool) -> None:
    """Delete files that were replaced, or that an interrupted write left behind.

    Files that are `listed`, or that limbseek did not name, stay. With `spare_indexes`, so do shards and models.
    """
    with suppress(FileNotFoundError):
        for name in os.listdir(library / FOLDER):
            spared = spare_indexes and name.startswith(("shard", "model"))
            if name not in listed and _OURS.fullmatch(name) and not spared:
                with suppress(OSError):  # Windows keeps a file that a reader has mapped; a later write gets it
                    (library / FOLDER / name).unlink()

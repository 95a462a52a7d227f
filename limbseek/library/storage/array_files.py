"""The immutable files of a library.

Each is one `.npy` record whose fields are arrays, so any number of arrays takes one file, one sync, one
checksum and one memory map. A model or a shard is then padded to whole blocks, and ends with their `block_sums`.
Motion files have none, since the catalogue has a checksum for each clip.
"""

from __future__ import annotations

import errno
import hashlib
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from limbseek.compute.types import Arrays
from limbseek.errors import LibraryError, command_line

FOLDER = "arrays"
_OURS = re.compile(r"(motions|shard|model|draft)-[0-9a-f]{16}\.(npy|part)")
_BLOCKS_AT_ONCE = 256


class DamagedFileError(LibraryError):
    """A file that the catalogue lists is gone or damaged. To a reader, it may just have been replaced."""


@dataclass(frozen=True)
class StoredFile:
    """An array file as the catalogue lists it: its name, its size in bytes and its checksum."""

    name: str
    size: int
    sha256: str


def repair_advice(library: Path) -> str:
    """The sentence that ends every report of damage."""
    return f"Run: {command_line('limbseek', 'reindex', library)}"


def sync_folder(folder: Path) -> None:
    """Make the names in a folder survive a power cut. Only POSIX has a way to ask, and network shares may refuse."""
    if os.name != "posix":
        return
    try:
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
    except OSError as error:
        if error.errno in (errno.EIO, errno.ENOSPC):  # no refusal, but a failure
            raise


def checksum(path: Path) -> str:
    """A file's SHA-256, in hexadecimal."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def name_for(role: str, inputs: object) -> str:
    """A file name for a `role`: "motions", "shard" or "model".

    The same `inputs` give the same name, so that an interrupted write finds the files that it had finished.
    """
    return f"{role}-{hashlib.sha256(repr(inputs).encode()).hexdigest()[:16]}.npy"


def _append_block_sums(file: BinaryIO, name: str) -> None:
    from limbseek.library.storage.block_sums import BLOCK_BYTES, BLOCK_WORDS, factors_for, sums_of

    file.write(bytes(-file.tell() % BLOCK_BYTES))
    file.seek(0)
    factors = factors_for(name)
    sums = []
    while blocks := bytearray(file.read(_BLOCKS_AT_ONCE * BLOCK_BYTES)):
        sums.append(sums_of(np.frombuffer(blocks, np.uint32).reshape(-1, BLOCK_WORDS), factors))
    file.write(np.concatenate(sums).data)


def write(library: Path, name: str, arrays: Arrays) -> StoredFile:
    """Write a synced file that appears whole or not at all. It is in the library only once the catalogue lists it."""
    # The widest items come first, which keeps every field aligned without padding.
    keys = sorted(arrays, key=lambda key: -arrays[key].itemsize)
    record = np.dtype([(key, arrays[key].dtype, arrays[key].shape) for key in keys])
    draft = library / FOLDER / f"draft-{os.urandom(8).hex()}.part"
    draft.parent.mkdir(exist_ok=True)
    with draft.open("x+b") as file:
        header = {"descr": np.lib.format.dtype_to_descr(record), "fortran_order": False, "shape": ()}
        np.lib.format.write_array_header_2_0(file, header)
        for key in keys:
            file.write(np.ascontiguousarray(arrays[key]).reshape(-1).data)
        if not name.startswith("motions"):
            _append_block_sums(file, name)
        file.flush()
        os.fsync(file.fileno())
    written = StoredFile(name, draft.stat().st_size, checksum(draft))
    draft.replace(draft.with_name(name))
    sync_folder(draft.parent)
    return written


def is_our_name(name: str) -> bool:
    """Whether limbseek may have given a file this name."""
    return _OURS.fullmatch(name) is not None


def unlisted(library: Path, listed: set[str], spare_indexes: bool) -> list[str]:
    """The files that were replaced, or that an interrupted write left behind.

    With `spare_indexes`, shards and models are left out.
    """
    try:
        names = os.listdir(library / FOLDER)
    except FileNotFoundError:
        return []
    spared = ("shard", "model") if spare_indexes else ()
    return [name for name in names if name not in listed and is_our_name(name) and not name.startswith(spared)]


def delete(library: Path, names: Iterable[str]) -> None:
    """Delete array files. Windows keeps one that a reader has mapped; a later write gets it."""
    for name in names:
        with suppress(OSError):
            (library / FOLDER / name).unlink()

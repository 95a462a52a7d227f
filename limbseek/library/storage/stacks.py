"""One array of every shard, as if their rows were stacked. Any rows are copied out of all files in one call.

So a search pays for the bytes that it reads, and not for each shard.
"""

from __future__ import annotations

import math
import os
import weakref
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numba import types

from limbseek.compute.arrays import group_of, offsets_of
from limbseek.compute.kernels import helper, inlined, kernel
from limbseek.compute.simd import LINE_BYTES, copy_line, prefetch
from limbseek.compute.types import Array
from limbseek.library.storage.block_sums import BLOCK_BYTES, BLOCK_WORDS, SUM_BYTES, block_sum
from limbseek.library.storage.mapped_arrays import MappedArrays

# Touching a mapped page makes all around it count as this process's memory. So arrays past this much are read.
MAPPED_BYTES = 1_200_000_000
_CAN_READ = hasattr(os, "pread")
_NOT_OPEN = -1
_SOUND = -1
_ROWS_AHEAD = 12
_MOST_LINES_AHEAD = 24

_copy = types.ExternalFunction("memcpy", types.intp(types.intp, types.intp, types.intp))
if _CAN_READ:
    _pread = types.ExternalFunction("pread", types.intp(types.intc, types.intp, types.intp, types.int64))
else:
    _pread = helper(lambda descriptor, address, size, place: 0)


class _Stack(NamedTuple):
    """Where one array lies in each file.

    Attributes:
        first_rows: File f has the rows `first_rows[f]:first_rows[f + 1]`.
        origins: (files,): the place of the array's first byte in each.
        row_bytes: The size of a row.
        addresses: (files,): where each is mapped.
        descriptors: (files,): each one open for reading; or _NOT_OPEN, to copy from its map.
        first_blocks: File f has the blocks `verified[first_blocks[f]:first_blocks[f + 1]]`.
        verified: Which blocks have matched their sums.
        factors: (files, BLOCK_WORDS), of those sums.
    """

    first_rows: Array
    origins: Array
    row_bytes: int
    addresses: Array
    descriptors: Array
    first_blocks: Array
    verified: Array
    factors: Array


@inlined
def _address_of(array: Array) -> int:
    address: Any = np.int64(array.ctypes.data)
    return address  # type: ignore[no-any-return]


@inlined
def _fetch(stack: _Stack, file: int, place: int, size: int, address: int) -> bool:
    """Put some of a file's bytes at an address. False if it has too few."""
    if stack.descriptors[file] != _NOT_OPEN:
        return bool(_pread(stack.descriptors[file], address, size, place) == size)
    _copy(address, stack.addresses[file] + place, size)
    return True


@inlined
def _are_sound(stack: _Stack, file: int, place: int, size: int, block: Array, stored_sum: Array) -> bool:
    """Whether the blocks that hold some bytes match their sums. `block` and `stored_sum` are room to work in."""
    first = stack.first_blocks[file]
    sums_at = (stack.first_blocks[file + 1] - first) * BLOCK_BYTES
    for number in range(place // BLOCK_BYTES, (place + size + BLOCK_BYTES - 1) // BLOCK_BYTES):
        if not stack.verified[first + number]:
            if not _fetch(stack, file, number * BLOCK_BYTES, BLOCK_BYTES, _address_of(block)):
                return False
            if not _fetch(stack, file, sums_at + number * SUM_BYTES, SUM_BYTES, _address_of(stored_sum)):
                return False
            if block_sum(block, stack.factors[file]) != stored_sum[0]:
                return False
            stack.verified[first + number] = True
    return True


@inlined
def _place_of(stack: _Stack, row: int) -> tuple[int, int]:
    file = group_of(stack.first_rows, row)
    return file, stack.origins[file] + (row - stack.first_rows[file]) * stack.row_bytes


@inlined
def _ask_for(stack: _Stack, start: int, stop: int, runs: Array, any_bytes: Array) -> None:
    """Prefetch the first lines of some mapped rows. Prefetching takes an array, so it is aimed past `any_bytes`."""
    file, place = _place_of(stack, start)
    if stack.descriptors[file] == _NOT_OPEN:
        first = stack.addresses[file] + place - _address_of(any_bytes)
        lines = 0
        for row in range(first, first + (stop - start) * stack.row_bytes, stack.row_bytes):
            for run in range(len(runs)):
                for byte in range(runs[run, 0], runs[run, 1], LINE_BYTES):
                    prefetch(any_bytes, row + byte)
                    lines += 1
            if lines >= _MOST_LINES_AHEAD:
                break


@kernel
def _copy_rows(stack: _Stack, starts: Array, stops: Array, runs: Array, width: int) -> tuple[Array, int]:
    """Some (start, stop) `runs` of bytes, `width` in all, from each row. Also a file that is damaged, or _SOUND."""
    count = longest = 0
    for piece in range(len(starts)):
        count += stops[piece] - starts[piece]
        longest = max(longest, stops[piece] - starts[piece])
    # Short runs are copied a line at a time, which may go a little past their ends. A map has its sums there.
    copied = np.empty(count * width + LINE_BYTES, np.uint8)
    whole_rows = np.empty(longest * stack.row_bytes * (width < stack.row_bytes) + LINE_BYTES, np.uint8)
    block = np.empty(BLOCK_WORDS, np.uint32)
    stored_sum = np.empty(1, np.uint64)
    target = _address_of(copied)
    for piece in range(len(starts)):
        ahead = min(piece + 1 + _ROWS_AHEAD // (stops[piece] - starts[piece] + 1), len(starts) - 1)
        _ask_for(stack, starts[ahead], stops[ahead], runs, copied)
        file, place = _place_of(stack, starts[piece])
        size = (stops[piece] - starts[piece]) * stack.row_bytes
        if not _are_sound(stack, file, place, size, block, stored_sum):
            return copied, file
        if width == stack.row_bytes:
            if not _fetch(stack, file, place, size, target):
                return copied, file
            target += size
            continue
        source = stack.addresses[file] + place
        if stack.descriptors[file] != _NOT_OPEN:
            source = _address_of(whole_rows)
            if not _fetch(stack, file, place, size, source):
                return copied, file
        for row in range(source, source + size, stack.row_bytes):
            for run in range(len(runs)):
                for byte in range(0, runs[run, 1] - runs[run, 0], LINE_BYTES):
                    copy_line(target + byte, row + runs[run, 0] + byte)
                target += runs[run, 1] - runs[run, 0]
    return copied[: count * width], _SOUND


def _close_all(descriptors: list[int]) -> None:
    for descriptor in descriptors:
        os.close(descriptor)


class Stacks:
    """The arrays of some shards' files, stacked in that order."""

    def __init__(self, files: Sequence[MappedArrays]) -> None:
        self._files = files
        self._addresses = np.array([file.address for file in files], np.int64)
        self._first_blocks = offsets_of([file.block_count for file in files])
        self._verified = np.zeros(self._first_blocks[-1], np.bool_)
        self._factors = np.array([file.factors for file in files])
        self._mapped_bytes = 0
        self._stacks: dict[str, tuple[_Stack, np.dtype, Array]] = {}

    @cached_property
    def _descriptors(self) -> Array:
        opened: list[int] = []
        weakref.finalize(self, _close_all, opened)
        opened.extend(file.opened() for file in self._files)
        return np.array(opened, np.int64)

    def _stack(self, name: str) -> tuple[_Stack, np.dtype, Array]:
        """Also the type of its items, and the one run of columns that is a whole row."""
        arrays = [file.unverified(name) for file in self._files]
        size = sum(array.nbytes for array in arrays)
        if self._mapped_bytes + size > MAPPED_BYTES and _CAN_READ:
            descriptors = self._descriptors
        else:
            descriptors = np.full(len(arrays), _NOT_OPEN, np.int64)
            self._mapped_bytes += size
        width = math.prod(arrays[0].shape[1:])
        stack = _Stack(
            offsets_of([len(array) for array in arrays]),
            np.array([file.origin_of(name) for file in self._files], np.int64),
            width * arrays[0].itemsize,
            self._addresses,
            descriptors,
            self._first_blocks,
            self._verified,
            self._factors,
        )
        return stack, arrays[0].dtype, np.array([[0, width]], np.int64)

    def gather(self, name: str, starts: Array, stops: Array, columns: Array | None = None) -> Array:
        """See `Collection.gather`. Raises `DamagedFileError` if it meets damage."""
        if name not in self._stacks:
            self._stacks[name] = self._stack(name)
        stack, dtype, whole_row = self._stacks[name]
        runs = whole_row if columns is None else columns
        width = sum(stop - start for start, stop in runs.tolist())
        copied, damaged = _copy_rows(stack, starts, stops, runs * dtype.itemsize, width * dtype.itemsize)
        if damaged != _SOUND:
            raise self._files[damaged].mismatch()
        return copied.view(dtype).reshape(-1, width)

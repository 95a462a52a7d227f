"""Checksums of a file's blocks, quick enough to verify what a search reads as it reads it.

A block's sum is that of its 32-bit words, each plus one and times an odd factor for its place, modulo 2⁶⁴. No change of
one word keeps it, and any other does with a chance of about 2⁻³². It guards against accidents, not against forgery.
"""

from __future__ import annotations

import hashlib

import numpy as np

from limbseek.compute.kernels import inlined, kernel
from limbseek.compute.types import Array

# A page of memory, so that verifying touches nothing that the search would not.
BLOCK_BYTES = 4096
SUM_BYTES = 8
BLOCK_WORDS = BLOCK_BYTES // 4


def factors_for(file_name: str) -> Array:
    """They depend on the file's name, so that a sound file in another's place fails too."""
    return np.asarray(np.frombuffer(hashlib.shake_128(file_name.encode()).digest(BLOCK_BYTES), "<u4") | np.uint32(1))


@inlined
def block_sum(words: Array, factors: Array) -> np.uint64:
    """The sum of one block."""
    total = np.uint64(0)
    for place in range(BLOCK_WORDS):
        total += np.uint64(words[place]) * np.uint64(factors[place]) + np.uint64(factors[place])
    return total


@kernel
def sums_of(blocks: Array, factors: Array) -> Array:
    """The sum of each of some (blocks, BLOCK_WORDS)."""
    sums = np.empty(len(blocks), np.uint64)
    for number in range(len(blocks)):
        sums[number] = block_sum(blocks[number], factors)
    return sums


@kernel
def are_sound(blocks: Array, factors: Array, sums: Array, verified: Array, starts: Array, stops: Array) -> bool:
    """Whether the blocks that hold some runs of bytes have their `sums`. Those that do are marked `verified`."""
    for run in range(len(starts)):
        for number in range(starts[run] // BLOCK_BYTES, (stops[run] + BLOCK_BYTES - 1) // BLOCK_BYTES):
            if not verified[number]:
                if block_sum(blocks[number], factors) != sums[number]:
                    return False
                verified[number] = True
    return True

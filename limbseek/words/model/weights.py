"""The arrays that `training/word_model.py` fits, and that ship in the package."""

from __future__ import annotations

import zlib
from functools import cache
from importlib import resources
from typing import NamedTuple

import numpy as np

from limbseek.compute.npy import npz_arrays
from limbseek.compute.records import unpack
from limbseek.compute.types import Array, Arrays

FILE = "weights.npz"
# The model has a tower for each of these. A vector has theirs side by side, with so many dimensions each.
TOWERS = {"body": 48, "arms": 24, "legs": 24}
DIMENSIONS = sum(TOWERS.values())


class Tower(NamedTuple):
    """A convolutional network from some of a body's features to a vector. Each matrix is (inputs, outputs)."""

    entry: Array
    entry_bias: Array
    convolutions: Array
    convolution_biases: Array
    exit: Array
    exit_bias: Array


class TextNetwork(NamedTuple):
    """From words to a vector.

    Attributes:
        stems: Those that have a vector, as lines of UTF-8.
        vectors: (stems, width) of bytes,
        scales: (stems,): which are multiplied by these.
        familiarity: (stems,): 1 for a stem of the captions; for another, how near it is to one.
        counts: (stems,): how many spans' captions have each.
        context: A convolution over each word and its two neighbours,
        context_bias: and its bias.
        exit: From the sum over a clause's words to its vector.
    """

    stems: Array
    vectors: Array
    scales: Array
    familiarity: Array
    counts: Array
    context: Array
    context_bias: Array
    exit: Array


class Spellings(NamedTuple):
    """The ascending `checksum`s of English words; and the captions' usual words as lines, the commonest first."""

    english: Array
    usual: Array


class Model:
    """All that was fitted, in single precision."""

    def __init__(self, arrays: Arrays) -> None:
        floats = {name: own.astype(np.float32) if own.dtype == np.float16 else own for name, own in arrays.items()}
        self.towers = {name: unpack(Tower, floats, name) for name in TOWERS}
        self.text = unpack(TextNetwork, floats)
        spellings = unpack(Spellings, floats)
        self.english = spellings.english
        self.usual_words = lines_of(spellings.usual)
        self.stem_rows = {stem: row for row, stem in enumerate(lines_of(self.text.stems))}

    def is_english(self, word: str) -> bool:
        """Whether a word in lower case is spelled as some English word is."""
        own = np.uint32(checksum(word))
        return bool(self.english.take(self.english.searchsorted(own), mode="clip") == own)


def checksum(word: str) -> int:
    """It tells whether a word is in a list, without the list."""
    return zlib.crc32(word.encode(errors="replace"))


def lines_of(array: Array) -> list[str]:
    """The lines of a text that is stored as bytes."""
    return array.tobytes().decode().split()


@cache
def shipped() -> Model:
    """The model that the package holds."""
    return Model(npz_arrays(resources.files(__package__).joinpath(FILE).read_bytes()))

"""Rows of blank-separated numbers, parsed in compiled code."""

from dataclasses import dataclass

import numpy as np

from limbseek.compute.kernels import kernel
from limbseek.compute.types import Array
from limbseek.errors import FormatError
from limbseek.formats.parsing.encodings import decoded

_LARGEST_EXPONENT = 308  # of a double
_EXPONENT_CAP = 9999  # keeps an absurd exponent from overflowing an integer
_POWERS_OF_TEN = 10.0 ** np.arange(_LARGEST_EXPONENT + 1)
_NEWLINE, _SPACE, _HASH, _PLUS, _COMMA, _MINUS, _POINT, _ZERO, _NINE, _COLON = b"\n #+,-.09:"
_LOWER_CASE = 0x20  # the bit that makes an ASCII letter lower case
_LETTER_E = ord("e")
_KEY_BASE = 131
_KEY_MASK = 2**55 - 1
_NOT_RECORDED = (b"nan", b"-nan", b"-nan(ind)", b"1.#qnan", b"-1.#ind", b"1.#ind")


@dataclass(frozen=True)
class Rows:
    """The lines that hold anything. Row i has the values `values[offsets[i]:offsets[i + 1]]`."""

    values: Array
    offsets: Array
    lines: Array  # line numbers, from 1
    keys: Array  # `word_key` of a row's leading word, or 0


def word_key(word: bytes) -> int:
    """A hash of a word that ignores letter case and is never 0."""
    key = 0
    for byte in word:
        key = (key * _KEY_BASE + (byte | _LOWER_CASE)) & _KEY_MASK
    return key + 1


@kernel
def _count(text: Array) -> tuple[int, int]:
    """Upper bounds on the number of words and of lines."""
    words = 1
    lines = 1
    for at in range(1, len(text)):
        words += (text[at - 1] <= _SPACE) & (text[at] > _SPACE)
        lines += text[at] == _NEWLINE
    return words, lines


@kernel
def _scan(
    text: Array, keyed: bool, powers_of_ten: Array, values: Array, offsets: Array, lines: Array, keys: Array
) -> tuple[int, int]:
    """Fill the arrays of `Rows`, with lines counted from 0.

    Returns the number of rows, and where a word that is no number starts, or -1. Scanning stops at that word.
    """
    # Unsigned indices spare a test for wrap-around at every byte.
    one = np.uint64(1)
    size = np.uint64(len(text))
    at = np.uint64(0)
    line = 0
    value_count = 0
    row_count = 0
    starts_line = True
    while at < size:
        byte = text[at]
        if byte <= _SPACE and byte != 0:
            if byte == _NEWLINE:
                line += 1
                starts_line = True
            at += one
            continue

        # The first word of a line opens a comment or a row, and may be the row's key.
        if starts_line:
            if byte == _HASH or (keyed and byte == _COLON):
                while at < size and text[at] != _NEWLINE:
                    at += one
                continue
            offsets[row_count] = value_count
            lines[row_count] = line
            keys[row_count] = 0
            row_count += 1
            starts_line = False
            if keyed and byte > _NINE:
                key = 0
                while at < size and text[at] > _SPACE:
                    key = (key * _KEY_BASE + (text[at] | _LOWER_CASE)) & _KEY_MASK
                    at += one
                keys[row_count - 1] = key + 1
                continue

        # The sign, and the digits on both sides of the decimal mark.
        word_start = at
        is_negative = byte == _MINUS
        at += np.uint64(is_negative | (byte == _PLUS))
        mantissa = 0.0
        digits = 0
        exponent = 0
        while at < size and _ZERO <= text[at] <= _NINE:
            mantissa = mantissa * 10 + (text[at] - _ZERO)
            digits += 1
            at += one
        if at < size and (text[at] == _POINT or text[at] == _COMMA):
            at += one
            while at < size and _ZERO <= text[at] <= _NINE:
                mantissa = mantissa * 10 + (text[at] - _ZERO)
                exponent -= 1
                at += one
            digits -= exponent

        # An exponent, which needs digits of its own.
        if digits and at < size and (text[at] | _LOWER_CASE) == _LETTER_E:
            at += one
            sign = 1
            if at < size and (text[at] == _MINUS or text[at] == _PLUS):
                sign = -1 if text[at] == _MINUS else 1
                at += one
            stated = 0
            digits = 0
            while at < size and _ZERO <= text[at] <= _NINE:
                stated = min(stated * 10 + (text[at] - _ZERO), _EXPONENT_CAP)
                digits += 1
                at += one
            exponent += sign * stated

        if exponent < 0:
            value = mantissa / powers_of_ten[min(-exponent, _LARGEST_EXPONENT)]
        else:
            value = mantissa * powers_of_ten[min(exponent, _LARGEST_EXPONENT)]
        word_goes_on = at < size and (text[at] > _SPACE or text[at] == 0)
        if not digits or word_goes_on or exponent > _LARGEST_EXPONENT or value == np.inf:
            offsets[row_count] = value_count
            return row_count, int(np.int64(word_start))
        values[value_count] = -value if is_negative else value
        value_count += 1
    offsets[row_count] = value_count
    return row_count, -1


def parse_rows(content: bytes, start: int, where: str, *, keyed: bool = False) -> Rows:
    """Parse `content[start:]`. With `keyed`, a row may open with a word, and ':' lines are skipped.

    A word that the end of the file cuts off is dropped, which leaves its row short.

    Raises:
        FormatError: Any other word is not a finite number. The message gives its line.
    """
    text = np.frombuffer(content, np.uint8)[start:]
    most_words, most_lines = _count(text)
    values = np.empty(most_words + 1)
    offsets, lines, keys = np.empty((3, min(most_words, most_lines) + 2), np.int64)
    row_count, bad_word_at = _scan(text, keyed, _POWERS_OF_TEN, values, offsets, lines, keys)
    first_line = content.count(b"\n", 0, start) + 1
    lines = lines[:row_count] + first_line
    if bad_word_at >= 0:
        word_start = start + bad_word_at
        word = (content[word_start : word_start + 40].split() or [b""])[0]
        if word_start + len(word) < len(content):
            cause = "a value that was not recorded" if word.lower().startswith(_NOT_RECORDED) else "not a number"
            raise FormatError(f"{where}: line {lines[-1]}: {decoded(word)!r} is {cause}. Repair or remove that frame.")
    return Rows(values[: offsets[row_count]], offsets[: row_count + 1], lines, keys[:row_count])

"""Rows of blank-separated numbers, parsed in compiled code."""

from dataclasses import dataclass

import numpy as np

from limbseek.compute.kernels import kernel
from limbseek.compute.types import Array
from limbseek.errors import FormatError
from limbseek.formats.parsing.encodings import decoded

_POWERS_OF_TEN = 10.0 ** np.arange(309)
_NEWLINE, _SPACE, _HASH, _PLUS, _COMMA, _MINUS, _POINT, _ZERO, _NINE, _COLON = b"\n #+,-.09:"
_LOWER_CASE, _LETTER_E = 32, ord("e")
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
    key = 0
    for byte in word:
        key = (key * 131 + (byte | _LOWER_CASE)) & _KEY_MASK
    return key + 1


@kernel
def _count(text: Array) -> tuple[int, int]:
    words, lines = 1, 1
    for at in range(1, len(text)):
        words += (text[at - 1] <= _SPACE) & (text[at] > _SPACE)
        lines += text[at] == _NEWLINE
    return words, lines


@kernel
def _scan(text: Array, keyed: bool, powers: Array, values: Array, rows: Array) -> tuple[int, int]:
    """Fill `values` and `rows` (offset, line, key). Returns the rows, and where a bad word starts or -1."""
    # Unsigned indices spare a test for wrap-around at every byte.
    one, size = np.uint64(1), np.uint64(len(text))
    at, line, count, row, fresh = np.uint64(0), 0, 0, 0, True
    while at < size:
        byte = text[at]
        if byte <= _SPACE and byte != 0:
            if byte == _NEWLINE:
                line, fresh = line + 1, True
            at += one
            continue
        if fresh:
            if byte == _HASH or (keyed and byte == _COLON):
                while at < size and text[at] != _NEWLINE:
                    at += one
                continue
            rows[row, 0], rows[row, 1], rows[row, 2] = count, line, 0
            row, fresh = row + 1, False
            if keyed and byte > _NINE:
                key = 0
                while at < size and text[at] > _SPACE:
                    key = (key * 131 + (text[at] | _LOWER_CASE)) & _KEY_MASK
                    at += one
                rows[row - 1, 2] = key + 1
                continue
        start, negative = at, byte == _MINUS
        at += np.uint64(negative | (byte == _PLUS))
        mantissa, digits, exponent = 0.0, 0, 0
        while at < size and _ZERO <= text[at] <= _NINE:
            mantissa, digits = mantissa * 10 + (text[at] - _ZERO), digits + 1
            at += one
        if at < size and (text[at] == _POINT or text[at] == _COMMA):
            at += one
            while at < size and _ZERO <= text[at] <= _NINE:
                mantissa, exponent = mantissa * 10 + (text[at] - _ZERO), exponent - 1
                at += one
            digits -= exponent
        if digits and at < size and (text[at] | _LOWER_CASE) == _LETTER_E:
            at += one
            sign, stated, digits = 1, 0, 0
            if at < size and (text[at] == _MINUS or text[at] == _PLUS):
                sign = -1 if text[at] == _MINUS else 1
                at += one
            while at < size and _ZERO <= text[at] <= _NINE:
                stated, digits = min(stated * 10 + (text[at] - _ZERO), 9999), digits + 1
                at += one
            exponent += sign * stated
        value = mantissa / powers[min(-exponent, 308)] if exponent < 0 else mantissa * powers[min(exponent, 308)]
        if not digits or (at < size and (text[at] > _SPACE or text[at] == 0)) or exponent > 308 or value == np.inf:
            rows[row, 0] = count
            return row, int(np.int64(start))
        values[count] = -value if negative else value
        count += 1
    rows[row, 0] = count
    return row, -1


def parse_rows(content: bytes, start: int, where: str, *, keyed: bool = False) -> Rows:
    """Parse `content[start:]`. With `keyed`, a row may open with a word, and ':' lines are skipped.

    A word that the end of the file cuts off is dropped, which leaves its row short.
    """
    text = np.frombuffer(content, np.uint8)[start:]
    words, lines = _count(text)
    values, rows = np.empty(words + 1), np.empty((min(words, lines) + 2, 3), np.int64)
    count, bad = _scan(text, keyed, _POWERS_OF_TEN, values, rows)
    first_line = content.count(b"\n", 0, start) + 1
    if bad >= 0:
        word = (content[start + bad : start + bad + 40].split() or [b""])[0]
        if start + bad + len(word) < len(content):
            cause = "a value that was not recorded" if word.lower().startswith(_NOT_RECORDED) else "not a number"
            line = first_line + rows[count - 1, 1]
            raise FormatError(f"{where}: line {line}: {decoded(word)!r} is {cause}. Repair or remove that frame.")
    offsets = rows[: count + 1, 0]
    return Rows(values[: offsets[-1]], offsets, rows[:count, 1] + first_line, rows[:count, 2])

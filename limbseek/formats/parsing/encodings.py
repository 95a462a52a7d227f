"""The one place where the encodings and line ends of text files are dealt with."""

import codecs
import math
import re

from limbseek.errors import FormatError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

_SNIFFED_FOR_WIDTH = 400
_SNIFFED_FOR_LINE_ENDS = 4096


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error("limbseek-cp1252", _as_windows_1252)


def _wide_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32, by a byte-order mark or by the zero in every other byte of Latin text."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:_SNIFFED_FOR_WIDTH]
    if head[1::2].count(0) > len(head) // 3:
        return "utf-16-le"
    return "utf-16-be" if head[::2].count(0) > len(head) // 3 else None


def narrowed(content: bytes, where: str) -> bytes:
    """Bytes in which ASCII stands for itself and LF ends a line. Large files are not copied."""
    if encoding := _wide_encoding(content):
        content = content.decode(encoding, errors="replace").encode()
    content = content.removeprefix(codecs.BOM_UTF8)
    if content.endswith(b"\x1a"):  # the DOS end-of-file mark
        content = content[:-1]
    head = content[:_SNIFFED_FOR_LINE_ENDS]
    if head.count(b"\r") > 2 * head.count(b"\n") + 1:  # the line ends of classic Mac OS
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not content or content.isspace():
        raise FormatError(f"{where}: the file is empty")
    return content


def decoded(content: bytes) -> str:
    """Narrowed bytes as text: UTF-8 where they are valid, and Windows-1252 elsewhere."""
    return content.decode(errors="limbseek-cp1252")


def in_unknown_code_page(content: bytes) -> bool:
    """Western text has accents here and there; a run of bytes that are not UTF-8 is another script."""
    return re.search("\ufffd{3}", content.decode(errors="replace")) is not None


def number(word: str, where: str) -> float:
    """One finite number of a header, with a decimal point or comma."""
    try:
        value = float(word.replace(",", ".").replace("−", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise FormatError(f"{where}: expected a number, found {word[:40]!r}")
    return value


def decoded_names(content: bytes) -> str:
    """As `decoded`, but Shift JIS is known by its characters for left and right, which any such skeleton has."""
    if all(side.encode("cp932") in content for side in "左右") and in_unknown_code_page(content):
        return content.decode("cp932", errors="replace")
    return decoded(content)

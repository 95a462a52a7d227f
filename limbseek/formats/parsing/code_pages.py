"""Telling which legacy code page a spreadsheet saved some text in, by whose words look like a language's."""

from __future__ import annotations

import itertools
import re

from limbseek.errors import FormatError
from limbseek.formats.parsing.encodings import decoded, in_unknown_code_page

# Each language's letters beyond ASCII. Those that are another's letter in another code page have their usual places.
_WESTERN = (
    r"[äöüßé]",  # German
    r"[àâçéëîïôœü]|è(?=[b-df-hj-np-tv-z]{1,3}[eè]|s$)|ê(?=[tmlcnvp])|û(?=[trln]|$)|(?<=^o)ù$",  # French
    r"[áéíóúü]|(?<=[aeiouáéíóú])ñ(?=[aeiouáéíóú])|^ñ(?=[aeiou])",  # Spanish
    r"[áàâãçéíóôú]|ê(?=[nsmx]|$)|õ(?=e)",  # Portuguese
    r"é|[àèìòù]$",  # Italian
    r"[åäöé]|(?<![aeiouy])(?:ø(?![aeiouíá])|æ(?![aiouy]))",  # Nordic
    r"[éëïö]",  # Dutch
)
_TURKISH = (r"[çöşüıâî]|(?<=.)ğ",)
_CENTRAL = (
    r"[áčďéěíňóřšťúůýž]",  # Czech
    r"[áäčďéíĺľňóôŕšťúýž]",  # Slovak
    r"[ąćęłńóśźż]",  # Polish
    r"[áéíóöőúüű]",  # Hungarian
    r"[čćđšž]",  # Croatian and Slovene
    r"[ăâîşţ]",  # Romanian
    r"[äöüß]",
)
# With the name that users know each by. Of those that read equally well, the first is taken.
_CODE_PAGES = (
    ("cp1252", "Western European", _WESTERN),
    ("cp1254", "Turkish", _TURKISH),
    ("cp1250", "Central European", _CENTRAL),
    ("mac_roman", "Mac Roman", _WESTERN),
    ("cp850", "DOS Western", _WESTERN),
    ("cp1252", "Icelandic", (r"[áðéíóúýþæö]",)),
)
_WORD = re.compile(r"[A-Za-z0-9\x80-\U0010ffff]+")
# Signs where people write them: an apostrophe, dashes, quotes and an ellipsis at a word's edge, and units.
_USUAL_SIGNS = re.compile(
    r"(?<=\w)’(?=\w)|^[–—×±€£§•¿¡]|^[“„«‘]|[”“»’…–—®™]+$|(?<=\d)[°º×–½€]|^°|(?<=\b[ms])[²³]|^µ(?=[a-zV]$)|\xa0"
)


def _is_plausible(word: str, languages: tuple[str, ...]) -> bool:
    for piece in re.sub(r"\d", " ", _USUAL_SIGNS.sub(" ", word), flags=re.ASCII).split():
        if piece.isascii():
            continue
        pairs = itertools.pairwise(piece)
        has_odd_case = any(one.islower() and other.isupper() and not other.isascii() for one, other in pairs)
        lower = piece.replace("İ", "ı").lower()
        is_all_accents = len(piece) > 4 and not any(letter.isascii() for letter in piece)
        if has_odd_case or is_all_accents or not any(re.sub(letters, "", lower).isascii() for letters in languages):
            return False
    return True


def _odd_words(text: str, languages: tuple[str, ...]) -> tuple[int, int]:
    """How many words are in none of the languages; and, to break a tie, how many capitals have accents."""
    words = {word for word in _WORD.findall(text) if not word.isascii()}
    capitals = sum(letter.isupper() and not letter.isascii() for word in words for letter in word)
    return sum(not _is_plausible(word, languages) for word in words), capitals


def _first_difference(text: str, other: str) -> tuple[str, str]:
    pairs = zip(re.split(r"[\0-@]", text), re.split(r"[\0-@]", other))
    return next((pair for pair in pairs if pair[0] != pair[1]), (text[:20], other[:20]))


def guessed_text(content: bytes, where: str, notes: list[str]) -> str:
    """Narrowed bytes as text: UTF-8, or else the code page that reads best. An uncertain guess is added to `notes`.

    Raises:
        FormatError: The text is in another script, whose code pages cannot be told apart.
    """
    try:
        return content.decode()
    except UnicodeDecodeError:
        pass
    readings = []
    for encoding, name, languages in _CODE_PAGES:
        # Western text is often UTF-8 with a few rows pasted in.
        text = decoded(content) if encoding == "cp1252" else content.decode(encoding, errors="replace")
        readings.append((_odd_words(text, languages), name, text))
    (odd_words, _), name, text = min(readings, key=lambda reading: reading[0])
    if odd_words and in_unknown_code_page(content):
        raise FormatError(
            f"{where}: its text is in a code page that cannot be told apart from others. Save it as UTF-8."
        )
    rivals = [other for (odd, _), _, other in readings if odd == odd_words and other != text]
    if rivals:
        word, other = _first_difference(text, rivals[0])
        notes.append(
            f"{where}: it is not UTF-8, and was read as {name}. If {word!r} should be {other!r}, save it as UTF-8."
        )
    elif odd_words:
        notes.append(f"{where}: it is not UTF-8, and was read as {name}. If accents are wrong, save it as UTF-8.")
    return text

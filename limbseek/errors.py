"""The errors that input can cause. Any other exception that escapes limbseek is a bug."""

from __future__ import annotations

import importlib
import re
import shlex
import sys
from types import ModuleType


class LimbseekError(Exception):
    """Base of every error that input can cause. Its message is written for the user, and says what to do next.

    Example:
        >>> try:
        ...     limbseek.load("absent.bvh")
        ... except limbseek.LimbseekError as error:
        ...     print(type(error).__name__)
        FormatError
    """


class FormatError(LimbseekError):
    """A file cannot be read as a motion: it is missing, damaged or of an unknown kind.

    The message names the file, and the line where that is known.
    """


class NotMotionError(FormatError):
    """A file holds something else, such as a text note with the extension of a table."""


class NoRateError(FormatError):
    """A file states no frame rate and none was given."""


class MissingRateError(NoRateError):
    """The same, for plain channels, which may be no recording at all."""


class QueryError(LimbseekError):
    """A search cannot be run as it was asked.

    The part, method or word may be unknown, a number out of range, or the query of another kind than the clips.
    """


class UnknownWordError(QueryError):
    """No word of a phrase is known. `suggestions` are known words that are spelled much like them."""

    suggestions: tuple[str, ...] = ()


class LibraryError(LimbseekError):
    """A library cannot be opened, read or changed.

    The folder may hold no library, a clip's name be unknown or taken, a file damaged, or the disk full. A change that
    raises this has left the clips as they were.
    """


def missing_extra(package: str, extra: str, purpose: str) -> LimbseekError:
    """The error for when `purpose` needs a `package` that only the optional `extra` installs."""
    return LimbseekError(
        f'{purpose} needs the package {package}. In the limbseek checkout, run: pip install ".[{extra}]"'
    )


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise missing_extra(module.partition(".")[0], extra, purpose) from error


def command_line(*words: object) -> str:
    """A command that the user may paste, quoted for this system's shells."""
    texts = [str(word) for word in words]
    if sys.platform != "win32":
        return shlex.join(texts)
    # Double quotes are the only ones that both cmd and PowerShell know.
    return " ".join(
        text if re.fullmatch(r"\w[\w@=:./\\-]*|[./\\-][\w=:./\\-]*", text) else f'"{text}"' for text in texts
    )

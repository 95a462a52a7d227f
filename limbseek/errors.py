"""The errors that input can cause. Any other exception that escapes limbseek is a bug."""

from __future__ import annotations

import importlib
from types import ModuleType


class LimbseekError(Exception):
    """Base of every error that input can cause."""


class FormatError(LimbseekError):
    """A file cannot be read as a motion."""


class NotMotionError(FormatError):
    """A file holds something else, such as a text note with the extension of a table."""


class MissingRateError(FormatError):
    """Plain channels state no frame rate and none was given."""


class QueryError(LimbseekError):
    """A search cannot be run as it was asked."""


class LibraryError(LimbseekError):
    """A library cannot be opened or changed."""


def missing_extra(package: str, extra: str, purpose: str) -> LimbseekError:
    return LimbseekError(
        f'{purpose} needs the package {package}. In the limbseek checkout, run: pip install ".[{extra}]"'
    )


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise missing_extra(module.partition(".")[0], extra, purpose) from error

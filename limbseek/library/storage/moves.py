"""Following files whose folder has moved."""

from __future__ import annotations

import os
from contextlib import suppress

from limbseek.formats.source import Source


def moved_along(path: str, old_folder: str, new_folder: str) -> str:
    """Where a file is, if it kept its place relative to a folder that moved. Otherwise `path` itself."""
    with suppress(ValueError):  # on Windows, no relative path leads to another drive
        beside = os.path.normpath(os.path.join(new_folder, os.path.relpath(path, old_folder)))
        if os.path.isfile(Source.of(beside).path):
            return beside
    return path

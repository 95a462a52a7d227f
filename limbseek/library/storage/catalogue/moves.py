"""Following files whose folder has moved."""

from __future__ import annotations

import hashlib
import os
from contextlib import suppress
from functools import cache

from limbseek.errors import FormatError
from limbseek.formats.source import Source


def moved_along(path: str, old_folder: str, new_folder: str) -> str:
    """Where a file is, if it kept its place relative to a folder that moved. Otherwise `path` itself."""
    with suppress(ValueError):  # on Windows, no relative path leads to another drive
        beside = os.path.normpath(os.path.join(new_folder, os.path.relpath(path, old_folder)))
        if os.path.isfile(Source.of(beside).path):
            return beside
    return path


def content_digest(content: bytes) -> str:
    """The first half of a fingerprint, which depends on the file's own bytes alone."""
    return hashlib.sha256(content).hexdigest()[:32]


@cache
def _digest_of(source: Source, stamp: tuple[int, ...]) -> str:
    """`stamp` is there to key the cache, so that a changed file is read again."""
    return content_digest(source.read())


def file_digest(source: Source) -> str | None:
    """The `content_digest` of a file; None if it cannot be read."""
    try:
        status = source.path.stat()
        return _digest_of(source, (status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    except (OSError, ValueError, FormatError):
        return None


def has_content(path: str, fingerprint: str | None) -> bool:
    """Whether a file is the one that a clip with this fingerprint was read from."""
    digest = file_digest(Source.of(path))
    return digest is not None and (fingerprint or "").startswith(digest)

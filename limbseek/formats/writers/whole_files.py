"""Output files that appear whole or not at all, under names that are safe anywhere."""

from __future__ import annotations

import errno
import os
import shutil
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

# File systems allow 255 bytes, which must also hold a number, times and a suffix.
_LONGEST_STEM = 80
_LONGEST_STEM_BYTES = 200


def safe_stem(text: str) -> str:
    """The letters and digits of a text, in any script, with underscores for all else. It may be empty."""
    text = unicodedata.normalize("NFC", text)
    kept = "".join(one if one in "_-" or unicodedata.category(one)[0] in "LMN" else " " for one in text)
    stem = "_".join(kept.split()).strip("_-")[:_LONGEST_STEM]
    return stem.encode()[:_LONGEST_STEM_BYTES].decode(errors="ignore")


def _write_draft(draft: Path, path: Path, content: bytes) -> None:
    if path.is_dir() and not path.is_symlink():
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
    with draft.open("xb") as file:
        file.write(content)
        if path.is_file():  # a power cut must not cost the file that this replaces
            file.flush()
            os.fsync(file.fileno())
            shutil.copymode(path, draft)


def write_files_whole(contents: Mapping[Path, bytes]) -> None:
    """Write every file beside its place, and then rename them all. A link in the way is replaced, not followed.

    Raises:
        OSError: With the path that could not be written. What was there before is as it was.
    """
    drafts = {path: path.with_name(f".limbseek-{os.urandom(6).hex()}.part") for path in contents}
    try:
        for path, draft in drafts.items():
            _write_draft(draft, path, contents[path])
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def write_whole(path: Path, content: bytes) -> None:
    """Write one file that a user named. A link is followed, and a pipe or a device is written to as it is."""
    if path.exists() and not path.is_file():
        path.write_bytes(content)
    else:
        write_files_whole({Path(os.path.realpath(path)): content})

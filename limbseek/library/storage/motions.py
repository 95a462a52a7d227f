"""The stored positions or channels of each clip, from which everything else can be rebuilt."""

from __future__ import annotations

import json
import os
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from limbseek.compute.arrays import offsets_of
from limbseek.compute.types import Array
from limbseek.library.storage import array_files
from limbseek.library.storage.catalogue import Catalogue, ClipRow, storable
from limbseek.library.storage.packing import packed, unpacked
from limbseek.motion.conditioning import conditioned, far_origin
from limbseek.motion.motion import Motion

# A file is a run of words of this size. Values that are not packed take one each, as float32.
WORD_BYTES = 4
# A version 2 `.npy` file starts with a signature, then the length of the header that follows.
_SIGNATURE_BYTES = 8
_HEADER_LENGTH_BYTES = 4


class ClipData(NamedTuple):
    """A clip's row and its motion as words, on their way to a file. The row's `file` and `start` are not yet set."""

    row: ClipRow
    words: Array


def _seal(content: bytes, crc: int) -> bytes:
    """The checksum that ends a packed motion. It starts from its row's, so that it fails in another clip's place."""
    return zlib.crc32(content, crc).to_bytes(WORD_BYTES, "little")


def prepare(motion: Motion) -> ClipData:
    """A motion as it is stored, with a row that says nothing yet of a source file or a label."""
    kept = conditioned(motion)
    data = np.ascontiguousarray(kept.data)
    origin = far_origin(motion)
    row = ClipRow(
        name=storable(motion.name or ""),
        label=None,
        source=None,
        take=None,
        takes=1,
        fingerprint=None,
        duration=motion.duration,
        source_fps=motion.fps,
        fps=kept.fps,
        joints=" ".join(motion.joints),
        channels=motion.channels,
        file="",
        start=0,
        frames=kept.frames,
        crc=zlib.crc32(data.data),
        options=json.dumps({"origin": origin.tolist()}) if origin.any() else None,
    )
    content = packed(data) if motion.joints else None
    if content is None:
        return ClipData(row, data.reshape(-1).view(np.uint32))
    content += bytes(-len(content) % WORD_BYTES)
    words = np.frombuffer(content + _seal(content, row.crc), np.uint32)
    return ClipData(row._replace(packed_words=len(words)), words)


def write_motions(folder: Path, clips: Sequence[ClipData]) -> tuple[array_files.StoredFile, list[ClipRow]]:
    """Write clips end to end in a new file. Returns the file, and the rows with their places in it."""
    name = array_files.name_for("motions", os.urandom(16))
    values = np.concatenate([clip.words for clip in clips])
    file = array_files.write(folder, name, {"values": values})
    starts = offsets_of([len(clip.words) for clip in clips]).tolist()
    return file, [clip.row._replace(file=file.name, start=start) for clip, start in zip(clips, starts)]


def _read_words(folder: Path, row: ClipRow) -> bytes:
    path = os.path.join(folder, array_files.FOLDER, row.file)
    size = WORD_BYTES * row.stored_words
    try:
        # Read rather than mapped, so that the clips before the cut of a truncated file still load.
        with open(path, "rb") as file:
            file.seek(_SIGNATURE_BYTES)
            header_size = int.from_bytes(file.read(_HEADER_LENGTH_BYTES), "little")
            file.seek(header_size + WORD_BYTES * row.start, os.SEEK_CUR)
            content = file.read(size)
    except OSError as error:
        advice = array_files.repair_advice(folder)
        raise array_files.DamagedFileError(
            f"{path}: {error.strerror}; it holds the clip {row.name!r}. {advice}"
        ) from error
    if row.packed_words is None:
        is_sound = zlib.crc32(content) == row.crc
    else:
        is_sound = _seal(content[:-WORD_BYTES], row.crc) == content[-WORD_BYTES:]
    if len(content) != size or not is_sound:
        advice = array_files.repair_advice(folder)
        raise array_files.DamagedFileError(f"{path}: the clip {row.name!r} is damaged. {advice}")
    return content


def read_motion(folder: Path, row: ClipRow) -> Motion:
    """Read a stored clip. Raises `DamagedFileError` unless it matches its checksum."""
    content = _read_words(folder, row)
    is_packed = row.packed_words is not None
    data = unpacked(content, row.shape) if is_packed else np.frombuffer(content, np.float32).reshape(row.shape)
    return Motion(data, row.fps, tuple(row.joints.split()), row.name)


def read_placed_motion(folder: Path, row: ClipRow) -> Motion:
    """`read_motion` where it was recorded. A body far from the origin is stored near it."""
    motion = read_motion(folder, row)
    origin = row.stated.get("origin")
    return replace(motion, data=motion.data + np.array(origin)) if origin else motion


def is_intact(folder: Path, row: ClipRow) -> bool:
    """Whether a clip's stored motion can be read and matches its checksum."""
    try:
        _read_words(folder, row)
    except array_files.DamagedFileError:
        return False
    return True


def move_motions(folder: Path, catalogue: Catalogue, rows: Sequence[ClipRow], given: Mapping[str, ClipData]) -> None:
    """Put stored clips in a new file. Those not `given` by name are read from where they are."""
    clips = []
    for row in rows:
        if again := given.get(row.name):
            clips.append(ClipData(row._replace(packed_words=again.row.packed_words), again.words))
        else:
            clips.append(ClipData(row, np.frombuffer(_read_words(folder, row), np.uint32)))
    file, moved = write_motions(folder, clips)
    catalogue.register(file)
    catalogue.relocate(moved)

"""The stored positions or channels of each clip, from which everything else can be rebuilt."""

from __future__ import annotations

import math
import os
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from limbseek.compute.arrays import offsets_of
from limbseek.compute.types import Array
from limbseek.library.storage import array_files
from limbseek.library.storage.catalogue import Catalogue, ClipRow, storable
from limbseek.motion.conditioning import conditioned
from limbseek.motion.motion import Motion

Unwritten = tuple[ClipRow, Array]


def prepare(motion: Motion) -> Unwritten:
    kept = conditioned(motion)
    data = np.ascontiguousarray(kept.data)
    row = ClipRow(
        name=storable(motion.name or ""), label=None, source=None, take=None, takes=1, fingerprint=None,
        duration=motion.duration, source_fps=motion.fps, fps=kept.fps,
        joints=" ".join(motion.joints), channels=motion.channels,
        file="", start=0, frames=kept.frames, crc=zlib.crc32(data.data),
    )  # fmt: skip
    return row, data


def write_motions(folder: Path, clips: Sequence[Unwritten]) -> tuple[array_files.StoredFile, list[ClipRow]]:
    file = array_files.write(
        folder,
        array_files.name_for("motions", os.urandom(16)),
        {"values": np.concatenate([data.ravel() for _, data in clips])},
    )
    starts = offsets_of([data.size for _, data in clips]).tolist()
    return file, [row._replace(file=file.name, start=start) for (row, _), start in zip(clips, starts)]


def read_motion(folder: Path, row: ClipRow) -> Motion:
    path, count = folder / array_files.FOLDER / row.file, math.prod(row.shape)
    advice = f"Run: limbseek reindex {folder}"
    try:
        # Read rather than mapped, so that the clips before the cut of a truncated file still load.
        with path.open("rb") as file:
            header_size = int.from_bytes(file.read(12)[8:], "little")
            file.seek(12 + header_size + 4 * row.start)
            content = file.read(4 * count)
    except OSError as error:
        raise array_files.DamagedFileError(
            f"{path}: {error.strerror}; it holds the clip {row.name!r}. {advice}"
        ) from error
    if len(content) != 4 * count or zlib.crc32(content) != row.crc:
        raise array_files.DamagedFileError(f"{path}: the clip {row.name!r} is damaged. {advice}")
    return Motion(np.frombuffer(content, np.float32).reshape(row.shape), row.fps, tuple(row.joints.split()), row.name)


def is_intact(folder: Path, row: ClipRow) -> bool:
    try:
        read_motion(folder, row)
    except array_files.DamagedFileError:
        return False
    return True


def move_motions(folder: Path, catalogue: Catalogue, rows: Sequence[ClipRow], given: Mapping[str, Array]) -> None:
    """Put stored clips in a new file. Those not `given` are read from where they are."""
    clips = [(row, given[row.name] if row.name in given else read_motion(folder, row).data) for row in rows]
    file, moved = write_motions(folder, clips)
    catalogue.register(file)
    catalogue.run_many(
        "UPDATE clips SET file = ?, start = ? WHERE name = ?", [(r.file, r.start, r.name) for r in moved]
    )

"""Hits as files."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from limbseek.errors import FormatError, LimbseekError
from limbseek.formats.loading import interpret, read_takes
from limbseek.formats.source import Source
from limbseek.formats.take import ReadOptions
from limbseek.formats.writers.bvh_excerpt import bvh_excerpt
from limbseek.formats.writers.plain_rig import plain_bvh
from limbseek.formats.writers.spreadsheet import csv_text
from limbseek.library.storage.catalogue import ClipRow
from limbseek.library.storage.motions import read_motion
from limbseek.library.write.ingest import content_digest
from limbseek.motion.conditioning import stray_frames
from limbseek.motion.motion import Motion

TABLE = "hits.csv"
_LONGEST_STEM = 80


def _from_source(row: ClipRow, start: float, end: float) -> str | None:
    """None unless the clip came from a BVH file that is still as it was."""
    source = Source.of(row.source or "")
    if source.suffix != ".bvh":
        return None
    with suppress(FormatError):
        content = source.read()
        if not (row.fingerprint or "").startswith(content_digest(content)):
            return None
        options = ReadOptions(fps=row.source_fps)
        takes = read_takes(content, source, options)
        root = [take.name for take in takes].index(row.take) if row.take else 0
        whole = interpret(takes[root], takes, source, options).motion
        first = min(round(start * whole.fps), whole.frames - 1)
        stop = max(round(end * whole.fps), first + 1)
        frames = range(first, min(stop, whole.frames))
        return bvh_excerpt(content, str(source), root, frames, whole.fps, stray_frames(whole.data, whole.fps))
    return None


def _channels_csv(motion: Motion) -> str:
    header = ",".join(["time", *(f"channel{number}" for number in range(1, motion.channels + 1))])
    times = np.arange(motion.frames) / motion.fps
    text = io.StringIO()
    np.savetxt(text, np.column_stack([times, motion.data]), fmt="%.8g", delimiter=",", header=header, comments="")
    return text.getvalue()


def span_file(folder: Path, row: ClipRow, start: float, end: float) -> tuple[str, str]:
    """A file name that is safe anywhere, and the file's text: BVH, or CSV for channels with no skeleton."""
    motion = read_motion(folder, row).slice(start, end)
    safe_name = re.sub(r"[^A-Za-z0-9_-]+", "_", row.name).strip("_-")[:_LONGEST_STEM] or "clip"
    stem = f"{safe_name}_{start:.2f}-{end:.2f}"
    if text := _from_source(row, start, end):
        return f"{stem}.bvh", text
    if motion.joints:
        return f"{stem}.bvh", plain_bvh(motion)
    return f"{stem}.csv", _channels_csv(motion)


def write_hits(
    hits: Sequence[Mapping[str, object]], files: Sequence[tuple[str, str]], target: Path, overwrite: bool
) -> list[Path]:
    """Write each hit's (name, text) and the table of hits into `target`. If any file is in the way, none is written."""
    texts = {f"{rank:03}_{name}": text for rank, (name, text) in enumerate(files, 1)}
    columns = dict.fromkeys(["file", "clip", "start", "end", "score", "mirrored", "label"])
    columns |= dict.fromkeys(column for hit in hits for column in hit)
    texts[TABLE] = csv_text(list(columns), [{"file": name, **hit} for name, hit in zip(texts, hits)])
    if not overwrite and (taken := [name for name in texts if os.path.lexists(target / name)]):
        raise LimbseekError(
            f"{target / taken[0]} already exists, so nothing was written. Name a new folder, or give --overwrite."
        )
    try:
        target.mkdir(parents=True, exist_ok=True)
        for name, text in texts.items():
            if overwrite:
                (target / name).unlink(missing_ok=True)
            with (target / name).open("x", encoding="utf-8") as file:
                file.write(text)
    except OSError as error:
        raise LimbseekError(f"{error.filename or target}: cannot write: {error.strerror}") from error
    return [target / name for name in texts if name != TABLE]

"""Stored spans as named files, with a table of them."""

from __future__ import annotations

import math
import os
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from limbseek.errors import LimbseekError
from limbseek.formats.labels.facts import Fields
from limbseek.formats.source import close_archives
from limbseek.formats.writers.spreadsheet import csv_text
from limbseek.formats.writers.whole_files import safe_stem, write_files_whole
from limbseek.library.export.encoding import NamedPiece, encoded
from limbseek.library.export.names import names_of
from limbseek.library.export.options import ExportOptions
from limbseek.library.export.recording import Piece
from limbseek.library.export.sources import Recordings
from limbseek.library.read.lookup import StoredSpan
from limbseek.library.records import Progress
from limbseek.library.storage.catalogue import ClipRow
from limbseek.motion.animation import Animation
from limbseek.motion.conditioning import BODY_FPS

if TYPE_CHECKING:
    from limbseek.editing.retargeting.retargeter import Retargeter

TABLE = "hits.csv"
_TOGETHER = "animations"
# Two rigs are one if their rest poses agree to this share of their size.
_SAME_RIG = 1e-3


class Wanted(NamedTuple):
    """A span to export."""

    span: StoredSpan
    is_mirrored: bool = False
    score: float | None = None
    tag: str | None = None
    fields: Fields | None = None
    guess: tuple[str | None, float | None] = (None, None)  # a kept guess at its label, and that guess's score


class Exported(NamedTuple):
    """Where a span went: the name of its file and, if that has several, of its animation."""

    file: str
    animation: str | None
    piece: Piece


def _retargeter(options: ExportOptions) -> Retargeter | None:
    if options.onto is None:
        return None
    from limbseek.editing.characters import retargeter_for

    return retargeter_for(options.onto, options.rig)


def _settled(options: ExportOptions, onto: Retargeter | None, wanted: Sequence[Wanted]) -> ExportOptions:
    """With a format, and for arrays a rate."""
    format = options.format or (onto.character.format if onto else "bvh")
    # A character's own FBX file is keyed as it is. Blender is needed only to make one.
    if format == "fbx" and not (onto and onto.character.format == "fbx"):
        from limbseek.formats.writers.fbx import check_blender

        check_blender()
    if format == "bvh" and options.together:
        format = "glb"
    fps = options.fps
    if format == "npz" and fps is None and wanted:
        row = wanted[0].span.row
        fps = BODY_FPS if row.joints else row.fps
    return replace(options, format=format, fps=fps)


def _pieces(
    folder: Path, wanted: Sequence[Wanted], options: ExportOptions, onto: Retargeter | None, progress: Progress
) -> list[Piece]:
    """One for each span, in order. Each source file is read once."""
    numbers_of: dict[ClipRow, list[int]] = defaultdict(list)
    for number, one in enumerate(wanted):
        numbers_of[one.span.row].append(number)
    recordings = Recordings(folder)
    pieces = {}
    try:
        for row in sorted(numbers_of, key=lambda row: row.source or ""):
            recording = recordings.of(row)
            for number in numbers_of[row]:
                one = wanted[number]
                pieces[number] = recording.piece(one.span.start, one.span.end, options, one.is_mirrored, onto)
                progress("Cutting", len(pieces), len(wanted))
    finally:
        close_archives()
    return [pieces[number] for number in range(len(wanted))]


def _share_a_rig(pieces: Sequence[Piece]) -> bool:
    animations = [piece.content for piece in pieces if isinstance(piece.content, Animation)]
    return all(
        (one.names, one.parents) == (other.names, other.parents)
        and np.allclose(one.rest.positions, other.rest.positions, atol=_SAME_RIG * np.ptp(one.rest.positions))
        and np.allclose(one.rest.rotations, other.rest.rotations, atol=_SAME_RIG)
        for one, other in pairwise(animations)
    )


def _stems(wanted: Sequence[Wanted], pattern: str | None) -> list[str]:
    keys = []
    stems = []
    for number, ((row, start, end), _, score, tag, fields, (guess, _)) in enumerate(wanted, 1):
        own = {"number": number, "clip": row.name, "start": start, "end": end, "score": score}
        own |= {} if "guess" in (fields or {}) else {"guess": guess or row.label}
        keys.append({**(fields or {}), **own, "label": row.label or row.name, "tag": tag or row.label or row.name})
        stems.append(f"{number:03}_{safe_stem(row.name) or 'clip'}_{start:.2f}-{end:.2f}")
    return stems if pattern is None else names_of(pattern, keys)


def _facts(one: Wanted, piece: Piece) -> dict[str, object]:
    own = {"clip": one.span.row.name, "start": piece.cut.start, "end": piece.cut.end, "label": one.span.row.label}
    own |= {"tag": one.tag, "guess": one.guess[0], "guess_score": one.guess[1] or math.nan}
    return {**own, **{f"field_{name}": value for name, value in (one.fields or {}).items()}}


def exported(
    folder: Path, wanted: Sequence[Wanted], options: ExportOptions, progress: Progress
) -> tuple[dict[str, bytes], list[Exported]]:
    """Each file's content by its name, and where each span went. `folder` is the library's."""
    onto = _retargeter(options)
    options = _settled(options, onto, wanted)
    stems = _stems(wanted, options.names)
    pieces = _pieces(folder, wanted, options, onto, progress)
    if options.together and not _share_a_rig(pieces):
        pieces = _pieces(folder, wanted, replace(options, plain=True), None, progress)
    is_named = options.names is not None or options.together
    named = [
        NamedPiece(stem if is_named else piece.cut.name, piece, _facts(one, piece))
        for stem, piece, one in zip(stems, pieces, wanted)
    ]
    groups = {_TOGETHER: named} if options.together and named else {stem: [one] for stem, one in zip(stems, named)}
    character = onto.character if onto else None
    contents = {}
    places = []
    for stem, group in groups.items():
        suffix, content = encoded(group, str(options.format), character)
        name = stem + (".fbx" if options.format == "fbx" else suffix)
        contents[name] = content
        places += [Exported(name, one.name if options.together else None, one.piece) for one in group]
        progress("Encoding", len(contents), len(groups))
    if options.format == "fbx" and contents:
        from limbseek.formats.writers.fbx import fbx_files

        own_file = character.content if character and character.format == "fbx" else None
        contents = dict(zip(contents, fbx_files(list(contents.values()), own_file)))
    return contents, places


def table_of(hits: Sequence[Mapping[str, object]], places: Sequence[Exported]) -> bytes:
    """The content of the table of hits."""
    records = []
    for hit, (file, animation, piece) in zip(hits, places):
        record = {"file": file, **hit, "file_start": piece.cut.start, "file_end": piece.cut.end}
        optional = {"skeleton": piece.skeleton, "animation": animation, "loop_score": piece.cut.loop_score}
        records.append(record | {column: value for column, value in optional.items() if value is not None})
    columns = dict.fromkeys(["file", "clip", "start", "end", "score", "mirrored", "label"])
    columns |= dict.fromkeys(column for hit in hits for column in hit)
    columns |= dict.fromkeys(["file_start", "file_end", "skeleton"])
    columns |= dict.fromkeys(column for record in records for column in record)
    return csv_text(list(columns), records).encode(errors="backslashreplace")


def write_files(contents: Mapping[str, bytes], target: Path, overwrite: bool) -> list[Path]:
    """Write files into `target`, or none if any is in the way. Gives the paths of all but the last, their table."""
    if not overwrite and (taken := [name for name in contents if os.path.lexists(target / name)]):
        raise LimbseekError(
            f"{target / taken[0]} already exists, so nothing was written. Name a new folder, or give --overwrite."
        )
    try:
        target.mkdir(parents=True, exist_ok=True)
        write_files_whole({target / name: content for name, content in contents.items()})
    except OSError as error:
        raise LimbseekError(f"{error.filename or target}: cannot write: {error.strerror}") from error
    return [target / name for name in contents][:-1]

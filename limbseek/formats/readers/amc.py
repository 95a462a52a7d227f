"""Acclaim motion files, played on their ASF skeleton."""

from __future__ import annotations

import math
import re
from functools import partial

import numpy as np

from limbseek.compute.arrays import offsets_of
from limbseek.compute.types import Array
from limbseek.errors import FormatError
from limbseek.formats import limits
from limbseek.formats.parsing.encodings import decoded, narrowed, number
from limbseek.formats.parsing.number_rows import Rows, parse_rows, word_key
from limbseek.formats.readers.asf import AsfSkeleton, parse_asf, skeleton_files
from limbseek.formats.source import Source
from limbseek.formats.take import END_SUFFIX, ReadOptions, Skeleton, Take
from limbseek.motion.kinematics import EulerRig
from limbseek.motion.notes import Note, NoteKind, warning

USUAL_FPS = 120.0
_HEADER_BYTES = 4096
# What a row is, when it is not a bone's.
_FRAME_NUMBER = -1
_UNKNOWN_WORD = -2


def _bones_of_rows(rows: Rows, skeleton: AsfSkeleton) -> Array:
    """Each row's bone, or `_FRAME_NUMBER` or `_UNKNOWN_WORD`."""
    keys = np.array([0] + [word_key(bone.name.encode()) for bone in skeleton.bones])
    meanings = np.array([_FRAME_NUMBER, *range(len(skeleton.bones))])
    order = np.argsort(keys)
    nearest = order[np.minimum(np.searchsorted(keys[order], rows.keys), len(keys) - 1)]
    return np.where(keys[nearest] == rows.keys, meanings[nearest], _UNKNOWN_WORD)


def _sound_rows(content: bytes, rows: Rows, row_bones: Array, widths: Array, where: str, asf: str) -> int:
    """The number of rows that fit the skeleton called `asf`. Only the last may not, when it is cut off."""
    counts = np.diff(rows.offsets)
    expected = np.where(row_bones >= 0, widths[np.maximum(row_bones, 0)], 1)
    wrong = np.flatnonzero((row_bones == _UNKNOWN_WORD) | (counts != expected))
    if len(wrong) and wrong[0] < len(row_bones) - 1:
        row = wrong[0]
        line = rows.lines[row]
        word = decoded(content.split(b"\n", line)[line - 1].split()[0])[:40]
        if row_bones[row] < 0:
            cause = f"{word!r} is neither a frame number nor a bone of {asf}"
        else:
            cause = f"{word!r} has {counts[row]} values, but {asf} gives it {expected[row]}"
        raise FormatError(f"{where}: line {line}: {cause}. Is that the right skeleton?")
    return len(row_bones) - len(wrong)


def _whole_frames(rows: Rows, row_bones: Array, sound_rows: int, where: str) -> tuple[Array, list[Note]]:
    """The row numbers of the bones in each frame, as (frames, bones), and notes.

    Every frame must list as many bones as the first. Only the last may fall short, when it is cut off.
    """
    starts = np.flatnonzero(row_bones == _FRAME_NUMBER)
    sizes = np.diff(starts, append=sound_rows)
    notes = []
    if sizes[-1] < sizes[0] or (len(sizes) == 1 and sound_rows < len(row_bones)):
        notes.append(warning(f"the last frame (line {rows.lines[starts[-1]]}) is cut off and was left out"))
        sizes = sizes[:-1]
    if not len(sizes) or sizes[0] < 2:
        raise FormatError(f"{where}: it has no whole frame; the file is cut off")
    uneven = np.flatnonzero(sizes != sizes[0])
    if len(uneven):
        raise FormatError(
            f"{where}: line {rows.lines[starts[uneven[0]]]}: this frame lists {sizes[uneven[0]] - 1} bones, "
            f"but the first lists {sizes[0] - 1}"
        )
    return starts[: len(sizes), None] + np.arange(1, sizes[0]), notes


def _in_one_order(frame_rows: Array, row_bones: Array, where: str) -> Array:
    """`frame_rows` arranged so that each column is of one bone, since frames may list their bones in any order."""
    listed = row_bones[frame_rows]
    if not (listed == listed[0]).all():
        frame_rows = np.take_along_axis(frame_rows, np.argsort(listed, axis=1), axis=1)
        listed = row_bones[frame_rows]
    if not (listed == listed[0]).all() or len(set(listed[0].tolist())) < listed.shape[1]:
        raise FormatError(f"{where}: its frames do not list the same bones once each")
    return frame_rows


def _frames(content: bytes, skeleton: AsfSkeleton, where: str, asf: str) -> tuple[Array, list[Note]]:
    """Parse the motion into (frames, all degrees of freedom) values in the skeleton's order, and notes."""
    rows = parse_rows(content, 0, where, keyed=True)
    row_bones = _bones_of_rows(rows, skeleton)
    if not len(row_bones) or row_bones[0] != _FRAME_NUMBER:
        raise FormatError(f"{where}: not an AMC motion: it does not start with a frame number")
    widths = np.array([len(bone.freedoms) for bone in skeleton.bones])
    sound_rows = _sound_rows(content, rows, row_bones, widths, where, asf)
    frame_rows, notes = _whole_frames(rows, row_bones, sound_rows, where)
    frame_rows = _in_one_order(frame_rows, row_bones, where)

    listed = row_bones[frame_rows[0]].tolist()
    unlisted = [bone.name for index, bone in enumerate(skeleton.bones) if bone.freedoms and index not in listed]
    if unlisted:
        if len(frame_rows) == 1:
            raise FormatError(f"{where}: its only frame lacks {unlisted[0]!r}; the file is cut off")
        notes.append(warning(f"no values for {', '.join(unlisted)}; they keep their rest pose"))

    columns = offsets_of(widths)
    first_values = rows.offsets[frame_rows]
    values = np.zeros((len(frame_rows), columns[-1]))
    for place, index in enumerate(listed):
        taken = first_values[:, place, None] + np.arange(widths[index])
        values[:, columns[index] : columns[index + 1]] = rows.values[taken]
    return values, notes


def _skeleton(asf: AsfSkeleton, values: Array, radians_per_unit: float) -> Skeleton:
    """A node at the start of each bone, and one at the end of each last bone."""
    bones = asf.bones
    inner = {bone.parent for bone in bones}
    tips = [index for index in range(1, len(bones)) if index not in inner]
    parents = [bone.parent for bone in bones] + tips
    count = len(parents)
    offsets = np.array([bones[parent].vector if parent > 0 else np.zeros(3) for parent in parents])
    offsets[0] = bones[0].vector
    bases = np.tile(np.eye(3), (count, 1, 1))
    axes = np.zeros((count, 3), np.int64)
    rotations, positions = np.full((2, count, 3), -1, np.int64)
    first_column = 0
    for index, bone in enumerate(bones):
        bases[index] = bone.basis
        columns = dict(zip(bone.freedoms, range(first_column, first_column + len(bone.freedoms))))
        first_column += len(bone.freedoms)
        # Acclaim applies the first angle first, which makes it the last factor.
        turns = [freedom for freedom in reversed(bone.freedoms) if freedom.startswith("r")]
        for step, freedom in enumerate(turns):
            axes[index, step] = "xyz".index(freedom[1])
            rotations[index, step] = columns[freedom]
        if index == 0:
            positions[0] = [columns.get(f"t{axis}", -1) for axis in "xyz"]
            # The root's `position` moves the whole motion.
            is_driven = positions[0] >= 0
            values[:, positions[0, is_driven]] += bone.vector[is_driven]
    rig = EulerRig(np.array(parents), offsets, bases, axes, rotations, positions, values, radians_per_unit)
    names = [bone.name for bone in bones] + [bones[tip].name + END_SUFFIX for tip in tips]
    return Skeleton(
        names,
        parents,
        len(values),
        rig.positions,
        up="+Y",
        rest_offsets=offsets,
        animation=partial(rig.animation, names),
    )


def read_amc(content: bytes, source: Source, options: ReadOptions) -> list[Take]:
    """The one take of an AMC file, on the skeleton that was named or lies beside it."""
    where = str(source)
    content = narrowed(content, where)
    (asf_file,) = skeleton_files(content, source, options)
    asf = parse_asf(asf_file.read(), str(asf_file))
    if len(content) > 2 * limits.FRAMES:
        limits.check(where, "frames", max(content.count(b"root"), content.count(b"ROOT")), limits.FRAMES)
    values, notes = _frames(content, asf, where, asf_file.location.name)
    notes.append(Note(f"skeleton: {asf_file.location.name}"))
    if any(set(bone.freedoms) - {"rx", "ry", "rz"} for bone in asf.bones[1:]):
        notes.append(warning("bones that slide or stretch (tx, ty, tz, l) are kept at their rest length"))

    header = content[:_HEADER_BYTES].lower()
    radians_per_unit = asf.radians_per_unit
    if stated_unit := re.search(rb"^\s*:(degrees|radians)", header, re.MULTILINE):
        radians_per_unit = 1.0 if stated_unit[1] == b"radians" else math.pi / 180
    fps = USUAL_FPS
    if stated_rate := re.search(rb"^\s*:samples-per-second[ \t]+(\S+)", header, re.MULTILINE):
        fps = number(decoded(stated_rate[1]), f"{where}: SAMPLES-PER-SECOND")
    elif options.fps is None:
        notes.append(
            Note(f"AMC states no frame rate; taken as {USUAL_FPS:g} fps (--fps overrides)", NoteKind.ASSUMED_RATE)
        )
    return [Take(source.stem, _skeleton(asf, values, radians_per_unit), fps, tuple(notes))]

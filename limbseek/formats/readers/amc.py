"""Acclaim motion files, played on their ASF skeleton."""

from __future__ import annotations

import math
import re

import numpy as np

from limbseek.compute.arrays import offsets_of
from limbseek.compute.types import Array
from limbseek.errors import FormatError
from limbseek.formats import limits
from limbseek.formats.parsing.encodings import decoded, narrowed, number
from limbseek.formats.parsing.number_rows import Rows, parse_rows, word_key
from limbseek.formats.readers.asf import AsfSkeleton, find_skeleton, parse_asf
from limbseek.formats.source import Source
from limbseek.formats.take import END_SUFFIX, ReadOptions, Skeleton, Take
from limbseek.motion.kinematics import EulerRig
from limbseek.motion.notes import Note, NoteKind, warning

USUAL_FPS = 120.0


def _bones_of_rows(rows: Rows, skeleton: AsfSkeleton) -> Array:
    """Each row's bone; -1 for a frame number and -2 for an unknown word."""
    keys = np.array([0] + [word_key(bone.name.encode()) for bone in skeleton.bones])
    order = np.argsort(keys)
    nearest = order[np.minimum(np.searchsorted(keys[order], rows.keys), len(keys) - 1)]
    return np.where(keys[nearest] == rows.keys, nearest - 1, -2)


def _frames(content: bytes, skeleton: AsfSkeleton, where: str, asf: str) -> tuple[Array, list[Note]]:
    """(frames, all degrees of freedom), and notes."""
    rows = parse_rows(content, 0, where, keyed=True)
    bone, counts = _bones_of_rows(rows, skeleton), np.diff(rows.offsets)
    widths = np.array([len(b.freedoms) for b in skeleton.bones])
    starts = np.flatnonzero(bone == -1)
    if not len(starts) or starts[0] != 0:
        raise FormatError(f"{where}: not an AMC motion: it does not start with a frame number")
    wrong = np.flatnonzero((bone == -2) | (counts != np.where(bone >= 0, widths[np.maximum(bone, 0)], 1)))
    if len(wrong) and wrong[0] < len(bone) - 1:
        row = wrong[0]
        word = decoded(content.split(b"\n", rows.lines[row])[rows.lines[row] - 1].split()[0])[:40]
        cause = f"{word!r} has {counts[row]} values, but {asf} gives it {widths[max(bone[row], 0)]}"
        if bone[row] < 0:
            cause = f"{word!r} is neither a frame number nor a bone of {asf}"
        raise FormatError(f"{where}: line {rows.lines[row]}: {cause}. Is that the right skeleton?")

    # Every frame must list what the first one does. Only the last may fall short, when it is cut off.
    sizes = np.diff(starts, append=len(bone) - len(wrong))
    notes = []
    if sizes[-1] < sizes[0] or (len(sizes) == 1 and len(wrong)):
        notes.append(warning(f"the last frame (line {rows.lines[starts[-1]]}) is cut off and was left out"))
        sizes = sizes[:-1]
    if not len(sizes) or sizes[0] < 2:
        raise FormatError(f"{where}: it has no whole frame; the file is cut off")
    if (uneven := np.flatnonzero(sizes != sizes[0])).size:
        raise FormatError(
            f"{where}: line {rows.lines[starts[uneven[0]]]}: this frame lists {sizes[uneven[0]] - 1} bones, "
            f"but the first lists {sizes[0] - 1}"
        )
    listed = bone[: sizes.sum()].reshape(len(sizes), -1)[:, 1:]
    first_values = rows.offsets[: sizes.sum()].reshape(len(sizes), -1)[:, 1:]
    if not (listed == listed[0]).all():
        order = np.argsort(listed, axis=1)
        listed, first_values = (np.take_along_axis(array, order, 1) for array in (listed, first_values))
    if not (listed == listed[0]).all() or len(set(listed[0].tolist())) < listed.shape[1]:
        raise FormatError(f"{where}: its frames do not list the same bones once each")
    if still := [b.name for i, b in enumerate(skeleton.bones) if b.freedoms and i not in listed[0]]:
        if len(sizes) == 1:
            raise FormatError(f"{where}: its only frame lacks {still[0]!r}; the file is cut off")
        notes.append(warning(f"no values for {', '.join(still)}; they keep their rest pose"))

    columns = offsets_of(widths)
    values = np.zeros((len(sizes), columns[-1]))
    for place, index in enumerate(listed[0].tolist()):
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
        for step, freedom in enumerate(f for f in reversed(bone.freedoms) if f[0] == "r"):
            axes[index, step], rotations[index, step] = "xyz".index(freedom[1]), columns[freedom]
        if index == 0:
            positions[0] = [columns.get(f"t{axis}", -1) for axis in "xyz"]
    rig = EulerRig(np.array(parents), offsets, bases, axes, rotations, positions, values, radians_per_unit)
    names = [bone.name for bone in bones] + [bones[tip].name + END_SUFFIX for tip in tips]
    return Skeleton(names, parents, len(values), rig.positions)


def read_amc(content: bytes, source: Source, options: ReadOptions) -> list[Take]:
    where = str(source)
    content = narrowed(content, where)
    asf_file = options.skeleton or find_skeleton(source)
    asf = parse_asf(asf_file.read(), str(asf_file))
    if len(content) > 2 * limits.FRAMES:
        limits.check(where, "frames", max(content.count(b"root"), content.count(b"ROOT")), limits.FRAMES)
    values, notes = _frames(content, asf, where, asf_file.location.name)
    notes.append(Note(f"skeleton: {asf_file.location.name}"))
    if any(set(bone.freedoms) - {"rx", "ry", "rz"} for bone in asf.bones[1:]):
        notes.append(warning("bones that slide or stretch (tx, ty, tz, l) are kept at their rest length"))

    header = content[:4096].lower()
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

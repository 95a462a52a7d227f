"""NumPy arrays. Those of Python objects are pickles, and are read as such if the others hold no body."""

from __future__ import annotations

import io
import math
import tokenize
import warnings
import zipfile
from contextlib import suppress
from dataclasses import replace

import numpy as np

from limbseek.compute.npy import npy_header
from limbseek.compute.types import Array
from limbseek.errors import FormatError, NotMotionError
from limbseek.formats import limits
from limbseek.formats.arrays.bundles import bundle_takes
from limbseek.formats.readers.pickles import pickled_arrays
from limbseek.formats.source import ZIP_ERRORS, Source
from limbseek.formats.take import ReadOptions, Skeleton, Take
from limbseek.motion.notes import Note


def _array(content: bytes, where: str) -> Array | None:
    """The array in an NPY file; None if it is of no use. The bytes, never the header alone, set the size."""
    try:
        with warnings.catch_warnings(action="ignore"):
            shape, fortran_order, kind, origin = npy_header(content)
    except (ValueError, TypeError, SyntaxError, tokenize.TokenError) as error:
        raise FormatError(f"{where}: not a NumPy array file, or cut off within its header") from error
    if kind.kind == "O":
        return np.empty(0, object)
    if kind.kind not in "iufSU" or not kind.itemsize:
        return None
    count = math.prod(shape)
    if min(shape, default=1) < 0 or count * kind.itemsize > len(content) - origin:
        raise FormatError(f"{where}: the file is cut off: it is too short for an array of shape {shape}")
    limits.check(where, "values", count, limits.VALUES)
    if not count:
        return None
    values = np.frombuffer(content, kind, count, origin)
    if kind.kind in "SU":
        encoding = "utf-8" if kind.kind == "S" else "utf-32-le"
        cells = values[: limits.JOINTS].view(f"S{kind.itemsize}").tolist()
        return np.array([cell.ljust(kind.itemsize, b"\0").decode(encoding, "replace").strip("\0") for cell in cells])
    return values.reshape(shape, order="F" if fortran_order else "C")


def _arrays(content: bytes, source: Source) -> dict[str, Array | None]:
    """The arrays of an NPZ file by name, or the one array of an NPY file under the file's stem."""
    where = str(source)
    if not content.startswith(b"PK"):
        return {source.stem: _array(content, where)}
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            entries = [entry for entry in archive.infolist() if entry.filename.endswith(".npy")]
            limits.check(where, "unpacked bytes", sum(entry.file_size for entry in entries), limits.FILE_BYTES)
            limits.check(where, "arrays", len(entries), limits.TAKES)
            arrays = {}
            for entry in entries:
                member = archive.open(entry).read(entry.file_size + 1)
                arrays[entry.filename.removesuffix(".npy")] = _array(member, where)
            return arrays
    except (*ZIP_ERRORS, OSError) as error:
        raise FormatError(f"{where}: not a readable NPZ file ({error}); it may be cut off") from error


def read_npy(content: bytes, source: Source, options: ReadOptions) -> list[Take]:
    """The motions among the arrays of an NPY or NPZ file."""
    found = {name: array for name, array in _arrays(content, source).items() if array is not None}
    arrays = {name: array for name, array in found.items() if not array.dtype.hasobject}
    if len(arrays) == len(found):
        return bundle_takes(arrays, source, options)
    takes = []
    with suppress(NotMotionError):
        takes = bundle_takes(arrays, source, options)
    if any(isinstance(take.content, Skeleton) and take.fps for take in takes):
        return takes
    try:
        return bundle_takes(arrays | pickled_arrays(content, source), source, options)
    except NotMotionError:
        if not takes:
            raise
    return [replace(take, notes=(*take.notes, Note("its pickled objects were left out"))) for take in takes]

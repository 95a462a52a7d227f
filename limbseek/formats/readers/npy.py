"""NumPy arrays: joints in the SMPL order, or plain channels. Nothing is ever unpickled."""

from __future__ import annotations

import io
import math
import tokenize
import warnings
import zipfile

import numpy as np

from limbseek.compute.types import Array
from limbseek.errors import FormatError, NotMotionError
from limbseek.formats import limits
from limbseek.formats.parsing.points import point_cloud
from limbseek.formats.source import ZIP_ERRORS, Source
from limbseek.formats.take import ReadOptions, Take
from limbseek.motion.notes import Note, NoteKind

_SMPL = (
    *("pelvis", "left_hip", "right_hip", "spine1", "left_knee", "right_knee", "spine2", "left_ankle", "right_ankle"),
    *("spine3", "left_foot", "right_foot", "neck", "left_collar", "right_collar", "head", "left_shoulder"),
    *("right_shoulder", "left_elbow", "right_elbow", "left_wrist", "right_wrist", "left_hand", "right_hand"),
)
_HUMANML3D_JOINTS = 22
_HUMANML3D_FPS = 20.0
_POSE_KEYS = {"poses", "pose_body", "body_pose"}
_BODY_MODEL_KEYS = {"trans", "transl", "betas"}
_RATE_KEYS = ("fps", "frame_rate", "framerate", "rate", "mocap_framerate", "mocap_frame_rate")


def _array(content: bytes, where: str) -> Array | None:
    """The array in an NPY file; None for text or Python objects. The bytes, never the header alone, set the size."""
    stream = io.BytesIO(content)
    try:
        with warnings.catch_warnings(action="ignore"):
            version = np.lib.format.read_magic(stream)
            read = np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
            shape, fortran_order, kind = read(stream)
    except (ValueError, TypeError, SyntaxError, tokenize.TokenError) as error:
        raise FormatError(f"{where}: not a NumPy array file, or cut off within its header") from error
    if kind.kind not in "iuf":
        return None
    count = math.prod(shape)
    if min(shape, default=1) < 0 or count * kind.itemsize > len(content) - stream.tell():
        raise FormatError(f"{where}: the file is cut off: it is too short for an array of shape {shape}")
    if not count:
        return None
    values = np.frombuffer(content, kind, count, stream.tell())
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


def _take(name: str, array: Array, fps: float | None, where: str, options: ReadOptions) -> Take:
    limits.check(where, "frames", len(array), limits.FRAMES)
    limits.check(where, "channels", array[0].size, limits.CHANNELS)
    if array.ndim == 2:
        return Take(name, array, fps)
    count = array.shape[1]
    notes = []
    if count in (_HUMANML3D_JOINTS, len(_SMPL)):
        names = list(_SMPL[:count])
        notes.append(Note(f"{count} joints, taken to be in the SMPL order"))
    else:
        names = [f"joint{place}" for place in range(count)]
    if count == _HUMANML3D_JOINTS and not (fps or options.fps):
        fps = _HUMANML3D_FPS
        notes.append(
            Note(
                f"22 joints and no frame rate; taken as HumanML3D's {fps:g} fps (--fps overrides)",
                NoteKind.ASSUMED_RATE,
            )
        )
    return Take(name, point_cloud(names, array.astype(np.float64)), fps, tuple(notes))


def _stated_rate(arrays: dict[str, Array]) -> float | None:
    for name, array in arrays.items():
        if name.lower() in _RATE_KEYS and array.size == 1:
            return float(array.flat[0])
    return None


def _motion_arrays(arrays: dict[str, Array], where: str) -> dict[str, Array]:
    """Every array of joint positions; or, if there is none, every table."""
    # `poses` beside `trans` are rotations, even when they have the shape of positions.
    poses = _POSE_KEYS.intersection(arrays) if _BODY_MODEL_KEYS.intersection(arrays) else set()
    joints = {name: array for name, array in arrays.items() if array.shape[2:] == (3,) and name not in poses}
    if joints:
        return joints
    if poses:
        raise FormatError(f"{where}: it holds SMPL pose parameters. Run the body model, and save its joint positions.")
    tables = {name: array for name, array in arrays.items() if array.ndim == 2}
    if not tables:
        shapes = ", ".join(str(array.shape) for array in arrays.values())
        found = shapes[:80] or "no numbers; pickled objects are never loaded"
        raise NotMotionError(f"{where}: expected frames × joints × 3 or frames × channels, but it has {found}")
    return tables


def read_npy(content: bytes, source: Source, options: ReadOptions) -> list[Take]:
    """One take for an NPY file. In an NPZ every array of joints is a take; or, if there is none, every table."""
    where = str(source)
    arrays = {}
    for name, array in _arrays(content, source).items():
        if array is not None:
            is_batch_of_one = array.ndim == 4 and len(array) == 1
            arrays[name] = array[0] if is_batch_of_one else array
    fps = _stated_rate(arrays)
    return [_take(name, array, fps, where, options) for name, array in _motion_arrays(arrays, where).items()]

"""The named arrays of one file, as NPZ and MATLAB keep them: which are motions, and which are labels or a rate."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from limbseek.compute.types import Array
from limbseek.errors import FormatError, NotMotionError
from limbseek.formats.arrays.nameless import bodiless_take, body_takes
from limbseek.formats.parsing.points import point_takes
from limbseek.formats.source import Source
from limbseek.formats.take import ReadOptions, Skeleton, Take

_POSE_KEYS = {"poses", "pose_body", "body_pose"}
_BODY_MODEL_KEYS = {"trans", "transl", "betas"}
_RATE_KEYS = ("fps", "frame_rate", "framerate", "rate", "mocap_framerate", "mocap_frame_rate")
_MOST_AXES = 4


def _key(name: str) -> str:
    return name.rpartition(".")[2].lower()


def _stated_rate(arrays: Mapping[str, Array]) -> float | None:
    rates = (array for name, array in arrays.items() if _key(name) in _RATE_KEYS and array.size == 1)
    return next((round(float(rate.flat[0]), 3) for rate in rates), None)


def _labelled_points(array: Array, label_lists: list[list[str]]) -> tuple[list[str], Array] | None:
    """The labels that one axis of an array has, with the array as (frames, points, 3)."""
    # Frames first is the usual order. Qualisys puts them last, after x, y, z and a residual.
    for arranged in (array, array.transpose(2, 0, 1), array.transpose(2, 1, 0)) if array.ndim == 3 else ():
        for labels in label_lists:
            if arranged.shape[1] == len(labels) and arranged.shape[2] in (3, 4):
                return labels, arranged[:, :, :3]
    return None


def _is_points(array: Array) -> bool:
    return array.shape[2:] == (3,)


def _stood_on_z(take: Take) -> Take:
    return replace(take, content=replace(take.content, up="+Z")) if isinstance(take.content, Skeleton) else take


def bundle_takes(everything: Mapping[str, Array], source: Source, options: ReadOptions) -> list[Take]:
    """A take for each body. With none, for each array of points; and with none of those, for each table."""
    where = str(source)
    texts = [array.ravel() for array in everything.values() if array.dtype.kind == "U" and array.size > 1]
    label_lists = [[label.strip() for label in labels.tolist()] for labels in texts]
    arrays = {name: array for name, array in everything.items() if array.dtype.kind != "U"}
    fps = _stated_rate(arrays)
    # `poses` beside `trans` are rotations, even when they have the shape of positions.
    is_body_model = bool(_POSE_KEYS.intersection(arrays) and _BODY_MODEL_KEYS.intersection(arrays))
    motions = {}
    for name, array in arrays.items():
        while array.ndim >= _MOST_AXES and 1 in array.shape:
            array = array.squeeze(array.shape.index(1))
        if 2 <= array.ndim <= _MOST_AXES and not (is_body_model and (name in _POSE_KEYS or array.ndim == 2)):
            motions[name] = array

    takes: list[Take] = []
    for name, array in motions.items():
        if labelled := _labelled_points(array, label_lists):
            found = point_takes(*labelled, fps, [], source, options.rig)
            found = found if len(found) > 1 else [replace(found[0], name=name)]
            # AMASS is Z up, whatever its people do.
            takes += map(_stood_on_z, found) if is_body_model and "dmpls" in arrays else found
        else:
            takes += body_takes(name, array, fps, where, options)
    if takes:
        return takes
    chosen = {name: array for name, array in motions.items() if _is_points(array)}
    if is_body_model and not chosen:
        raise FormatError(f"{where}: it holds SMPL pose parameters. Run the body model, and save its joint positions.")
    tables = {name: array for name, array in motions.items() if array.ndim == 2}
    if not (chosen or tables):
        shapes = ", ".join(str(np.shape(array)) for array in arrays.values())
        found_shapes = shapes[:80] or "no numbers; pickled objects are never loaded"
        raise NotMotionError(f"{where}: expected frames × joints × 3 or frames × channels, but it has {found_shapes}")
    return [bodiless_take(name, array, fps, where, options) for name, array in (chosen or tables).items()]

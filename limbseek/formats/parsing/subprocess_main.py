"""The reader subprocess: a file on standard input, and its arrays as NPZ on standard output."""

from __future__ import annotations

import io
import os
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from limbseek.formats import limits

# ufbx 0.0.5 frees a wrapper that it goes on using, so every one is kept until the process ends.
_ALIVE: list[Any] = []
_BASE_MEMORY = 2**29
_MEMORY_PER_BYTE = 100
_C3D_LABEL_KEYS = ("LABELS", "LABELS2", "LABELS3")
# Vicon stores model outputs, such as angles, among the points.
_C3D_OUTPUT_KEYS = ("ANGLES", "FORCES", "MOMENTS", "POWERS", "SCALARS")
# `path` counts translation, rotation and scale. Three values are padded to the four of a quaternion.
_FBX_KEY = np.dtype([("node", np.int64), ("path", np.int64), ("time", np.float64), ("value", np.float64, 4)])


def _kept(value: Any) -> Any:
    _ALIVE.append(value)
    return value


def _each(items: Any) -> list[Any]:
    return [_kept(_kept(items)[index]) for index in range(len(items))]


def _baked_keys(animation: Any) -> Any:
    """One `_FBX_KEY` record for each key, track after track."""
    keys = []
    for node in _each(animation.nodes):
        for path, track in enumerate((node.translation_keys, node.rotation_keys, node.scale_keys)):
            keys += [(node.typed_id, path, key.time, (*key.value, 0)[:4]) for key in _each(track)]
    return np.array(keys, _FBX_KEY)


def extract_fbx(content: bytes) -> dict[str, Any]:
    """A scene's nodes, and the baked keys of each stack. Those include pre- and post-rotations and pivots."""
    import ufbx

    scene = _kept(
        ufbx.load_memory(
            content,
            ignore_geometry=True,
            ignore_embedded=True,
            file_format=ufbx.FileFormat.FBX,
            node_depth_limit=limits.DEPTH,
            target_axes=ufbx.axes_right_handed_y_up,
            inherit_mode_handling=ufbx.InheritModeHandling.COMPENSATE,
        )
    )
    nodes = _each(scene.nodes)
    stacks = _each(scene.anim_stacks)
    parents = [_kept(node.parent) for node in nodes]
    arrays = {
        "names": np.array([node.name for node in nodes], str),
        "parents": [-1 if parent is None else parent.typed_id for parent in parents],
        "rest": [[value for part in node.local_transform for value in part] for node in nodes],
        "may_be_bone": [
            node.attrib_type not in (ufbx.ElementType.MESH, ufbx.ElementType.CAMERA, ufbx.ElementType.LIGHT)
            for node in nodes
        ],
        "fps": _kept(scene.settings).frames_per_second,
        "stacks": np.array([stack.name for stack in stacks], str),
        "spans": [[stack.time_begin, stack.time_end] for stack in stacks],
    }
    for place, stack in enumerate(stacks[: limits.TAKES]):
        arrays[f"keys{place}"] = _baked_keys(_kept(ufbx.bake_anim(scene, _kept(stack.anim))))
    return arrays


def extract_c3d(content: bytes) -> dict[str, Any]:
    """The markers' names, their (frames, markers, 3) positions, and the frame rate."""
    import ezc3d

    with tempfile.TemporaryDirectory() as folder:  # ezc3d reads only from a path
        Path(folder, "take.c3d").write_bytes(content)
        file = ezc3d.c3d(os.path.join(folder, "take.c3d"), ignore_bad_formatting=True)

    def listed(keys: tuple[str, ...]) -> list[str]:
        return [label for key in keys for label in file["parameters"]["POINT"].get(key, {}).get("value", ())]

    positions = file["data"]["points"][:3].T
    point_count = positions.shape[1]
    labels = listed(_C3D_LABEL_KEYS)[:point_count]
    labels += [f"point{place}" for place in range(len(labels), point_count)]
    outputs = set(listed(_C3D_OUTPUT_KEYS))
    kept = [place for place, label in enumerate(labels) if label not in outputs]
    fps = file["header"]["points"]["frame_rate"]
    return {"names": np.array(labels, str)[kept], "positions": positions[:, kept], "fps": fps}


_EXTRACTORS = {"fbx": extract_fbx, "c3d": extract_c3d}


def main() -> None:
    """Run the extractor that the first argument names. A refusal is status 1, with its cause on standard error."""
    content = sys.stdin.buffer.read()
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints stays out of the output
    with suppress(ImportError, ValueError, OSError):  # a damaged header must not size an allocation
        import resource

        memory = _BASE_MEMORY + _MEMORY_PER_BYTE * len(content)
        resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    try:
        packed = io.BytesIO()
        np.savez(packed, **_EXTRACTORS[sys.argv[1]](content))
    except Exception as error:
        print(str(error).replace("\n", " ") or type(error).__name__, file=sys.stderr, flush=True)
        os._exit(1)
    output.write(packed.getvalue())
    output.flush()
    os._exit(0)  # without tearing down the C libraries' objects


if __name__ == "__main__":
    main()

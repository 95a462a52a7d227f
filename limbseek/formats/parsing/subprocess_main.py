"""The process that `isolation.py` starts: a file on standard input, and its arrays as NPZ on standard output."""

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


def _kept(value: Any) -> Any:
    _ALIVE.append(value)
    return value


def _each(items: Any) -> list[Any]:
    return [_kept(_kept(items)[index]) for index in range(len(items))]


def extract_fbx(content: bytes) -> dict[str, Any]:
    """Baked keys include pre- and post-rotations and pivots."""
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
    nodes, stacks = _each(scene.nodes), _each(scene.anim_stacks)
    parents = [_kept(node.parent) for node in nodes]
    arrays = {
        "names": np.array([node.name for node in nodes], str),
        "parents": [-1 if parent is None else parent.typed_id for parent in parents],
        "rest": [[value for part in node.local_transform for value in part] for node in nodes],
        "shown": [
            node.attrib_type not in (ufbx.ElementType.MESH, ufbx.ElementType.CAMERA, ufbx.ElementType.LIGHT)
            for node in nodes
        ],
        "fps": _kept(scene.settings).frames_per_second,
        "stacks": np.array([stack.name for stack in stacks], str),
        "spans": [[stack.time_begin, stack.time_end] for stack in stacks],
    }
    for place, stack in enumerate(stacks[: limits.TAKES]):
        keys = []
        for node in _each(_kept(ufbx.bake_anim(scene, _kept(stack.anim))).nodes):
            for path, track in enumerate((node.translation_keys, node.rotation_keys, node.scale_keys)):
                keys += [(node.typed_id, path, key.time, *key.value, 0)[:7] for key in _each(track)]
        arrays[f"keys{place}"] = np.array(keys, float).reshape(-1, 7)
    return arrays


def extract_c3d(content: bytes) -> dict[str, Any]:
    import ezc3d

    with tempfile.TemporaryDirectory() as folder:  # ezc3d reads only from a path
        Path(folder, "take.c3d").write_bytes(content)
        file = ezc3d.c3d(os.path.join(folder, "take.c3d"), ignore_bad_formatting=True)
    point, positions = file["parameters"]["POINT"], file["data"]["points"][:3].T
    labels = [label for key in ("LABELS", "LABELS2", "LABELS3") for label in point.get(key, {}).get("value", ())]
    labels = [*labels, *(f"point{n}" for n in range(len(labels), positions.shape[1]))][: positions.shape[1]]
    # Vicon stores model outputs, such as angles, among the points.
    outputs = {
        n for key in ("ANGLES", "FORCES", "MOMENTS", "POWERS", "SCALARS") for n in point.get(key, {}).get("value", ())
    }
    kept = [place for place, label in enumerate(labels) if label not in outputs]
    fps = file["header"]["points"]["frame_rate"]
    return {"names": np.array(labels, str)[kept], "positions": positions[:, kept], "fps": fps}


def main() -> None:
    content = sys.stdin.buffer.read()
    answer = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints stays out of the answer
    with suppress(ImportError, ValueError, OSError):  # a damaged header must not size an allocation
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (2**29 + 100 * len(content),) * 2)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    try:
        packed = io.BytesIO()
        np.savez(packed, **{"fbx": extract_fbx, "c3d": extract_c3d}[sys.argv[1]](content))
    except Exception as error:
        print(str(error).replace("\n", " ") or type(error).__name__, file=sys.stderr, flush=True)
        os._exit(1)
    answer.write(packed.getvalue())
    answer.flush()
    os._exit(0)  # without tearing down the native objects


if __name__ == "__main__":
    main()

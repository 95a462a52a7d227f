"""glTF 2.0 and its binary container, GLB. Meshes and textures are never decoded."""

from __future__ import annotations

import base64
import json
import os
import struct
from functools import cache
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import unquote, urlsplit

import numpy as np

from limbseek.compute.types import Array
from limbseek.errors import FormatError, NotMotionError
from limbseek.formats import limits
from limbseek.formats.parsing.keyframes import PATHS, SceneNode, Track, animated_skeleton, frame_times
from limbseek.formats.source import Source
from limbseek.formats.take import ReadOptions, Take

_COMPONENTS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_SIZES = {"SCALAR": 1, "VEC3": 3, "VEC4": 4}
_REST = ((0, 0, 0), (0, 0, 0, 1), (1, 1, 1))
_SPARSE_KEYS_FPS = 30.0
# JSON may hold anything at any key, and every such fault means the same to the user.
_MALFORMED = (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError, struct.error)


def _container(content: bytes, where: str) -> tuple[Any, bytes]:
    """The JSON document and a GLB's binary chunk."""
    if content[:4] != b"glTF":
        return json.loads(content), b""
    version, length, size, kind = struct.unpack_from("<III4s", content, 4)
    if version != 2 or kind != b"JSON":
        raise FormatError(f"{where}: only glTF 2.0 is read, and this is version {version}")
    if max(length, 20 + size) > len(content):
        raise FormatError(f"{where}: the file is cut off: it has {len(content):,} of {length:,} bytes")
    return json.loads(content[20 : 20 + size]), content[28 + size : length]


def _outside_buffer(uri: str, source: Source) -> Source:
    """A document may name files in its own folder and nowhere else."""
    name = PurePosixPath(unquote(uri).replace("\\", "/"))
    inside = not (urlsplit(uri).scheme or name.is_absolute() or ".." in name.parts or ":" in str(name))
    if inside and source.member:
        return Source(source.path, str(source.location.parent / name))
    path = source.path.parent / name
    if not (inside and Path(os.path.realpath(path)).is_relative_to(os.path.realpath(source.path.parent))):
        raise FormatError(f"{source}: the buffer {uri[:80]!r} is outside the file's folder, so it is not read")
    return Source(path)


def outside_buffers(content: bytes, source: Source) -> list[Source]:
    """The other files that a document is read from. One that is not valid has none."""
    try:
        uris = [buffer.get("uri", "data:") for buffer in _container(content, str(source))[0].get("buffers", ())]
        return [_outside_buffer(uri, source) for uri in uris if not uri.startswith("data:")]
    except _MALFORMED:
        return []


class _Document:
    def __init__(self, content: bytes, source: Source) -> None:
        self.source, self.where = source, str(source)
        self.json, self.binary = _container(content, self.where)
        self.buffer, self.accessor = cache(self._buffer), cache(self._accessor)
        self.values_read = 0

    def item(self, kind: str, index: int) -> Any:
        if index not in range(len(self.json.get(kind, ()))):
            raise FormatError(f"{self.where}: it refers to {kind}[{index}], which it does not have")
        return self.json[kind][index]

    def _buffer(self, index: int) -> bytes:
        uri = self.item("buffers", index).get("uri")
        if uri is None:
            return self.binary
        if uri.startswith("data:"):
            return base64.b64decode(uri.partition(",")[2])
        return _outside_buffer(uri, self.source).read()

    def _rows(self, place: Any, component: int, count: int, size: int) -> Array:
        view, kind = self.item("bufferViews", place["bufferView"]), np.dtype(_COMPONENTS[component])
        if view.get("extensions"):
            raise FormatError(f"{self.where}: its animation is compressed. Export it without meshopt compression.")
        start, stride = (
            view.get("byteOffset", 0) + place.get("byteOffset", 0),
            view.get("byteStride", size * kind.itemsize),
        )
        data = self.buffer(view["buffer"])
        if (
            start < 0
            or stride < size * kind.itemsize
            or start + stride * (count - 1) + size * kind.itemsize > len(data)
        ):
            raise FormatError(f"{self.where}: an accessor reaches past the end of its buffer; it may be cut off")
        return np.ndarray((count, size), kind, data, start, (stride, kind.itemsize))

    def _accessor(self, index: int) -> Array:
        accessor = self.item("accessors", index)
        count, size, component = accessor["count"], _SIZES[accessor["type"]], accessor["componentType"]
        self.values_read += count * size
        limits.check(self.where, "keys", count, 3 * limits.FRAMES)
        limits.check(self.where, "animation values", self.values_read, limits.FILE_BYTES / 8)
        values = np.zeros((count, size))
        if "bufferView" in accessor:
            values = self._rows(accessor, component, count, size).astype(np.float64)
        if sparse := accessor.get("sparse"):
            rows = self._rows(sparse["indices"], sparse["indices"]["componentType"], sparse["count"], 1)[:, 0]
            values[rows] = self._rows(sparse["values"], component, sparse["count"], size)
        if accessor.get("normalized") and component != 5126:
            values = np.maximum(values / np.iinfo(_COMPONENTS[component]).max, -1)
        if not (len(values) and np.isfinite(values).all()):
            raise FormatError(f"{self.where}: accessor {index} is empty or holds values that are not numbers")
        return values

    def nodes(self) -> list[SceneNode]:
        listed = self.json.get("nodes", [])
        parents = {child: index for index, node in enumerate(listed) for child in node.get("children", ())}
        return [
            SceneNode(
                str(node.get("name", f"node{index}")),
                parents.get(index, -1),
                [np.array(node.get(path, rest), float).reshape(len(rest)) for path, rest in zip(PATHS, _REST)],
                np.array(node["matrix"], float).reshape(4, 4).T if "matrix" in node else None,
            )
            for index, node in enumerate(listed)
        ]

    def tracks(self, animation: Any) -> dict[tuple[int, str], Track]:
        tracks = {}
        for channel in animation["channels"]:
            node, path = channel["target"].get("node"), channel["target"]["path"]
            if node is not None and path in PATHS:
                self.item("nodes", node)
                sampler = animation["samplers"][channel["sampler"]]
                times, kind = self.accessor(sampler["input"])[:, 0], sampler.get("interpolation", "LINEAR")
                if kind not in ("LINEAR", "STEP", "CUBICSPLINE") or (np.diff(times) < 0).any():
                    raise FormatError(f"{self.where}: a sampler has an unknown interpolation or keys out of order")
                shape = (len(times), *[3] * (kind == "CUBICSPLINE"), len(_REST[PATHS.index(path)]))
                tracks[node, path] = Track(times, self.accessor(sampler["output"]).reshape(shape), kind)
        return tracks


def _rate(tracks: list[Track]) -> float:
    """glTF has no frame rate. The keys' own is used where they are dense."""
    steps = np.diff(max(tracks, key=lambda track: len(track.times)).times)
    rate = 1 / max(float(np.median(steps)), 1 / 240) if len(steps) else 0
    return _SPARSE_KEYS_FPS if rate < 20 else float(round(rate)) if abs(rate - round(rate)) < 0.02 else rate


def _takes(document: _Document) -> list[Take]:
    nodes, animations, takes = document.nodes(), document.json.get("animations", []), []
    limits.check(document.where, "takes", len(animations), limits.TAKES)
    skinned = [joint for skin in document.json.get("skins", ()) for joint in skin["joints"]]
    for animation in animations:
        if tracks := document.tracks(animation):
            fps = _rate(list(tracks.values()))
            start, end = min(t.times[0] for t in tracks.values()), max(t.times[-1] for t in tracks.values())
            bones = [*skinned, *(node for node, _ in tracks)] if skinned else list(range(len(nodes)))
            for bone in bones:
                document.item("nodes", bone)
            skeleton = animated_skeleton(
                nodes, bones, tracks, frame_times(start, end, fps, document.where), document.where
            )
            takes.append(Take(str(animation.get("name") or ""), skeleton, fps, (f"keys sampled at {fps:g} fps",)))
    if not takes:
        raise NotMotionError(f"{document.where}: it has no animation of a skeleton")
    return takes


def read_gltf(content: bytes, source: Source, options: ReadOptions) -> list[Take]:
    try:
        return _takes(_Document(content, source))
    except _MALFORMED as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)[:120]
        raise FormatError(f"{source}: not a valid glTF 2.0 file ({cause})") from error

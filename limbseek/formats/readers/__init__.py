"""The registry of file formats. `load`, `inspect` and `add` know none by name."""

from __future__ import annotations

import codecs
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Any

from limbseek.errors import FormatError

if TYPE_CHECKING:
    from limbseek.formats.source import Source
    from limbseek.formats.take import ReadOptions, Take


@dataclass(frozen=True)
class Reader:
    """One file format.

    Attributes:
        name: What `inspect` calls it.
        home: "module:function" of its `read`. It is imported when first used, so that a process loads only the
            readers of the files that it meets.
        suffixes: The endings of its files' names, in lower case and with the dot. A folder is searched for these.
        magic: What its files may start with. This settles only a file whose suffix no reader claims.
        side_files_home: "module:function" of its `side_files`, if a reading depends on other files.
        side_suffixes: For each suffix that only its side files have, what to tell someone who tries to load one.
        is_fallback: Whether it gets the files that neither a suffix nor magic bytes settle.
    """

    name: str
    home: str
    suffixes: tuple[str, ...]
    magic: tuple[bytes, ...] = ()
    side_files_home: str | None = None
    side_suffixes: Mapping[str, str] = field(default_factory=dict)
    is_fallback: bool = False

    def read(self, content: bytes, source: Source, options: ReadOptions) -> list[Take]:
        """The takes in `content`, which is the bytes of `source`.

        Raises:
            FormatError: The content is damaged, or not of this format.
        """
        takes: list[Take] = _imported(self.home)(content, source, options)
        return takes

    def side_files(self, content: bytes, source: Source, options: ReadOptions) -> list[Source]:
        """The other files that `read` would open. When one of them changes, `add` reads the recording again.

        Raises:
            FormatError: One that is needed cannot be found.
        """
        if self.side_files_home is None:
            return []
        files: list[Source] = _imported(self.side_files_home)(content, source, options)
        return files


def _imported(home: str) -> Any:
    module, _, function = home.partition(":")
    return getattr(import_module(module), function)


_HERE = "limbseek.formats.readers"
REGISTRY = [
    Reader("bvh", f"{_HERE}.bvh:read_bvh", (".bvh",), magic=(b"HIERARCHY",)),
    Reader(
        "amc",
        f"{_HERE}.amc:read_amc",
        (".amc",),
        magic=(b"#!OML:ASF", b":FULLY-SPECIFIED"),
        side_files_home=f"{_HERE}.asf:skeleton_files",
        side_suffixes={".asf": "an ASF file is a skeleton with no motion. Give the .amc file instead."},
    ),
    Reader("fbx", f"{_HERE}.fbx:read_fbx", (".fbx",), magic=(b"Kaydara FBX Binary", b"; FBX")),
    Reader(
        "gltf",
        f"{_HERE}.gltf:read_gltf",
        (".gltf", ".glb"),
        magic=(b"glTF",),
        side_files_home=f"{_HERE}.gltf:outside_buffers",
    ),
    Reader("c3d", f"{_HERE}.c3d:read_c3d", (".c3d",), magic=(b"\x02\x50",)),
    Reader("trc", f"{_HERE}.trc:read_trc", (".trc",), magic=(b"PathFileType",)),
    # An NPZ starts as every zip does, so only its suffix tells it.
    Reader("npy", f"{_HERE}.npy:read_npy", (".npy", ".npz"), magic=(b"\x93NUMPY",)),
    Reader(
        "table",
        f"{_HERE}.table:read_table",
        (".csv", ".tsv", ".txt", ".tsd", ".4d", ".dat", ".mot", ".sto"),
        is_fallback=True,
    ),
]
_OPENING_BYTES = 256


def motion_suffixes() -> list[str]:
    """The suffixes of the files that are taken from a folder or a zip."""
    return [suffix for reader in REGISTRY for suffix in reader.suffixes]


def reader_for(content: bytes, source: Source) -> Reader:
    """The reader of a file: by its suffix, else by its first bytes, else the fallback."""
    for reader in REGISTRY:
        if source.suffix in reader.suffixes:
            return reader
    opening = content[:_OPENING_BYTES].removeprefix(codecs.BOM_UTF8).lstrip()
    for reader in REGISTRY:
        if opening.startswith(reader.magic):
            return reader
    return next(reader for reader in REGISTRY if reader.is_fallback)


def refuse_side_file(source: Source) -> None:
    """Raise `FormatError` for a file that only serves another, such as a skeleton."""
    for reader in REGISTRY:
        if source.suffix in reader.side_suffixes:
            raise FormatError(f"{source}: {reader.side_suffixes[source.suffix]}")

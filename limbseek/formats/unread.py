"""Formats that hold motion but are not read, each with a way forward."""

from __future__ import annotations

import re
from typing import NamedTuple


class _Unread(NamedTuple):
    name: str
    suffixes: str
    opening: bytes | None  # a pattern
    advice: str


_THROUGH_BLENDER = "Import it in Blender, and export glTF, FBX or BVH."
_AS_ARRAY = "Save its joint positions with numpy.save, as frames × joints × 3."
_UNREAD = (
    _Unread("Collada", ".dae", rb"(?s)\W*<.{0,300}<COLLADA", _THROUGH_BLENDER),
    _Unread("a Python pickle", ".pkl .pickle .pt .pth", rb"\x80[\x02-\x05]", f"Loading one can run code. {_AS_ARRAY}"),
    _Unread("JSON", ".json .jsonl", rb'\s*(\{\s*"|\[\s*[\[{])', _AS_ARRAY),
    _Unread("HDF5", ".h5 .hdf5", rb"\x89HDF", _AS_ARRAY),
    _Unread("Parquet", ".parquet", rb"PAR1", "Save it as CSV."),
    _Unread("USD", ".usd .usda .usdc .usdz", rb"#usda|PXR-USDC", _THROUGH_BLENDER),
    _Unread("a Blender file", ".blend", rb"BLENDER", "Export glTF, FBX or BVH from it."),
    _Unread("a Maya file", ".ma .mb .anim", rb"//Maya", "Export FBX from it."),
    _Unread("MikuMikuDance's VMD", ".vmd", rb"Vocaloid Motion", "It has no skeleton; export BVH with its model."),
    _Unread("Motion Analysis's HTR", ".htr", None, "Export TRC, C3D or BVH instead."),
    _Unread("a Motive take", ".tak", None, "Export C3D, CSV or FBX from Motive."),
    _Unread("a Qualisys project", ".qtm", None, "Export C3D or TSV from QTM."),
    _Unread("an Xsens recording", ".mvn", None, "Export MVNX or BVH from MVN."),
)


def advice_for(opening: bytes, suffix: str) -> str | None:
    """What to say of a file that starts so, or has that suffix, if it is of one of these formats."""
    for unread in _UNREAD:
        if suffix in unread.suffixes.split() or (unread.opening and re.match(unread.opening, opening)):
            return f"it is {unread.name}, which is not read. {unread.advice}"
    return None

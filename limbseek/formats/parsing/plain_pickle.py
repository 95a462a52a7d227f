"""An unpickler that builds arrays, numbers, text, lists and dicts, and nothing else.

No name in a pickle is ever imported. Each of the few that are allowed stands for a function or class of this module, so
none of numpy's, joblib's or torch's own loading code runs either. It is used only in the reader subprocess.
"""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import math
import pickle
import re
import zipfile
import zlib
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from limbseek.compute.npy import npy_header
from limbseek.formats import limits

_KIND = re.compile(r"[<>|=]?(b1|[iu][1248]|f[248]|[SU]\d{1,6}|O[48]?)")
_TENSOR_KINDS = {"Float": "f4", "Double": "f8", "Half": "f2", "Long": "i8", "Int": "i4", "Short": "i2", "Char": "i1"}
_TENSOR_KINDS |= {"Byte": "u1", "Bool": "b1"}


class _Kind:
    """Stands for `numpy.dtype`. Records and other compound kinds are refused."""

    def __init__(self, text: str, *_flags: object) -> None:
        if not _KIND.fullmatch(text):
            raise pickle.UnpicklingError(
                f"it holds an array of the kind {text!r:.20}, which is not plain numbers or text"
            )
        self.dtype = np.dtype(text[0] if text.startswith("O") else text)

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self.dtype = self.dtype.newbyteorder(">" if state[1] == ">" else "<")


def _array(content: bytes | bytearray | str | list[Any], kind: _Kind, shape: tuple[int, ...], order: str = "C") -> Any:
    """The content, never the shape alone, sets the size. An array of objects becomes a list, or its one item."""
    if kind.dtype.hasobject:
        return content[0] if len(content) == 1 and not shape else list(content)
    if isinstance(content, str):
        content = content.encode("latin1")  # Python 2 had no bytes of its own
    return np.frombuffer(bytes(content) if isinstance(content, list) else content, kind.dtype).reshape(
        shape, order="F" if order == "F" else "C"
    )


class Pending:
    """Stands for an array that gets its content after it is made. `value` is then that."""

    value: Any = None

    def __init__(self, *_empty_array: object) -> None:
        pass

    def __setstate__(self, state: Any) -> None:
        shape, kind, is_fortran, content = state[-4:]
        self.value = _array(content, kind, shape, "F" if is_fortran else "C")


def _scalar(kind: _Kind, content: bytes) -> Any:
    return _array(content, kind, ()).item() if kind.dtype.itemsize else ""


def _latin1(text: str = "", _encoding: str = "latin1") -> bytes:
    return text.encode("latin1")


def _dict(*_factory: object) -> dict[Any, Any]:
    return _Dict()


class _Dict(dict[Any, Any]):
    """Stands for any kind of dict. torch gives some an attribute, which is dropped."""

    def __setstate__(self, state: object) -> None:
        pass


def _list(items: list[Any] | tuple[Any, ...] = ()) -> list[Any]:
    return list(items)


def _tensor(storage: Any, offset: int, shape: tuple[int, ...], strides: tuple[int, ...], *_flags: object) -> Any:
    limits.check("it", "values", math.prod(shape), limits.VALUES)
    size = storage.itemsize
    # numpy refuses strides that reach outside the buffer.
    return np.ndarray(shape, storage.dtype, storage, offset * size, [stride * size for stride in strides])


_STAND_INS: dict[str, Callable[..., Any]] = {
    "numpy.dtype": _Kind,
    "numpy.ndarray": Pending,
    "numpy.core.multiarray._reconstruct": Pending,
    "numpy.core.multiarray.scalar": _scalar,
    "numpy.core.numeric._frombuffer": _array,
    "_codecs.encode": _latin1,
    "builtins.bytes": _latin1,
    "builtins.dict": _dict,
    "builtins.list": _list,
    "collections.OrderedDict": _dict,
    "collections.defaultdict": _dict,
    "torch._utils._rebuild_tensor_v2": _tensor,
}


class _Unpickler(pickle.Unpickler):
    """`storages` gives the bytes of a torch archive's member."""

    def __init__(self, stream: io.BytesIO, storages: Callable[[str], bytes] | None = None) -> None:
        super().__init__(stream, encoding="latin1")
        self._storages = storages

        class JoblibArray(Pending):
            """joblib puts an array's bytes into the stream, just after what describes it."""

            def __setstate__(self, state: dict[str, Any]) -> None:
                kind, shape = state["dtype"], tuple(state["shape"])
                if kind.dtype.hasobject:
                    self.value = _Unpickler(stream).load().value
                    return
                if state.get("numpy_array_alignment_bytes") is not None:
                    stream.read(stream.read(1)[0])
                self.value = _array(stream.read(math.prod(shape) * kind.dtype.itemsize), kind, shape, state["order"])

        self._stand_ins = _STAND_INS | {"joblib.numpy_pickle.NumpyArrayWrapper": JoblibArray}

    def find_class(self, module: str, name: str) -> Any:
        """The stand-in for an allowed name. Any other is refused here, before anything is imported or called."""
        whole = f"{module}.{name}".replace("numpy._core.", "numpy.core.").replace("__builtin__.", "builtins.")
        if module == "torch" and name.endswith("Storage") and name.removesuffix("Storage") in _TENSOR_KINDS:
            return _Kind("<" + _TENSOR_KINDS[name.removesuffix("Storage")])
        if whole not in self._stand_ins:
            raise pickle.UnpicklingError(f"it names {f'{module}.{name}'!r:.80}, and only plain data is read")
        return self._stand_ins[whole]

    def persistent_load(self, reference: Any) -> Any:
        """A tensor's numbers, which torch keeps beside the pickle."""
        if self._storages is None:
            raise pickle.UnpicklingError("it refers to data outside itself")
        _, kind, key, *_ = reference
        return np.frombuffer(self._storages(str(key)), kind.dtype)


def _unpacked(content: bytes) -> bytes:
    """joblib may compress the whole."""
    openers: dict[bytes, Callable[[io.BytesIO], Any]] = {
        b"\x1f\x8b": gzip.open,
        b"BZh": bz2.open,
        b"\xfd7zXZ": lzma.open,
    }
    most = limits.FILE_BYTES + 1
    if content.startswith(b"x"):
        content = zlib.decompressobj().decompress(content, most)
    elif opener := next((opener for magic, opener in openers.items() if content.startswith(magic)), None):
        with opener(io.BytesIO(content)) as file:
            content = b"".join(iter(lambda: file.read(min(2**20, most - file.tell())), b""))
    limits.check("it", "unpacked bytes", len(content), limits.FILE_BYTES)
    return content


def _objects_in_npy(content: bytes) -> Any:
    header = npy_header(content)
    stream = io.BytesIO(content)
    stream.seek(header.origin)
    return _Unpickler(stream).load() if header.dtype.hasobject else None


def unpickled(content: bytes) -> Any:
    """What a pickle, a joblib or torch file, or the objects of an NPY or NPZ file hold. Some arrays are `Pending`."""
    if content.startswith(b"\x93NUMPY"):
        return _objects_in_npy(content)
    if not content.startswith(b"PK"):
        return _Unpickler(io.BytesIO(_unpacked(content))).load()
    archive = zipfile.ZipFile(io.BytesIO(content))
    limits.check("it", "unpacked bytes", sum(entry.file_size for entry in archive.infolist()), limits.FILE_BYTES)
    if main := next((name for name in archive.namelist() if name.endswith("/data.pkl")), None):
        storages = cache(lambda key: archive.read(f"{main.removesuffix('.pkl')}/{key}"))
        return _Unpickler(io.BytesIO(archive.read(main)), storages).load()
    members = (name for name in archive.namelist() if name.endswith(".npy"))
    return {name.removesuffix(".npy"): _objects_in_npy(archive.read(name)) for name in members}

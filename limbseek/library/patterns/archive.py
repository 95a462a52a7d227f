"""A pattern library as one file: a zip of `.npy` arrays and one JSON text. It holds no pickle."""

from __future__ import annotations

import io
import json
import zipfile
import zlib
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from limbseek.compute.npy import npy_array
from limbseek.compute.types import Array
from limbseek.errors import FormatError
from limbseek.formats import limits
from limbseek.library.hits import Hit
from limbseek.library.patterns.records import Association, Pattern, PatternFamily, PatternPhrase
from limbseek.motion.motion import Motion

FORMAT = 1
_CONTENTS = "limbseek-patterns.json"
_SIGNS_OF_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, TypeError, LookupError, RuntimeError)


class PartPatterns(NamedTuple):
    """All that is kept of one node.

    Attributes:
        families: Its families,
        patterns: patterns
        phrases: and phrases.
        pattern_numbers: The number of each of its alphabet's patterns,
        family_numbers: and of each of its families.
    """

    families: list[PatternFamily]
    patterns: list[Pattern]
    phrases: list[PatternPhrase]
    pattern_numbers: list[int]
    family_numbers: list[int]


class Contents(NamedTuple):
    """A pattern library.

    Attributes:
        parts: By node.
        model: The arrays of their alphabets, and of the features' layout.
        versions: Those of the features and the patterns that the alphabets were learned with.
        examples: The motion of each family's and phrase's example, by `example_key`.
        notes: What there is to say of how they were counted.
    """

    parts: dict[str, PartPatterns]
    model: dict[str, Array]
    versions: dict[str, int]
    examples: dict[str, Motion]
    notes: list[str]


def example_key(found: PatternFamily | PatternPhrase) -> str:
    """Under which its example's motion is kept."""
    return f"{found.part}-{'family' if isinstance(found, PatternFamily) else 'phrase'}-{found.number}"


def packed(contents: Contents) -> bytes:
    """The file's bytes, which are the same for the same contents."""
    parts = {
        node: [*([asdict(one) for one in records] for records in own[:3]), *own[3:]]
        for node, own in contents.parts.items()
    }
    examples = {key: [motion.fps, motion.joints] for key, motion in contents.examples.items()}
    text = {
        "format": FORMAT,
        "versions": contents.versions,
        "parts": parts,
        "examples": examples,
        "notes": contents.notes,
    }
    members = {_CONTENTS: json.dumps(text).encode()}
    arrays = {f"model/{name}": array for name, array in contents.model.items()}
    arrays |= {f"examples/{key}": motion.data.astype(np.float32) for key, motion in contents.examples.items()}
    for name, array in arrays.items():
        np.save(saved := io.BytesIO(), array, allow_pickle=False)
        members[f"{name}.npy"] = saved.getvalue()
    with zipfile.ZipFile(whole := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return whole.getvalue()


def _with_example(record: dict[str, Any]) -> dict[str, Any]:
    return record | {"example": Hit(**record["example"])}


def _family(record: dict[str, Any]) -> PatternFamily:
    typed: dict[str, Any] = {
        name: tuple(Association(**one) for one in record[name]) for name in ("goes_with", "occurs_with")
    }
    typed["patterns"] = tuple(record["patterns"])
    typed["followed_by"] = {int(number): count for number, count in record["followed_by"].items()}
    return PatternFamily(**_with_example(record) | typed)


def _part(families: list[Any], patterns: list[Any], phrases: list[Any], *numbers: list[int]) -> PartPatterns:
    return PartPatterns(
        [_family(record) for record in families],
        [Pattern(**_with_example(record)) for record in patterns],
        [PatternPhrase(**_with_example(record | {"families": tuple(record["families"])})) for record in phrases],
        *numbers,
    )


def _contents(archive: zipfile.ZipFile, path: Path) -> Contents:
    limits.check(str(path), "unpacked bytes", sum(member.file_size for member in archive.infolist()), limits.FILE_BYTES)
    if _CONTENTS not in archive.namelist():
        raise FormatError(f"{path}: not a pattern library. `limbseek patterns LIBRARY --save FILE` makes one.")
    text = json.loads(archive.read(_CONTENTS))
    if text["format"] != FORMAT:
        raise FormatError(f"{path}: a pattern library of format {text['format']!r}. Upgrade limbseek to open it.")

    def array(name: str) -> Array:
        return npy_array(archive.read(name))

    model = {
        name[len("model/") : -len(".npy")]: array(name) for name in archive.namelist() if name.startswith("model/")
    }
    examples = {
        key: Motion(array(f"examples/{key}.npy"), fps, tuple(joints), key)
        for key, (fps, joints) in text["examples"].items()
    }
    parts = {node: _part(*own) for node, own in text["parts"].items()}
    return Contents(parts, model, text["versions"], examples, text["notes"])


def unpacked(path: Path) -> Contents:
    """Read a file that `packed` made. Any other is a `FormatError`."""
    try:
        with zipfile.ZipFile(path) as archive:
            return _contents(archive, path)
    except OSError as error:
        raise FormatError(f"{path}: cannot be read: {error.strerror}") from error
    except _SIGNS_OF_DAMAGE as error:
        raise FormatError(f"{path}: not a pattern library, or a damaged one ({error})") from error

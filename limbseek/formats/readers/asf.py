"""Acclaim skeleton files."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from limbseek.compute.types import Array
from limbseek.errors import FormatError
from limbseek.formats import limits
from limbseek.formats.parsing.encodings import decoded, narrowed, number
from limbseek.formats.source import Source
from limbseek.formats.take import ReadOptions
from limbseek.motion.kinematics import axis_rotation

_DEGREES_OF_FREEDOM = {"tx", "ty", "tz", "rx", "ry", "rz", "l"}
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+([eE][-+]?\d+)?")
_SKELETON_BYTES = 4 * 2**20


class _Line(NamedTuple):
    place: str  # the file and line number, for messages
    words: list[str]


@dataclass(frozen=True)
class Bone:
    """One bone of an Acclaim skeleton. `freedoms` names its values in a motion, such as ("rx", "rz")."""

    name: str
    parent: int
    vector: Array  # from its start to its end, at rest; for the root, its rest position
    basis: Array  # the axes that its angles turn about
    freedoms: tuple[str, ...]


@dataclass(frozen=True)
class AsfSkeleton:
    """The bones of an ASF file, and its unit of angle."""

    bones: tuple[Bone, ...]  # the root first, parents before children
    radians_per_unit: float


def find_skeleton(motion: Source) -> Source:
    """The ASF beside an AMC whose name is the longest start of the motion's, or else the only one."""
    found = motion.siblings(".asf")
    stem = motion.stem.lower()
    fitting = [source for source in found if re.match(re.escape(source.stem.lower()) + r"($|[^a-z0-9])", stem)]
    if fitting:
        return max(fitting, key=lambda source: len(source.stem))
    if len(found) == 1:
        return found[0]
    names = ", ".join(source.location.name for source in found[:4]) + (", …" if len(found) > 4 else "")
    cause = f"several skeletons could fit ({names})" if found else "no .asf skeleton is beside it"
    raise FormatError(f"{motion}: {cause}. Name the skeleton with --skeleton FILE.")


def skeleton_files(content: bytes, source: Source, options: ReadOptions) -> list[Source]:
    """The one side file of an AMC motion: the skeleton that the user named, or else the one beside it."""
    return [options.skeleton or find_skeleton(source)]


def _words(line: str) -> list[str]:
    """Brackets and commas count as blanks, unless a comma can only be a decimal mark."""
    words: list[str] = []
    for word in line.partition("#")[0].replace("(", " ").replace(")", " ").split():
        word = word.strip(",")
        words += [word] if _DECIMAL_COMMA.fullmatch(word) else filter(None, word.split(","))
    return words


def _sections(text: str, where: str) -> dict[str, list[_Line]]:
    """The lines under each `:keyword`, without comments and brackets."""
    sections: dict[str, list[_Line]] = {}
    current: list[_Line] = []
    for place, line in enumerate(text.split("\n"), 1):
        words = _words(line)
        if words and words[0].startswith(":"):
            current = sections.setdefault(words.pop(0)[1:].lower(), [])
        if words:
            current.append(_Line(f"{where}: line {place}", words))
    for required in ("root", "bonedata", "hierarchy"):
        if required not in sections:
            raise FormatError(f"{where}: no :{required} section; it is cut off or not an ASF skeleton")
    return sections


class _Fields:
    """The lines of one block by their first word, so that their order does not matter."""

    def __init__(self, lines: list[_Line], where: str) -> None:
        self.where = where
        self.lines = {words[0].lower(): _Line(place, words[1:]) for place, words in lines}

    def words(self, key: str) -> list[str]:
        """The words after `key`, or none if no line starts with it."""
        return self.lines[key].words if key in self.lines else []

    def numbers(self, key: str, count: int, *, required: bool = True) -> Array:
        """The first `count` numbers after `key`. A line that is absent and not `required` gives zeros."""
        if key not in self.lines and not required:
            return np.zeros(count)
        place, words = self.lines.get(key, _Line(self.where, []))
        if len(words) < count:
            noun = "number" if count == 1 else "numbers"
            raise FormatError(f"{place}: {key!r} needs {count} {noun}")
        return np.array([number(word, place) for word in words[:count]])

    def freedoms(self, key: str) -> tuple[str, ...]:
        """The degrees of freedom listed after `key`."""
        found = tuple(word.lower() for word in self.words(key))
        if not _DEGREES_OF_FREEDOM.issuperset(found) or len(set(found)) < len(found):
            raise FormatError(f"{self.lines[key].place}: {key!r} takes each of tx ty tz rx ry rz l at most once")
        return found

    def basis(self, angles: Array, order: list[str]) -> Array:
        """The rotation by x, y and z `angles` in radians, applied in an `order` such as ["XYZ"]."""
        letters = "".join(order).lower() or "xyz"
        if sorted(letters) != ["x", "y", "z"]:
            raise FormatError(f"{self.lines['axis'].place}: {letters[:40]!r} is not an axis order such as XYZ")
        matrix = np.eye(3)
        for axis in map("xyz".index, letters):
            matrix = axis_rotation(axis, angles[axis]) @ matrix
        return matrix


def _bone_blocks(lines: list[_Line], where: str) -> dict[str, _Fields]:
    """The fields of each `begin` … `end` block, by the bone's name."""
    blocks: dict[str, _Fields] = {}
    block: list[_Line] = []
    for place, words in lines:
        if words[0].lower() != "end":
            block.append(_Line(place, words))
            continue
        fields = _Fields(block, place)
        name = " ".join(fields.words("name")).lower()
        if not name or name in blocks:
            raise FormatError(f"{place}: a bone has no name, or that of another bone")
        blocks[name] = fields
        block = []
        limits.check(where, "joints", len(blocks), limits.JOINTS)
    return blocks


def _children(lines: list[_Line], known: set[str]) -> dict[str, list[str]]:
    """Each bone's children, from the lines of the hierarchy."""
    children: dict[str, list[str]] = {name: [] for name in known}
    placed = {"root"}
    for place, words in lines:
        parent, *names = (word.lower() for word in words)
        if parent in ("begin", "end") and not names:
            continue
        for name in (parent, *names):
            if name not in known:
                raise FormatError(f"{place}: the hierarchy names {name[:40]!r}, which is not a bone")
        for name in names:
            if name in placed:
                raise FormatError(f"{place}: the bone {name!r} has two parents")
            placed.add(name)
        children[parent] += names
    return children


@lru_cache(maxsize=16)
def parse_asf(content: bytes, where: str) -> AsfSkeleton:
    """Parse a skeleton. It is cached, since many motions share one.

    Lengths stay in the file's unit: `:units length` scales the skeleton and its motions alike.
    """
    limits.check(where, "bytes of skeleton", len(content), _SKELETON_BYTES)
    sections = _sections(decoded(narrowed(content, where)), where)
    angle = "".join(_Fields(sections.get("units", []), where).words("angle")).lower()
    radians_per_unit = 1.0 if angle.startswith("rad") else math.pi / 180
    root = _Fields(sections["root"], where)
    orientation = root.numbers("orientation", 3, required=False) * radians_per_unit
    position = root.numbers("position", 3, required=False)
    bones = [Bone("root", -1, position, root.basis(orientation, root.words("axis")), root.freedoms("order"))]
    blocks = _bone_blocks(sections["bonedata"], where)
    children = _children(sections["hierarchy"], {"root", *blocks})
    for parent, bone in enumerate(bones):  # grows as it is walked
        for name in children[bone.name]:
            fields = blocks[name]
            vector = fields.numbers("direction", 3) * fields.numbers("length", 1)
            angles = fields.numbers("axis", 3, required=False) * radians_per_unit
            basis = fields.basis(angles, fields.words("axis")[3:])
            bones.append(Bone(name, parent, vector, basis, fields.freedoms("dof")))
    if loose := sorted(set(blocks) - {bone.name for bone in bones}):
        raise FormatError(f"{where}: the bone {loose[0]!r} is not attached to the root; it may be cut off")
    return AsfSkeleton(tuple(bones), radians_per_unit)

"""Rig files: JSON that overrides any guess about a skeleton."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from limbseek.errors import FormatError
from limbseek.formats.parsing.encodings import decoded, narrowed
from limbseek.formats.rigs.layouts import LAYOUTS, NO_LAYOUT
from limbseek.formats.rigs.orientation import TO_Y_UP
from limbseek.formats.source import Source
from limbseek.motion.joints import JOINTS


@dataclass(frozen=True)
class Rig:
    """Which nodes make each joint, and the file's axes. What is None is guessed.

    Its `repr` is part of the fingerprints that libraries store, so the class and its fields keep their names.
    """

    joints: Mapping[str, tuple[str, ...]]  # no names drops the joint; a joint that is left out is guessed
    up: str | None = None
    left_handed: bool | None = None
    layout: str | None = field(default=None, repr=False)  # of points that have no names
    level: bool = field(default=True, repr=False)  # whether a tilt may be corrected


def read_rig(source: Source) -> Rig:
    """Read and check a rig file. Any fault is a `FormatError` that says what is expected."""
    where = str(source)
    try:
        document = json.loads(decoded(narrowed(source.read(), where)))
    except (ValueError, RecursionError) as error:
        raise FormatError(f"{where}: not a rig file, which is JSON: {error}") from error
    if not isinstance(document, dict) or not isinstance(joints := document.get("joints", {}), dict):
        raise FormatError(f'{where}: expected {{"joints": {{"left_knee": "NAME", …}}}}')
    if unknown := set(document) - {"joints", "up", "left_handed", "layout", "level", "available"}:
        raise FormatError(
            f"{where}: unknown key {min(unknown)!r}; the keys are joints, up, left_handed, layout and level"
        )
    mapping = {}
    for joint, given in joints.items():
        names = [given] if isinstance(given, str) else given or []
        if joint not in JOINTS:
            raise FormatError(f"{where}: unknown joint {joint!r}. The joints are {', '.join(JOINTS)}.")
        if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
            raise FormatError(f"{where}: {joint} must be a name, a list of names or null")
        mapping[joint] = tuple(names)
    up = document.get("up")
    if up is not None:
        up = str(up).upper().rjust(2, "+")  # "z" means "+Z"
        if up not in TO_Y_UP:
            raise FormatError(f"{where}: up must be one of {', '.join(TO_Y_UP)}")
    for key in ("left_handed", "level"):
        if not isinstance(document.get(key), bool | None):
            raise FormatError(f"{where}: {key} must be true or false")
    layout = document.get("layout")
    if layout not in (None, NO_LAYOUT, *LAYOUTS):
        raise FormatError(f"{where}: layout must be one of {', '.join(LAYOUTS)} or {NO_LAYOUT}")
    return Rig(mapping, up, document.get("left_handed"), layout, document.get("level") is not False)


def rig_text(rig: Rig, available: Sequence[str]) -> str:
    """The JSON of a rig file. `available` lists the file's names, as a help to whoever edits it."""
    joints: dict[str, Sequence[str] | None] = dict.fromkeys(JOINTS)
    for joint, names in rig.joints.items():
        if names:
            joints[joint] = names[0] if len(names) == 1 else names
    document = {"up": rig.up, "left_handed": rig.left_handed, "joints": joints, "available": available}
    return json.dumps(document, indent=2, ensure_ascii=False) + "\n"

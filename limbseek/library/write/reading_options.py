"""The options that a file was read with, as a library keeps them."""

from __future__ import annotations

import json
from dataclasses import asdict, replace

from limbseek.formats.rigs.rig_file import Rig
from limbseek.formats.source import Source
from limbseek.formats.take import ReadOptions
from limbseek.library.storage.catalogue import ClipRow


def options_text(options: ReadOptions, listed_fps: float | None, row: ClipRow) -> str:
    """As JSON, with what `row` has already. A rig is kept whole, since its file may be gone when it is needed."""
    stated = row.stated | {
        "listed_fps": listed_fps,
        "fps": options.fps,
        "skeleton": options.skeleton and str(options.skeleton),
        "take": options.take,
        "rig": options.rig and asdict(options.rig),
    }
    return json.dumps({name: value for name, value in stated.items() if value is not None})


def stored_options(text: str | None) -> ReadOptions:
    """What `options_text` wrote. A clip from format 1 has no text, and so no options."""
    stated = json.loads(text or "{}")
    rig = None
    if "rig" in stated:
        joints = {joint: tuple(nodes) for joint, nodes in stated["rig"].pop("joints").items()}
        rig = Rig(joints, **stated["rig"])
    skeleton = Source.of(stated["skeleton"]) if "skeleton" in stated else None
    return ReadOptions(stated.get("fps"), skeleton, stated.get("take"), rig)


def options_to_repeat(row: ClipRow) -> ReadOptions:
    """Those that read a clip's file as it was read before. Format 1 kept only the rate that came of them."""
    options = replace(stored_options(row.options), take=row.take)
    return options if row.options else replace(options, fps=row.source_fps)


def options_for(given: ReadOptions, listed_fps: float | None, row: ClipRow | None) -> ReadOptions:
    """How to read a file that may have given `row` before. What the user said then holds until they say otherwise.

    `listed_fps` is from a table that was found beside the file. It overrules an earlier rate only once it has changed.
    """
    if row is None:
        return replace(given, fps=given.fps or listed_fps)
    stored = stored_options(row.options)
    changed_fps = listed_fps if listed_fps != row.stated.get("listed_fps") else None
    fps = given.fps or changed_fps or stored.fps
    return ReadOptions(fps, given.skeleton or stored.skeleton, given.take, given.rig or stored.rig)

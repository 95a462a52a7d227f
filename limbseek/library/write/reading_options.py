"""The options that a file was read with, as a library keeps them."""

from __future__ import annotations

import json
from dataclasses import asdict, replace

from limbseek.formats.rigs.rig_file import Rig
from limbseek.formats.source import Source
from limbseek.formats.take import ReadOptions
from limbseek.library.storage.catalogue import ClipRow


def options_text(options: ReadOptions) -> str:
    """As JSON. A rig is kept whole, since its file may be gone by the time that it is needed."""
    stated = {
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

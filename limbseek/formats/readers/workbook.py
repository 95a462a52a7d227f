"""Excel and OpenDocument workbooks, through calamine. Each sheet is read as a table."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from limbseek.compute.arrays import evenly_spaced
from limbseek.errors import NotMotionError
from limbseek.formats.parsing.reader_subprocess import read_in_subprocess
from limbseek.formats.readers.table import read_table
from limbseek.formats.rigs import layouts
from limbseek.formats.rigs.body import guess_joints, whole_limbs
from limbseek.formats.source import Source
from limbseek.formats.tables.lab_exports import stated_rate
from limbseek.formats.take import ReadOptions, Skeleton, Take

_TITLE_BYTES = 4096


def _is_rigid_body(take: Take) -> bool:
    """Xsens gives velocities and angles on other sheets, under the same names as the positions."""
    cloud = take.content
    if not isinstance(cloud, Skeleton):
        return False
    found, _ = guess_joints(cloud)
    sample = cloud.positions(evenly_spaced(cloud.frames, layouts.SAMPLED_FRAMES), np.arange(len(cloud.names)))
    joints = {joint: sample[:, nodes].mean(axis=1) for joint, nodes in found.items()}
    return bool(whole_limbs(found)) and layouts.wobble(joints) < layouts.MOST_WOBBLE


def read_workbook(content: bytes, source: Source, options: ReadOptions) -> list[Take]:
    """A take for each sheet that holds a body; or, if none does, for each that holds numbers."""
    book = read_in_subprocess("workbook", "python_calamine", content, str(source))
    takes = []
    rate = None
    for place, sheet in enumerate(book["names"].tolist()):
        text = book[f"sheet{place}"].tobytes()
        rate = rate or stated_rate([text[:_TITLE_BYTES].decode(errors="replace").split("\t")])
        try:
            found = read_table(text, source, options) if text.strip() else []
        except NotMotionError:
            continue
        takes += [replace(take, name=f"{sheet}.{take.name}" if len(found) > 1 else sheet) for take in found]
    if not takes:
        raise NotMotionError(f"{source}: no sheet holds a table of numbers")
    return [replace(take, fps=take.fps or rate) for take in list(filter(_is_rigid_body, takes)) or takes]

"""`limbseek embed`: a vector for each clip."""

from __future__ import annotations

import io
from pathlib import Path
from typing import Annotated

import typer

import limbseek
from limbseek.cli.inputs import weighted_parts
from limbseek.cli.options import LibraryFolder, Overwrite, PartNames, examples
from limbseek.cli.output import counted, tell, write_new

command = typer.Typer()


@command.command(epilog=examples("embed moves.lib vectors.npz", "embed moves.lib arms.npz --part arms"))
def embed(
    folder: LibraryFolder,
    out: Annotated[Path, typer.Argument(metavar="OUT.npz", help="Gets the arrays vectors, clips and labels.")],
    part: PartNames = None,
    overwrite: Overwrite = False,
) -> None:
    """Write a vector for each clip, for clustering or a model."""
    import numpy as np

    library = limbseek.Library.open(folder)
    clips = library.clips
    vectors = library.embed(parts=weighted_parts(part))
    labels = [clip.label or "" for clip in clips.values()]
    packed = io.BytesIO()
    np.savez(packed, vectors=vectors, clips=np.array(list(clips), np.str_), labels=np.array(labels, np.str_))
    write_new(out, packed.getvalue(), overwrite)
    if lacking := int((~vectors.any(axis=1)).sum()):
        tell(f"note: the rows of {counted(lacking, 'clip')} that lack a chosen part are zero")

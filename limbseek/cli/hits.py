"""Showing and saving hits, for the commands that return them."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import limbseek
from limbseek.cli.output import Output, counted, tell, write_new

_MAIN_PARTS = ("torso", "left_arm", "right_arm", "left_leg", "right_leg")


def show_hits(hits: Sequence[limbseek.Hit], output: Output, named: Sequence[str] = ()) -> None:
    """Print hits with their scores by part.

    A table has room for the `named` parts and the main ones below them; JSON and CSV have every part.
    """
    parts = list(dict.fromkeys(part for hit in hits for part in hit.part_scores))
    if output.table and len(parts) == 1:
        parts = []  # its score is the hit's
    elif output.table:
        parts = [part for part in parts if part in named or part in _MAIN_PARTS]
    columns = ["clip", "start", "end", "score", *parts, "mirrored", "label"]
    if output.table:
        columns.insert(0, "#")
    records = [{"#": rank, **vars(hit), **hit.part_scores} for rank, hit in enumerate(hits, 1)]
    output.show(columns, records, [vars(hit) for hit in hits], empty="No hits.")


def write_hit_files(
    library: limbseek.Library, hits: limbseek.Hits, export: Path | None, html: Path | None, overwrite: bool
) -> None:
    """Write what `--html` and `--export` ask for, if anything."""
    if html:
        write_new(html, hits.html(), overwrite)
    if export:
        paths = library.export(hits, export, overwrite=overwrite)
        tell(f"Wrote {counted(len(paths), 'hit')} and hits.csv to {export}")

"""The export that several commands offer."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import typer

import limbseek
from limbseek.cli.output import counted, tell

if TYPE_CHECKING:
    from limbseek.library.read.lookup import SpanLike


class Export:
    """Where and how to export. It is made before a search, so that a wrong option costs no search."""

    def __init__(
        self,
        folder: Path | None,
        format: str | None,
        fps: float | None,
        in_place: bool,
        pad: float,
        plain: bool,
        unmirror: bool,
    ) -> None:
        self.folder = folder
        self._options = {}
        if folder:
            from limbseek.formats.writers.spans import ExportOptions

            self._options = asdict(ExportOptions((format or "bvh").lower(), fps, in_place, pad, plain, unmirror))
        elif format or fps or in_place or pad or plain or unmirror:
            raise typer.BadParameter("that option says how to export, so it needs --export FOLDER")

    def write(self, library: limbseek.Library, spans: Sequence[SpanLike], noun: str, overwrite: bool) -> str:
        """Write the files, and give the line that says so."""
        from limbseek.library.read.export import TABLE, write_files

        contents = library.export_files(spans, **self._options)
        paths = write_files(contents, Path(self.folder or "").expanduser(), overwrite)
        rows = csv.DictReader(io.StringIO(contents[TABLE].decode()))
        if fitted := sum(row["skeleton"] == "fitted" for row in rows):
            tell(
                f"note: {counted(fitted, noun)} got a skeleton fitted to the joints. "
                "A source keeps its own only if it has one, and is still there unchanged."
            )
        return f"Wrote {counted(len(paths), noun)} and {TABLE} to {self.folder}"

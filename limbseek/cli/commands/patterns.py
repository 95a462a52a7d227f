"""`limbseek patterns`: a part's typical movements."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from typing import Annotated

import typer

import limbseek
from limbseek.cli.hits import show_hits
from limbseek.cli.options import (
    Csv,
    Json,
    LibraryFolder,
    PlotFile,
    examples,
)
from limbseek.cli.output import (
    Output,
    tell_written,
)

command = typer.Typer()


def _record(pattern: limbseek.Pattern) -> dict[str, object]:
    return {
        "part": pattern.part,
        "pattern": pattern.number,
        "family": pattern.family,
        "count": pattern.count,
        "duration": pattern.duration,
        "clip": pattern.example.clip,
        "start": pattern.example.start,
        "end": pattern.example.end,
        "labels": ", ".join(f"{label} ({count})" for label, count in pattern.labels.items()),
    }


def _show_patterns(found: Sequence[limbseek.Pattern], part: str, output: Output) -> None:
    columns = ["pattern", "family", "count", "duration", "clip", "start", "end", "labels"]
    if output.csv or len({pattern.part for pattern in found}) > 1:
        columns.insert(0, "part")
    records = [_record(pattern) for pattern in found]
    whole = [asdict(pattern) for pattern in found]
    output.show(columns, records, whole, empty=f"No clip has patterns of {part}.")


@command.command(
    epilog=examples(
        "patterns moves.lib --part legs",
        "patterns moves.lib --part right_arm --plot sheet.png",
        "patterns moves.lib --part legs --pattern 3",
    )
)
def patterns(
    folder: LibraryFolder,
    part: Annotated[str, typer.Option(metavar="NAME", help="Whose patterns.")] = "body",
    pattern: Annotated[int | None, typer.Option(metavar="N", help="List every occurrence of this pattern.")] = None,
    plot: PlotFile = None,
    json: Json = False,
    csv: Csv = False,
) -> None:
    """List a part's typical movements, commonest first."""
    output = Output(json, csv)
    library = limbseek.Library.open(folder)
    found = library.patterns(part)
    if pattern is None:
        _show_patterns(found, part, output)
    else:
        show_hits(library.occurrences(part, pattern), output)
        found = [one for one in found if one.number == pattern]
    if plot and found:
        from limbseek.plots.sheet import plot_patterns

        plot_patterns(found, library.motion, plot)
        tell_written(plot)

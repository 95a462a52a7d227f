"""The command that shows a library's patterns."""

from __future__ import annotations

from dataclasses import asdict
from typing import Annotated

import typer

import limbseek
from limbseek.cli.options import Csv, Json, LibraryFolder, PlotFile, examples
from limbseek.cli.output import Output, tell
from limbseek.cli.searching import show_hits

commands = typer.Typer()


@commands.command(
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
    output, library = Output(json, csv), limbseek.Library.open(folder)
    found = library.patterns(part)
    if pattern is not None:
        show_hits(library.occurrences(part, pattern), output)
        found = [one for one in found if one.number == pattern]
    else:
        records = [
            {
                **{key: getattr(one.example, key) for key in ("clip", "start", "end")},
                **{key: getattr(one, key) for key in ("part", "family", "count", "duration")},
                "pattern": one.number,
                "labels": ", ".join(f"{label} ({count})" for label, count in one.labels.items()),
            }
            for one in found
        ]
        columns = ["pattern", "family", "count", "duration", "clip", "start", "end", "labels"]
        if csv or len({one.part for one in found}) > 1:
            columns.insert(0, "part")
        output.show(columns, records, [asdict(one) for one in found], empty=f"No clip has patterns of {part}.")
    if plot and found:
        from limbseek.plots.sheet import plot_patterns

        plot_patterns(found, library.motion, plot)
        tell(f"Wrote {plot}")


@commands.command(epilog=examples("tree moves.lib"))
def tree(folder: LibraryFolder) -> None:
    """Print the decision tree that orders the joints for --method keyspace."""
    print(limbseek.Library.open(folder).decision_tree(), end="")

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
    print_table,
    tell_written,
)

command = typer.Typer()


_COLUMNS = ["count", "duration", "clip", "start", "end", "labels"]
_TABLE_COLUMNS = ["description", *_COLUMNS]


def _record(found: limbseek.Pattern | limbseek.PatternPhrase) -> dict[str, object]:
    record: dict[str, object] = {
        "part": found.part,
        "description": found.description,
        "count": found.count,
        "duration": found.duration,
        "clip": found.example.clip,
        "start": found.example.start,
        "end": found.example.end,
        "labels": ", ".join(f"{label} ({count})" for label, count in found.labels.items()),
    }
    if isinstance(found, limbseek.PatternPhrase):
        return record | {"phrase": found.number, "families": " ".join(map(str, found.families))}
    return record | {"pattern": found.number, "family": found.family, "still": found.still}


def _print_tables(found: Sequence[limbseek.Pattern], phrases: Sequence[limbseek.PatternPhrase]) -> None:
    """`found` is in the order of variety."""
    leaders: dict[tuple[str, int], limbseek.Pattern] = {}
    others = []
    for pattern in found:
        if not pattern.still and leaders.setdefault((pattern.part, pattern.family), pattern) is not pattern:
            others.append(pattern)
    first = ["part"] if len({pattern.part for pattern in found}) > 1 else []
    tables: list[tuple[str, list[str], Sequence[limbseek.Pattern | limbseek.PatternPhrase]]] = [
        ("Movements, one from each family", ["family", "pattern"], list(leaders.values())),
        ("Held poses", ["family", "pattern"], [pattern for pattern in found if pattern.still]),
        ("Recurring phrases", ["phrase", "families"], phrases),
        ("The other movements, by family", ["family", "pattern"], others),
    ]
    for place, (heading, columns, rows) in enumerate(table for table in tables if table[2]):
        print(f"\n{heading}" if place else heading)
        print_table([*first, *columns, *_TABLE_COLUMNS], [_record(row) for row in rows])


def _show_records(
    found: Sequence[limbseek.Pattern | limbseek.PatternPhrase], columns: list[str], output: Output, empty: str
) -> None:
    output.show(columns, [_record(one) for one in found], [asdict(one) for one in found], empty=empty)


@command.command(
    epilog=examples(
        "patterns moves.lib --part legs",
        "patterns moves.lib --part right_arm --plot sheet.png",
        "patterns moves.lib --part legs --pattern 3",
        "patterns moves.lib --part legs --phrase 1",
    )
)
def patterns(
    folder: LibraryFolder,
    part: Annotated[str, typer.Option(metavar="NAME", help="Whose patterns.")] = "body",
    pattern: Annotated[int | None, typer.Option(metavar="N", help="List every occurrence of this pattern.")] = None,
    phrase: Annotated[int | None, typer.Option(metavar="N", help="List every occurrence of this phrase.")] = None,
    only_phrases: Annotated[bool, typer.Option("--phrases", help="List only the recurring phrases.")] = False,
    plot: PlotFile = None,
    json: Json = False,
    csv: Csv = False,
) -> None:
    """List a part's typical movements by family, its held poses, and its recurring phrases."""
    output = Output(json, csv)
    if [pattern is not None, phrase is not None, only_phrases].count(True) > 1:
        raise typer.BadParameter("choose one of --pattern, --phrase and --phrases")
    library = limbseek.Library.open(folder)
    found = [] if phrase is not None or only_phrases else library.patterns(part, order="variety")
    phrases = [] if pattern is not None else library.phrases(part)
    if pattern is not None:
        show_hits(library.occurrences(part, pattern), output)
        found = [one for one in found if one.number == pattern]
    elif phrase is not None:
        show_hits(library.phrase_occurrences(part, phrase), output)
        phrases = [one for one in phrases if one.number == phrase]
    elif only_phrases:
        _show_records(
            phrases, ["part", "phrase", "families", *_COLUMNS, "description"], output, f"No phrase of {part} recurs."
        )
    elif output.table and found:
        _print_tables(found, phrases)
    else:
        columns = ["part", "pattern", "family", *_COLUMNS, "still", "description"]
        _show_records(library.patterns(part), columns, output, f"No clip has patterns of {part}.")
    if plot and (found or phrases):
        from limbseek.plots.sheet import plot_patterns

        plot_patterns(found, phrases, library.motion, plot)
        tell_written(plot)

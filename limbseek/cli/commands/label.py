"""`limbseek label`: label stored clips."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import limbseek
from limbseek.cli.options import LibraryFolder, examples
from limbseek.cli.output import counted, printable, tell

command = typer.Typer()


def _summary(report: limbseek.LabelReport) -> str:
    counts = [f"{counted(len(report.labelled), 'clip')} labelled"]
    if report.cleared:
        counts.append(f"{counted(len(report.cleared), 'label')} cleared")
    if report.tagged:
        counts.append(f"{counted(report.tagged, 'new span')} tagged")
    if report.fields:
        counts.append("fields set: " + ", ".join(f"{name} ({count:,})" for name, count in report.fields.items()))
    return ", ".join(counts)


@command.command(epilog=examples("label moves.lib 07_04 'slow walk'", "label moves.lib labels.csv"))
def label(
    folder: LibraryFolder,
    target: Annotated[
        str, typer.Argument(metavar="TABLE|CLIP", help="A table with the columns clip and label, or one clip.")
    ],
    text: Annotated[str | None, typer.Argument(metavar="TEXT", help="That clip's label; '' clears it.")] = None,
) -> None:
    """Label one clip, or many from a table. Rows with times make tags, and other columns fields."""
    library = limbseek.Library.open(folder)
    if text is not None:
        library.set_labels({target: text or None})
        print(printable(f"{folder}: {target} is labelled {text}" if text else f"{folder}: {target} has no label"))
        return
    if target in library.clips and not Path(target).is_file():
        raise typer.BadParameter(f"{target} is a clip; give its label after it")
    report = library.import_labels(target)
    for note in report.notes:
        tell(f"note: {note}")
    if report.unknown:
        tell(f"note: {len(report.unknown):,} of the table's names match no clip, such as {report.unknown[0]!r}")
    print(printable(f"{folder}: {_summary(report)}"))

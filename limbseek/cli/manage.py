"""Commands that change or list a library."""

from __future__ import annotations

import os
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import limbseek
from limbseek.cli.options import Csv, Fps, Json, LibraryFolder, RigFile, Scheduler, SkeletonFile, TakeName, examples
from limbseek.cli.output import Output, counted, printable, progress_bars, tell

commands = typer.Typer()
_LISTED_NOTES = 20


def _summary(report: limbseek.AddReport) -> str:
    others = {
        "replaced": report.replaced,
        "unchanged": report.unchanged,
        "skipped": report.skipped,
        "failed": report.failed,
    }
    counts = "".join(f", {len(names):,} {what}" for what, names in others.items() if names)
    return f"{counted(len(report.added), 'clip')} added{counts}"


@commands.command(
    epilog=examples(
        "add moves.lib recordings/ more.zip one.bvh",
        "add moves.lib recordings/ --labels labels.csv",
        "add glove.lib signs/ --fps 100",
    )
)
def add(
    folder: LibraryFolder,
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files, folders or zips.")],
    labels: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table with the columns clip, and label or fps.")
    ] = None,
    fps: Fps = None,
    skeleton: SkeletonFile = None,
    rig: RigFile = None,
    take: TakeName = None,
    scheduler: Scheduler = None,
    json: Json = False,
    csv: Csv = False,
) -> None:
    """Add recordings to a library, making it if need be."""
    from limbseek.library.storage.creation import discard_if_unused

    output, is_new = Output(json, csv), not os.path.exists(folder)
    library = limbseek.Library.create(folder, exist_ok=True)
    try:
        with progress_bars() as progress:
            report = library.add(
                paths, labels, fps=fps, skeleton=skeleton, take=take, rig=rig, scheduler=scheduler, progress=progress
            )
    except limbseek.AddError as error:
        report = error.report
    finally:
        if is_new:
            discard_if_unused(library.folder)
    notes = report.notes
    if len(notes) > _LISTED_NOTES:
        notes = [f"{len(notes) - _LISTED_NOTES} earlier notes are shown by --json", *notes[-_LISTED_NOTES:]]
    for prefix, lines in (
        ("note", notes),
        ("skipped", report.skipped.values()),
        ("error", report.failed.values()),
    ):
        for line in lines:
            tell(f"{prefix}: {line}")
    if output.table:
        print(printable(f"{folder}: {_summary(report)}"))
    else:
        whole = asdict(report)
        records = [{"name": name, "result": key} for key, names in whole.items() if key != "notes" for name in names]
        output.show(["name", "result"], records, whole)
    if report.failed or (report.skipped and not (report.added or report.replaced or report.unchanged)):
        raise typer.Exit(1)


@commands.command("list", epilog=examples("list moves.lib", "list moves.lib --csv"))
def list_clips(folder: LibraryFolder, json: Json = False, csv: Csv = False) -> None:
    """List the clips of a library."""
    output = Output(json, csv)
    clips = limbseek.Library.open(folder).clips.values()
    output.show(["name", "duration", "fps", "label", "source"], [vars(clip) for clip in clips])
    if output.table:
        tell(f"{counted(len(clips), 'clip')}, {sum(clip.duration for clip in clips) / 60:,.1f} minutes")


@commands.command(epilog=examples("remove moves.lib 07_04 07_05"))
def remove(
    folder: LibraryFolder,
    clips: Annotated[list[str], typer.Argument(metavar="CLIP...", help="Names, as `list` shows them.")],
    json: Json = False,
    csv: Csv = False,
) -> None:
    """Remove clips from a library. Their source files stay."""
    output, names = Output(json, csv), list(dict.fromkeys(clips))
    limbseek.Library.open(folder).remove(names)
    if output.table:
        print(printable(f"{folder}: {counted(len(names), 'clip')} removed"))
    else:
        output.show(["name", "result"], [{"name": name, "result": "removed"} for name in names], {"removed": names})


@commands.command(epilog=examples("reindex moves.lib", "reindex moves.lib --signature two --epsilon 0.8"))
def reindex(
    folder: LibraryFolder,
    signature: Annotated[
        str | None, typer.Option(metavar="first|two", help="The singular vectors in the interval trees.")
    ] = None,
    levels: Annotated[int | None, typer.Option(metavar="N", help="The depth of the interval trees.")] = None,
    epsilon: Annotated[float | None, typer.Option(metavar="X", help="Below 1, the trees prune more.")] = None,
    scheduler: Scheduler = None,
    json: Json = False,
    csv: Csv = False,
) -> None:
    """Learn again from all clips, rebuild every index, and repair damage."""
    output, library = Output(json, csv), limbseek.Library.open(folder)
    with progress_bars() as progress:
        library.reindex(signature=signature, levels=levels, epsilon=epsilon, scheduler=scheduler, progress=progress)
    record = {"reindexed": len(library.clips)}
    if output.table:
        print(printable(f"{folder}: {counted(record['reindexed'], 'clip')} reindexed"))
    else:
        output.show(list(record), [record], record)


@commands.command(epilog=examples("check moves.lib"))
def check(folder: LibraryFolder, json: Json = False, csv: Csv = False) -> None:
    """Verify every file of a library against its checksum."""
    output = Output(json, csv)
    with progress_bars() as progress:
        problems = limbseek.Library.open(folder).check(progress=progress)
    records = [vars(problem) | {"clips": ", ".join(problem.clips)} for problem in problems]
    output.show(["file", "cause", "clips"], records, [vars(problem) for problem in problems])
    if problems:
        raise limbseek.LibraryError(
            f"{folder}: {counted(len(problems), 'file')} damaged. Run: limbseek reindex {folder}"
        )
    if output.table:
        print(printable(f"{folder}: no damage"))

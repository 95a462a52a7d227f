"""Commands that give a new user something to search."""

from __future__ import annotations

import shlex
import shutil
import sys
from pathlib import Path
from typing import Annotated

import typer

import limbseek
from limbseek.cli.options import examples
from limbseek.cli.output import Output, counted, printable, progress_bars
from limbseek.cli.searching import show_hits

commands = typer.Typer()


def _command(*words: object, program: str = "limbseek") -> str:
    return printable(shlex.join(map(str, (program, *words))))


@commands.command(epilog=examples("demo", "demo ~/somewhere/else"))
def demo(
    folder: Annotated[Path, typer.Argument(help="Where the clips and their library go.")] = Path("limbseek-demo"),
) -> None:
    """Generate synthetic clips, index them, and search them by body part."""
    from limbseek.datasets.demo import write_demo

    clips, example = write_demo(folder)
    path = folder / "demo.lib"
    print("These clips are synthetic: generated, not recorded. Each is named <legs>_<arms>_<performer>.")
    print(f"\n$ {_command('add', path, clips)}", flush=True)
    library = limbseek.Library.create(path, exist_ok=True)
    with progress_bars() as progress:
        library.add(clips, progress=progress)
    print(f"{len(library.clips)} clips in the library.\n\nThe example walks and waves its right arm.")
    for part, question in (
        ("right_arm", "Who moves that arm like this, whatever the legs do?"),
        ("legs", "Who moves the legs like this, whatever the arms do?"),
    ):
        print(f"\n{question}\n$ {_command('search', path, example, '--part', part, '--top', 8, '--per-clip', 1)}")
        show_hits(library.search(example, part, top=8, per_clip=1), Output(json=False, csv=False))
    # A virtual environment that is not activated has no `limbseek` on its path.
    program = "limbseek" if shutil.which("limbseek") or not sys.argv[0].endswith("limbseek") else sys.argv[0]
    print(f"\nWatch them, and search by clicking:\n  {_command('serve', path, program=program)}")


@commands.command(
    epilog=examples("download cmu data/cmu", "download cmu data/cmu --trials 35_01 35_17 16_01"),
    context_settings={"allow_extra_args": True},
)
def download(
    context: typer.Context,
    dataset: Annotated[str, typer.Argument(metavar="cmu", help="The CMU Graphics Lab database (1.1 GB).")],
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where it goes.")],
    trials: Annotated[list[str] | None, typer.Option(metavar="35_01 ...", help="Only these trials.")] = None,
    base_url: Annotated[str | None, typer.Option(metavar="URL", help="A mirror, in place of CMU's site.")] = None,
    sha256: Annotated[str | None, typer.Option(metavar="HEX", help="The zip's checksum, if it has changed.")] = None,
) -> None:
    """Download public recordings. An interrupted download resumes."""
    from limbseek.datasets import cmu

    if dataset.lower() != "cmu":
        raise typer.BadParameter(f"unknown data set {dataset!r}; the only one is cmu")
    if context.args and not trials:
        raise typer.BadParameter(f"unexpected {context.args[0]!r}; trials go after --trials")
    for line in cmu.TERMS:
        print(line, flush=True)
    names = " ".join([*(trials or []), *context.args]).replace(",", " ").split()
    with progress_bars() as progress:
        fetched = cmu.download(folder, names, base_url, sha256, progress)
    print(printable(f"{folder}: {counted(len(fetched), 'trial')}, with their frame rates in clips.tsv. Next:"))
    print(f"  {_command('add', 'cmu.lib', folder)}")

"""Commands that give a new user something to search."""

from __future__ import annotations

import shlex
from pathlib import Path
from typing import Annotated

import typer

import limbseek
from limbseek.cli.options import examples
from limbseek.cli.output import Output, printable, progress_bars
from limbseek.cli.searching import show_hits

commands = typer.Typer()


def _command(*words: object) -> str:
    return printable("limbseek " + shlex.join(map(str, words)))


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
    print("\nNow try your own recordings:\n  limbseek add my.lib FOLDER")

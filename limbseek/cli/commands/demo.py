"""`limbseek demo`: something for a new user to search."""

from __future__ import annotations

import shutil
import sys
from pathlib import Path
from typing import Annotated

import typer

import limbseek
from limbseek.cli.hits import show_hits
from limbseek.cli.options import (
    examples,
)
from limbseek.cli.output import (
    Output,
    printable,
    progress_bars,
)
from limbseek.errors import command_line

command = typer.Typer()
_HITS_SHOWN = 8
_QUESTIONS = {
    "right_arm": "Who moves that arm like this, whatever the legs do?",
    "legs": "Who moves the legs like this, whatever the arms do?",
}


def _command_line(*words: object, program: str = "limbseek") -> str:
    return printable(command_line(program, *words))


def _program() -> str:
    """What to type to run limbseek. A virtual environment that is not activated has no `limbseek` on its path."""
    if not shutil.which("limbseek") and sys.argv[0].endswith("limbseek"):
        return sys.argv[0]
    return "limbseek"


@command.command(epilog=examples("demo", "demo ~/somewhere/else"))
def demo(
    folder: Annotated[Path, typer.Argument(help="Where the clips and their library go.")] = Path("limbseek-demo"),
) -> None:
    """Generate synthetic clips, index them, and search them by body part."""
    from limbseek.datasets.demo import PERFORMERS, write_demo

    clips, example = write_demo(folder)
    path = folder / "demo.lib"
    print("These clips are synthetic: generated, not recorded. Each is named <legs>_<arms>_<performer>.")
    print(f"\n$ {_command_line('add', path, clips)}", flush=True)
    library = limbseek.Library.create(path, exist_ok=True)
    with progress_bars() as progress:
        library.add(clips, progress=progress)
    print(f"{len(library.clips)} clips in the library.\n\nThe example walks and waves its right arm.")
    for part, question in _QUESTIONS.items():
        typed = _command_line("search", path, example, "--part", part, "--top", _HITS_SHOWN, "--per-clip", 1)
        print(f"\n{question}\n$ {typed}")
        show_hits(library.search(example, part, top=_HITS_SHOWN, per_clip=1), Output(json=False, csv=False))
    by_part = {"legs": "run_swing_1", "arms": "kick_punch_1"}
    options = [word for part, clip in by_part.items() for word in ("--with", f"{part}={clip}")]
    typed = _command_line("search", path, *options, "--top", PERFORMERS, "--per-clip", 1)
    print(f"\nWho has the legs of one clip and the arms of another, at the same time?\n$ {typed}")
    show_hits(library.search(by_part, top=PERFORMERS, per_clip=1), Output(json=False, csv=False), list(by_part))
    print(f"\nWatch them, and search by clicking:\n  {_command_line('serve', path, program=_program())}")

"""The command line. Commands import what they need when they run, so that `--help` is quick."""

from __future__ import annotations

import sys
from typing import Annotated

import typer

import limbseek
from limbseek.cli import browsing, files, manage, naming, searching, start
from limbseek.cli.options import examples
from limbseek.cli.output import tell

app = typer.Typer(
    name="limbseek",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"limbseek {limbseek.__version__}")
        raise typer.Exit


@app.callback(
    epilog=examples("demo", "add moves.lib recordings/", "search moves.lib wave.bvh --part right_arm", "search --help")
)
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Search motion capture by example, for the whole body or any part of it."""


for _module in (start, manage, searching, naming, browsing, files):
    app.add_typer(_module.commands)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a name that the terminal cannot spell must not stop a command
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="limbseek")
    except limbseek.LimbseekError as error:
        for line in f"error: {error}".split("\n"):
            tell(line)
        sys.exit(1)
    except MemoryError:
        tell("error: out of memory. Try a shorter recording, or fewer threads with LIMBSEEK_THREADS=1.")
        sys.exit(1)

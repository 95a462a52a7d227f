"""`limbseek tree`: a library's ID3 decision tree."""

from __future__ import annotations

import typer

import limbseek
from limbseek.cli.options import (
    LibraryFolder,
    examples,
)

command = typer.Typer()


@command.command(epilog=examples("tree moves.lib"))
def tree(folder: LibraryFolder) -> None:
    """Print the decision tree that orders the joints for --method keyspace."""
    print(limbseek.Library.open(folder).decision_tree(), end="")

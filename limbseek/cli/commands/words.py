"""`limbseek words`: the vocabulary of movement."""

from __future__ import annotations

import typer

from limbseek.cli.options import Csv, Json, examples
from limbseek.cli.output import Output

command = typer.Typer()


@command.command(epilog=examples("words"))
def words(json: Json = False, csv: Csv = False) -> None:
    """List the movements that `find` can order, rule out and tell apart by side. It takes other words too."""
    from limbseek.words.language.lexicon import Link, Modifier
    from limbseek.words.vocabulary import WORDS

    output = Output(json, csv)
    modules = [word.rule.__module__ if word.rule else "learned" for word in WORDS.values()]
    groups = [(module.rpartition(".")[2].replace("_", " "), word.said) for module, word in zip(modules, WORDS.values())]
    groups += [(type(one).__name__.lower(), one.value.split(", ")) for one in (*Modifier, *Link)]
    records = [{"group": group, "word": name, "also": ", ".join(others)} for group, (name, *others) in groups]
    output.show(["group", "word", "also"], records)

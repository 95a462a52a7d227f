"""`limbseek patterns`: a part's typical movements."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import limbseek
from limbseek.cli import pattern_tables as tables
from limbseek.cli.hits import show_hits
from limbseek.cli.options import Csv, Json, Overwrite, PatternSource, PlotFile, examples
from limbseek.cli.output import Output, counted, tell, tell_written, write_new

command = typer.Typer()


def _give_name(library: limbseek.Library, part: str, pattern: int | None, family: int | None, name: str) -> None:
    if pattern is not None:
        library.name_pattern(part, pattern, name)
    elif family is not None:
        library.name_family(part, family, name)
    else:
        raise typer.BadParameter("--name needs --family N or --pattern N")
    what = f"Family {family}" if pattern is None else f"Pattern {pattern}"
    tell(f"{what} of {part} is now called {name.strip()}" if name.strip() else f"{what} of {part} has no name now")


def _show_family(patterns: limbseek.PatternLibrary, part: str, number: int) -> None:
    families = patterns.families(part)
    chosen = [family for family in families if family.number == number]
    if not chosen:
        raise limbseek.QueryError(f"{part} has no family {number}; `limbseek patterns` lists those that it has")
    for family in chosen:
        tables.print_family(family, patterns.families(family.part), patterns.patterns(family.part))


def _write_graph(patterns: limbseek.PatternLibrary, part: str, path: Path, overwrite: bool) -> None:
    import networkx as nx

    graph = patterns.graph(part)
    if path.suffix.lower() == ".graphml":
        write_new(
            path, "\n".join(['<?xml version="1.0" encoding="utf-8"?>', *nx.generate_graphml(graph), ""]), overwrite
        )
        return
    from limbseek.plots.graph import plot_graph

    plot_graph(graph, part, path)
    tell_written(path)


def _plot(patterns: limbseek.PatternLibrary, part: str, chosen: tuple[int | None, ...], path: Path) -> None:
    """`chosen` are the numbers of a pattern, a family and a phrase, of which one at most is given."""
    from limbseek.plots.sheet import plot_patterns

    pattern, family, phrase = chosen
    families = patterns.families(part)
    phrases = patterns.phrases(part)
    if chosen != (None, None, None):
        families = [one for one in families if one.number == family or pattern in one.patterns]
        phrases = [one for one in phrases if one.number == phrase]
    if families or phrases:
        plot_patterns(families, phrases, patterns.motion, path)
        tell_written(path)


@command.command(
    epilog=examples(
        "patterns moves.lib --part legs",
        "patterns moves.lib --part legs --family 3",
        'patterns moves.lib --part legs --family 3 --name "tired walk"',
        "patterns moves.lib --part right_arm --plot sheet.png --graph follows.png --html patterns.html",
        "patterns moves.lib --save moves.patterns",
        "patterns moves.patterns --part legs --export typical --format glb",
    )
)
def patterns(
    source: PatternSource,
    part: Annotated[
        str | None, typer.Option(metavar="NAME", help="Whose patterns: the body's, but with --save every part's.")
    ] = None,
    family: Annotated[int | None, typer.Option(metavar="N", help="Tell all about this family.")] = None,
    pattern: Annotated[int | None, typer.Option(metavar="N", help="List every occurrence of this pattern.")] = None,
    phrase: Annotated[int | None, typer.Option(metavar="N", help="List every occurrence of this phrase.")] = None,
    only_families: Annotated[bool, typer.Option("--families", help="List only the families, with all facts.")] = False,
    only_phrases: Annotated[bool, typer.Option("--phrases", help="List only the sequences and cycles.")] = False,
    name: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Name that family or pattern; '' unnames it.")
    ] = None,
    plot: PlotFile = None,
    graph: Annotated[
        Path | None, typer.Option(metavar="FILE", help="What follows what, as GraphML, PNG, SVG or PDF.")
    ] = None,
    html: Annotated[Path | None, typer.Option(metavar="FILE", help="Write one page that plays the patterns.")] = None,
    save: Annotated[Path | None, typer.Option(metavar="FILE", help="Save the pattern library as one file.")] = None,
    export: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Write each family's typical movement.")] = None,
    format: Annotated[str | None, typer.Option("--format", metavar="F", help="Export as bvh, or glb.")] = None,
    overwrite: Overwrite = False,
    json: Json = False,
    csv: Csv = False,
) -> None:
    """List a part's typical movements by family, its held poses, its cycles and its recurring phrases."""
    output = Output(json, csv)
    numbers = (pattern, family, phrase)
    if sum([*(number is not None for number in numbers), only_families, only_phrases]) > 1:
        raise typer.BadParameter("choose one of --family, --pattern, --phrase, --families and --phrases")
    if format and not export:
        raise typer.BadParameter("--format says how to export, so it needs --export FOLDER")
    library = None if source.is_file() else limbseek.Library.open(source)
    lists_occurrences = numbers != (None, None, None) and (family is None or not output.table)
    if library is None and (lists_occurrences or name is not None):
        raise limbseek.LimbseekError(
            f"{source}: a saved file keeps no occurrences, and takes no names. Use its library."
        )
    if library and name is not None:
        _give_name(library, part or "body", pattern, family, name)
        return

    if library:
        found = library.pattern_library(part if save else part or "body")
    else:
        found = limbseek.PatternLibrary.load(source)
    part = part or (found.parts[0] if found.parts else "body")
    if library and lists_occurrences:
        listings = (library.occurrences, library.family_occurrences, library.phrase_occurrences)
        show_hits(next(hits_of(part, one) for hits_of, one in zip(listings, numbers) if one is not None), output)
    elif family is not None:
        _show_family(found, part, family)
    elif only_families:
        tables.show_families(found.families(part), output, part)
    elif only_phrases:
        tables.show_phrases(found.phrases(part), output, part)
    elif output.table and found.families(part):
        tables.print_overview(found.families(part), found.phrases(part))
    else:
        tables.show_patterns(found.patterns(part), output, part)
    for note in found.notes:
        tell(f"note: {note}")

    if plot:
        _plot(found, part, numbers, plot)
    if graph:
        _write_graph(found, part, graph, overwrite)
    if html:
        write_new(html, found.html(part), overwrite)
    if export:
        paths = found.export(export, part, format=(format or "bvh").lower(), overwrite=overwrite)
        tell(f"Wrote {counted(len(paths), 'example')} and families.csv to {export}")
    if save:
        found.save(save, overwrite)
        tell_written(save)

"""`limbseek serve`: open a library in the browser."""

from __future__ import annotations

import sys
from typing import Annotated

import typer

import limbseek
from limbseek.cli.options import (
    LibraryFolder,
    examples,
)

command = typer.Typer()


@command.command(
    epilog=examples("serve moves.lib", "serve moves.lib --edit", "serve moves.lib --host 0.0.0.0 --port 9000 --no-open")
)
def serve(
    folder: LibraryFolder,
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="0 takes any free port.")] = 8642,
    host: Annotated[str, typer.Option(metavar="ADDRESS", help="Anything but loopback needs a token.")] = "127.0.0.1",
    token: Annotated[
        str | None, typer.Option(metavar="TEXT", envvar="LIMBSEEK_TOKEN", help="In place of a random one.")
    ] = None,
    allow_host: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Another name for this machine.")] = None,
    edit: Annotated[
        bool, typer.Option("--edit", help="Let the page tag, label and name. Without it, nothing is changed.")
    ] = False,
    open_page: Annotated[bool, typer.Option("--open/--no-open", help="Open the page, if run in a terminal.")] = True,
) -> None:
    """Browse, search and watch a library on a local web page."""
    import threading
    import webbrowser

    from limbseek.cli.first_run.compiling import load_everyday_kernels
    from limbseek.web import server
    from limbseek.web.guard import Access

    def on_ready(address: str) -> None:
        """Print the page's address, and open it."""
        print(f"Serving at {address}\nPress Ctrl+C to stop.", flush=True)
        if open_page and sys.stdout.isatty():
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    library = limbseek.Library.open(folder, read_only=not edit)
    load_everyday_kernels()
    server.serve(library, Access(host, token, allow_host or ()), port, on_ready, edit)

"""`limbseek blender-addon`: write the Blender extension."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import limbseek
from limbseek.cli.options import Overwrite, examples
from limbseek.cli.output import tell, write_new

command = typer.Typer()


@command.command("blender-addon", epilog=examples("blender-addon limbseek.zip"))
def blender_addon(
    out: Annotated[Path, typer.Argument(metavar="FILE.zip", help="The file to write.")],
    overwrite: Overwrite = False,
) -> None:
    """Write the extension that searches from inside Blender."""
    from limbseek.blender.packing import extension_zip

    if out.suffix.lower() != ".zip":
        raise limbseek.LimbseekError(f"{out}: Blender installs only a file whose name ends in .zip")
    write_new(out, extension_zip(limbseek.__version__), overwrite)
    tell("Drop it on Blender's window to install it. Then run `limbseek serve LIBRARY`, and press N in the 3D view.")

"""A figure that is saved to a file, with no window."""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from limbseek.errors import LimbseekError, import_extra
from limbseek.formats.writers.whole_files import write_whole

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LEFT = "#1f77c8"
RIGHT = "#e2622b"
INK = "#30343b"
FAINT = "#c3c7ce"
PALETTE = ("#4e79a7", "#f28e2b", "#59a14f", "#e15759", "#b07aa1", "#76b7b2", "#edc948", "#9c755f", "#ff9da7", "#86bcb6")


def colour(number: int) -> str:
    """The colour of a numbered series. They repeat after ten."""
    return PALETTE[number % len(PALETTE)]


def shortened(text: str, most: int) -> str:
    """One printable line of at most `most` characters."""
    text = "".join(character if character.isprintable() else " " for character in text)
    return text if len(text) <= most else text[: most - 1] + "…"


@contextmanager
def picture(path: Path, width: float, height: float) -> Iterator[Figure]:
    """A figure to draw on, sized in inches, which is saved to `path` when the block ends."""
    matplotlib = import_extra("matplotlib", "plot", "Drawing a plot")
    from matplotlib.figure import Figure

    # A `$` in a clip's name is text, not mathematics.
    style = {"text.parse_math": False, "font.size": 9, "axes.spines.top": False, "axes.spines.right": False}
    with matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure((width, height), dpi=110, layout="constrained")
        yield figure
        try:
            drawn = io.BytesIO()
            figure.savefig(drawn, format=path.suffix[1:].lower() or "png")
            write_whole(path if path.suffix else path.with_suffix(".png"), drawn.getvalue())
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise LimbseekError(f"{path}: cannot write the plot: {cause}") from error

"""From what was typed to what the library takes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import typer

import limbseek
from limbseek.cli.output import tell_warnings


def weighted_parts(options: list[str] | None) -> dict[str, float] | None:
    """The weights that the `--part` options give, each of which may be a list with commas."""
    from limbseek.hierarchy.parts import parse_parts

    words = [word for option in options or [] for word in option.split(",")]
    try:
        return parse_parts(words)
    except limbseek.QueryError as error:
        raise typer.BadParameter(str(error), param_hint="--part") from None


@dataclass(frozen=True)
class FileOptions:
    """The options that say how to read a motion file."""

    fps: float | None
    skeleton: Path | None
    rig: Path | None
    take: str | None

    def examples(self, library: limbseek.Library, texts: Sequence[str]) -> list[str | limbseek.Motion]:
        """Read each text that is a file or a span of one. The others are left for the library to look up."""
        found = [self._example(text) for text in texts]
        given = [f"--{name}" for name, value in vars(self).items() if value is not None]
        if given and texts and all(isinstance(example, str) for example in found):
            try:
                library.motion(texts[0])
            except limbseek.LibraryError:
                return found  # it is no clip either, which the command will say
            raise limbseek.LimbseekError(
                f"{given[0]} is for reading a file, and {texts[0]} is stored in the library. "
                f"Leave it out, or add the clip's file again with {given[0]}."
            )
        return found

    def recording(self, source: Path, clip: str | None) -> limbseek.Motion:
        """The file `source`; or, with `clip`, what `search` would take as its query in the library `source`."""
        if clip is not None:
            library = limbseek.Library.open(source)
            (found,) = self.examples(library, [clip])
            return library.motion(found) if isinstance(found, str) else found
        if source.is_dir():
            raise limbseek.LimbseekError(
                f"{source}: not a file. For a clip of a library, give its name after the folder."
            )
        found = self._example(str(source))
        return self._load(str(source)) if isinstance(found, str) else found

    def _load(self, path: str) -> limbseek.Motion:
        motion = limbseek.load(path, fps=self.fps, skeleton=self.skeleton, take=self.take, rig=self.rig)
        tell_warnings(motion)
        return motion

    def _example(self, text: str) -> str | limbseek.Motion:
        from limbseek.library.read.examples import file_span

        span = file_span(text)
        if span is None:
            return text
        return self._load(span.clip).slice(span.start, span.end)

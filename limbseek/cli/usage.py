"""Usage lines in the manual's words. Typer's own show Python types, and differ from one release to the next."""

from __future__ import annotations

from typing import Any

from typer.core import TyperCommand


def _name(argument: Any) -> str:
    name = str(argument.metavar or argument.name.upper())
    return name if argument.required else f"[{name}]"


class PlainCommand(TyperCommand):
    """A command whose arguments are shown by their names alone."""

    def _arguments(self) -> list[Any]:
        return [parameter for parameter in self.params if parameter.param_type_name == "argument"]

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        """The words after the command's name."""
        return [*map(_name, self._arguments()), "[OPTIONS]"]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        """Write the lists of arguments and options."""
        options = [one.get_help_record(ctx) for one in self.get_params(ctx) if one.param_type_name == "option"]
        sections = {
            "Arguments": [(_name(argument), argument.help or "") for argument in self._arguments()],
            "Options": [record for record in options if record],
        }
        for title, records in sections.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)

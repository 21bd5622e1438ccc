"""Options that several fleet commands share."""

from typing import Annotated, Any

import typer

from so_pyomo.errors import InputError


def option(panel: str, text: str, *flags: str, metavar: str | None = None) -> Any:
    return typer.Option(*flags, help=text, rich_help_panel=panel, metavar=metavar)


def numbers(flag: str, text: str | None) -> list[float] | None:
    """The value of an option such as `--levels 5,3,4`."""
    try:
        return None if text is None else [float(part) for part in text.replace(",", " ").split()]
    except ValueError:
        raise InputError(f"{flag} is '{text}'. Give numbers with commas between them.") from None


Vehicles = Annotated[int | None, option("Fleet", "Use this many vehicles, whatever the file says.")]
Weight = Annotated[float | None, option("Fleet", "The weight of lost requests, whatever the file says.")]
Overwrite = Annotated[bool, option("Output", "Replace earlier results.", "--overwrite")]
AsJson = Annotated[bool, option("Output", "Print one JSON object instead of tables.", "--json")]

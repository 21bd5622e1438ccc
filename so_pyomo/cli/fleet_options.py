"""Options that several fleet commands share."""

from typing import Annotated

import typer

from so_pyomo.cli.flags import flag
from so_pyomo.errors import InputError


def numbers(flag: str, text: str | None) -> list[float] | None:
    """The value of an option such as `--levels 5,3,4`."""
    try:
        return None if text is None else [float(part) for part in text.replace(",", " ").split()]
    except ValueError:
        raise InputError(f"{flag} is '{text}'. Give numbers with commas between them.") from None


Vehicles = Annotated[int | None, flag("Use this many vehicles, whatever the file says.", "Fleet")]
Weight = Annotated[float | None, flag("The weight of lost requests, whatever the file says.", "Fleet")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace earlier results.", rich_help_panel="Output")]
AsJson = Annotated[
    bool, typer.Option("--json", help="Print one JSON object instead of tables.", rich_help_panel="Output")
]

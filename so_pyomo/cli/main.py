"""The `so-pyomo` command. Each subcommand imports what it needs when it runs, so that `--help` answers at once."""

import sys

import typer

from so_pyomo.errors import InputError, SimulationError

app = typer.Typer(
    help="Better signal timings and fleet rules from a few dozen simulation runs.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


@app.callback()
def root() -> None:
    pass


def main() -> None:
    try:
        app()
    except (InputError, SimulationError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)

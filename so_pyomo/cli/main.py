"""The `so-pyomo` command. Each subcommand imports what it needs when it runs, so that `--help` answers at once."""

import gc
import io
import signal
import sys
from typing import Annotated

import typer

from so_pyomo.cli import counts, optimize, report, scenario, schedule, solvers, study, synchro
from so_pyomo.cli.fleet import commands as fleet
from so_pyomo.errors import InputError, SimulationError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.command()(optimize.optimize)
app.command()(schedule.schedule)
app.command()(scenario.evaluate)
app.command()(study.study)
app.command()(report.report)
app.command()(scenario.inspect)
app.command()(scenario.example)
app.command()(solvers.solvers)
app.command()(solvers.compare_solvers)
importing = typer.Typer(no_args_is_help=True, help="Make a SUMO scenario from counts, or from another tool's file.")
importing.command("counts")(counts.import_counts)
importing.command("synchro")(synchro.import_synchro)
exporting = typer.Typer(no_args_is_help=True, help="Write a tuned plan in another tool's format.")
exporting.command("synchro")(synchro.export_synchro)
app.add_typer(importing, name="import")
app.add_typer(exporting, name="export")
app.add_typer(fleet.app, name="fleet")


def print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"so-pyomo {version('so_pyomo')}")
        raise typer.Exit


@app.callback()
def root(
    version: Annotated[bool, typer.Option("--version", callback=print_version, help="Show the version.")] = False,
) -> None:
    """Better signal timings and fleet rules from a few dozen simulation runs.

    Example: so-pyomo example arterial demo, and then so-pyomo optimize demo/arterial.sumocfg --budget 20
    """


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # a batch system's stop is as good as Ctrl-C
    for stream in (sys.stdout, sys.stderr):  # on Windows, a file or a pipe gets a code page that lacks most letters
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    gc.set_threshold(100_000)  # a model is many small objects that stay, and each collection goes through them all
    try:
        app()
    except (InputError, SimulationError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        cure = " If another program has it open, close it." if isinstance(error, PermissionError) else ""
        print(f"Error: {error.filename or 'the system says'}: {error.strerror or error}.{cure}", file=sys.stderr)
        sys.exit(2)
    finally:
        gc.freeze()  # or leaving would go through them once more

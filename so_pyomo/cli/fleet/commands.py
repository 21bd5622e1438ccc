"""`so-pyomo fleet`: rebalancing a mobility-on-demand fleet."""

import shlex
import sys
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from so_pyomo.cli import fleet_trips
from so_pyomo.cli.flags import flag
from so_pyomo.cli.fleet_options import AsJson, Overwrite, Vehicles, Weight, numbers
from so_pyomo.errors import InputError

if TYPE_CHECKING:
    from so_pyomo.fleet import Fleet, Rule

app = typer.Typer(help="Size a mobility-on-demand fleet, and decide when to move empty vehicles.", no_args_is_help=True)

Controller = Literal["none", "static", "time", "event"]
Tunable = Literal["time", "event"]
Search = Literal["both", "greedy", "random"]
ClockKind = Literal["variation", "standard"]
Method = Literal["value-iteration", "policy-iteration", "lp"]

File = Annotated[Path, typer.Argument(metavar="FILE", help="The fleet's TOML file.", show_default=False)]
Out = Annotated[Path | None, flag("Write a report, summary.json and CSV tables to this folder.", "Output", "DIR")]
Seed = Annotated[int, flag("The same seed gives the same result.", "Runs", default=True)]
Clock = Annotated[
    ClockKind, flag("The Standard Clock, or its variation with fewer fictitious events.", "Runs", default=True)
]
Effort = Annotated[float, flag("Simulate this many times as much as usual.", "Runs", default=True)]

app.command("from-trips", epilog=fleet_trips.EXAMPLE)(fleet_trips.from_trips)


@app.command(epilog="Example: so-pyomo fleet simulate fleet.toml --rule fleet-tuned/rule.json")
def simulate(
    file: File,
    controller: Annotated[Controller | None, flag("Untuned unless --rule is given. Default: none.", "Rule")] = None,
    rule: Annotated[Path | None, flag("A rule.json from `tune` or `size`.", "Rule", "FILE")] = None,
    levels: Annotated[str | None, flag("The level of each region, such as 5,3,4.", "Rule", "N,N,...")] = None,
    reserve: Annotated[int | None, flag("Idle vehicles that a region never sends away.", "Rule")] = None,
    threshold: Annotated[int | None, flag("Event-driven: act when more than this many are missing.", "Rule")] = None,
    every_minutes: Annotated[float | None, flag("Time-driven: act this often.", "Rule")] = None,
    vehicles: Vehicles = None,
    weight: Weight = None,
    hours: Annotated[float | None, flag("Hours per replication. Default: about 200,000 requests.", "Runs")] = None,
    warm_up_hours: Annotated[float | None, flag("Hours to run before measuring.", "Runs")] = None,
    replications: Annotated[int, flag("Independent runs.", "Runs", default=True)] = 20,
    clock: Clock = "variation",
    seed: Seed = 1,
    out: Out = None,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
) -> None:
    """Measure lost requests and empty driving under one rule."""
    from so_pyomo.fleet import simulate

    fleet = _prepare(file, vehicles, weight, out, overwrite, rule)
    changes = _given(
        levels=numbers("--levels", levels), reserve=reserve, threshold=threshold, every_minutes=every_minutes
    )
    result = simulate(
        fleet,
        controller=controller,
        rule=_rule(fleet, controller, rule, changes),
        hours=hours,
        warm_up_hours=warm_up_hours,
        replications=replications,
        clock=clock,
        seed=seed,
    )
    _finish("simulate", result, fleet, out, as_json)


@app.command(epilog="Example: so-pyomo fleet tune fleet.toml --controller event --out tuned")
def tune(
    file: File,
    controller: Annotated[Tunable, flag("What triggers the moves.", "Search", default=True)] = "event",
    search: Annotated[
        Search, flag("`both` is the random search, then the greedy one.", "Search", default=True)
    ] = "both",
    paper: Annotated[
        bool,
        typer.Option(
            "--paper",
            help="Only the paper's parameters: no reserve, and even levels if time-driven.",
            rich_help_panel="Search",
        ),
    ] = False,
    vehicles: Vehicles = None,
    weight: Weight = None,
    effort: Effort = 1.0,
    clock: Clock = "variation",
    seed: Seed = 1,
    out: Annotated[
        Path | None, flag("The folder for the rule and the tables. Default: a new one.", "Output", "DIR")
    ] = None,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
) -> None:
    """Find a good rule, save it, and compare it with the alternatives and the bound."""
    from so_pyomo.cli.fleet import printing
    from so_pyomo.fleet import tune

    names = (Path(f"{file.stem}-tuned{f'-{n}' if n > 1 else ''}") for n in count(1))
    out = out or next(name for name in names if not name.exists())
    fleet = _prepare(file, vehicles, weight, out, overwrite)
    with printing.status("Searching") as show:
        result = tune(
            fleet,
            controller=controller,
            search=search,
            paper=paper,
            effort=effort,
            clock=clock,
            seed=seed,
            progress=lambda done: show(f"Searching: {done:.0%}" if done < 0.999 else "Measuring on fresh seeds"),
        )
    _finish("tune", result, fleet, out, as_json)


@app.command(epilog="Example: so-pyomo fleet size fleet.toml --target-share 0.95")
def size(
    file: File,
    target_share: Annotated[float, flag("The share of requests to serve.", "Search", default=True)] = 0.95,
    controller: Annotated[
        Controller, flag("`time` and `event` are tuned for each size.", "Search", default=True)
    ] = "event",
    weight: Weight = None,
    effort: Effort = 1.0,
    seed: Seed = 1,
    out: Out = None,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
) -> None:
    """Find the smallest fleet that serves a share of the requests. Exits with 1 if no size tried does."""
    from so_pyomo.cli.fleet import printing
    from so_pyomo.fleet import size

    fleet = _prepare(file, None, weight, out, overwrite)
    with printing.status("Finding the bound") as show:
        result = size(
            fleet,
            target_share=target_share,
            controller=controller,
            effort=effort,
            seed=seed,
            progress=lambda vehicles: show(f"Trying {vehicles} vehicles"),
        )
    _finish("size", result, fleet, out, as_json)
    if result.vehicles is None:
        raise typer.Exit(1)


@app.command(epilog="Example: so-pyomo fleet bound fleet.toml --vehicles 90")
def bound(file: File, vehicles: Vehicles = None, weight: Weight = None, as_json: AsJson = False) -> None:
    """A cost that no controller can beat."""
    from so_pyomo.fleet import bound

    fleet = _prepare(file, vehicles, weight, None, False)
    _finish("bound", bound(fleet), fleet, None, as_json)


@app.command(epilog="Example: so-pyomo fleet optimal small.toml --out exact")
def optimal(
    file: File,
    method: Annotated[
        Method, flag("The last two are the paper's, and slower.", "Search", default=True)
    ] = "value-iteration",
    vehicles: Vehicles = None,
    weight: Weight = None,
    out: Out = None,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
) -> None:
    """The best possible policy and its cost, for a few regions and vehicles."""
    from so_pyomo.fleet import optimal
    from so_pyomo.fleet.checks import located

    fleet = _prepare(file, vehicles, weight, out, overwrite)
    with located(file):
        result = optimal(fleet, method=method)
    _finish("optimal", result, fleet, out, as_json)


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _prepare(
    file: Path, vehicles: int | None, weight: float | None, out: Path | None, overwrite: bool, rule: Path | None = None
) -> "Fleet":
    from so_pyomo.files.folder import check_folder
    from so_pyomo.fleet import Fleet

    fleet = replace(Fleet.load(file), **_given(vehicles=vehicles, weight=weight))
    if out:
        check_folder(out, "fleet", [file, rule or file], overwrite)
    return fleet


def _rule(fleet: "Fleet", controller: str | None, path: Path | None, changes: dict[str, Any]) -> "Rule":
    from so_pyomo.fleet import Rule
    from so_pyomo.fleet.control.controllers import default_rule

    if changes and not (path or controller):
        raise InputError(f"--{next(iter(changes)).replace('_', '-')} needs --controller time or event, or a --rule.")
    return replace(Rule.load(path) if path else default_rule(fleet, controller or "none"), **changes)


def _finish(command: str, result: Any, fleet: "Fleet", out: Path | None, as_json: bool) -> None:
    from so_pyomo.cli.fleet import printing
    from so_pyomo.files.output import to_json
    from so_pyomo.fleet.results import summary, write_folder
    from so_pyomo.report import PAGE, write_report

    if out:
        write_folder(out, command, result, fleet, shlex.join(["so-pyomo", *sys.argv[1:]]))
        write_report(out)
    if as_json:
        print(to_json(summary(command, result, fleet, with_tables=True) | {"out": out and str(out)}), end="")
        return
    printing.PRINTERS[command](result)
    if out:
        print(f"Saved in {out}" + (f". The rule is {out / 'rule.json'}" if hasattr(result, "rule") else ""))
        print(f"Report: {out / PAGE}")

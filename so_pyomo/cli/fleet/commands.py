"""The commands. Each passes on the flags that were given, so the defaults are the library's.

`--help` shows its panels in the order in which a command's tables first mention them.
"""

import shlex
import sys
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

import typer

import so_pyomo.fleet as library
from so_pyomo.arguments import Argument, Arguments, chosen, in_panel
from so_pyomo.cli.flags import with_flags
from so_pyomo.cli.fleet import progress
from so_pyomo.errors import InputError, located
from so_pyomo.fleet.arguments import (
    EDIT,
    FROM_TRIPS,
    OPTIMAL,
    READING,
    REPLAY,
    RULE_PARAMETERS,
    RUNS,
    SIZE,
    TUNE,
    WHICH_RULE,
)
from so_pyomo.report import PAGE, write_report

app = typer.Typer(help="Size a mobility-on-demand fleet, and decide when to move empty vehicles.", no_args_is_help=True)

_FILE = {"file": Argument("The fleet's TOML file.", Path, "FILE")}
_OVERRIDES = in_panel(
    "Fleet",
    vehicles=Argument("Use this many vehicles, whatever the file says.", int),
    weight=Argument("The weight of lost requests, whatever the file says.", float),
)
_OUTPUT = in_panel(
    "Output",
    out=Argument("Write a report, summary.json and CSV tables to this folder.", Path, "DIR"),
    overwrite=Argument("Replace earlier results.", bool),
    json=Argument("Print one JSON object instead of tables.", bool),
)
_RULE_FILE = in_panel("Rule", rule=Argument("A rule.json from `tune` or `size`.", Path, "FILE"))
_REPLAY = {name: argument for name, argument in REPLAY.items() if name not in WHICH_RULE} | dict(READING)
_OUT_FILE = in_panel("Output", out=Argument("The fleet file to write.", Path, "FILE", "fleet.toml"))
_OUT_TUNED = in_panel(
    "Output", out=Argument("The folder for the rule and the tables. Default: a new one.", Path, "DIR")
)


@app.command(
    epilog="Example: so-pyomo fleet from-trips trips.csv --zones zones.csv --scale 10 --start-hours 0,6,10,16,20"
)
@with_flags({**FROM_TRIPS, **_OUTPUT, **_OUT_FILE})
def from_trips(
    path: list[Path], /, out: Path = Path("fleet.toml"), overwrite: bool = False, json: bool = False, **options: Any
) -> None:
    """Build a fleet file from trip records. The columns of New York, Chicago and bike shares are known."""
    from so_pyomo.cli.fleet import printing
    from so_pyomo.files.owned import is_signed

    if out.exists():
        if out.is_dir() or any(each.exists() and out.samefile(each) for each in _inputs(path, options)):
            raise InputError(f"{out}: is a folder or one of the inputs. Give --out the name of a new TOML file.")
        if not is_signed(out, "fleet.toml"):
            raise InputError(
                f"{out.parent}: already holds {out.name}, which so-pyomo did not write. "
                "Move it, or give --out another name."
            )
        if not overwrite:
            raise InputError(f"{out}: already exists. Give --out another name, or add --overwrite.")
    if "start_hours" in options:
        options["start_hours"] = _numbers("--start-hours", options["start_hours"])
    with progress.status("Reading the trips"):
        result = library.from_trips(path, **_with_names_split(options))
    out.parent.mkdir(parents=True, exist_ok=True)
    result.fleet.save(out)
    if json:
        printing.as_json("from-trips", result, result.fleet, out)
    else:
        printing.trips(result)
        print(f"Saved as {out}")


@app.command(epilog="Example: so-pyomo fleet simulate fleet.toml --rule fleet-tuned/rule.json")
@with_flags({**_FILE, **WHICH_RULE, **_RULE_FILE, **RULE_PARAMETERS, **EDIT, **_OVERRIDES, **RUNS, **_OUTPUT})
def simulate(file: Path, /, **flags: Any) -> None:
    """Measure lost requests and empty driving under one rule."""
    fleet = _prepare("simulate", file, flags)
    with progress.share_done("Simulating") as show:
        result = library.simulate(fleet, **_which_rule(fleet, flags), progress=show, **_among(flags, {**EDIT, **RUNS}))
    _finish("simulate", result, fleet, flags)


@app.command(epilog="Example: so-pyomo fleet replay sized/fleet.toml trips.csv --rule sized/rule.json --out replayed")
@with_flags({**_FILE, **WHICH_RULE, **_RULE_FILE, **RULE_PARAMETERS, **_OVERRIDES, **_REPLAY, **_OUTPUT})
def replay(file: Path, trips: list[Path], /, **flags: Any) -> None:
    """Run a rule against the trip records themselves, and see whether the model's promise holds."""
    fleet = _prepare("replay", file, flags, trips)
    with progress.status("Replaying the trips"):
        result = library.replay(fleet, trips, **_which_rule(fleet, flags), **_with_names_split(_among(flags, _REPLAY)))
    _finish("replay", result, fleet, flags)


@app.command(epilog="Example: so-pyomo fleet tune fleet.toml --controller event --out tuned")
@with_flags({**_FILE, **chosen(TUNE, "controller"), **_OVERRIDES, **TUNE, **_OUTPUT, **_OUT_TUNED})
def tune(file: Path, /, **flags: Any) -> None:
    """Find a good rule, save it, and compare it with the alternatives and the bound."""
    names = (Path(f"{file.stem}-tuned{f'-{n}' if n > 1 else ''}") for n in count(1))
    flags.setdefault("out", next(name for name in names if not name.exists()))
    fleet = _prepare("tune", file, flags)
    with progress.share_done("Searching", then="Measuring on fresh seeds") as show:
        result = library.tune(fleet, progress=show, **_among(flags, TUNE))
    _finish("tune", result, fleet, flags)


@app.command(epilog="Example: so-pyomo fleet size fleet.toml --target-share 0.95")
@with_flags({**_FILE, **chosen(SIZE, "target_share"), **chosen(_OVERRIDES, "weight"), **SIZE, **_OUTPUT})
def size(file: Path, /, **flags: Any) -> None:
    """Find the smallest fleet that serves a share of the requests. Exits with 1 if no size tried does."""
    fleet = _prepare("size", file, flags, flags.get("trips", ()))
    with progress.status("Finding the bound") as show:
        result = library.size(fleet, progress=lambda n: show(f"Trying {n} vehicles"), **_among(flags, SIZE))
    _finish("size", result, fleet, flags)
    if result.vehicles is None:
        raise typer.Exit(1)


@app.command(epilog="Example: so-pyomo fleet bound fleet.toml --vehicles 90")
@with_flags({**_FILE, **EDIT, **_OVERRIDES, **chosen(_OUTPUT, "json")})
def bound(file: Path, /, **flags: Any) -> None:
    """A cost that no controller can beat."""
    fleet = _prepare("bound", file, flags)
    _finish("bound", library.bound(fleet, **_among(flags, EDIT)), fleet, flags)


@app.command(epilog="Example: so-pyomo fleet optimal small.toml --out exact")
@with_flags({**_FILE, **OPTIMAL, **_OVERRIDES, **_OUTPUT})
def optimal(file: Path, /, **flags: Any) -> None:
    """Find the best possible policy and its cost, for a few regions and vehicles."""
    fleet = _prepare("optimal", file, flags)
    with located(file):
        result = library.optimal(fleet, **_among(flags, OPTIMAL))
    _finish("optimal", result, fleet, flags)


def _among(flags: dict[str, Any], arguments: Arguments) -> dict[str, Any]:
    return {name: flags[name] for name in arguments if name in flags}


def _numbers(flag: str, text: str) -> list[float]:
    """Parse the value of a flag such as `--levels 5,3,4`."""
    try:
        return [float(part) for part in text.replace(",", " ").split()]
    except ValueError:
        raise InputError(f"{flag} is '{text}'. Give numbers with commas between them.") from None


def _with_names_split(options: dict[str, Any]) -> dict[str, Any]:
    if "coordinate_columns" not in options:
        return options
    return options | {"coordinate_columns": [name.strip() for name in options["coordinate_columns"].split(",")]}


def _which_rule(fleet: "library.Fleet", flags: dict[str, Any]) -> dict[str, Any]:
    """Return the arguments `controller` and `rule`, with any parameters that flags change."""
    from so_pyomo.fleet.control.controllers import default_rule

    controller, file, changes = flags.get("controller"), flags.get("rule"), _among(flags, RULE_PARAMETERS)
    if "levels" in changes:
        changes["levels"] = _numbers("--levels", changes["levels"])
    if not (changes or file):
        return {"controller": controller}
    if not (file or controller):
        raise InputError(f"--{next(iter(changes)).replace('_', '-')} needs --controller time or event, or a --rule.")
    start = library.Rule.load(file) if file else default_rule(fleet, controller or "none")
    return {"controller": controller, "rule": replace(start, **changes)}


def _inputs(files: Sequence[Path], flags: dict[str, Any]) -> list[Path]:
    return [*files, *(flags[name] for name in ("rule", "zones", "edit_model") if name in flags)]


def _prepare(command: str, file: Path, flags: dict[str, Any], trips: Sequence[Path] = ()) -> "library.Fleet":
    """Load the fleet, and check --out before any slow work."""
    from so_pyomo.files.folder import check_folder
    from so_pyomo.files.owned import require_ours
    from so_pyomo.fleet.results import outputs

    fleet = replace(library.Fleet.load(file), **_among(flags, _OVERRIDES))
    if "out" in flags:
        check_folder(flags["out"], "fleet", _inputs([file, *trips], flags), flags.get("overwrite", False))
        require_ours(flags["out"], [*outputs(command), PAGE])
    return fleet


def _finish(command: str, result: Any, fleet: "library.Fleet", flags: dict[str, Any]) -> None:
    from so_pyomo.cli.fleet import printing
    from so_pyomo.fleet.results import write_folder

    if out := flags.get("out"):
        write_folder(out, command, result, fleet, shlex.join(["so-pyomo", *sys.argv[1:]]))
        write_report(out)
    if flags.get("json"):
        printing.as_json(command, result, fleet, out)
        return
    printing.PRINTERS[command](result)
    if out:
        print(f"Saved in {out}" + (f". The rule is {out / 'rule.json'}" if hasattr(result, "rule") else ""))
        print(f"Report: {out / PAGE}")

"""Results as one JSON object and as a folder, and what the command line and the report both read from them."""

from collections.abc import Mapping
from dataclasses import fields
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from so_pyomo.files.folder import replacing
from so_pyomo.files.output import write_csv, write_json
from so_pyomo.files.owned import ours, writing
from so_pyomo.fleet.rule import Rule
from so_pyomo.fleet.system import Fleet

_SIMULATED = ("by_region", "by_interval", "by_replication", "empty_trips")
TABLES = {
    "simulate": _SIMULATED,
    "replay": (*_SIMULATED, "by_day"),
    "tune": (*_SIMULATED, "comparison", "comparison_by_region", "history"),
    "size": (*_SIMULATED, "by_day", "curve"),
    "optimal": ("policy",),
}
POLICY_PARTS = ("idle", "driving", "send")
FALLS_SHORT = (
    "The replay loses clearly more than the model promised. Build the fleet again from records that have the days "
    "which fell short, without --mean-day, and size it anew."
)
# Judgements: a promise of 95% is broken below 93.5%, and none by less than half a point.
_EXCESS_LOSSES, _LEAST_SHORTFALL = 0.3, 0.005


def summary(command: str, result: Any, fleet: Fleet, *, with_tables: bool = False) -> dict[str, Any]:
    """Collect the result's fields under their Python names. A tuned or sized rule's simulation is merged in."""
    content = {"kind": "fleet", "command": command, "vehicles": fleet.vehicles, "weight": fleet.weight}
    content["regions"] = list(fleet.regions)
    for name, value in _fields(result).items():
        if isinstance(value, Rule):
            content |= {"controller": value.controller, "rule": value.to_dict()}
        elif isinstance(value, pd.DataFrame) and with_tables:
            content[name] = value.to_dict("records")
        elif isinstance(value, int | float | str | list | dict | None):
            content[name] = value
    return content


def outputs(command: str) -> list[str]:
    """List the files that a command may write, apart from the report."""
    rule = [] if command == "optimal" else ["rule.json"]
    return ["summary.json", "fleet.toml", *rule, *(f"{name}.csv" for name in TABLES[command])]


def write_folder(folder: Path, command: str, result: Any, fleet: Fleet, command_line: str) -> None:
    parts = _fields(result)
    versions = {package: version(package) for package in ("so_pyomo", "numpy", "numba", "pyomo", "highspy")}
    repeat = {"command_line": command_line, "versions": versions}
    earlier = ours(folder, [name for each in TABLES for name in outputs(each)])
    names = list(dict.fromkeys([*outputs(command), *earlier]))
    with writing(folder, names), replacing(folder, names):
        for name in TABLES[command]:
            if parts.get(name) is not None:
                write_csv(folder / f"{name}.csv", parts[name])
        parts.get("fleet", fleet).save(folder / "fleet.toml")
        if "rule" in parts:
            parts["rule"].save(folder / "rule.json")
        write_json(folder / "summary.json", summary(command, result, fleet) | repeat)


def best_untuned(comparison: pd.DataFrame) -> pd.Series:
    """Pick the cheapest of the rules that `tune` compares its own with. They come before it."""
    return comparison.loc[comparison["cost"].iloc[: tuned_row(comparison).name].idxmin()]


def tuned_row(comparison: pd.DataFrame) -> pd.Series:
    return comparison[comparison["rule"].str.startswith("tuned")].iloc[0]


def costs_less(one: Mapping[str, Any], other: Mapping[str, Any]) -> bool:
    """Say whether one rule costs clearly less than the other: their confidence intervals do not overlap."""
    return one["cost"] + one["cost_ci"] < other["cost"] - other["cost_ci"]


def falls_short(replayed_share: float | None, promised_share: float | None, scale: float) -> bool:
    """Say whether a replay broke the promise. A scaled one cannot, as copies of a sample are burstier than demand."""
    if replayed_share is None or promised_share is None or scale > 1:
        return False
    return promised_share - replayed_share > max(_EXCESS_LOSSES * (1 - promised_share), _LEAST_SHORTFALL)


def vehicles_listed(state: Mapping[str, float], part: str) -> list[str]:
    """List one of the POLICY_PARTS of a row of the policy, such as ["2 north", "1 south"]."""
    prefix = f"{part}: "
    return [f"{n:.0f} {name.removeprefix(prefix)}" for name, n in state.items() if name.startswith(prefix) and n]


def _fields(result: Any) -> dict[str, Any]:
    own = {field.name: getattr(result, field.name) for field in fields(result)}
    inner = own.pop("simulation", None)
    return _fields(inner) | own if inner else own

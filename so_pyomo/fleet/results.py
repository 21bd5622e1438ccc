"""Results as one JSON object, and as a folder that holds all that a report needs."""

import os
from collections.abc import Iterable
from dataclasses import fields
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from so_pyomo.errors import InputError
from so_pyomo.files.output import read_json, write_csv, write_json
from so_pyomo.fleet.rule import Rule
from so_pyomo.fleet.simulation.replications import Simulation
from so_pyomo.fleet.system import Fleet

_TABLES = (
    *("by_region", "by_interval", "by_replication", "empty_trips"),
    *("comparison", "comparison_by_region", "history", "curve", "policy"),
)


def summary(command: str, result: Any, fleet: Fleet, *, with_tables: bool = False) -> dict[str, Any]:
    """The result's fields under their Python names. A tuned or sized rule's simulation is merged in."""
    content = {"kind": "fleet", "command": command, "vehicles": fleet.vehicles, "weight": fleet.weight}
    content["regions"] = list(fleet.regions)
    for name, value in _fields(result).items():
        if isinstance(value, Rule):
            content |= {"controller": value.controller, "rule": value.to_dict()}
        elif isinstance(value, pd.DataFrame):
            if with_tables:
                content[name] = value.to_dict("records")
        elif isinstance(value, int | float | str | list | dict | None):
            content[name] = value
    return content


def check_folder(folder: Path, overwrite: bool, inputs: Iterable[Path]) -> None:
    """Refuse, before any slow work, a folder that cannot be written or in which something would be lost."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file. Give --out a folder.")
    if folder.exists() and any(folder.iterdir()):
        if not (folder / "summary.json").is_file() or read_json(folder / "summary.json").get("kind") != "fleet":
            raise InputError(f"{folder}: is not empty, and holds no fleet results. Give --out a new folder.")
        if not overwrite:
            raise InputError(f"{folder}: already holds results. Give --out a new folder, or add --overwrite.")
        for path in inputs:
            if folder.resolve() in (path.resolve(), path.resolve().parent):
                raise InputError(f"{folder}: holds the input {path}. Give --out another folder.")
    if not os.access(next(parent for parent in (folder, *folder.absolute().parents) if parent.exists()), os.W_OK):
        raise InputError(f"{folder}: cannot be written. Give --out another folder.")


def write_folder(folder: Path, command: str, result: Any, fleet: Fleet, command_line: str) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    parts = _fields(result)
    for name in _TABLES:
        if name in parts:
            write_csv(folder / f"{name}.csv", parts[name])
        else:
            (folder / f"{name}.csv").unlink(missing_ok=True)  # from an earlier command, which --overwrite replaces
    parts.get("fleet", fleet).save(folder / "fleet.toml")
    if "rule" in parts:
        parts["rule"].save(folder / "rule.json")
    else:
        (folder / "rule.json").unlink(missing_ok=True)
    versions = {package: version(package) for package in ("so_pyomo", "numpy", "numba", "pyomo", "highspy")}
    repeat = {"command_line": command_line, "versions": versions}
    write_json(folder / "summary.json", summary(command, result, fleet) | repeat)


def _fields(result: Any) -> dict[str, Any]:
    own = {field.name: getattr(result, field.name) for field in fields(result)}
    inner = own.pop("simulation", None)
    return _fields(inner) | own if isinstance(inner, Simulation) else own

"""A study's cells: each checked before any runs, and named after all that decides its result."""

import hashlib
import json
import re
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

from so_pyomo.errors import located
from so_pyomo.simulators.command.named_files import named_files
from so_pyomo.simulators.sumo.read.inputs import fingerprint
from so_pyomo.solvers import Solver
from so_pyomo.stored.migration import migrate_cells
from so_pyomo.study.design import Design, GridPoint
from so_pyomo.workflow.choices.options import FILE_OPTIONS, Options, parse_options
from so_pyomo.workflow.setup import Setup

# Plans can be compared only where these agree.
_MEASURE = ("reliability_ratio", "occupancy", "warm_up", "area", "routes", "demands", "scale", "command")


@dataclass(frozen=True)
class Cell:
    scenario_name: str
    scenario: Path
    seed: int
    setting: GridPoint
    options: Options  # without the seed
    inputs: dict[Path, str]  # the hash that each file had when the study was checked
    digest: str
    fingerprints: dict[str, str]  # the simulator's
    scripts: dict[Path, str]  # as `inputs`, for those that the command names

    @property
    def search_name(self) -> str:
        """This name is shared by the cells that take the same steps, however far they go."""
        stem = re.sub(r"[^A-Za-z0-9_]+", "_", self.scenario.name.partition(".")[0])[:40]
        return f"{stem}-{self.digest}-seed{self.seed}"

    @property
    def folder(self) -> Path:
        """Return the cell's folder, within the study's."""
        return Path("cells", f"{self.search_name}-budget{self.options.budget}-validate{self.options.validate}")

    @property
    def measure(self) -> str:
        return repr([self.options.chosen_objective.identity, *(getattr(self.options, name) for name in _MEASURE)])


def plan_cells(design: Design) -> list[Cell]:
    cells, solvers = [], set()
    hashed = cache(fingerprint)
    for name, scenario in design.scenarios.items():
        for setting in design.settings:
            with located(f"{design.file or 'The study'}{f', with {setting.name}' if setting.labels else ''}"):
                options = parse_options(setting.options)
                (setup := Setup(scenario, options)).require_something_to_tune()
                if (solver := repr((options.solver, options.solver_option))) not in solvers:
                    Solver(options.solver, options.solver_option)
                    solvers.add(solver)
            inputs = {file: hashed(file) for file in input_files(setup)}
            named, names = named_files(options.command), setup.simulator.fingerprints
            scripts = {file: hashed(file) for file in named.scripts}
            options = setup.options
            digest = _digest(inputs, names, deciding_options(options), named.script_hashes())
            cells += [
                Cell(name, scenario, seed, setting, options, inputs, digest, names, scripts) for seed in design.seeds
            ]
    # Seed by seed, so that a study that is cut short still has pairs to compare.
    return sorted(cells, key=lambda c: (list(design.scenarios).index(c.scenario_name), design.seeds.index(c.seed)))


def adopt_stored_cells(cells: list[Cell], out: Path) -> None:
    """Move to its present name each cell that an earlier release stored under another."""
    for cell in {cell.digest: cell for cell in cells}.values():
        digest_of, options = partial(_digest, cell.inputs, cell.fingerprints), cell.options
        migrate_cells(
            out / "cells", cell.digest, digest_of, deciding_options(options), options.command, options.edit_model
        )


def input_files(setup: Setup) -> list[Path]:
    code = setup.options.edit_model, setup.options.objective, setup.options.limits
    return [*setup.files, *(each for each in code if isinstance(each, Path))]


def deciding_options(options: Options) -> dict[str, Any]:
    """Options at their defaults are left out, so that naming one, or a release that adds one, renames nothing."""
    defaults = Options().to_json()
    deciding = {name: value for name, value in options.to_json().items() if value != defaults[name]}
    if options.max_delay is None:  # the preset decides it
        deciding.pop("max_delay", None)
    for name in ("budget", "validate", "units", *FILE_OPTIONS):  # in the folder's name, only shown, or by content
        deciding.pop(name, None)
    return deciding


def _digest(inputs: dict[Path, str], names: dict[str, str], deciding: dict[str, Any], code: Any) -> str:
    described = [deciding, list(inputs.values()), names, code or "None"]  # stored cells are named with "None"
    return hashlib.sha256(json.dumps(described, sort_keys=True).encode()).hexdigest()[:10]

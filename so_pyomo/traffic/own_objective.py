"""A user's `Measure` as an objective, and the run that its function gets."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from so_pyomo.errors import InputError, SimulationError, suggest
from so_pyomo.files.fingerprint import fingerprint_of
from so_pyomo.files.users_code import at_users_line, source_of
from so_pyomo.measures import Limit, Measure, number_from
from so_pyomo.traffic.objectives import OBJECTIVES, Estimates, Objective, PriorShares

EMISSIONS = ("co2_g", "co_g", "hc_g", "nox_g", "pmx_g", "fuel_g", "electricity_wh")
_TABLES = ("trips", "persons", "links")


@dataclass
class RunView:
    """A user's function sees one run through this. docs/measures.md lists the columns of its three tables."""

    seed: int
    teleports: int
    collisions: int
    _table: Callable[[str], pd.DataFrame] = field(repr=False)

    @cached_property
    def trips(self) -> pd.DataFrame:
        return self._table("trips")

    @cached_property
    def persons(self) -> pd.DataFrame:
        return self._table("persons")

    @cached_property
    def links(self) -> pd.DataFrame:
        return self._table("links")


class MeasureError(SimulationError):
    """A user's function failed on a run. It may do for other plans, so the search goes on without that one."""


class Own(Objective):
    """This objective wraps a user's `Measure`, which may be a `Limit`."""

    counts_waiting = False

    def __init__(self, measure: Measure, reliability_ratio: float, code: str = "") -> None:
        """Wrap a measure. `code` is its file's text, which is the same under every Python, unlike its bytecode."""
        super().__init__(reliability_ratio)
        self.measure, self.name = measure, measure.name_or("objective")
        self.built_in = None
        self.title, self.unit, self.needs_emissions = self.name, measure.unit, measure.emissions
        self.article = "The " * (self.name == "objective")
        if isinstance(measure.value, str):
            if measure.value not in OBJECTIVES:
                raise InputError(f"There is no objective '{measure.value}'. {suggest(measure.value, OBJECTIVES)}")
            self.built_in = OBJECTIVES[measure.value](reliability_ratio)
            self.unit, self.needs = measure.unit or self.built_in.unit, self.built_in.needs
            self.needs_emissions, self.counts_people = self.built_in.needs_emissions, self.built_in.counts_people
            self.counts_waiting = self.built_in.counts_waiting
        if measure.estimate is not None and (not callable(measure.estimate) or hasattr(measure.estimate, "is_fixed")):
            raise InputError(f"The estimate of '{self.name}' must be a function. Write `lambda model: ...`.")
        bounds = (measure.at_most, measure.at_least) if isinstance(measure, Limit) else ()
        self.definition = (code or (measure.value, measure.estimate), self.unit, *bounds)
        self._fingerprint = fingerprint_of(*self.definition)

    @property
    def identity(self) -> str:
        return f"{self.name} ({self._fingerprint})"

    @property
    def key(self) -> str:
        return self.measure.key if isinstance(self.measure, Limit) else "own objective"

    @property
    def by_vehicles(self) -> Objective:
        return self.built_in.by_vehicles if self.built_in else super().by_vehicles

    def measured(self, run: RunView, values: dict[str, float]) -> float:
        """Measure one run, given the `values` of the built-in objectives."""
        if isinstance(function := self.measure.value, str):
            return values[function]
        source = source_of(function, self.name)
        try:
            result = function(run)
        except (Exception, SystemExit) as error:
            raise MeasureError(str(at_users_line(error, source, _hint(run, error)))) from error
        if (number := number_from(result)) is None:
            cure = "Return one number, such as a mean."
            raise MeasureError(f"{source}: '{self.name}' returned a {type(result).__name__}. {cure}")
        if not math.isfinite(number):
            cure = "Check that it selects some rows in every run."
            raise MeasureError(f"{source}: '{self.name}' is {number} on seed {run.seed}. {cure}")
        return number

    def estimate(self, model: Estimates) -> Any:
        if self.measure.estimate is not None:
            return model.users(self.measure.estimate, f"the estimate of '{self.name}'")
        if isinstance(self.measure, Limit):
            return model.fitted(self.key, PriorShares(delay=0.7, sign=self.measure.sign, typical=self.measure.bound))
        return self.built_in.estimate(model) if self.built_in else model.fitted(self.key, PriorShares(delay=0.7))


def _hint(run: RunView, error: BaseException) -> str:
    """Suggest a cure if a user's function asked for a column or a road that is not there."""
    if not isinstance(error, KeyError | AttributeError):
        return ""
    missing = str((error.args[0] if error.args else "") if isinstance(error, KeyError) else error.name)
    if missing in EMISSIONS:
        return "Ask for emissions with so_pyomo.Measure(function, emissions=True), or the same in a Limit."
    if getattr(error, "obj", None) is run:
        return suggest(missing, [*_TABLES, "seed", "teleports", "collisions"])
    used = {name: table for name, table in vars(run).items() if name in _TABLES}
    known = [*(column for table in used.values() for column in table), *used.get("links", pd.DataFrame()).index]
    return suggest(missing, map(str, known)) if known and missing not in known else ""

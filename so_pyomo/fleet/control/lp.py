"""What the linear programs of this package share: their sets, their data and their solver."""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np
import pyomo.environ as pyo

from so_pyomo.errors import InputError
from so_pyomo.fleet.system import Fleet
from so_pyomo.modelling.linear import solve_linear

# Presolve substitutes along the bound's chains of time steps, which ruins their scaling. A basis can be
# ill-conditioned for the same reason, so the second attempt needs none.
_ATTEMPTS = ({"presolve": "off"}, {"presolve": "off", "solver": "ipm", "run_crossover": "off"})
_MOST_RATES = 1_000_000  # a judgement: Pyomo takes minutes and gigabytes for that many


def region_model(fleet: Fleet, name: str) -> pyo.ConcreteModel:
    model = pyo.ConcreteModel(name, doc=f"The fleet's {name}")
    model.regions = pyo.Set(initialize=fleet.regions, doc="The regions [-]")
    pairs = [(i, j) for i in fleet.regions for j in fleet.regions if i != j]
    model.pairs = pyo.Set(dimen=2, initialize=pairs, doc="Each origin with each other destination [-]")
    return model


def param(values: np.ndarray, *sets: pyo.Set, doc: str) -> pyo.Param:
    """Make a Pyomo parameter from an array with an axis for each set."""
    entries = dict(zip(product(*sets), values.ravel().tolist(), strict=True))
    return pyo.Param(*sets, initialize=entries, doc=doc)


def add_demand(model: pyo.ConcreteModel, times: pyo.Set, requests: np.ndarray, travel_hours: np.ndarray) -> None:
    if requests.size > _MOST_RATES:
        raise InputError(
            f"{len(model.regions)} regions in {len(times)} intervals make {requests.size:,} rates, and the limit for "
            f"the {model.local_name} is {_MOST_RATES:,}. Build the fleet with fewer --regions or --start-hours."
        )
    model.requests_per_hour = param(requests, times, model.regions, model.regions, doc="The rate of requests [1/h]")
    model.travel_hours = param(travel_hours, times, model.regions, model.regions, doc="The mean time of a trip [h]")


def add_flow_balance(model: pyo.ConcreteModel, times: pyo.Set, full_per_hour: Callable[..., Any]) -> None:
    """Require as many vehicles to enter each region as leave it. `full_per_hour` takes a model, a time, two regions."""

    @model.Constraint(times, model.regions, doc="As many vehicles enter a region as leave it [veh/h]")
    def flow_balance(m: pyo.ConcreteModel, t: int, i: str) -> object:
        others = [j for j in m.regions if j != i]
        leaving = sum(full_per_hour(m, t, i, j) + m.empty_per_hour[t, i, j] for j in others)
        arriving = sum(full_per_hour(m, t, j, i) + m.empty_per_hour[t, j, i] for j in others)
        return leaving == arriving if others else pyo.Constraint.Skip


def solved_empty_rates(model: pyo.ConcreteModel, times: pyo.Set) -> np.ndarray:
    """Return the solved rates of empty trips by time, origin and destination."""
    rates = np.zeros((len(times), len(model.regions), len(model.regions)))
    for (t, i, j), rate in model.empty_per_hour.items():
        rates[t, model.regions.ord(i) - 1, model.regions.ord(j) - 1] = max(rate.value, 0)
    return rates


def solve_lp(model: pyo.ConcreteModel, is_edited: bool = False) -> None:
    """Load the optimum into the model, or raise an error. Nothing is loaded from a failed solve."""
    if ending := solve_linear(model, _ATTEMPTS):
        cure = "Loosen the edit." if is_edited else "Check the fleet for extreme rates and travel times."
        raise InputError(f"The {model.local_name} has no solution: {ending}. {cure}")

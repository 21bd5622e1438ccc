"""The dispatch problem (Eq. 12) in Pyomo, for edits."""

from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from so_pyomo.fleet.control.lp import param, region_model, solve_lp
from so_pyomo.fleet.restrictions import Restrictions
from so_pyomo.fleet.system import Fleet
from so_pyomo.modelling.linear import solve_linear


class Moment(NamedTuple):
    """Each array is by region, and becomes the model's parameter of that name."""

    free: np.ndarray
    present: np.ndarray
    level: np.ndarray


_DOCS = (
    "Idle vehicles beyond the reserve [veh]",
    "Vehicles that are idle or inbound [veh]",
    "The vehicles that a region should have [veh]",
)


def dispatch_model(fleet: Fleet, travel_hours: np.ndarray, moment: Moment | None) -> pyo.ConcreteModel:
    """Without a moment, the counts of vehicles have no values."""
    model = region_model(fleet, "dispatch problem")
    for name, doc in zip(Moment._fields, _DOCS, strict=True):
        model.add_component(name, pyo.Param(model.regions, mutable=True, doc=doc))
        if moment:
            model.component(name).store_values(dict(zip(fleet.regions, getattr(moment, name).tolist(), strict=True)))
    model.travel_hours = param(travel_hours, model.regions, model.regions, doc="The mean time of a trip [h]")
    # Whole numbers come by themselves in Eq. 12, but not after every edit.
    model.send = pyo.Var(model.pairs, within=pyo.NonNegativeIntegers, doc="The empty vehicles to send [veh]")

    @model.Constraint(model.regions, doc="Each region reaches its level [veh]")
    def fill_to_level(m: pyo.ConcreteModel, i: str) -> object:
        return m.present[i] + sum(m.send[:, i]) - sum(m.send[i, :]) >= m.level[i]

    @model.Constraint(model.regions, doc="A region sends only vehicles that are free [veh]")
    def send_only_free(m: pyo.ConcreteModel, i: str) -> object:
        return sum(m.send[i, :]) <= m.free[i]

    driving = sum(model.travel_hours[pair] * model.send[pair] for pair in model.pairs)
    model.objective = pyo.Objective(expr=driving, doc="The empty driving [veh h]")
    return model


def add_restrictions(model: pyo.ConcreteModel, own: Restrictions, with_costs: bool) -> None:
    """Add those of one interval."""
    places = {(i, j): (0, model.regions.ord(i) - 1, model.regions.ord(j) - 1) for i, j in model.pairs}
    model.add_component("_of_the_rule", caps := pyo.ConstraintList(doc="The rule's own bans and caps [veh]"))
    capped = [(model.send[pair], own.most[place]) for pair, place in places.items()]
    for sent, most in (*capped, (sum(model.send.values()), own.most_in_all[0])):
        if np.isfinite(most):
            caps.add(sent <= float(most))
    if with_costs:
        model.objective.expr += sum(float(own.extra_hours[place]) * model.send[pair] for pair, place in places.items())


def solve_dispatch(model: pyo.ConcreteModel, unfilled: np.ndarray) -> None:
    """Solve the edited model. If it cannot fill every level, first make the shortfall as small as it allows.

    `unfilled` is what each region lacks beyond the model's level, for want of vehicles. Those that the edit keeps from
    one region can then go to another.
    """
    if not solve_linear(model):
        return
    objective = next(model.component_data_objects(pyo.Objective, active=True))
    model.add_component("_shortfall", block := pyo.Block())
    block.short = pyo.Var(model.regions, within=pyo.NonNegativeReals, doc="What a region still lacks [veh]")
    for i, more in zip(model.regions, unfilled.tolist(), strict=True):
        if i in getattr(model, "fill_to_level", ()) and (row := model.fill_to_level[i]).active:
            model.level[i] = pyo.value(model.level[i]) + more
            row.set_value((row.lower, row.body + block.short[i], row.upper))
    block.total = pyo.Objective(expr=sum(block.short.values()), doc="The whole shortfall [veh]")
    objective.deactivate()
    solve_lp(model, is_edited=True)
    block.least = pyo.Constraint(expr=block.total.expr <= pyo.value(block.total) + 1e-6, doc="It stays least [veh]")
    block.total.deactivate()
    objective.activate()
    solve_lp(model, is_edited=True)

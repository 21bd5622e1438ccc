"""Reading an edit of the dispatch problem as bans, caps and costs."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.gdp import Disjunction
from pyomo.repn import generate_standard_repn

from so_pyomo.errors import InputError
from so_pyomo.fleet import checks
from so_pyomo.fleet.control.dispatch_model import Moment, dispatch_model
from so_pyomo.fleet.restrictions import Restrictions
from so_pyomo.fleet.system import Fleet
from so_pyomo.modelling.edits.editing import Edit, load_edit
from so_pyomo.modelling.linear import run_linear_edit
from so_pyomo.modelling.problem import Component

GivenEdit = str | Path | Edit | None
Terms = dict[tuple[int, int, int], float]  # the factor of each move, by its place in the arrays of Restrictions

_ONLY_OF_DISPATCH = ("send", "fill_to_level", "send_only_free", *Moment._fields)
_READS_COUNTS = "depends on the vehicle counts of the moment"


class NotDataError(Exception):
    """This says which part of an edit is no ban, cap or cost."""


def restrictions_of(fleet: Fleet, edit: GivenEdit) -> Restrictions | None:
    """An edit may go by the travel times, so it is read for each interval."""
    if edit is None:
        return None
    function, found = load_edit(edit), dict[bytes, Restrictions]()
    for travel_hours in fleet.travel_hours:
        if travel_hours.tobytes() not in found:
            found[travel_hours.tobytes()] = _for_any_moment(fleet, travel_hours, function)
    by_interval = (vars(found[travel_hours.tobytes()]).values() for travel_hours in fleet.travel_hours)
    return Restrictions(*map(np.concatenate, zip(*by_interval, strict=True)))


def _for_any_moment(fleet: Fleet, travel_hours: np.ndarray, function: Edit) -> Restrictions:
    """Check the edit on a moment, and then read it on a model whose counts have no values for it to go by."""
    ones = np.ones(len(fleet.regions), int)
    source = run_linear_edit(dispatch_model(fleet, travel_hours, Moment(ones, ones, ones)), function)
    reader = EditReader(model := dispatch_model(fleet, travel_hours, None))
    try:
        with _needing_no_counts("the edit"):
            function(model)
        return reader.restrictions()
    except NotDataError as error:
        raise InputError(
            f"{source}: {error}. A rule can hold only bans, caps on one move or on all moves, and costs of moves. "
            "Leave it out here, and give it to `dispatch`."
        ) from None


def edited_flows(
    fleet: Fleet, build: Callable[[], Component], edit: GivenEdit
) -> tuple[Component, Restrictions | None]:
    """Edit a model of mean flows. An edit that was written for the dispatch problem gives its restrictions instead."""
    model = build()
    if edit is None:
        return model, None
    try:
        run_linear_edit(model, function := load_edit(edit))
    except InputError as error:
        cause = error.__cause__
        lacks_a_name = isinstance(cause, AttributeError) and cause.obj is model and cause.name in _ONLY_OF_DISPATCH
        if not (lacks_a_name or (isinstance(cause, KeyError) and "'travel_hours'" in str(cause))):
            raise
        return build(), restrictions_of(fleet, function)
    return model, None


@contextmanager
def _needing_no_counts(what: str) -> Iterator[None]:
    try:
        with LoggingIntercept(module="pyomo.core"):
            yield
    except (ValueError, TypeError):
        raise NotDataError(f"{what} {_READS_COUNTS}") from None


class EditReader:
    """A reader is made before the edit, and asked after it."""

    def __init__(self, model: Component) -> None:
        self._model, self._counts, self._objective = model, _counts_of(model), model.objective.expr
        self._rows = {id(row): (row, row.name, row.expr) for row in model.component_data_objects(pyo.Constraint)}
        regions = model.regions
        self._places = {id(send): (0, regions.ord(i) - 1, regions.ord(j) - 1) for (i, j), send in model.send.items()}

    @property
    def keeps_objective(self) -> bool:
        objective = self._model.component("objective")
        return objective is not None and objective.active and objective.expr is self._objective

    def restrictions(self) -> Restrictions:
        model, found = self._model, Restrictions.none(len(self._model.regions))
        self._require_built_ins()
        for send in model.send.values():
            with _needing_no_counts(f"a bound of {send.name}"):
                least, most = (send.value, send.value) if send.fixed else send.bounds
            if least != 0 or (most is not None and most < 0):
                raise NotDataError(f"{send.name} is {'fixed at' if send.fixed else 'at least'} {least}")
            found.most[self._places[id(send)]] = math.inf if most is None else _whole(most)
        rows = (row for row in model.component_data_objects(pyo.Constraint, active=True) if id(row) not in self._rows)
        caps = [(row.name, *cap) for row in rows for cap in self._caps(row)]
        for name, places, most in sorted(caps, key=lambda cap: cap[2]):  # bans first, which a cap on all may leave out
            if len(places) == 1 or most == 0:
                for place in places:
                    found.most[place] = min(found.most[place], most)
            elif all(place in places or found.most[place] == 0 for place in self._places.values()):
                found.most_in_all[0] = min(found.most_in_all[0], most)
            else:
                raise NotDataError(f"'{name}' caps some of the moves together")
        self._read_costs(found)
        return found

    def _require_built_ins(self) -> None:
        model = self._model
        for row, name, expression in self._rows.values():
            if row.model() is not model or not row.active or row.expr is not expression:
                raise NotDataError(f"'{name}' was changed or switched off")
        for name, value in _counts_of(model).items():
            if value != self._counts[name]:
                raise NotDataError(f"{name} was changed")
        for each in model.component_objects((Disjunction, pyo.LogicalConstraint, pyo.SOSConstraint), active=True):
            raise NotDataError(f"'{each.name}' is a choice among rules")

    def _terms(self, name: str, expression: Component) -> tuple[Terms, float]:
        with _needing_no_counts(f"'{name}'"):
            linear = generate_standard_repn(expression, quadratic=False)
        if not linear.is_linear():
            raise NotDataError(f"'{name}' is not linear")
        for other in (each for each in linear.linear_vars if id(each) not in self._places):
            raise NotDataError(f"'{name}' has the variable {other.name}")
        terms = zip(linear.linear_vars, linear.linear_coefs, strict=True)
        return {self._places[id(send)]: factor for send, factor in terms if factor}, linear.constant

    def _caps(self, row: Component) -> Iterator[tuple[Terms, int]]:
        """Give each side of a constraint that can bind as a cap on the sum of its moves."""
        terms, constant = self._terms(row.name, row.body)
        with _needing_no_counts(f"'{row.name}'"):
            sides = (-1, row.lb), (1, row.ub)
        for sign, limit in (side for side in sides if side[1] is not None):
            factors, room = {sign * factor for factor in terms.values()}, sign * (limit - constant)
            if room >= 0 and all(factor < 0 for factor in factors):
                continue
            if room < 0 or min(factors) < 0 or (len(factors) > 1 and room > 0):
                raise NotDataError(f"'{row.name}' is no cap on a number of vehicles")
            yield terms, _whole(room / max(factors))

    def _read_costs(self, found: Restrictions) -> None:
        model = self._model
        objective = next(model.component_data_objects(pyo.Objective, active=True))
        terms = self._terms(objective.name, int(objective.sense) * objective.expr)[0]
        for pair, send in model.send.items():
            if found.most[place := self._places[id(send)]]:
                if not 0 <= (cost := terms.get(place, 0.0)) < math.inf:
                    raise NotDataError(f"'{objective.name}' gives {send.name} a cost of {cost:g}")
                found.extra_hours[place] = round(cost - model.travel_hours[pair], 9)


def _counts_of(model: Component) -> dict[str, object]:
    counts = (model.component(name)[i] for name in Moment._fields for i in model.regions)
    return {each.name: pyo.value(each, exception=False) for each in counts}


def _whole(most: float) -> int:
    return math.floor(min(most, checks.MOST_VEHICLES) + 1e-9)

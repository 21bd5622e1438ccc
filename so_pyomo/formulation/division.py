"""Dividing the day among plans: each bin runs one candidate, and each change and each plan has a cost."""

import math
from collections.abc import Collection, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import pyomo.environ as pyo

from so_pyomo.modelling.problem import Relation
from so_pyomo.traffic.counts import DAY_MIN, time_of_day

LEAST_RUN_S = 1800  # as in the Signal Timing Manual
# All are judgements.
CHANGE_S = 60  # a change costs this much of a bin's delay again, as a quarter more for three cycles would
# Of the day's delay: a plan that saves less is not worth keeping up. Simulated savings are several times the model's.
PLAN_SHARE = 0.002
FREE_COST = 0.1  # of another plan's, since one that runs free has no splits or offsets to keep up

Key = tuple[str, str]


class Bin(NamedTuple):
    days: str  # weekday or weekend
    begin_s: float
    end_s: float
    prices_h: Mapping[str, float]  # its delay for each day of the week, by candidate; infinite if that may not run
    is_congested: bool  # as it begins

    @property
    def key(self) -> Key:
        return self.days, time_of_day(self.begin_s / 60)


def division_model(bins: Sequence[Bin], most_plans: int, free: Collection[str] = ()) -> pyo.ConcreteModel:
    """The bins of each kind of day are in order, and together. `free` names the candidates that run free."""
    model, by_key = pyo.ConcreteModel("schedule", doc="The division of the day"), {each.key: each for each in bins}
    model.bins = pyo.Set(dimen=2, initialize=list(by_key), doc="Each kind of day with each bin's start [-]")
    model.candidates = pyo.Set(initialize=list(bins[0].prices_h), doc="The best plans for stretches of the day [-]")
    prices = {(*each.key, name): price for each in bins for name, price in each.prices_h.items()}
    barred = [key for key, price in prices.items() if math.isinf(price)]
    prices |= dict.fromkeys(barred, 0.0)
    model.free = pyo.Set(initialize=list(free), doc="The candidates in which the signals run free [-]")
    model.price = pyo.Param(model.bins, model.candidates, initialize=prices, doc="A bin's delay under a candidate [h]")
    least_h = {each.key: min(each.prices_h.values()) for each in bins}
    costs = {each.key: least_h[each.key] * CHANGE_S / (each.end_s - each.begin_s) for each in bins}
    model.change_cost = pyo.Param(model.bins, initialize=costs, mutable=True, doc="Of a change as a bin begins [h]")
    model.plan_cost = pyo.Param(initialize=PLAN_SHARE * sum(least_h.values()), mutable=True, doc="Of each plan [h]")
    model.runs = pyo.Var(model.bins, model.candidates, domain=pyo.Binary, doc="Whether a bin runs a candidate [-]")
    for key in barred:
        model.runs[key].fix(0)
    model.used = pyo.Var(model.candidates, domain=pyo.Binary, doc="Whether any bin does [-]")
    model.change = pyo.Var(model.bins, domain=pyo.Binary, doc="Whether the plan changes as a bin begins [-]")
    model.plans = pyo.Expression(expr=sum(model.used.values()), doc="The number of plans [-]")
    model.delay = pyo.Expression(expr=sum(prices[key] * model.runs[key] for key in prices), doc="Of a mean day [h]")
    changes_h = sum(model.change_cost[key] * model.change[key] for key in model.bins)
    kept_up = sum(used * (FREE_COST if name in free else 1) for name, used in model.used.items())
    model.objective = pyo.Objective(expr=model.delay + changes_h + model.plan_cost * kept_up)
    model.most_plans = pyo.Constraint(expr=model.plans <= most_plans, doc="As many as the budget can tune [-]")
    if free:
        only_one = sum(model.used[name] for name in free) <= 1
        model.one_free_plan = pyo.Constraint(expr=only_one, doc="A controller has one set of timings to run free [-]")
    days = [list(own) for _, own in groupby(bins, lambda each: each.days)]
    _add_assignment(model)
    _add_changes(model, days)
    _add_rules(model, days)
    return model


def _add_assignment(model: pyo.ConcreteModel) -> None:
    @model.Constraint(model.bins, doc="A bin runs one candidate [-]")
    def one_plan(m: pyo.ConcreteModel, *key: str) -> Relation:
        return sum(m.runs[*key, name] for name in m.candidates) == 1

    @model.Constraint(model.bins, model.candidates, doc="A candidate that runs is used [-]")
    def runs_if_used(m: pyo.ConcreteModel, *key: str) -> Relation:
        return m.runs[key] <= m.used[key[-1]]

    @model.Constraint(model.candidates, doc="And one that is used runs [-]")
    def used_if_runs(m: pyo.ConcreteModel, name: str) -> Relation:
        return m.used[name] <= sum(m.runs[*key, name] for key in m.bins)


def _add_changes(model: pyo.ConcreteModel, days: Sequence[Sequence[Bin]]) -> None:
    """A whole day goes on into the next, so its first bin follows its last."""
    before = {each.key: own[place - 1].key for own in days for place, each in enumerate(own)}
    before |= {own[0].key: own[0].key for own in days if own[-1].end_s - own[0].begin_s < 60 * DAY_MIN}
    model.starts = pyo.Var(model.bins, model.candidates, bounds=(0, 1), doc="Whether a candidate starts in a bin [-]")

    @model.Constraint(model.bins, model.candidates, doc="A candidate starts if it runs and did not before [-]")
    def starts_if_new(m: pyo.ConcreteModel, days: str, time: str, name: str) -> Relation:
        return m.starts[days, time, name] >= m.runs[days, time, name] - m.runs[*before[days, time], name]

    @model.Constraint(model.bins, model.candidates, doc="And a change leaves none running [-]")
    def change_is_real(m: pyo.ConcreteModel, days: str, time: str, name: str) -> Relation:
        return m.runs[days, time, name] + m.runs[*before[days, time], name] + m.change[days, time] <= 2

    @model.Constraint(model.bins, doc="A change is a start [-]")
    def change_is_a_start(m: pyo.ConcreteModel, *key: str) -> Relation:
        return m.change[key] == sum(m.starts[*key, name] for name in m.candidates)


def _add_rules(model: pyo.ConcreteModel, days: Sequence[Sequence[Bin]]) -> None:
    near = {
        each.key: [other.key for other in own if 0 <= other.begin_s - each.begin_s < LEAST_RUN_S]
        for own in days
        for each in own
    }
    at_an_end = {
        each.key
        for own in days
        for each in own[1:]
        if min(each.begin_s - own[0].begin_s, own[-1].end_s - each.begin_s) < LEAST_RUN_S
    }
    congested = [each.key for own in days for each in own if each.is_congested]

    @model.Constraint(model.bins, doc="A plan runs for 30 minutes or more [-]")
    def least_run(m: pyo.ConcreteModel, *key: str) -> Relation:
        return m.change[key] <= 0 if key in at_an_end else sum(m.change[each] for each in near[key]) <= 1  # type: ignore[index]

    model.congested = pyo.Set(dimen=2, initialize=congested, doc="The bins that begin in congestion or in a peak [-]")

    @model.Constraint(model.congested, doc="No plan changes then [-]")
    def steady_in_congestion(m: pyo.ConcreteModel, *key: str) -> Relation:
        return m.change[key] <= 0


def change_only_at(model: pyo.ConcreteModel, bins: Sequence[Bin], times_s: Collection[float]) -> None:
    """The first kind of day changes at each of these times, congested or not, and any other may. So may midnight."""
    for each in (each for each in bins if each.begin_s != bins[0].begin_s):
        if each.begin_s not in times_s or each.days == bins[0].days:
            model.change[each.key].fix(each.begin_s in times_s)
        if each.begin_s in times_s and each.days == bins[0].days and each.is_congested:
            model.steady_in_congestion[each.key].deactivate()


def chosen_candidates(model: pyo.ConcreteModel) -> dict[Key, str]:
    return {(days, time): name for (days, time, name), runs in model.runs.items() if runs.value > 0.5}

"""What the analytical model expects of each bin under each candidate plan. Nothing here is simulated or fitted."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext, suppress
from typing import NamedTuple

import numpy as np

from so_pyomo.control.program import Plan
from so_pyomo.errors import InputError
from so_pyomo.formulation.division import Bin
from so_pyomo.formulation.model import build_problem
from so_pyomo.formulation.problem import SignalProblem
from so_pyomo.modelling.components import present_values
from so_pyomo.modelling.subproblem import UNBOUNDED_RADIUS, Subproblem
from so_pyomo.search.proposals import FIRST_RESTARTS
from so_pyomo.solvers import Solver
from so_pyomo.traffic.demand import Traffic, envelope
from so_pyomo.traffic.network import Network
from so_pyomo.traffic.objectives import Delay, PersonDelay
from so_pyomo.workflow.day.days import DayKind
from so_pyomo.workflow.day.stretches import Span
from so_pyomo.workflow.setup import Setup

# A bin is congested if this share of its traffic meets this volume over capacity, even under its best candidate.
CONGESTED_SHARE, CONGESTED_RATIO = 0.1, 0.95
# A search fits its plan to its stretch more closely than the model can foresee. So a bin costs this much more for
# the share of its traffic that takes other movements than the stretch's. It is a cautious judgement.
UNLIKE_COST = 0.1
PEAK_SHARE = 0.8  # of the day's busiest hour: a morning's or an evening's that has less is no peak


class Surveyed(NamedTuple):
    """This is one kind of day, with the network of each bin and stretch that has traffic."""

    kind: DayKind
    bins: Sequence[Span]
    stretches: Sequence[Span]
    networks: Mapping[Span, Network]

    def flow_veh_h(self, span: Span) -> float:
        return self.networks[span].entering_area_veh_h if span in self.networks else 0.0


class Candidate(NamedTuple):
    days: str
    stretch: Span
    runs_free: bool = False

    def __str__(self) -> str:
        return f"{self.days} {self.stretch}" + " free" * self.runs_free


class Prices(NamedTuple):
    plans: dict[Candidate, Plan]
    bins: list[Bin]


def priced(
    setup: Setup, solver: Solver, days: Sequence[Surveyed], on_step: Callable[[int, int], None], strict: bool = False
) -> Prices:
    """A user's rule that a stretch's model refuses is an InputError if `strict`, and else left to the fitted search."""
    pricing = _Pricing(setup, solver, envelope([Traffic(each) for day in days for each in day.networks.values()]))
    total = sum(len(day.stretches) + len(day.bins) for day in days)
    done, plans, bins = iter(range(1, total + 1)), dict[Candidate, Plan](), []
    for day in days:
        for span in day.stretches:
            if span in day.networks:
                plans[Candidate(day.kind.name, span)] = pricing.best_plan(day.networks[span], strict)
            on_step(next(done), total)
    networks = {day.kind.name: day.networks for day in days}
    tuned_on = [networks[each.days][each.stretch] for each in plans]
    for day in days:
        in_peak, was_congested = _within_peaks(day), False
        for span in day.bins:
            prices_h, is_congested = pricing.prices_h(day.networks.get(span), list(plans.values()))
            if span in day.networks:
                unlike = np.array([_unlike_share(day.networks[span], each) for each in tuned_on])
                prices_h *= 1 + UNLIKE_COST * (unlike - unlike.min())
            by_name = dict(zip(map(str, plans), (day.kind.share * prices_h).round(4).tolist(), strict=True))
            bins.append(Bin(day.kind.name, *span, by_name, was_congested or span in in_peak))
            was_congested = is_congested
            on_step(next(done), total)
    return Prices(plans, bins)


class _Pricing:
    def __init__(self, setup: Setup, solver: Solver, every: Network) -> None:
        """All models share one layout, so that a plan of one is a plan of all."""
        self._setup, self._solver, self._layout = setup, solver, setup.layout(every)
        self._objective = PersonDelay() if setup.options.chosen_objective.counts_people else Delay()

    def best_plan(self, network: Network, strict: bool) -> Plan:
        if self._setup.has_rules:
            with nullcontext() if strict else suppress(InputError):
                problem = self._setup.problem_of(self._layout, [Traffic(network)])
                return self._solved(problem, self._setup.subproblem(problem, self._solver)[0])
        return self._solved(problem := self._problem(network), Subproblem(problem, self._solver))

    @staticmethod
    def _solved(problem: SignalProblem, subproblem: Subproblem) -> Plan:
        start = subproblem.known_feasible or subproblem.complete(problem.existing)
        subproblem.place(start.point, UNBOUNDED_RADIUS)
        state = subproblem.minimize(start, FIRST_RESTARTS, np.random.default_rng(0))[1]
        return problem.plan(start.point if state is None else problem.nearest_runnable(state[: len(start.point)]))

    def prices_h(self, network: Network | None, plans: Sequence[Plan]) -> tuple[np.ndarray, bool]:
        """Give a bin's delay under each plan, and say whether it is congested."""
        if network is None or not network.movements:
            return np.zeros(len(plans)), False
        subproblem = Subproblem(problem := self._problem(network), self._solver)
        points = np.array(list(map(problem.point, plans)))
        delays_s = subproblem.objective.of_points(subproblem.equations.sweep(problem.existing)[0])(points)
        delays_s = np.nan_to_num(delays_s, nan=np.nanmax(delays_s, initial=0.0))
        subproblem.equations.load(subproblem.equations.sweep(points[delays_s.argmin()])[0])
        ratios = subproblem.model.saturation
        flows = [network.flow_veh_h[lane] for lane in ratios]
        over_veh_h = np.dot(flows, np.greater(present_values(ratios.values()), CONGESTED_RATIO))
        per_h = network.people_per_h if self._objective.counts_people else network.entering_area_veh_h
        prices_h = delays_s * (per_h or 0.0) * network.period_min / 60 / 3600
        return prices_h, bool(over_veh_h > CONGESTED_SHARE * sum(flows))

    def _problem(self, network: Network) -> SignalProblem:
        return build_problem(self._layout, [Traffic(network)], "delay", self._objective, UNBOUNDED_RADIUS)


def _unlike_share(first: Network, second: Network) -> float:
    """Give the share of the traffic that would have to take another movement, for two networks to be in proportion."""
    flows = [{key: each.flow_veh_h for key, each in own.movements.items()} for own in (first, second)]
    totals = [sum(own.values()) or 1.0 for own in flows]
    return 1 - sum(min(flow / totals[0], flows[1].get(key, 0.0) / totals[1]) for key, flow in flows[0].items())


def _within_peaks(day: Surveyed) -> set[Span]:
    """Find the bins that begin inside the morning's or the evening's peak hour. A flat day has no peak."""
    flows = list(map(day.flow_veh_h, day.bins))
    hours, inside = np.convolve(flows, np.ones(4) / 4, "valid"), set[Span]()
    for is_morning in (True, False):
        own = [n for n in range(len(hours)) if (day.bins[n].begin_s % 86_400 < 43_200) == is_morning]
        first = max(own, key=hours.__getitem__, default=None)
        if first is not None and hours[first] >= PEAK_SHARE * hours.max() > hours.min():
            inside |= set(day.bins[first + 1 : first + 4])
    return inside

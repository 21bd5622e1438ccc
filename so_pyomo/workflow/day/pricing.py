"""What the analytical model expects of each bin under each candidate plan. Nothing here is simulated or fitted."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from so_pyomo.errors import InputError
from so_pyomo.formulation.division import Bin
from so_pyomo.formulation.model import build_problem
from so_pyomo.modelling.components import present_values
from so_pyomo.modelling.problem import Point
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
PEAK_SHARE = 0.8  # of the day's busiest hour: a morning's or an evening's that has less is no peak


class Surveyed(NamedTuple):
    """This is one kind of day, with the network of each bin and stretch that has traffic."""

    kind: DayKind
    bins: Sequence[Span]
    stretches: Sequence[Span]
    networks: Mapping[Span, Network]


class Candidate(NamedTuple):
    days: str
    stretch: Span

    def __str__(self) -> str:
        return f"{self.days} {self.stretch}"


class Pricing:
    def __init__(self, setup: Setup, solver: Solver, days: Sequence[Surveyed]) -> None:
        """All models share one layout, so that a point of one is a point of all."""
        self._solver, self._days = solver, days
        self._objective = PersonDelay() if setup.options.chosen_objective.counts_people else Delay()
        networks = [network for day in days for network in day.networks.values()]
        if not all(any(span in day.networks for span in day.stretches) for day in days):
            raise InputError(f"{setup.scenario}: has no vehicles for a plan to be tuned on. Check its demand.")
        self._layout = setup.layout(envelope([Traffic(network) for network in networks]))

    def priced(self, on_step: Callable[[int, int], None]) -> tuple[list[Candidate], list[Bin]]:
        total, points = sum(len(day.stretches) + len(day.bins) for day in self._days), dict[Candidate, Point]()
        done = iter(range(1, total + 1))
        for day in self._days:
            for span in day.stretches:
                if span in day.networks:
                    points[Candidate(day.kind.name, span)] = self._best_point(day.networks[span])
                on_step(next(done), total)
        bins, rows = [], np.array(list(points.values()))
        for day in self._days:
            in_peak, was_congested = _within_peaks(day), False
            for span in day.bins:
                prices_h, is_congested = self._prices_h(day.networks.get(span), rows)
                by_name = dict(zip(map(str, points), (day.kind.share * prices_h).round(4).tolist(), strict=True))
                bins.append(Bin(day.kind.name, *span, by_name, was_congested or span in in_peak))
                was_congested = is_congested
                on_step(next(done), total)
        return list(points), bins

    def _subproblem(self, network: Network) -> Subproblem:
        problem = build_problem(self._layout, [Traffic(network)], "delay", self._objective, UNBOUNDED_RADIUS)
        return Subproblem(problem, self._solver)

    def _best_point(self, network: Network) -> Point:
        subproblem = self._subproblem(network)
        start = subproblem.complete(subproblem.problem.existing)
        subproblem.place(start.point, UNBOUNDED_RADIUS)
        state = subproblem.minimize(start, FIRST_RESTARTS, np.random.default_rng(0))[1]
        return start.point if state is None else subproblem.problem.nearest_runnable(state[: len(start.point)])

    def _prices_h(self, network: Network | None, points: np.ndarray) -> tuple[np.ndarray, bool]:
        """Give a bin's delay under each plan, and say whether it is congested."""
        if network is None or not network.movements:
            return np.zeros(len(points)), False
        subproblem = self._subproblem(network)
        state = subproblem.equations.sweep(subproblem.problem.existing)[0]
        delays_s = subproblem.objective.of_points(state)(points)
        delays_s = np.nan_to_num(delays_s, nan=np.nanmax(delays_s, initial=0.0))
        subproblem.equations.load(subproblem.equations.sweep(points[delays_s.argmin()])[0])
        ratios = subproblem.model.saturation
        flows, is_over = (
            [network.flow_veh_h[lane] for lane in ratios],
            np.greater(present_values(ratios.values()), CONGESTED_RATIO),
        )
        per_h = network.people_per_h if self._objective.counts_people else network.entering_area_veh_h
        return delays_s * (per_h or 0.0) * network.period_min / 60 / 3600, bool(
            np.dot(flows, is_over) > CONGESTED_SHARE * sum(flows)
        )


def _within_peaks(day: Surveyed) -> set[Span]:
    """Find the bins that begin inside the morning's or the evening's peak hour. A flat day has no peak."""
    flows = [day.networks[span].entering_area_veh_h if span in day.networks else 0.0 for span in day.bins]
    hours, inside = np.convolve(flows, np.ones(4) / 4, "valid"), set[Span]()
    for is_morning in (True, False):
        own = [n for n in range(len(hours)) if (day.bins[n].begin_s % 86_400 < 43_200) == is_morning]
        first = max(own, key=hours.__getitem__, default=None)
        if first is not None and hours[first] >= PEAK_SHARE * hours.max() > hours.min():
            inside |= set(day.bins[first + 1 : first + 4])
    return inside

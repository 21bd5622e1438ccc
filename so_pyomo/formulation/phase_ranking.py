"""The delay that the model expects of each of a signal's alternatives, at its best timing.

A small model of the signal alone gives the greens. Its platoons then count at the best offset to its neighbours.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from so_pyomo.control.controllers.controller import Controller
from so_pyomo.control.controllers.kinds import controller_of, retimed
from so_pyomo.control.layout import Layout, lay_out
from so_pyomo.control.program import Plan, Program, Timing
from so_pyomo.errors import InputError
from so_pyomo.formulation.carry_over import Observed, transferred_rows
from so_pyomo.formulation.phase_screen import rough_delay
from so_pyomo.formulation.problem import SignalProblem
from so_pyomo.formulation.timings import add_timings
from so_pyomo.formulation.traffic_models.block import traffic_block
from so_pyomo.formulation.traffic_models.delay.model import DelayModel
from so_pyomo.formulation.traffic_models.delay.terms import TermBuilder
from so_pyomo.formulation.traffic_models.estimates import turn_weights
from so_pyomo.formulation.traffic_models.lights import Lights
from so_pyomo.search.metamodels.warm_start import fit_to_transferred
from so_pyomo.solvers import Evaluator
from so_pyomo.solvers.backends import DEFAULT
from so_pyomo.solvers.engine import Engine
from so_pyomo.traffic.network import Network

# Judgements that trade time against a chance of missing something.
FINALISTS, FINALISTS_IN_STEP = 3, 6  # of a signal's alternatives, that get a model; platoons tell more of them apart
OFFSETS = 24  # that are tried, over one cycle
ROUGHLY = {"tol": 1e-3}  # alternatives differ by far more


class Score(NamedTuple):
    delayed: float  # the mean number of vehicles, or of people, who are held up
    timing: Timing | None = None


class Ranking:
    """This ranks one signal's alternatives. `signals` has a controller for each by name, with "" for today's."""

    def __init__(
        self,
        signals: Mapping[str, Controller],
        network: Network,
        by_people: bool,
        cycles_s: Sequence[float | None],
        place: int = 0,
    ) -> None:
        """`place` is that of the network's demand among the search's."""
        self.signals, self.name, self._place = signals, signals[""].id, place
        self._network, self._by_people = network, by_people
        alone = network.around([self.name])
        weights = turn_weights(alone, by_people)
        self._screened = sorted(signals, key=lambda name: rough_delay(signals[name], alone, weights, cycles_s))
        self._model = cache(lambda name: _Alone(signals[name], alone, by_people, cycles_s))

    def delays(self, best: SignalProblem, plan: Plan, earlier: Sequence[Observed]) -> dict[str, float]:
        """Score the finalists and those that were tried. `plan` is the best so far, and `best` its problem."""
        running = {n: retimed(s.program, plan[n]) if n in plan else s.program for n, s in best.layout.signals.items()}
        neighbours = {name: running[name] for name in self._in_step(best.layout, running)}
        cycle_s = controller_of(running[self.name]).cycle_s if neighbours else None
        earlier = [each.of_demand(self._place) for each in earlier]
        tried = {phasing.name for each in earlier if (phasing := each.signals[self.name].program.phasing)}
        kept = {"", *tried, *self._screened[: FINALISTS_IN_STEP if neighbours else FINALISTS]}
        scores = {name: self._model(name).score(cycle_s, earlier) for name in self.signals if name in kept}
        delays = {name: score.delayed for name, score in scores.items()}
        timed = {name: timing for name in delays if (timing := scores[name].timing) and neighbours}
        programs = {name: retimed(self.signals[name].program, timing) for name, timing in timed.items()}
        added = {name: self._platoons(neighbours | {self.name: own}, best) for name, own in programs.items()}
        least = min(added.values(), default=0.0)  # only the differences count, so that no delay is negative
        return {name: delay + added.get(name, least) - least for name, delay in delays.items()}

    def _in_step(self, layout: Layout, running: Mapping[str, Program]) -> list[str]:
        """Name the neighbours that keep a cycle with this signal."""
        movements = self._network.movements
        pairs = [(movements[each.source].signal, movements[each.target].signal) for each in self._network.platoons]
        others = dict.fromkeys(name for pair in pairs if self.name in pair for name in pair if name != self.name)
        return [name for name in others if layout.in_step_under(running, name, self.name)]

    def _platoons(self, programs: Mapping[str, Program], best: SignalProblem) -> float:
        """Say what platoons add to the delay here and at the neighbours, with the weights that the runs gave."""
        signals = {name: controller_of(program) for name, program in programs.items()}
        signals |= {name: signal.left_alone("a neighbour") for name, signal in signals.items() if name != self.name}
        network, model = self._network.around(list(signals), platoons_of=self.name), pyo.ConcreteModel()
        layout = Layout(signals, frozenset(["splits"]), [list(signals)], {}, {}, halves=best.layout.halves)
        add_timings(model, layout)
        weights, fitted = turn_weights(network, self._by_people), traffic_block(best.model, self._place)
        builder = TermBuilder(model, layout, network, Lights(model, layout, network), weights)
        delayed = sum(
            sum(weights[key].values()) / 3600 * fitted.delay_weight[*key, name].value * term
            for key, movement in network.movements.items()
            for name, term in builder.platoon_terms(movement).items()
            if (*key, name) in fitted.delay_term_index
        )
        own = signals[self.name]
        offsets = np.arange(OFFSETS) / OFFSETS if "offsets" in best.layout.vary else [own.offset_s / own.cycle_s]
        return float(Evaluator([delayed], [model.offset_share[self.name]])(np.array(offsets)[:, None]).min())


class _Alone:
    """One alternative's Pyomo model, which is kept so that it is compiled once."""

    def __init__(self, signal: Controller, network: Network, by_people: bool, cycles_s: Sequence[float | None]) -> None:
        self.name, self.network, self.problem = signal.id, network, None
        self._timings: dict[float | None, Timing | None] = {}  # the last that was solved for, by its cycle
        vary, (min_s, max_s) = signal.vary - {"offsets"}, cycles_s
        try:
            layout = lay_out({self.name: signal}, network, "", vary=vary, min_cycle_s=min_s, max_cycle_s=max_s)
        except InputError:  # it needs more than --max-cycle
            return
        model = pyo.ConcreteModel()
        add_timings(model, layout)
        traffic = DelayModel(model, layout, network, by_people)
        people_per_s = (network.people_per_h or traffic.entering_veh_h) / 3600
        model.estimate = pyo.Expression(
            expr=traffic.person_delay_s() * people_per_s if by_people else traffic.delayed_veh
        )
        model.objective = pyo.Objective(expr=model.estimate)
        self.problem = SignalProblem(model, layout, traffic.lights, [*traffic.lights.greens.parts, *traffic.parts])
        self._solver = Engine(DEFAULT)

    def score(self, cycle_s: float | None, earlier: Sequence[Observed]) -> Score:
        """Find the least delay, at the cycle of the signal's group if it has one and fits in that.

        New weights move the least delay far more than the timing that gives it, so only a new cycle is solved for.
        """
        if (problem := self.problem) is None:
            return Score(math.inf)
        fit_to_transferred(problem.parts, transferred_rows(problem, self.network, earlier))
        if cycle_s in self._timings:
            return Score(float(self._delayed()[0]), timing) if (timing := self._timings[cycle_s]) else Score(math.inf)
        if limits_s := problem.layout.cycle_ranges_s.get(self.name):
            problem.model.cycle[self.name].bounds = (max(cycle_s, limits_s[0]),) * 2 if cycle_s else limits_s
        report = self._solver.attempt(problem.model, ROUGHLY)
        point = np.array([coordinate.variable.value for coordinate in problem.coordinates])
        timing = problem.plan(problem.nearest_runnable(point))[self.name] if report.ok else None
        self._timings = {cycle_s: timing}
        return Score(report.objective, timing) if timing else Score(math.inf)

    @cached_property
    def _delayed(self) -> Evaluator:
        assert self.problem is not None
        return Evaluator([self.problem.estimate], [])

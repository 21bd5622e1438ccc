"""Phases as a kind of structure: which are promising, and the model that each choice of them gets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from so_pyomo.control.phasing.alternatives import Alternatives
from so_pyomo.control.program import Phasing, Plan
from so_pyomo.errors import InputError
from so_pyomo.formulation.carry_over import Observed, Phasings, transferred_rows
from so_pyomo.formulation.phase_ranking import Ranking
from so_pyomo.formulation.problem import SignalProblem
from so_pyomo.formulation.traffic_models.queues.sampling import sampler
from so_pyomo.modelling.problem import Candidate
from so_pyomo.search.history import History
from so_pyomo.search.metamodels.warm_start import fit_to_transferred
from so_pyomo.search.proposals import Proposer
from so_pyomo.search.selection import Selected
from so_pyomo.search.settings import Settings
from so_pyomo.search.structure import Structure
from so_pyomo.search.variants import new_structure
from so_pyomo.solvers import Solver
from so_pyomo.traffic.measurement import Measurement
from so_pyomo.traffic.network import Network
from so_pyomo.workflow.setup import Setup

LEAST_GAIN = 0.03  # of a signal's delay, for other phases to be worth a trial; tuned on the benchmark


@dataclass(eq=False)
class Phases:
    setup: Setup
    solver: Solver
    settings: Settings
    history: History
    network: Network
    first: Measurement
    alternatives: Mapping[str, Alternatives]
    start: Plan  # the user's own, if there is one

    def promising(self, best: Selected, tried: Sequence[Structure], optimism: float) -> Phasings:
        """Let all the signals try their best alternatives at once, since each run judges every signal's movements."""
        chosen = {}
        for ranking in self._rankings:
            delays = ranking.delays(problem_of(best.structure), self._plan(best), _observed(tried))
            names = {_name_at(ranking.name, each.choices) for each in tried}
            delays = {name: delay * (1 - optimism * (name not in names)) for name, delay in delays.items()}
            now = _name_at(ranking.name, best.structure.choices)
            name = min(delays, key=lambda name: delays[name] * (1 - LEAST_GAIN * (name == now)))
            chosen[ranking.name] = ranking.signals[name].program.phasing
        return {name: phasing for name, phasing in chosen.items() if phasing}

    def build(
        self, choices: Phasings, best: Selected, tried: Sequence[Structure]
    ) -> tuple[Structure, Candidate] | None:
        """Start at the new model's best point near the best plan so far, or at the user's start if it has these."""
        setup, settings = self.setup, self.settings
        try:
            problem = setup.problem(self.network, self.first, choices)
            if setup.edit:  # its rules are judged by the fitted model
                fit_to_transferred(problem.parts, transferred_rows(problem, self.network, _observed(tried)))
            subproblem, _ = setup.subproblem(problem, self.solver)
            draw = sampler(setup.options.sampler, problem, self.network)
            proposer = Proposer(subproblem, draw, np.random.default_rng([settings.seed, 1, len(tried)]))
            self.warm_start(structure := new_structure(proposer, settings, self.history, choices), tried)
            if choices == phasings_of(self.start):
                return structure, proposer.start(subproblem.complete(problem.point(self.start)))
            near = proposer.start(subproblem.complete(problem.point(_translated(self._plan(best), problem))))
            return structure, proposer.trial(near, settings.constants.initial_radius).candidate
        except InputError as error:
            setup.warn(f"These phases were not tried: {described(choices)}. {error}")
            return None

    def warm_start(self, structure: Structure, tried: Sequence[Structure]) -> None:
        others = _observed([each for each in tried if each is not structure])
        structure.metamodel.warm_start(transferred_rows(problem_of(structure), self.network, others))

    def _plan(self, best: Selected) -> Plan:
        return next((run.record.plan for run in self.history.runs_of(best.candidate)), {})

    @cached_property
    def _rankings(self) -> list[Ranking]:
        options, layout = self.setup.options, self.setup.layout(self.network)
        limits_s, by_people = (options.min_cycle, options.max_cycle), options.chosen_objective.counts_people
        return [
            Ranking(
                {"": self.setup.signals[name], **own.safe},
                self.network,
                by_people,
                layout.own_limits_s(name, *limits_s),
            )
            for name, own in self.alternatives.items()
            if own.safe
        ]


def problem_of(structure: Structure) -> SignalProblem:
    assert isinstance(structure.proposer.problem, SignalProblem)
    return structure.proposer.problem


def phasings_of(plan: Plan) -> dict[str, Phasing]:
    return {name: timing.phasing for name, timing in plan.items() if timing.phasing}


def described(phasings: Phasings) -> str:
    return " | ".join(f"signal '{name}': {phasing.name}" for name, phasing in phasings.items())


def _observed(structures: Sequence[Structure]) -> list[Observed]:
    return [Observed(each.choices, each.metamodel.observations()) for each in structures]


def _name_at(signal: str, phasings: Phasings) -> str:
    return phasings[signal].name if signal in phasings else ""


def _translated(plan: Plan, problem: SignalProblem) -> Plan:
    """Keep the offsets and settings, and the greens where the phases remain. The cycle may no longer fit."""
    translated = {}
    for name, timing in plan.items():
        times_s, nominal_s = dict(enumerate(timing.durations_s)), problem.layout.signals[name].durations_s
        durations_s = tuple(times_s.get(index) or time_s for index, time_s in enumerate(nominal_s))
        translated[name] = replace(timing, durations_s=durations_s)
    return translated

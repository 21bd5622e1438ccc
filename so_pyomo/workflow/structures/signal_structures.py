"""Phases and controls as a kind of structure: which are promising, and the model that each choice of them gets."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from so_pyomo.control.choices import Choice, Choices, choices_of, control_running, in_order_of_promise
from so_pyomo.control.controllers.controller import Controller
from so_pyomo.control.phasing.alternatives import Alternatives
from so_pyomo.control.phasing.turns import PermissiveTurn
from so_pyomo.control.program import Phasing, Plan, Program
from so_pyomo.errors import InputError
from so_pyomo.formulation.carry_over import Observed, transferred_rows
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
from so_pyomo.traffic.demand import Traffic, envelope, heaviest
from so_pyomo.workflow.setup import Setup
from so_pyomo.workflow.structures.control_choice import ControlRanking, allowed_controls
from so_pyomo.workflow.structures.phase_choice import alternatives_at

LEAST_GAIN = 0.03  # of a signal's delay, for other phases to be worth a trial; tuned on the benchmark


class SignalStructures:
    def __init__(
        self, setup: Setup, solver: Solver, settings: Settings, history: History, demands: Sequence[Traffic]
    ) -> None:
        self._setup, self._solver, self._settings, self._history = setup, solver, settings, history
        self._demands, self._network = demands, envelope(demands)
        self._layout, self.controls = setup.layout(self._network), allowed_controls(setup, solver, demands)
        self._by_people = setup.options.chosen_objective.counts_people
        self._by_runs = ControlRanking(self.controls, demands, self._by_people, history)
        self.alternatives, self._ranking = cache(self._alternatives_of), cache(self._ranking_of)
        self.start = setup.start.plan(self._layout, self._controllers_for) if setup.start else {}

    def promising(self, best: Selected, tried: Sequence[Structure], optimism: float) -> Choices:
        """Let all the signals try their best alternatives at once, since each run judges every signal's movements.

        A signal keeps its phases while it tries a second control, so that the runs can tell those two apart.
        """
        chosen = {}
        for name in self._layout.tuned:
            now = best.structure.choices.get(name, Choice())
            untried = self._by_runs.untried(name, tried)
            control = untried[0] if untried else self._by_runs.best(name, now, tried)
            is_safe = not now.phasing or now.phasing.name in self.alternatives(name, control).safe
            if untried and len(tried) > 1 and is_safe:
                chosen[name] = Choice(now.phasing, control)
            else:
                phasing = self._phasing_at(name, Choice(now.phasing, control), best, tried, optimism)
                chosen[name] = Choice(phasing, control)
        return {name: choice for name, choice in chosen.items() if choice != Choice()}

    def without_blame(self, choices: Choices, is_blamed: Callable[[str, Choice], bool]) -> Choices:
        """Go back to today's phases, then to the signal's other controls, and last to the one that it has today."""
        kept = {}
        for name, choice in choices.items():
            controls = [choice.control, *in_order_of_promise(self.controls[name])]
            safer = (each for each in (choice, *(Choice(None, own) for own in controls)) if not is_blamed(name, each))
            kept[name] = next(safer, Choice())
        return {name: choice for name, choice in kept.items() if choice != Choice()}

    def build(self, choices: Choices, best: Selected, tried: Sequence[Structure]) -> tuple[Structure, Candidate] | None:
        """Start at the new model's best point near the best plan so far, or at the user's start if it has these."""
        try:
            structure = self._fitted(self._setup, choices, tried)
            proposer, problem = structure.proposer, problem_of(structure)
            if choices == choices_of(self.start, self.controls):
                return structure, proposer.start(proposer.subproblem.complete(problem.point(self.start)))
            near = proposer.start(self._as_in(structure, best))
            structure.caps.prepare_step(near)
            return structure, proposer.trial(near, self._settings.constants.initial_radius).candidate
        except InputError as error:
            self._setup.warn(f"These choices were not tried: {described(choices)}. {error}")
            return None

    def with_free_cycles(self, best: Selected) -> Selected | None:
        """Give a plan in a fitted model whose cycles vary. An edit was written for the search's own model alone."""
        if "cycle" in self._setup.options.vary:
            return best
        if self._setup.edit or not best.structure.metamodel.observations():
            return None
        try:
            structure = self._fitted(self._setup.with_free_cycles(), best.structure.choices, [best.structure])
        except InputError:  # such as signals that a group joins, and that can share no cycle
            return None
        return Selected(self._as_in(structure, best), structure)

    def turns(self, changed: Mapping[str, Program]) -> dict[str, Sequence[PermissiveTurn]]:
        """Give the turns that yield at each signal whose phases a plan changes."""
        controls = {name: control_running(program, self.controls[name]) for name, program in changed.items()}
        return {name: self.alternatives(name, controls[name]).turns for name in changed if changed[name].phasing}

    def warm_start(self, structure: Structure, tried: Sequence[Structure]) -> None:
        others = _observed([each for each in tried if each is not structure])
        structure.metamodel.warm_start(transferred_rows(problem_of(structure), self._network, others))

    def _fitted(self, setup: Setup, choices: Choices, tried: Sequence[Structure]) -> Structure:
        problem = setup.problem(self._demands, choices)
        if setup.edit:  # its rules are judged by the fitted model
            fit_to_transferred(problem.parts, transferred_rows(problem, self._network, _observed(tried)))
        subproblem, _ = setup.subproblem(problem, self._solver)
        draw = sampler(setup.options.sampler, problem, self._network)
        proposer = Proposer(subproblem, draw, np.random.default_rng([self._settings.seed, 1, len(tried)]))
        self.warm_start(structure := new_structure(proposer, self._settings, self._history, choices), tried)
        return structure

    def _as_in(self, structure: Structure, best: Selected) -> Candidate:
        problem = problem_of(structure)
        return structure.proposer.subproblem.complete(problem.point(_translated(self._plan(best), problem)))

    def _phasing_at(
        self, name: str, now: Choice, best: Selected, tried: Sequence[Structure], optimism: float
    ) -> Phasing | None:
        if not (ranking := self._ranking(name, now.control)):
            return None
        delays = ranking.delays(problem_of(best.structure), self._plan(best), _observed(tried))
        names = {_name_of(each.choices.get(name, Choice())) for each in tried}
        delays = {each: delay * (1 - optimism * (each not in names)) for each, delay in delays.items()}
        chosen = min(delays, key=lambda each: delays[each] * (1 - LEAST_GAIN * (each == _name_of(now))))
        return ranking.signals[chosen].program.phasing

    def _plan(self, best: Selected) -> Plan:
        return next((run.record.plan for run in self._history.runs_of(best.candidate)), {})

    def _alternatives_of(self, name: str, control: str) -> Alternatives:
        if not self._setup.options.chooses_phases:
            return Alternatives()
        signal = self.controls[name][control] if name in self._layout.tuned else self._layout.signals[name]
        return alternatives_at(signal, self._network, self._setup.restrictions[name])

    def _ranking_of(self, name: str, control: str) -> Ranking | None:
        """Phases are ranked for the heaviest demand, where a wrong choice costs most."""
        if not (safe := self.alternatives(name, control).safe):
            return None
        options = self._setup.options
        limits_s = self._layout.own_limits_s(name, options.min_cycle, options.max_cycle)
        signals, place = {"": self.controls[name][control], **safe}, heaviest(self._demands)
        return Ranking(signals, self._demands[place].network, self._by_people, limits_s, place)

    def _controllers_for(self, name: str) -> list[Controller]:
        """List every other controller that the search may give a signal."""
        own = self.controls[name]
        others = [signal for control, signal in own.items() if control]
        return others + [signal for control in own for signal in self.alternatives(name, control).safe.values()]


def problem_of(structure: Structure) -> SignalProblem:
    assert isinstance(structure.proposer.problem, SignalProblem)
    return structure.proposer.problem


def described(choices: Choices) -> str:
    words = {name: filter(None, [_name_of(each), each.control]) for name, each in choices.items()}
    return " | ".join(f"signal '{name}': {'; '.join(own)}" for name, own in words.items())


def _observed(structures: Sequence[Structure]) -> list[Observed]:
    return [Observed(problem_of(each).layout.signals, each.metamodel.observations()) for each in structures]


def _name_of(choice: Choice) -> str:
    return choice.phasing.name if choice.phasing else ""


def _translated(plan: Plan, problem: SignalProblem) -> Plan:
    """Keep the offsets and settings, and the greens where the phases remain. The cycle may no longer fit."""
    translated = {}
    for name, timing in plan.items():
        times_s, nominal_s = dict(enumerate(timing.durations_s)), problem.layout.signals[name].durations_s
        durations_s = tuple(times_s.get(index) or time_s for index, time_s in enumerate(nominal_s))
        translated[name] = replace(timing, durations_s=durations_s)
    return translated

"""A search that also chooses the phases. Each choice has its own model and loop, and they share one budget."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean

import numpy as np
import pandas as pd

from so_pyomo.control.program import Phasing, Plan
from so_pyomo.errors import InputError
from so_pyomo.formulation.carry_over import Experience, Phasings, with_experience
from so_pyomo.formulation.phase_ranking import Ranking
from so_pyomo.formulation.problem import SignalProblem
from so_pyomo.formulation.traffic_models.queues.sampling import sampler
from so_pyomo.results.safety import check_safety
from so_pyomo.search.baseline import levels_of
from so_pyomo.search.history import Candidate, Request
from so_pyomo.search.loop import Loop
from so_pyomo.search.variants import following_loop
from so_pyomo.simulators.runner import Record, Runner
from so_pyomo.solvers import Solver
from so_pyomo.traffic.network import Network
from so_pyomo.workflow.phase_choice import alternatives_of
from so_pyomo.workflow.setup import Setup
from so_pyomo.workflow.signal_search import SignalSearch

# These were tuned on the benchmark.
TRIAL_RUNS = 4  # that a choice gets before the next is made
TRIALS_UNTIL_RUN = 24  # after that, a new choice is tried only each time that the runs have doubled
OPTIMISM = {1: 0.2, 2: 0.2}  # by review, from 0: the model may overrate the delay of untried phases by this share
LEAST_GAIN = 0.03  # of a signal's delay, for other phases to be worth a trial
MOST_TRIALS = 2  # of one choice that has not become the best
SEED_RIDGE = 1.0  # seeds are linked by few runs, so their effects are half believed


@dataclass(eq=False)
class Choice:
    phasings: Phasings
    problem: SignalProblem
    loop: Loop
    trials: int = 0

    @property
    def experience(self) -> Experience:
        return Experience(self.phasings, self.loop.metamodel.lessons())


class PhaseSearch(SignalSearch):
    """Today's phases run first. Nothing depends on the budget, so a resumed search makes the same choices."""

    def __init__(self, setup: Setup, runner: Runner, solver: Solver) -> None:
        super().__init__(setup, runner, solver)
        self.setup, self.solver = setup, solver
        self.alternatives = alternatives_of(setup.signals, self.layout, self.network, setup.wishes)
        self.choices = [Choice({}, self.problem, self.loop)]
        self.current = self.best = self.choices[0]
        self._refused: list[Phasings] = []
        self._review_at, self._reviews, self._has_settled = TRIAL_RUNS, 0, False

    @property
    def answer(self) -> Candidate | None:
        return self.best.loop.answer

    def table(self) -> pd.DataFrame:
        plans = (self.records[request.number].plan for request in self.finished)
        return super().table().assign(phases=[described(phasings_of(plan)) for plan in plans if isinstance(plan, dict)])

    def _network(self, surveyed: Network, setup: Setup) -> Network:
        """Whether a turn can do without its phase depends on just whom it yields to."""
        return replace(surveyed, foes={name: signal.program.foes for name, signal in setup.signals.items()})

    def _ask(self, idle: bool) -> Request | None:
        """The phases change only while nothing runs."""
        runs = len(self.loop.schedule.requests)
        recorded = self._recorded_phasings(runs + 1)
        is_due = runs >= self._review_at and not self.loop.schedule.waiting
        if not self.loop.stop_reason and (is_due or recorded not in (None, self.current.phasings)):
            if not idle:
                return None
            chosen = self._review(runs) if is_due else self.current.phasings
            self.loop.schedule.waiting.clear()
            self._switch(chosen if recorded is None else recorded)  # another version may have chosen otherwise
        return self.loop.ask()

    def _tell(self, request: Request, record: Record) -> None:
        super()._tell(request, record)
        self.best = self._best_choice()
        request.best = self.answer.mean() if self.answer else None

    def _review(self, runs: int) -> Phasings:
        """What runs next: the most promising phases, unless they have had their chance."""
        self._reviews += 1
        if runs >= TRIALS_UNTIL_RUN and not self._has_settled:
            self._review_at, self._has_settled = 2 * runs, True
            return self.best.phasings
        self._review_at, self._has_settled = runs + TRIAL_RUNS, False
        promising = self._promising(OPTIMISM.get(self._reviews - 1, 0.0))
        known = next((each for each in self.choices if each.phasings == promising), None)
        is_spent = promising in self._refused or (known and known.trials >= MOST_TRIALS)
        return self.best.phasings if is_spent else promising

    def _promising(self, optimism: float) -> Phasings:
        """Each run judges every signal's movements, so all the signals try their best alternatives at once."""
        earlier, chosen = [choice.experience for choice in self.choices], {}
        for ranking in self._rankings:
            delays = ranking.delays(self.best.problem, self.best_plan() or {}, earlier)
            tried = {_name_at(ranking.name, choice.phasings) for choice in self.choices}
            delays = {name: delay * (1 - optimism * (name not in tried)) for name, delay in delays.items()}
            now = _name_at(ranking.name, self.best.phasings)
            name = min(delays, key=lambda name: delays[name] * (1 - LEAST_GAIN * (name == now)))
            chosen[ranking.name] = ranking.signals[name].program.phasing
        return {name: phasing for name, phasing in chosen.items() if phasing}

    @cached_property
    def _rankings(self) -> list[Ranking]:
        limits_s, by_people = (self.options.min_cycle, self.options.max_cycle), self.objective.counts_people
        return [
            Ranking({"": self.setup.signals[name], **own.safe}, self.network, by_people, limits_s)
            for name, own in self.alternatives.items()
            if own.safe
        ]

    def _switch(self, phasings: Phasings) -> None:
        choice = next((each for each in self.choices if each.phasings == phasings), None)
        if choice is None:
            choice = self._opened(phasings) or self.best
        elif choice is not self.current:
            self._teach(choice.problem, but=choice)
        if choice is not self.current:
            choice.loop.follow(self.loop)
        choice.trials += choice is not self.best
        self.current, self.problem, self.loop = choice, choice.problem, choice.loop

    def _opened(self, phasings: Phasings) -> Choice | None:
        """None if the user's model cannot have these phases."""
        try:
            problem = self.setup.problem(self.network, self.first, phasings)
            subproblem, _ = self.setup.subproblem(problem, self.solver)
            self._teach(problem)
            start = problem.point(_translated(self.best_plan() or {}, problem))
            draw = sampler(self.options.sampler, problem, self.network)
            rng = np.random.default_rng([self.options.seed, 1, len(self.choices)])
            loop = following_loop(self.loop, subproblem, self.settings, draw, rng, start)
        except InputError as error:
            self._refused.append(phasings)
            self.setup.warn(f"These phases were not tried: {described(phasings)}. {error}")
            return None
        self.choices.append(Choice(phasings, problem, loop))
        return self.choices[-1]

    def _teach(self, problem: SignalProblem, but: Choice | None = None) -> None:
        earlier = [choice.experience for choice in self.choices if choice is not but]
        problem.parts = with_experience(problem.parts, problem.layout.signals, self.network, earlier)

    def _best_choice(self) -> Choice:
        """Limits come first. New phases never win with a plan that looked less safe than the existing one."""
        rivals = [each for each in self.choices if each.loop.answer and (not each.phasings or self._is_safe(each))]
        if len(rivals) < 2:
            return rivals[0] if rivals else self.choices[0]
        known = [self.baseline.candidate, *(c for choice in self.choices for c in choice.loop.proposer.candidates)]
        ran = [candidate for candidate in dict.fromkeys(known) if candidate.runs]
        levels = dict(zip(ran, levels_of(ran, SEED_RIDGE), strict=True))

        def standing(choice: Choice) -> tuple[float, float]:
            answer = choice.loop.answer
            assert answer is not None
            merit = choice.loop.metamodel.objective.merit(answer.state, levels[answer])
            return choice.loop.limits.excess(answer), float(merit)

        return min(rivals, key=standing)

    def _is_safe(self, choice: Choice) -> bool:
        before, after = self.records_of(self.baseline.candidate), self.records_of(choice.loop.answer)
        programs = {name: self.setup.simulator.programs[name] for name in choice.phasings}
        if check_safety(programs, programs, before, after, self.options.min_green).failures:
            return False
        old, new = ([record.measurement for record in own if record.measurement] for own in (before, after))
        counts = (lambda run: run.collisions, lambda run: run.emergency_stops or 0)
        return all(fmean(map(count, new)) <= fmean(map(count, old)) for count in counts)

    def _recorded_phasings(self, number: int) -> Phasings | None:
        record = self.runner.recorded(f"run {number}")
        return phasings_of(record.plan) if record and isinstance(record.plan, dict) else None


def phasings_of(plan: Plan) -> dict[str, Phasing]:
    return {name: timing.phasing for name, timing in plan.items() if timing.phasing}


def _name_at(signal: str, phasings: Phasings) -> str:
    return phasings[signal].name if signal in phasings else ""


def described(phasings: Mapping[str, Phasing]) -> str:
    return " | ".join(f"signal '{name}': {phasing.name}" for name, phasing in phasings.items())


def _translated(plan: Plan, problem: SignalProblem) -> Plan:
    """The same offsets and settings, and the same greens where the phases remain. The cycle may no longer fit."""
    translated = {}
    for name, timing in plan.items():
        times_s, nominal_s = dict(enumerate(timing.durations_s)), problem.layout.signals[name].durations_s
        durations_s = tuple(times_s.get(index) or time_s for index, time_s in enumerate(nominal_s))
        translated[name] = replace(timing, durations_s=durations_s)
    return translated

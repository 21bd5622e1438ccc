"""The search of one scenario: the loop asks, the runner simulates."""

from collections import Counter, deque
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import replace

import pandas as pd

from so_pyomo.control.choices import Choice, choices_of
from so_pyomo.control.controllers.kinds import retimed
from so_pyomo.control.layout import Layout
from so_pyomo.control.program import Plan, Program
from so_pyomo.errors import InputError
from so_pyomo.files.waiting import result_of
from so_pyomo.formulation.model import Observer
from so_pyomo.formulation.traffic_models.queues.sampling import sampler
from so_pyomo.modelling.problem import Candidate, Effort, Outcome
from so_pyomo.results.safety import check_safety
from so_pyomo.search.history import Request
from so_pyomo.search.loop import Recorded
from so_pyomo.search.reviews import BRISK, Reviews
from so_pyomo.search.schedule import Schedule
from so_pyomo.search.seeds import search_seed
from so_pyomo.search.settings import Settings
from so_pyomo.search.table import finished_runs, runs_table
from so_pyomo.search.variants import start_loop
from so_pyomo.simulators.runner import Record, Runner, search_key
from so_pyomo.simulators.spare_runs import SpareRuns, Start
from so_pyomo.solvers import Solver
from so_pyomo.traffic.demand import AS_GIVEN, Traffic, envelope
from so_pyomo.traffic.measurement import EMERGENCY_STOPS, Detail
from so_pyomo.traffic.network import Network
from so_pyomo.traffic.own_objective import MeasureError
from so_pyomo.workflow.choices.options import Options
from so_pyomo.workflow.setup import Setup
from so_pyomo.workflow.structures.signal_structures import SignalStructures, described, problem_of
from so_pyomo.workflow.two_simulators.dispatch import TwoSimulators


def survey(runner: Runner, options: Options) -> list[Traffic]:
    """Make the first run on each demand, of the existing plan, which also shows where the traffic goes."""
    runs = [Record({}, search_seed(options.seed, 0), demand) for demand in options.chosen_demands]
    started = [runner.start(search_key(number), run, "survey") for number, run in enumerate(runs, start=1)]
    try:
        measured = [result_of(future).measurement for future in started]
    except MeasureError as error:
        raise InputError(str(error)) from error
    programs = runner.simulator.programs
    return [Traffic(with_foes(each.network, programs), each) for each in measured if each and each.network]


def with_foes(network: Network, programs: Mapping[str, Program]) -> Network:
    known = {name: program.foes for name, program in programs.items() if any((program.conflicts or {}).values())}
    return replace(network, foes=known)


class OneSimulator:
    """Every run goes to the runner's own simulator. `TwoSimulators` is the other way to dispatch runs."""

    setup_s = 0.0

    def __init__(self, runner: Runner, settings: Settings) -> None:
        self.runner, self.schedule = runner, Schedule(settings)

    def start(self, request: Request, run: Record, detail: Detail) -> Future[Record]:
        return self.runner.start(search_key(request.number), run, detail)


class SignalSearch:
    def __init__(self, setup: Setup, runner: Runner, solver: Solver) -> None:
        self.options = options = setup.options
        self.objective, self.runner = options.chosen_objective, runner
        self.traffic = traffic = survey(runner, options)
        self.network, problem = envelope(traffic), setup.problem(traffic)
        self._demands = {demand.name: demand for demand in options.chosen_demands}
        self._observers = {
            demand: Observer(traffic[place].network, self.objective, place)
            for place, demand in enumerate(options.chosen_demands)
        }
        subproblem, may_stay = setup.subproblem(problem, solver)
        settings = setup.settings(problem, traffic[0].first)
        self._setup, self.existing_breaks_a_rule = setup, not may_stay
        two = setup.small and TwoSimulators(runner, settings, setup.small, problem, traffic[0])
        self._dispatch = two or OneSimulator(runner, settings)
        schedule = self._dispatch.schedule
        self.structures = structures = SignalStructures(setup, solver, settings, schedule.history, traffic)
        given, reviews = choices_of(structures.start, structures.controls), None
        if options.chooses_phases or options.chooses_control:
            pace = BRISK._replace(first_at=1 + BRISK.trial_runs) if structures.start else BRISK
            reviews = Reviews(structures, given, pace if options.chooses_control else None)
        point = problem.point(structures.start) if structures.start and not given else None
        draw = sampler(options.sampler, problem, self.network)
        self.loop = start_loop(subproblem, settings, draw, schedule, reviews, may_stay, point)
        setup.check_start(subproblem, self.loop.iterates[self.loop.structure])

    def run(self, on_run: Callable[[int, float | None], None] = lambda *_: None, later: Sequence[Start] = ()) -> None:
        """Search to the end, and give `on_run` each run's number and the answer's mean.

        Results are taken in the order of asking, so the plan depends on the workers but not on their speed.
        The next subproblem is solved while the other workers simulate, and its own makes runs that are due `later`.
        """
        running: deque[tuple[Request, Future[Record]]] = deque()
        spare = SpareRuns(later, max(each.first.simulator_s for each in self.traffic if each.first))

        def fill_workers() -> None:
            while len(running) < self._at_once and (request := self._ask()):
                running.append((request, self._start(request)))

        fill_workers()
        while running:
            request, future = running.popleft()
            record = result_of(future)
            with spare.meanwhile():
                on_run(request.number, self.loop.tell(request, self._outcome(record), record).best)
                fill_workers()

    @property
    def _at_once(self) -> int:
        """No plan is proposed before the model is fitted to the first runs."""
        return self.options.workers if len(self.loop.history.runs) >= len(self.traffic) else 1

    @property
    def records(self) -> list[Record]:
        return [run.record for run in finished_runs(self.loop)]

    @property
    def layout(self) -> Layout:
        """Give the layout with the answer's controls and today's phases."""
        choices = self.loop.answer.structure.choices if self.loop.answer else {}
        if controls := {name: Choice(None, each.control) for name, each in choices.items() if each.control}:
            return self._setup.layout(self.network, controls)
        return problem_of(self.loop.existing.structure).layout

    def records_of(self, candidate: Candidate | None) -> list[Record]:
        return [run.record for run in self.loop.history.runs if run.request.candidate is candidate]

    def evidence(self) -> dict[str, list[Record]]:
        """Give the search's runs of the existing plan as "before", and those of the answer as "after"."""
        answer = self.loop.answer.candidate if self.loop.answer else None
        return {"before": self.records_of(self.loop.existing.candidate), "after": self.records_of(answer)}

    def best_plan(self) -> Plan | None:
        """Give the answer. It is None until a plan that meets the constraints has run, and empty for the existing."""
        return next((r.plan for r in self.evidence()["after"] if r.measurement and isinstance(r.plan, dict)), None)

    def solver_figures(self) -> dict[str, int | None]:
        """Count the solver's iterations, and the variables and constraints of the existing phases' model."""
        effort = sum((structure.proposer.subproblem.effort for structure in self.loop.iterates), Effort())
        variables, constraints = self.loop.existing.structure.proposer.subproblem.size
        return {"iterations": effort.iterations, "variables": variables, "constraints": constraints}

    def table(self) -> pd.DataFrame:
        """List the runs. The first one's time takes in that of cutting out the small scenario, which runs that plan."""
        records, cut_s = self.records, self._dispatch.setup_s
        measured = [record.measurement for record in records]
        times_s = [m.simulator_s + cut_s * (run == 0) if m else float("nan") for run, m in enumerate(measured)]
        choices = [run.request.structure.choices for run in finished_runs(self.loop)]
        phases = [described({n: Choice(c.phasing) for n, c in each.items() if c.phasing}) for each in choices]
        controls = [described({n: Choice(None, c.control) for n, c in each.items() if c.control}) for each in choices]
        return runs_table(self.loop).assign(
            **(
                {"demand": [record.demand.name for record in records]}
                if self._demands.keys() != {AS_GIVEN.name}
                else {}
            ),
            simulator=[record.simulator for record in records],
            simulator_s=[round(time_s, 3) for time_s in times_s],
            teleports=pd.array([m and m.teleports for m in measured], dtype="Int64"),
            collisions=pd.array([m and m.collisions for m in measured], dtype="Int64"),
            lock_ups=pd.array([m and m.lock_ups for m in measured], dtype="Int64"),
            status=[record.error or "ok" for record in records],
            **{e.key: [m.values[e.key] if m else float("nan") for m in measured] for e in self.options.chosen_limits},
            **({"phases": phases} if self.options.chooses_phases else {}),
            **({"control": controls} if self.options.chooses_control else {}),
        )

    def _ask(self) -> Request | None:
        record = self.runner.recorded(search_key(len(self.loop.history.requests) + 1))
        if record is None or not isinstance(plan := record.plan, dict):
            return self.loop.ask()
        run = record.seed, record.demand.name, record.simulator
        choices = choices_of(plan, self.structures.controls)
        return self.loop.ask(Recorded(choices, lambda structure: problem_of(structure).point(plan), *run))

    def _start(self, request: Request) -> Future[Record]:
        is_existing = request.candidate is self.loop.existing.candidate
        plan = {} if is_existing else problem_of(request.structure).plan(request.candidate.point)
        needs_parts = request.structure.metamodel.needs_parts or problem_of(request.structure).caps
        by_parts = self.objective.needs == "value" and needs_parts
        run = Record(plan, request.seed, self._demands[request.demand], request.simulator)
        return self._dispatch.start(request, run, "movements" if by_parts else self.objective.needs)

    def _outcome(self, record: Record) -> Outcome | None:
        """Give a run's values with its incidents. As in the verdict, emergency stops only count against new phases."""
        if (run := record.measurement) is None or not isinstance(plan := record.plan, dict):
            return None
        has_new_phases = not plan or any(timing.phasing for timing in plan.values())
        counts = {kind: count for kind, count in run.incidents.items() if has_new_phases or kind != EMERGENCY_STOPS}
        programs, before = self.runner.simulator.programs, self.records_of(self.loop.existing.candidate)
        places = Counter[str]()
        for signal, count in (each for kind in counts for each in run.incidents_at.get(kind, {}).items()):
            places.update(dict.fromkeys([signal, *(programs[signal].close_to if signal in programs else ())], count))
        changed = {name: retimed(programs[name], timing) for name, timing in plan.items()}
        return replace(
            self._observers[record.demand](run),
            incidents=counts,
            incidents_at=places,
            is_safe=not check_safety(programs, changed, before, [record], self.options.min_green).failures,
        )

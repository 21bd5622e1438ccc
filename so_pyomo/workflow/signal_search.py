"""The search of one scenario: the loop asks, the runner simulates."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future

import pandas as pd

from so_pyomo.control.phasing.alternatives import Alternatives
from so_pyomo.control.program import Plan
from so_pyomo.errors import InputError
from so_pyomo.files.waiting import result_of
from so_pyomo.formulation.model import Observer
from so_pyomo.formulation.traffic_models.queues.sampling import sampler
from so_pyomo.formulation.traffic_models.route_choice.rerouting import Rerouting
from so_pyomo.formulation.traffic_models.route_choice.simulator_rule import ErrorRule, SmallOnly
from so_pyomo.search.history import Candidate, Request
from so_pyomo.search.schedule import SimulatorRule
from so_pyomo.search.seeds import search_seed
from so_pyomo.search.table import runs_table
from so_pyomo.search.variants import start_loop
from so_pyomo.simulators.runner import Record, Runner
from so_pyomo.solvers import Solver
from so_pyomo.traffic.measurement import Detail, Measurement
from so_pyomo.traffic.network import Network
from so_pyomo.traffic.own_objective import MeasureError
from so_pyomo.workflow.setup import Setup


def survey(runner: Runner, seed: int) -> Measurement:
    """The first run: the existing plan, which also shows where the traffic goes."""
    try:
        measurement = result_of(runner.start("run 1", Record({}, search_seed(seed, 0)), "survey")).measurement
    except MeasureError as error:
        raise InputError(str(error)) from error
    assert measurement is not None
    return measurement


class SignalSearch:
    def __init__(self, setup: Setup, runner: Runner, solver: Solver) -> None:
        self.options, self.objective, self.runner = setup.options, setup.options.chosen_objective, runner
        self.first = first = survey(runner, self.options.seed)
        assert first.network is not None
        self.network = self._network(first.network, setup)
        self._observe = Observer(self.network, self.objective)
        self.problem = setup.problem(self.network, first)
        has_parts = any(not part.comes_first for part in self.problem.parts)
        self.settings = self.options.search_settings(learns=has_parts and bool(first.movement_delays_s))
        subproblem, may_stay = setup.subproblem(self.problem, solver)
        self.existing_breaks_a_rule = not may_stay
        draw = sampler(self.options.sampler, self.problem, self.network)
        self._cut_s, self._cut = 0.0, None if setup.small is None or setup.small.given else setup.small
        self._traffic_runs: dict[int, Future[Record]] = {}  # by seed
        if setup.small:
            self._small = setup.small.open(search_seed(self.options.seed, 0), runner.journal)
            self._cut_s = setup.small.cut_s
        self.loop = start_loop(subproblem, self.settings, draw, self._rule(first), may_stay)
        setup.check_start(subproblem, self.loop.iterate)
        self.layout, self.baseline = self.problem.layout, self.loop.baseline
        self.alternatives: dict[str, Alternatives] = {}
        self.records: dict[int, Record] = {}

    def run(self, on_run: Callable[[Request], None] = lambda _: None) -> None:
        """Results are taken in the order of asking, so the plan depends on the workers but not on their speed.

        The next subproblem is solved while the other workers simulate.
        """
        running: deque[tuple[Request, Future[Record]]] = deque()
        while True:
            while len(running) < (self.options.workers if self.records else 1) and (request := self._ask(not running)):
                running.append((request, self._start(request)))
            if not running:
                return
            request, future = running.popleft()
            self._tell(request, result_of(future))
            on_run(request)

    @property
    def finished(self) -> list[Request]:
        return [request for request in self.loop.schedule.requests if request.number in self.records]

    @property
    def answer(self) -> Candidate | None:
        return self.loop.answer

    def records_of(self, candidate: Candidate | None) -> list[Record]:
        return [self.records[request.number] for request in self.finished if request.proposal.candidate is candidate]

    def best_plan(self) -> Plan | None:
        """None until a plan that meets the constraints has run; empty if that is the existing plan."""
        return next((r.plan for r in self.records_of(self.answer) if r.measurement and isinstance(r.plan, dict)), None)

    def table(self) -> pd.DataFrame:
        """The first run's time takes in that of cutting out the small scenario, which runs the same plan."""
        records = [self.records[request.number] for request in self.finished]
        measured = [record.measurement for record in records]
        times_s = [m.simulator_s + self._cut_s * (run == 0) if m else float("nan") for run, m in enumerate(measured)]
        return runs_table(self.finished).assign(
            simulator=[record.simulator for record in records],
            simulator_s=[round(time_s, 3) for time_s in times_s],
            teleports=pd.array([m and m.teleports for m in measured], dtype="Int64"),
            collisions=pd.array([m and m.collisions for m in measured], dtype="Int64"),
            status=[record.error or "ok" for record in records],
            **{e.key: [m.values[e.key] if m else float("nan") for m in measured] for e in self.options.chosen_limits},
        )

    def _network(self, surveyed: Network, setup: Setup) -> Network:
        return surveyed

    def _ask(self, idle: bool) -> Request | None:
        return self.loop.ask()

    def _tell(self, request: Request, record: Record) -> None:
        self.loop.tell(request, self._observe(record.measurement) if record.measurement else None)
        self.records[request.number] = record

    def _rule(self, first: Measurement) -> SimulatorRule | None:
        options = self.options
        if options.simulators != "both":
            return SmallOnly() if options.simulators == "small" else None
        error = Rerouting(self.problem, self.network, self.objective, options.route_sensitivity).error
        scale = abs(first.values[self.objective.key])
        return ErrorRule(self.problem, error, scale, options.error_threshold, options.paired_plans)

    def _start(self, request: Request) -> Future[Record]:
        key = f"run {request.number}"
        if (record := self.runner.recorded(key)) and isinstance(record.plan, dict):
            self.loop.proposer.redirect(
                request, self.problem.point(record.plan), record.seed, record.simulator == "small"
            )
        candidate = request.proposal.candidate
        plan = {} if candidate is self.loop.baseline.candidate else self.problem.plan(candidate.point)
        if self._renews_traffic(request):
            self._traffic_runs[request.seed] = self.runner.start(key, Record(plan, request.seed), "traffic")
            return self._traffic_runs[request.seed]
        if request.cheap and not record:
            self._follow_traffic(request.seed)
        run = Record(plan, request.seed, simulator="small" if request.cheap else "large")
        return self.runner.start(key, run, self._detail(), self._small if request.cheap else None)

    def _renews_traffic(self, request: Request) -> bool:
        """Drivers answer to the plan, so on new common seeds the cut takes the traffic of the iterate's large run."""
        schedule = self.loop.schedule
        if request.cheap or request.proposal.kind != "recheck" or not (self._cut and schedule.seeds.common):
            return False
        return all(earlier.seed != request.seed for earlier in schedule.requests[: request.number - 1])

    def _follow_traffic(self, seed: int) -> None:
        """That of this seed, or else the latest. It waits for the large run, so that no worker's speed decides."""
        runs = self._traffic_runs
        for future in [runs[seed]] if seed in runs else [*runs.values()][-1:]:
            if self._cut and (measured := result_of(future).measurement) and measured.traffic:
                self._small = self._cut.with_traffic(measured.traffic)

    def _detail(self) -> Detail:
        return (
            "movements" if self.objective.needs == "value" and self.loop.metamodel.needs_parts else self.objective.needs
        )

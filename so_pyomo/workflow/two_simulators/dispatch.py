"""Sending each run of a search to the large simulator or the small one."""

from concurrent.futures import Future

from so_pyomo.files.waiting import result_of
from so_pyomo.formulation.problem import SignalProblem
from so_pyomo.formulation.traffic_models.route_choice.rerouting import Rerouting
from so_pyomo.search.history import FULL, Request
from so_pyomo.search.seeds import search_seed
from so_pyomo.search.settings import Settings
from so_pyomo.search.two_simulators.rule import ErrorRule, SmallOnly
from so_pyomo.search.two_simulators.schedule import TwoSimulatorSchedule
from so_pyomo.simulators.runner import Record, Runner, search_key
from so_pyomo.traffic.demand import Traffic
from so_pyomo.traffic.measurement import Detail
from so_pyomo.workflow.two_simulators.small_scenario import SmallScenario


class TwoSimulators:
    def __init__(
        self, runner: Runner, settings: Settings, small: SmallScenario, problem: SignalProblem, traffic: Traffic
    ) -> None:
        self.runner, self._cut = runner, None if small.given else small
        self._small = small.open(search_seed(settings.seed, 0), runner.journal)
        self.setup_s, options = small.cut_s, small.options
        rule: ErrorRule | SmallOnly = SmallOnly()
        if options.simulators == "both" and (first := traffic.first):
            error = Rerouting(problem, traffic.network, options.chosen_objective, options.route_sensitivity).error
            scale = abs(first.values[options.chosen_objective.key])
            rule = ErrorRule(problem, error, scale, options.error_threshold, options.paired_plans)
        self.schedule = TwoSimulatorSchedule(settings, rule, [limit.key for limit in problem.limits])
        self._traffic_runs: dict[int, Future[Record]] = {}  # by seed

    def start(self, request: Request, run: Record, detail: Detail) -> Future[Record]:
        key = search_key(request.number)
        if request.simulator != FULL:
            if not self.runner.recorded(key):
                self._follow_traffic(request.seed)
            return self.runner.start(key, run, detail, self._small)
        if not self._renews_traffic(request):
            return self.runner.start(key, run, detail)
        self._traffic_runs[request.seed] = self.runner.start(key, run, "traffic")
        return self._traffic_runs[request.seed]

    def _renews_traffic(self, request: Request) -> bool:
        """Drivers answer to the plan, so on new common seeds the cut takes the traffic of the iterate's large run."""
        if request.proposal.kind != "recheck" or not (self._cut and self.schedule.seeds.common):
            return False
        return all(earlier.seed != request.seed for earlier in self.schedule.history.requests[: request.number - 1])

    def _follow_traffic(self, seed: int) -> None:
        """Take this seed's traffic, or else the latest. Wait for the large run, so that no worker's speed decides."""
        runs = self._traffic_runs
        for future in [runs[seed]] if seed in runs else [*runs.values()][-1:]:
            if self._cut and (measured := result_of(future).measurement) and measured.traffic:
                self._small = self._cut.with_traffic(measured.traffic)

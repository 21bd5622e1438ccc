"""A SUMO scenario as a traffic simulator."""

from collections.abc import Sequence
from pathlib import Path

from so_pyomo.errors import SimulationError
from so_pyomo.signals.measurement import Detail, Measurement
from so_pyomo.signals.program import Plan, Program
from so_pyomo.sumo.area import area_roads
from so_pyomo.sumo.binary import stop_all_runs, sumo_version
from so_pyomo.sumo.plan_file import plan_xml
from so_pyomo.sumo.road_index import RoadIndex
from so_pyomo.sumo.run import run_sumo
from so_pyomo.sumo.scenario import Scenario
from so_pyomo.sumo.survey import Survey
from so_pyomo.sumo.tally import Tally


class SumoSimulator:
    def __init__(
        self,
        scenario: Scenario,
        *,
        warm_up_s: float = 0.0,
        area: Sequence[str] = (),
        reliability_ratio: float = 1.43,
        timeout_s: float | None = None,
    ) -> None:
        self.scenario = scenario
        self.roads = RoadIndex(scenario.roads)
        self.area = area_roads(scenario, self.roads, area) if area else None
        self.warm_up_s = warm_up_s
        self.reliability_ratio = reliability_ratio
        self.timeout_s = timeout_s

    @property
    def programs(self) -> dict[str, Program]:
        return self.scenario.programs

    @property
    def fingerprints(self) -> dict[str, str]:
        return self.scenario.fingerprints

    @property
    def files(self) -> tuple[Path, ...]:
        return self.scenario.files

    def run(self, plan: Plan | Path, seed: int, detail: Detail) -> Measurement:
        scenario, surveying = self.scenario, detail == "survey"
        routes = detail != "value" or self.area is not None
        tally, survey = Tally(self.roads, self.area, scenario.begin_s, self.warm_up_s), Survey()
        with run_sumo(scenario, plan, seed, timeout_s=self.timeout_s, routes=routes, lane_counts=surveying) as run:
            for trip in run.trips():
                tally.add(trip)
                if surveying and tally.counts(trip):
                    survey.add(trip)
        tally.finish()
        if not tally.vehicles:
            raise SimulationError(f"{scenario.path}: no vehicle was counted. Check the demand, --warm-up and --area.")
        return Measurement(
            values=tally.values(scenario.end_s, self.reliability_ratio),
            simulator_s=run.seconds,
            vehicles=tally.vehicles,
            teleports=run.teleports,
            collisions=run.collisions,
            movement_delays_s=tally.movement_delays_s(),
            links=tally.links() if detail in ("links", "survey") else {},
            network=survey.network(self.roads, run.lane_counts, self.area) if surveying else None,
        )

    def plan_file(self, plan: Plan) -> tuple[str, str]:
        return "plan.add.xml", plan_xml(self.scenario, plan)

    def versions(self) -> dict[str, str]:
        return {"sumo": sumo_version()}

    def stop(self) -> None:
        stop_all_runs()

"""A SUMO scenario as a traffic simulator."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from types import MappingProxyType

from so_pyomo.control.calibration import with_measured_saturation
from so_pyomo.control.choices import WITH_DETECTORS
from so_pyomo.control.controllers.kinds import controller_of, retimed
from so_pyomo.control.controllers.nema.cabinet import Cabinet
from so_pyomo.control.program import Plan, Program
from so_pyomo.control.safety.audit import Audit, audit_all
from so_pyomo.control.safety.audit_phases import has_other_phases
from so_pyomo.errors import SimulationError
from so_pyomo.files.process import stop_all_processes
from so_pyomo.files.watch import Watch
from so_pyomo.simulators.sumo.binary import sumo_version
from so_pyomo.simulators.sumo.build.cut_entries import with_entries
from so_pyomo.simulators.sumo.build.cut_network import CutNetwork
from so_pyomo.simulators.sumo.build.cut_traffic import cut_traffic
from so_pyomo.simulators.sumo.build.plan_file import plan_xml, programs_xml
from so_pyomo.simulators.sumo.measure.approaches import measure_movements, sum_up_approaches
from so_pyomo.simulators.sumo.measure.corridor import Corridor
from so_pyomo.simulators.sumo.measure.crossers import Crossers
from so_pyomo.simulators.sumo.measure.incidents import LockUps, signals_by_place, warned_of
from so_pyomo.simulators.sumo.measure.people import People
from so_pyomo.simulators.sumo.measure.queues import Queues
from so_pyomo.simulators.sumo.measure.run_tables import RunTables
from so_pyomo.simulators.sumo.measure.survey import Survey
from so_pyomo.simulators.sumo.measure.tally import Tally
from so_pyomo.simulators.sumo.measure.time_space import trace_corridors
from so_pyomo.simulators.sumo.measure.timeline import Timeline
from so_pyomo.simulators.sumo.measure.turning import Turning
from so_pyomo.simulators.sumo.read.config import is_on
from so_pyomo.simulators.sumo.read.inputs import InputReader
from so_pyomo.simulators.sumo.read.network.approaches import Approaches
from so_pyomo.simulators.sumo.read.network.area import area_roads
from so_pyomo.simulators.sumo.read.network.geometry import read_geometry
from so_pyomo.simulators.sumo.read.network.road_index import RoadIndex
from so_pyomo.simulators.sumo.read.plan import read_plan
from so_pyomo.simulators.sumo.read.scenario import Scenario
from so_pyomo.simulators.sumo.run.launch import WARNINGS, SumoOutput, run_sumo
from so_pyomo.simulators.sumo.run.outputs import Trip
from so_pyomo.simulators.sumo.run.persons import Person
from so_pyomo.simulators.sumo.run.probes import (
    Probed,
    Switches,
    on_the_street,
    read_program_changes,
    read_switches,
    with_emissions,
    with_probes,
    with_switches,
)
from so_pyomo.traffic.demand import AS_GIVEN, Demand
from so_pyomo.traffic.geometry import Geometry
from so_pyomo.traffic.measurement import LOCK_UPS, ClassDelay, DayProbe, Detail, Greens, Measurement, Probe
from so_pyomo.traffic.modes import OCCUPANCY
from so_pyomo.traffic.network import Network
from so_pyomo.traffic.objectives import RELIABILITY_RATIO, Objective, values_of
from so_pyomo.traffic.own_objective import Own, RunView


class SumoSimulator:
    reads_long_outputs = True  # so the runner has a thread to spare for that
    scales_traffic = True

    def __init__(
        self,
        scenario: Scenario,
        *,
        warm_up_s: float = 0.0,
        area: Sequence[str] = (),
        reliability_ratio: float = RELIABILITY_RATIO,
        timeout_s: float | None = None,
        occupancy: Mapping[str, float] = MappingProxyType({}),
        counts_people: bool = False,
        min_green_s: float = 5.0,
        asked: Sequence[Objective] = (),
        demands: Mapping[str, Scenario] = MappingProxyType({}),
    ) -> None:
        """Set up the runs. Each reports what is `asked`: the objective and the limits.

        `occupancy` overrides the defaults by class. With `counts_people`, movements' delays are person-seconds.
        `demands` has the scenario with each named route file, and then `scenario` is the first of those.
        """
        self.own = [each for each in asked if isinstance(each, Own)]
        self.needs_emissions = any(each.needs_emissions for each in asked)
        self.scenarios = dict(demands) or {"": scenario}
        self.programs, self.notes, self.counts = scenario.programs, scenario.notes, scenario.counts
        self.files = tuple(dict.fromkeys(file for each in self.scenarios.values() for file in each.files))
        self.fingerprints = {name: own for each in self.scenarios.values() for name, own in each.fingerprints.items()}
        self.watch = Watch(self.files)
        self.roads = RoadIndex(scenario.roads)
        self.signal_at, self.approaches = signals_by_place(scenario.roads), Approaches(scenario.roads)
        self.area = area_roads(scenario, self.roads, area) if area else None
        self.warm_up_s = warm_up_s
        self.reliability_ratio = reliability_ratio
        self.timeout_s = timeout_s
        self.occupancy = {**OCCUPANCY, **occupancy}
        self.counts_people = counts_people
        self.has_pedestrians = any(each.travellers.has_pedestrians for each in self.scenarios.values())
        self.controls: tuple[str, ...] = ("actuated",) if is_on(scenario.options, "mesosim") else WITH_DETECTORS
        self.audits = {
            name: Audit(program, min_green_s, scenario.step_s, scenario.later_programs.get(name, ()))
            for name, program in self.programs.items()
        }

    @property
    def scenario(self) -> Scenario:
        return next(iter(self.scenarios.values()))

    def geometry(self) -> Geometry:
        return read_geometry(self.scenario, self.roads)

    def run(self, plan: Plan | Path, seed: int, detail: Detail, demand: Demand = AS_GIVEN) -> Measurement:
        scenario = self.scenarios[demand.routes].scaled(demand.scale)
        return self.watch.during(lambda: self._run(scenario, plan, seed, detail))

    def _run(self, scenario: Scenario, plan: Plan | Path, seed: int, detail: Detail) -> Measurement:
        probe = detail if isinstance(detail, Probe) else None
        day = detail if isinstance(detail, DayProbe) else None
        surveying = bool(probe) or detail == "survey" or bool(day and day.surveyed_s)
        routes = detail != "value" or self.area is not None or bool(self.own)
        scenario = with_emissions(scenario) if self.needs_emissions else scenario
        if probe or any(each.built_in is None for each in self.own):  # a function may look at the queues
            scenario = with_probes(scenario, probe.corridors if probe and probe.traces else ())
        if cut := CutNetwork(scenario, self.area) if detail == "traffic" and self.area else None:
            scenario = with_entries(scenario, cut.edges)
        scenario = with_switches(scenario)
        counts = _Counts(self, scenario, surveying, probe.corridors if probe else (), day)
        with run_sumo(
            scenario, plan, seed, timeout_s=self.timeout_s, routes=routes, lane_counts=surveying, reader=counts.read
        ) as run:
            tally, survey = counts.tally, counts.survey
            measurement = self._measurement(run, seed, tally, with_links=surveying or detail == "links")
            with_lamps, changed = read_switches(run.folder), self._changed_by(plan)
            switches = on_the_street(with_lamps, self.programs)
            rephased = [name for name, program in changed.items() if has_other_phases(self.programs[name], program)]
            changes_s = read_program_changes(run.folder) if scenario.switches or isinstance(plan, Path) else {}
            hazards = audit_all(self.audits, switches, rephased, changes_s)
            under_one = {name: own for name, own in with_lamps.items() if name not in changes_s}
            measurement = replace(measurement, hazards=hazards, greens=self._greens(changed, under_one, run.end_s))
            delays = counts.crossers.delays(tally.demand_period_s)
            measurement = replace(measurement, turning_veh_h=counts.turning.flows_veh_h(), approach_delays=delays)
            measurement = self._with_incidents(measurement, run, counts.lock_ups.origins() if routes else None)
            if cut:
                return replace(measurement, traffic=cut_traffic(scenario, cut, run))
            if counts.timeline:
                networks = counts.timeline.networks(self.roads, run.lane_counts, self.area)
                return replace(measurement, bins=counts.timeline.bins(tally), networks=networks)
            if probe:
                return self._probed(measurement, run, counts, switches)
        return replace(measurement, network=self._network(survey, run)) if surveying else measurement

    def _measurement(self, run: SumoOutput, seed: int, tally: Tally, with_links: bool) -> Measurement:
        tally.finish()
        classes = tally.people.classes()
        if not (tally.vehicles or tally.people.pedestrians_due_s):
            path = self.scenario.path
            raise SimulationError(
                f"{path}: no vehicle was counted, and no pedestrian. Check the demand, --warm-up and --area."
            )
        emissions = run.emissions() if self.needs_emissions else None
        values = values_of(tally.totals(self.scenario.end_s, emissions), self.reliability_ratio)
        tables = RunTables(tally, Probed(run.folder, (tally.start_s, run.end_s), {}), emissions)
        own = {
            each.key: each.measured(RunView(seed, run.teleports, run.collisions, tables), values) for each in self.own
        }
        return Measurement(
            values=values | own,
            simulator_s=run.seconds,
            vehicles=tally.vehicles,
            teleports=run.teleports,
            collisions=run.collisions,
            movement_delays_s=tally.movement_delays_s(),
            links=tally.links() if with_links else {},
            classes={name: ClassDelay(*(round(total, 4) for total in sums)) for name, sums in classes.items()},
            kept_out=tally.kept_out,
            emergency_stops=run.emergency_stops,
        )

    def _probed(self, measurement: Measurement, run: SumoOutput, counts: "_Counts", switches: Switches) -> Measurement:
        # The network is not calibrated, so that both plans are held against the same saturation flow.
        network, first_due_s = counts.survey.network(self.roads, run.lane_counts, self.area), counts.survey.period_s[0]
        probed = Probed(run.folder, (first_due_s, first_due_s + 60 * network.period_min), switches)
        queues = Queues(probed, self.roads.lanes)
        movements = measure_movements(probed, queues, self.approaches, network, counts.crossers)
        return replace(
            measurement,
            movement_delays_s={},  # only a search needs them, and they would fill the journal
            movements=movements,
            approaches=sum_up_approaches(queues, self.approaches, network, movements),
            corridors=[corridor.figures(switches, probed.period_s) for corridor in counts.corridors],
            time_spaces=trace_corridors(probed, self.roads, counts.corridors),
        )

    def _with_incidents(self, measurement: Measurement, run: SumoOutput, locked: list[str] | None) -> Measurement:
        """Lock-ups that begin at one signal count as one."""
        places = {self.signal_at.get(road) for road in locked or ()}
        found = warned_of(run.folder / WARNINGS, self.signal_at)
        found[LOCK_UPS] = dict.fromkeys(sorted(filter(None, places)), 1)
        lock_ups = None if locked is None else len(places)
        return replace(measurement, lock_ups=lock_ups, incidents_at={kind: at for kind, at in found.items() if at})

    def _greens(self, changed: dict[str, Program], switches: Switches, end_s: float) -> dict[str, dict[int, Greens]]:
        greens = {}
        for name, program in (self.programs | changed).items():
            if program.kind.has_detectors and name in switches:
                shown = [switch for switch in switches[name] if switch.time_s <= end_s]
                if shown and Cabinet.of(program):  # a green that rests until the end counts too
                    shown.append(shown[-1]._replace(time_s=end_s))
                greens[name] = controller_of(program).greens_shown(shown, self.scenario.step_s)
        return {name: own for name, own in greens.items() if own}

    def _changed_by(self, plan: Plan | Path) -> dict[str, Program]:
        if isinstance(plan, Path):
            return self.read_plan(plan)
        return {name: retimed(self.programs[name], timing) for name, timing in plan.items() if name in self.programs}

    def _network(self, survey: Survey, run: SumoOutput) -> Network:
        network = survey.network(self.roads, run.lane_counts, self.area)
        return with_measured_saturation(network, self.programs, survey.peak_flows_veh_h())

    def plan_file(self, plan: Plan) -> tuple[str, str]:
        return "plan.add.xml", plan_xml(self.scenario, plan)

    def programs_text(self, changed: Mapping[str, Program]) -> str:
        return programs_xml(self.scenario, changed)

    def read_plan(self, path: Path) -> dict[str, Program]:
        return read_plan(self.scenario, path)

    def files_of_plan(self, path: Path) -> list[Path]:
        (reader := InputReader("plan", self.scenario.begin_s, open_ended=False)).read(path.absolute())
        return list(reader.files)

    def versions(self) -> dict[str, str]:
        return {"sumo": sumo_version()}

    def stop(self) -> None:
        stop_all_processes()


class _Counts:
    """This holds what one run's trips add up to, once `read` has had them."""

    def __init__(
        self,
        simulator: SumoSimulator,
        scenario: Scenario,
        surveying: bool,
        corridors: Sequence[Sequence[str]],
        day: DayProbe | None,
    ) -> None:
        self._simulator, self._scenario, self._surveying, self._day = simulator, scenario, surveying, day
        self.crossers = Crossers(simulator.roads, simulator.approaches, simulator.area)
        self.corridors = [Corridor(simulator.roads, roads) for roads in corridors]

    def read(self, trips: Iterator[Trip], persons: Sequence[Person]) -> None:
        sumo, scenario = self._simulator, self._scenario
        people = People(scenario, persons, sumo.occupancy, sumo.area)
        keeps_trips = sumo.needs_emissions or bool(sumo.own or self._day)
        followers = [self.crossers.add, *(corridor.add for corridor in self.corridors)]
        self.tally = Tally(
            sumo.roads, sumo.area, scenario.begin_s, sumo.warm_up_s, people, sumo.counts_people, keeps_trips, followers
        )
        self.survey = Survey(people, _pedestrians_heed_signals(scenario))
        self.turning, is_counted = Turning(scenario.counts), self._surveying and scenario.counts
        self.timeline = self._day and Timeline(self._day, people, _pedestrians_heed_signals(scenario))
        self.lock_ups = LockUps()
        for trip in trips:
            self.tally.add(trip)
            self.lock_ups.add(trip)
            if is_counted:
                self.turning.add(trip)
            if self._surveying and self.tally.counts(trip.due_s):
                (self.timeline or self.survey).add(trip)


def _pedestrians_heed_signals(scenario: Scenario) -> bool:
    return not is_on(scenario.options, "mesosim") and scenario.options.get("pedestrian.model") != "nonInteracting"

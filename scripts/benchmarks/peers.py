"""Other ways to time signals, held to so_pyomo's safety rules. `quality.py` runs them."""

import math
import os
import subprocess
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from so_pyomo.control.program import Plan
from so_pyomo.modelling.problem import Point
from so_pyomo.search.journal import Journal
from so_pyomo.search.seeds import search_seed
from so_pyomo.simulators.runner import Record, Runner
from so_pyomo.simulators.sumo.binary import find_tool
from so_pyomo.simulators.sumo.run.launch import run_sumo
from so_pyomo.workflow.choices.options import parse_options
from so_pyomo.workflow.setup import Setup
from so_pyomo.workflow.signal_search import survey

ACTUATED_MAX_GREEN_S = 50
CMA_STEP = 0.2  # of the unit cube


class BudgetSpent(BaseException):
    pass


class Peer:
    """One peer's attempt at one scenario. Its runs go into a journal, so none is made twice."""

    def __init__(self, scenario: Path, vary: str, control: str, seed: int, folder: Path) -> None:
        self.setup = Setup(scenario, parse_options({"vary": vary, "control": control, "seed": seed}))
        self.seed, self.folder = seed, folder
        journal = Journal(folder / "journal.jsonl")
        if journal.header is None:
            journal.begin({})
        self.runner = Runner(self.setup.simulator, 1, journal)
        (traffic,) = survey(self.runner, self.setup.options)
        self.problem = self.setup.problem([traffic])
        self.layout = self.problem.layout
        self.tried: list[tuple[float, Plan]] = [(traffic.first.values["delay"], {})]

    def cma_es(self, budget: int) -> str:
        from cmaes import CMA

        start = self._existing_in_cube()
        search = CMA(start, CMA_STEP, bounds=np.tile([0.0, 1.0], (len(start), 1)), seed=self.seed)
        while len(self.tried) < budget:
            points = [search.ask() for _ in range(min(search.population_size, budget - len(self.tried)))]
            values = [(point, self._simulate(point)) for point in points]
            if len(values) == search.population_size:
                search.tell(values)
        return self._best()

    def tpe(self, budget: int) -> str:
        import optuna

        optuna.logging.set_verbosity(optuna.logging.WARNING)
        study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=self.seed))
        start = {f"x{index}": value for index, value in enumerate(self._existing_in_cube().tolist())}
        ranges = dict.fromkeys(start, optuna.distributions.FloatDistribution(0, 1))
        study.add_trial(optuna.trial.create_trial(params=start, distributions=ranges, value=self.tried[0][0]))
        study.optimize(lambda t: self._simulate(np.array([t.suggest_float(name, 0, 1) for name in start])), budget - 1)
        return self._best()

    def bads(self, budget: int) -> str:
        """PyBADS minimises the logarithm of the delay. It has no hard limit on its runs, so we end it."""
        from pybads import BADS

        def objective(cube: Point) -> float:
            if len(self.tried) >= budget:
                raise BudgetSpent
            return math.log(self._simulate(cube))

        start = np.clip(self._existing_in_cube(), 0.01, 0.99)
        low, high = np.zeros_like(start), np.ones_like(start)
        options = {"display": "off", "random_seed": self.seed, "uncertainty_handling": False, "max_fun_evals": budget}
        with suppress(BudgetSpent):
            BADS(objective, start, low, high, low + 0.01, high - 0.01, options=options).optimize()
        return self._best()

    def webster(self, budget: int) -> str:
        """SUMO's tlsCycleAdaptation, and then its tlsCoordinator, on the routes of one run."""
        scenario, vary = self.setup.simulator.scenario, self.layout.vary
        network = next(file.path for file in scenario.inputs if file.alias == scenario.options["net-file"])
        inputs = ["-n", network, "-r", self._write_routes()]
        cycles = ["--unified-cycle", "--min-cycle", 30, "--max-cycle", 120] if "cycle" in vary else ["--existing-cycle"]
        adapted = self._tool("tlsCycleAdaptation.py", *inputs, "-b", int(scenario.begin_s), "-g", 5, *cycles)
        plan = self._made_safe(
            {
                name: [float(phase.get("duration")) for phase in logic.iter("phase")]
                for logic in adapted.iter("tlLogic")
                if (name := logic.get("id")) in self.layout.tuned
            }
        )
        if "offsets" in vary:
            (splits := self.folder / "splits.add.xml").write_text(self._text(plan), encoding="utf-8")
            for logic in self._tool("tlsCoordinator.py", *inputs, "-a", splits).iter("tlLogic"):
                if timing := plan.get(logic.get("id")):
                    plan[logic.get("id")] = replace(timing, offset_s=float(round(float(logic.get("offset")))))
        return self._text(plan)

    def actuated(self, budget: int) -> str:
        """SUMO's gap-based control, with its own detectors."""
        root = ElementTree.Element("additional")
        for name, signal in self.layout.tuned.items():
            logic = ElementTree.SubElement(root, "tlLogic", id=name, type="actuated", programID="peer", offset="0")
            for index, phase in enumerate(signal.program.phases):
                element = ElementTree.SubElement(logic, "phase", duration=f"{phase.duration_s:g}", state=phase.state)
                if shortest := signal.shortest_s.get(index):
                    longest = max(ACTUATED_MAX_GREEN_S, shortest, phase.duration_s)
                    element.attrib |= {"minDur": str(shortest), "maxDur": f"{longest:g}"}
        return ElementTree.tostring(root, encoding="unicode")

    def _axes(self) -> list[tuple[str, str, Any]]:
        layout = self.layout
        return [
            *(("cycle", name, 0) for name in layout.cycle_ranges_s if layout.leader.get(name, name) == name),
            *(("green", name, phase) for name, signal in layout.tuned.items() for phase in signal.shortest_s),
            *(("offset", name, 0) for name in layout.tuned if layout.offset_varies(name)),
            *(("setting", name, each) for name, own in self.problem.settings.items() for each in own if each.varies),
        ]

    def _existing_in_cube(self) -> Point:
        values = []
        for kind, name, which in self._axes():
            signal = self.layout.signals[name]
            if kind == "cycle":
                low, high = self.layout.cycle_ranges_s[name]
                values.append((signal.cycle_s - low) / (high - low or 1))
            elif kind == "setting":
                values.append((which.value - which.low) / (which.high - which.low))
            elif kind == "green":
                spare_s = signal.cycle_s - signal.shortest_cycle_s
                values.append((signal.durations_s[which] - signal.shortest_s[which]) / (spare_s or 1))
            else:
                values.append(signal.offset_s / signal.cycle_s % 1)
        return np.clip(values, 0, 1)

    def _simulate(self, cube: Point) -> float:
        """A green's coordinate weighs its claim on the time above the minimums."""
        value, layout, problem = dict(zip(self._axes(), cube, strict=True)), self.layout, self.problem
        point = problem.existing.copy()
        for name, signal in layout.tuned.items():
            low, high = layout.cycle_ranges_s.get(name, (signal.cycle_s, signal.cycle_s))
            cycle = low + (high - low) * value.get(("cycle", layout.leader.get(name, name), 0), 0)
            claims = np.array([value["green", name, phase] + 1e-9 for phase in signal.shortest_s])
            spare_s = (cycle - signal.shortest_cycle_s) * len(signal.rings) * claims / claims.sum()
            offset = value["offset", name, 0] * cycle if layout.offset_varies(name) else signal.offset_s
            problem.set_times(point, name, np.array(list(signal.shortest_s.values())) + spare_s, cycle, offset)
            for each, place in problem.settings[name].items():
                if each.varies:
                    point[place] = each.low + (each.high - each.low) * value["setting", name, each]
        plan = problem.plan(problem.nearest_runnable(point))
        record = self.runner.start(
            f"run {len(self.tried) + 1}", Record(plan, search_seed(self.seed, 0)), "value"
        ).result()
        delay = record.measurement.values["delay"] if record.measurement else 10 * self.tried[0][0]
        self.tried.append((delay, plan))
        return delay

    def _made_safe(self, durations: dict[str, list[float]]) -> Plan:
        """Keep the tool's cycle where it is allowed, and its greens as nearly as the fixed phases let."""
        point = self.problem.existing.copy()
        for name, found in durations.items():
            signal = self.layout.signals[name]
            if len(found) != len(signal.durations_s):
                raise RuntimeError("it reads the network's programs, not those that run")
            point[self.problem.greens[name]] = [found[phase] for phase in signal.shortest_s]
            point[self.problem.cycles[name]] = np.clip(sum(found), *self.layout.cycle_ranges_s.get(name, (0, np.inf)))
        return self.problem.plan(self.problem.nearest_runnable(point))

    def _write_routes(self) -> Path:
        root = ElementTree.Element("routes")
        with run_sumo(self.setup.simulator.scenario, {}, search_seed(self.seed, 0)) as run:
            trips = sorted((trip for trip in run.trips() if trip.edges), key=lambda trip: trip.due_s)
        for trip in trips:
            vehicle = ElementTree.SubElement(root, "vehicle", id=trip.id, depart=f"{trip.due_s:.2f}")
            ElementTree.SubElement(vehicle, "route", edges=" ".join(trip.edges))
        ElementTree.indent(root)
        ElementTree.ElementTree(root).write(self.folder / "routes.rou.xml", encoding="utf-8")
        return self.folder / "routes.rou.xml"

    def _tool(self, name: str, *arguments: object) -> ElementTree.Element:
        home, output = find_tool("sumo").parent.parent, self.folder / f"{name}.xml"
        command = [sys.executable, home / "tools" / name, *arguments, "-o", output]
        environment = {**os.environ, "SUMO_HOME": str(home)}
        result = subprocess.run(list(map(str, command)), capture_output=True, text=True, env=environment)
        if result.returncode:
            raise RuntimeError(f"{name} crashes: {result.stderr.strip().splitlines()[-1]}")
        return ElementTree.parse(output).getroot()

    def _best(self) -> str:
        return self._text(min(self.tried, key=lambda tried: tried[0])[1])

    def _text(self, plan: Plan) -> str:
        return self.setup.simulator.plan_file(plan)[1]

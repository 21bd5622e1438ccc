"""Max-pressure control through TraCI, with today's stages, yellows and all-reds. `quality.py` runs it."""

import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import fmean
from xml.etree import ElementTree

from so_pyomo.control.controllers.kinds import choose_controllers
from so_pyomo.control.program import GREEN, Program
from so_pyomo.simulators.sumo.binary import find_tool
from so_pyomo.simulators.sumo.read.scenario import read_scenario

sys.path.append(str(find_tool("sumo").parent.parent / "tools"))
import traci
from traci.constants import CMD_GET_VEHICLE_VARIABLE, VAR_NEXT_TLS, VAR_SPEED

# The best of seven trials on three of the benchmark's scenarios.
DECIDES_EVERY_S, LONGEST_RED_S = 10, 90
REACH_M = 100.0  # vehicles count from this far, whatever the road is cut into
PERMISSIVE_WEIGHT = 0.8
DOWNSTREAM_WEIGHT = 0.5  # of a standing vehicle on the way to the next stop line


class Signal:
    def __init__(self, program: Program, stages: list[int]) -> None:
        self.id, self.stages = program.id, list(dict.fromkeys(program.phases[stage].state for stage in stages))
        yellows = [phase.duration_s for phase in program.phases if "y" in phase.state]
        self.yellow_s = max(yellows, default=3.0)
        self.red_s = max((phase.duration_s for phase in program.phases if set(phase.state) == {"r"}), default=0.0)
        self.state, self.coming, self.due_s = self.stages[0], [self.stages[0]], 0.0
        self.served_s: dict[int, float] = {}

    def step(self, now_s: float, pressures: dict[int, float]) -> None:
        if now_s < self.due_s:
            return
        if not self.coming:
            self.coming = self._change_to(self._best(now_s, pressures))
        self.state = self.coming.pop(0)
        self.due_s = now_s + (self.yellow_s if "y" in self.state else self.red_s if self.coming else DECIDES_EVERY_S)
        traci.trafficlight.setRedYellowGreenState(self.id, self.state)

    def _best(self, now_s: float, pressures: dict[int, float]) -> str:
        """A link on which vehicles have long waited goes next."""
        self.served_s = {n: now_s if self.state[n] in GREEN else self.served_s.get(n, now_s) for n in pressures}
        starved = [link for link, since_s in self.served_s.items() if now_s - since_s > LONGEST_RED_S]

        def pressure(state: str) -> tuple[bool, float, bool]:
            weights = {"G": 1, "g": PERMISSIVE_WEIGHT}
            total = sum(value * weights.get(state[link], 0) for link, value in pressures.items())
            return any(state[link] in GREEN for link in starved), total, state == self.state

        return max(self.stages, key=pressure)

    def _change_to(self, state: str) -> list[str]:
        lights = zip(self.state, state, strict=True)
        yellow = "".join(
            "y" if old in GREEN and (new not in GREEN or old + new == "Gg") else old for old, new in lights
        )
        return [*([yellow, *[yellow.replace("y", "r")] * (self.red_s > 0)] if "y" in yellow else []), state]


def pressures_by_signal() -> dict[str, dict[int, float]]:
    """Count who is bound for each link, less those who stand in their way before the next stop line."""
    pressures: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    standing: dict[tuple[str, int], int] = defaultdict(int)
    near = []
    for seen in traci.simulation.getContextSubscriptionResults("").values():
        if (ahead := seen[VAR_NEXT_TLS]) and ahead[0][2] <= REACH_M:
            near.append(ahead)
            standing[ahead[0][:2]] += seen[VAR_SPEED] < 1
    totals: dict[tuple[str, int], int] = defaultdict(int)
    for ahead in near:
        totals[ahead[0][:2]] += 1
    for (signal, link, distance_m, _), *further in near:
        is_next = bool(further) and further[0][2] - distance_m <= REACH_M
        blocking = standing[further[0][:2]] / totals[signal, link] if is_next else 0.0
        pressures[signal][link] += 1 - min(DOWNSTREAM_WEIGHT * blocking, 1.0)
    return pressures


def delay_s(config: Path, seed: int) -> float:
    """Run the scenario under max pressure, and give the mean delay of every vehicle that was due."""
    scenario = read_scenario(config)
    tuned = choose_controllers(scenario.programs, str(config), control="fixed")
    signals = [Signal(each.program, list(each.shortest_s)) for each in tuned.values() if len(each.shortest_s) > 1]
    with tempfile.TemporaryDirectory() as folder:
        outputs = ["--tripinfo-output", str(trips := Path(folder, "trips.xml")), "--no-warnings", "--no-step-log"]
        outputs += ["--tripinfo-output.write-unfinished", "--tripinfo-output.write-undeparted"]
        traci.start([str(find_tool("sumo")), "-c", str(config), "--seed", str(seed), *outputs])
        traci.simulation.subscribeContext("", CMD_GET_VEHICLE_VARIABLE, 10**6, [VAR_NEXT_TLS, VAR_SPEED])
        while (now_s := traci.simulation.getTime()) < scenario.cap_s:
            decides = any(now_s >= signal.due_s and not signal.coming for signal in signals)
            pressures = pressures_by_signal() if decides else {}
            for signal in signals:
                signal.step(now_s, pressures.get(signal.id, {}))
            traci.simulationStep(min(scenario.cap_s, *(signal.due_s for signal in signals)))
        traci.close()
        found = ElementTree.parse(trips).iter("tripinfo")
        return fmean(float(trip.get("timeLoss")) + float(trip.get("departDelay")) for trip in found)

"""How each vehicle entered the cut. In the best lane and at full speed, all would drive better than they did."""

import math
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from so_pyomo.simulators.sumo.read.inputs import InputFile
from so_pyomo.simulators.sumo.read.scenario import Scenario
from so_pyomo.simulators.sumo.read.xml_stream import Attributes, time_text
from so_pyomo.simulators.sumo.run.outputs import elements

_EDGES, _POSITIONS = "cut-edges.txt", "cut-positions.xml"
BRAKING_M_S2 = 4.0  # of SUMO's truck; no vehicle enters too fast to stop at the next junction
# A vehicle enters as it was seen to drive. Checks on the road ahead would have SUMO drop it, with an error.
_INSERTION_CHECKS = "collision leaderGap followerGap pedestrian"


def with_entries(scenario: Scenario, edges: Iterable[str]) -> Scenario:
    file = InputFile(Path(_EDGES), _EDGES, "".join(f"edge:{edge}\n" for edge in edges).encode())
    options = {"fcd-output": _POSITIONS, "fcd-output.attributes": "speed,pos,lane"}
    options |= {"fcd-output.filter-edges.input-file": _EDGES, "device.fcd.period": time_text(scenario.step_s)}
    return replace(scenario, options=scenario.options | options, inputs=(*scenario.inputs, file))


class Entries:
    """Entries say how each vehicle was first seen on each edge. They are read from a run made `with_entries`."""

    def __init__(self, scenario: Scenario, folder: Path) -> None:
        self._lanes, time_s = scenario.roads.lanes, 0.0
        self._first: dict[tuple[str, str], tuple[float, Attributes]] = {}  # by vehicle and edge
        for tag, seen in elements(folder / _POSITIONS):
            if tag == "timestep":
                time_s = float(seen["time"])
            elif tag == "vehicle" and (lane := self._lanes.get(seen.get("lane", ""))):
                self._first.setdefault((seen["id"], lane.edge), (time_s, seen))
        trips = (trip for tag, trip in elements(folder / "tripinfo.xml") if tag == "tripinfo")
        self._speed_factors = {trip["id"]: trip["speedFactor"] for trip in trips}

    def departure(self, vehicle: str, edge: str, after_s: float) -> Attributes:
        """Say how a vehicle enters. It may be unseen on a very short edge, on a second lap, or in a mesoscopic run."""
        time_s, seen = self._first.get((vehicle, edge), (-math.inf, {}))
        if time_s < after_s:
            return {"depart": time_text(after_s), "departLane": "best", "departSpeed": "max"}
        lane, factor = self._lanes[seen["lane"]], self._speed_factors[vehicle]
        stopping_m_s = math.sqrt(2 * BRAKING_M_S2 * max(lane.length_m - float(seen["pos"]), 0.0))
        speed_m_s = min(float(seen["speed"]), lane.speed_m_s * float(factor), stopping_m_s)
        return {
            "depart": time_text(time_s),
            "departLane": lane.id.rpartition("_")[2],
            "departPos": seen["pos"],
            "departSpeed": str(math.floor(10 * speed_m_s) / 10),  # down, since SUMO refuses more than the top speed
            "speedFactor": factor,
            "insertionChecks": _INSERTION_CHECKS,
        }

"""One generated junction, C, with SUMO's own program and right of way. Its roads are "nC", "Cn", "eC" and so on."""

import math
import re
import tempfile
from collections import defaultdict
from functools import cache
from pathlib import Path

from so_pyomo.control.controllers.kinds import choose_controllers
from so_pyomo.control.phasing.alternatives import find_alternatives
from so_pyomo.control.phasing.rules import PhasingRestrictions
from so_pyomo.simulators.sumo.read.scenario import read_scenario
from tests.simulators.sumo.builders import _run, write_scenario

ANGLES = {"n": 90, "e": 0, "s": 270, "w": 180}
EVERYTHING = ("splits", "cycle", "order", "phases")


@cache
def junction(*options, lanes=(2, 2, 2, 2), skew=0):
    """The text of a .net.xml. An arm with no lanes is left out."""
    arms = {arm: count for arm, count in zip(ANGLES, lanes, strict=True) if count}
    nodes, edges = '<node id="C" x="0" y="0" type="traffic_light"/>', ""
    for arm, count in arms.items():
        angle = math.radians(ANGLES[arm] + skew * (arm in "ns"))
        nodes += f'<node id="{arm}" x="{200 * math.cos(angle):.0f}" y="{200 * math.sin(angle):.0f}"/>'
        edges += "".join(
            f'<edge id="{a}{b}" from="{a}" to="{b}" numLanes="{count}"/>' for a, b in (arm + "C", "C" + arm)
        )
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "nodes").write_text(f"<nodes>{nodes}</nodes>", encoding="utf-8")
        Path(folder, "edges").write_text(f"<edges>{edges}</edges>", encoding="utf-8")
        _run("netconvert", "-n", "nodes", "-e", "edges", "-o", "net.xml", "--no-turnarounds", *options, folder=folder)
        return Path(folder, "net.xml").read_text(encoding="utf-8")


def flows(end=600, **veh_h):
    """Such as we=500, from the west to the east."""
    return "".join(
        f'<flow id="{way}" from="{way[0]}C" to="C{way[1]}" end="{end}" probability="{flow / 3600}" departLane="best"/>'
        for way, flow in veh_h.items()
    )


def scenario_of(folder, net, demand=None, end=620, **more):
    return write_scenario(folder, net=net, demand=demand or flows(we=300), options={"end": end}, **more)


def alternatives(config, flow_veh_h=300, vary=EVERYTHING, control="keep", **wishes):
    """With the same flow on every link."""
    scenario = read_scenario(config)
    signal = choose_controllers(scenario.programs, "", vary=vary, control=control)["C"]
    wishes = PhasingRestrictions(**{"follows_guideline": False, **wishes})
    return scenario, find_alternatives(signal, {link: flow_veh_h for link in signal.program.links}, wishes)


def timing_of(signal):
    return signal.timing([signal.durations_s[phase] for phase in signal.shortest_s], 0)


def links_by_way(net):
    """Such as {"wn": [15]}."""
    links = defaultdict(list)
    for start, end, index in re.findall(r'from="(\w)C" to="C(\w)".* linkIndex="(\d+)"', net):
        links[start + end].append(int(index))
    return links


def nema(net, rings=("1,2,0,4", "5,6,0,8"), coordinated=True, recall="2,4,6,8"):
    """Phases 2 and 6 serve the west and the east, and their left turns lead in 5 and 1. All left turns may yield."""
    links = links_by_way(net)
    ways = {
        2: ("we ws", "wn"),
        6: ("ew en", "es"),
        4: ("ns nw", "ne"),
        8: ("sn se", "sw"),
        5: ("wn", ""),
        1: ("es", ""),
    }
    phases = ""
    for number in sorted(int(n) for ring in rings for n in ring.split(",") if n != "0"):
        letters = {
            n: letter for letter, own in zip("Gg", ways[number], strict=True) for way in own.split() for n in links[way]
        }
        state = "".join(letters.get(link, "r") for link in range(sum(map(len, links.values()))))
        most = 10 if number % 2 else 25 + 14 * (number in (2, 6) and str(number - 1) not in "".join(rings))
        times = f'minDur="5" maxDur="{most}" vehext="2" yellow="{3 if number % 2 else 4}" red="1"'
        phases += f'<phase duration="99" name="{number}" state="{state}" {times}/>'
    parameters = {"ring1": rings[0], "ring2": rings[1], "barrierPhases": "4,8", "barrier2Phases": "2,6"}
    parameters |= {"total-cycle-length": 74, "coordinate-mode": str(coordinated).lower(), "minRecall": recall}
    phases += "".join(f'<param key="{key}" value="{value}"/>' for key, value in parameters.items())
    return f'<tlLogic id="C" programID="p" type="NEMA" offset="0">{phases}</tlLogic>'

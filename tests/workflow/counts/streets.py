"""Small networks and counts, and what plain sumo makes of an import."""

import math
import subprocess
from collections import Counter
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

from so_pyomo.simulators.sumo.binary import find_tool

MOVEMENTS = [approach + turn for approach in ("NB", "SB", "EB", "WB") for turn in "LTR"]
LINK_OF = {1: 8, 2: 1, 3: 11, 4: 4, 5: 2, 6: 7, 7: 5, 8: 10}  # by NEMA phase: a link that it alone protects
STREET = Path(__file__).parents[3] / "data" / "counts" / "street.net.xml"


def network(folder, nodes, edges, *options):
    """A node whose name starts with J is a signal. An edge is its ends, and then any attributes."""
    kinds = {name: ' type="traffic_light"' * name.startswith("J") for name in nodes}
    lines = (f'<node id="{name}" x="{x:.1f}" y="{y:.1f}"{kinds[name]}/>' for name, (x, y) in nodes.items())
    (folder / "n.xml").write_text(f"<nodes>{''.join(lines)}</nodes>")
    lines = (f'<edge id="{a}-{b}" from="{a}" to="{b}" {" ".join(more)}/>' for a, b, *more in edges)
    (folder / "e.xml").write_text(f"<edges>{''.join(lines)}</edges>")
    command = [find_tool("netconvert"), "-n", "n.xml", "-e", "e.xml", "-o", "x.net.xml", "--no-turnarounds", *options]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return folder / "x.net.xml"


def both_ways(*edges):
    return [each for a, b, *more in edges for each in ((a, b, *more), (b, a, *more))]


def cross(folder, degrees=0, legs="nesw", *options):
    """One signal, J, whose legs are turned clockwise."""
    angles = {leg: math.radians(90 * "nesw".index(leg) + degrees) for leg in legs}
    nodes = {"J": (0, 0)} | {leg: (200 * math.sin(angle), 200 * math.cos(angle)) for leg, angle in angles.items()}
    return network(folder, nodes, both_ways(*((leg, "J") for leg in legs)), *options)


def with_turn_lanes(folder):
    """The same twelve links as `cross`, but each left turn has a lane of its own."""
    legs = "nesw"
    turns = ((a, legs[(n + by) % 4], int(by == 1)) for n, a in enumerate(legs) for by in (1, 2, 3))
    lines = (f'<connection from="{a}-J" to="J-{b}" fromLane="{lane}" toLane="{lane}"/>' for a, b, lane in turns)
    (folder / "c.xml").write_text(f"<connections>{''.join(lines)}</connections>")
    return cross(folder, 0, legs, "--default.lanenumber", "2", "-x", "c.xml")


def eight_phases(is_coordinated, permissive=True, **changed):
    """A NEMA program for `with_turn_lanes`. Each green lasts 6 to 20 s, and a left turn's up to 10 s."""
    phases = []
    for number, link in LINK_OF.items():
        state = "r" * link + "G" if number % 2 else "r" * (link - 1) + "GG" + "g" * permissive
        times = f'duration="99" minDur="6" maxDur="{10 if number % 2 else 20}" vehext="2" yellow="4" red="2"'
        phases.append(f'<phase name="{number}" {times} state="{state.ljust(12, "r")}"/>')
    settings = {"ring1": "1,2,3,4", "ring2": "5,6,7,8", "barrierPhases": "4,8", "barrier2Phases": "2,6"}
    settings |= {"minRecall": "2,6", "total-cycle-length": 84, "coordinate-mode": str(is_coordinated).lower()}
    params = "".join(f'<param key="{key}" value="{value}"/>' for key, value in (settings | changed).items())
    return f'<tlLogic id="J" type="NEMA" programID="p" offset="0">{params}{"".join(phases)}</tlLogic>'


def sheet(path, rows):
    """Write dictionaries as a plain sheet."""
    names = list(dict.fromkeys(name for row in rows for name in row))
    path.write_text(
        "".join(",".join(map(str, row)) + "\n" for row in [names, *([r.get(n, "") for n in names] for r in rows)])
    )
    return path


def quarters(junction, counts, hours=(7,), **more):
    return [{"junction": junction, **more, "time": f"{h}:{m:02}", **counts} for h in hours for m in range(0, 60, 15)]


def planned(scenario, begin_s=0, end_s=math.inf, kind=None):
    """Add up the vehicles that the route file sends through each turn, in the mean."""
    root, turns = ElementTree.parse(scenario.with_name("scenario.rou.xml")).getroot(), Counter()
    routes = {route.get("id"): route.get("edges").split() for route in root.findall("route")}
    classes = {each.get("id"): each.get("vClass") for each in root.findall("vType")}
    for flow in root.findall("flow"):
        seconds = min(float(flow.get("end")), end_s) - max(float(flow.get("begin")), begin_s)
        if seconds > 0 and flow.get("route") and kind in (None, classes[flow.get("type")]):
            turns.update(dict.fromkeys(pairwise(routes[flow.get("route")]), seconds * float(flow.get("period")[4:-1])))
    return turns


def plain_sumo(scenario, *options):
    """Give the routes that plain sumo drove, once it has run without an error."""
    output = scenario.parent.parent / "driven.xml"
    command = [find_tool("sumo"), "-c", scenario, "--vehroute-output", output, "--vehroute-output.write-unfinished"]
    assert "Error" not in subprocess.run([*command, *options], check=True, capture_output=True, text=True).stderr
    return ElementTree.parse(output).getroot()


def driven(scenario):
    return Counter(
        turn for route in plain_sumo(scenario).iter("route") for turn in pairwise(route.get("edges").split())
    )

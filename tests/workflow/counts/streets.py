"""Small networks and counts, and what plain sumo makes of an import."""

import math
import subprocess
from collections import Counter
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

from so_pyomo.simulators.sumo.binary import find_tool

MOVEMENTS = [approach + turn for approach in ("NB", "SB", "EB", "WB") for turn in "LTR"]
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

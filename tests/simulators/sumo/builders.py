"""Small scenarios of our own, and plain `sumo` to compare with.

The network is a west-east road through the signals A and B, each with a north-south side road. Edges are named
from their nodes: "wA", "AB", "Be", "nA", "As", "NB", "BS" and their reverses.
"""

import os
import subprocess
import tempfile
from functools import cache
from pathlib import Path
from urllib.parse import unquote
from xml.etree import ElementTree

from so_pyomo.simulators.sumo.binary import find_tool
from so_pyomo.simulators.sumo.run.launch import run_sumo

PLACES = {"w": (-1, 0), "A": (0, 0), "B": (1, 0), "e": (2, 0), "n": (0, 1), "s": (0, -1), "N": (1, 1), "S": (1, -1)}
ROADS = ("wA", "AB", "Be", "nA", "As", "NB", "BS")
FLOWS = """
<flow id="east" from="wA" to="Be" begin="0" end="240" probability="0.18"/>
<flow id="west" from="eB" to="Aw" begin="0" end="240" probability="0.12"/>
<flow id="side" from="nA" to="As" begin="0" end="240" probability="0.05"/>
<flow id="turn" from="NB" to="Aw" begin="0" end="240" probability="0.04"/>
"""
# Three links for each approach of a signal: north, east, south, west.
STATES = ("GGgrrrGGgrrr", "yyyrrryyyrrr", "rrrGGgrrrGGg", "rrryyyrrryyy")


@cache
def network(*options, node_attributes=(), edge_attributes=(), more_nodes="", more_edges=""):
    """The text of a .net.xml. The attributes are pairs of an id and the text to give that node or edge."""
    of_node = {"A": 'type="traffic_light"', "B": 'type="traffic_light"', **dict(node_attributes)}
    nodes = [f'<node id="{id}" x="{120 * x}" y="{120 * y}" {of_node.get(id, "")}/>' for id, (x, y) in PLACES.items()]
    edges = [
        f'<edge id="{id}" from="{id[0]}" to="{id[1]}" {dict(edge_attributes).get(id, "")}/>'
        for road in ROADS
        for id in (road, road[::-1])
    ]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "nodes").write_text(f"<nodes>{''.join(nodes)}{more_nodes}</nodes>", encoding="utf-8")
        Path(folder, "edges").write_text(f"<edges>{''.join(edges)}{more_edges}</edges>", encoding="utf-8")
        _run("netconvert", "-n", "nodes", "-e", "edges", "-o", "net.xml", "--no-turnarounds", *options, folder=folder)
        return Path(folder, "net.xml").read_text(encoding="utf-8")


def logic(durations=(20, 3, 30, 3), attributes='type="static"', *, id="A", name="p", states=STATES, green="", more=""):
    """A <tlLogic>. `green` goes into each phase that has no yellow, and `more` after the phases."""
    phases = "".join(
        f'<phase duration="{duration}" state="{state}" {"" if "y" in state else green}/>'
        for duration, state in zip(durations, states, strict=True)
    )
    return f'<tlLogic id="{id}" programID="{name}" {attributes}>{phases}{more}</tlLogic>'


def write_scenario(folder, *, net=None, demand=FLOWS, additional=None, files=None, options=None):
    """Write a .sumocfg with its files, and return it. An option of None is left out."""
    contents = {"a.net.xml": net or network(), "a.rou.xml": f"<routes>{demand}</routes>"}
    settings = {"net-file": "a.net.xml", "route-files": "a.rou.xml", "end": 260}
    if additional is not None:
        contents["a.add.xml"] = f"<additional>{additional}</additional>"
        settings["additional-files"] = "a.add.xml"
    settings = {name: value for name, value in {**settings, **(options or {})}.items() if value is not None}
    lines = "".join(f'<{name} value="{value}"/>\n' for name, value in settings.items())
    for name, content in {
        "a.sumocfg": f"<configuration>\n{lines}</configuration>",
        **contents,
        **(files or {}),
    }.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / "a.sumocfg"


def plain_sumo(config, seed, *more, plan=None):
    """The <tripinfo> attributes by vehicle, from `sumo -c`. Like any user's run, it may write beside the config."""
    if plan is not None:
        saved = ElementTree.fromstring(_run("sumo", "-c", config.name, "-C", "stdout", folder=config.parent))
        names = [name for option in saved.iter("additional-files") for name in unquote(option.get("value")).split(",")]
        more = (*more, "-a", ",".join([*(str(config.parent / name.strip()) for name in names), str(plan)]))
    with tempfile.TemporaryDirectory() as folder:
        _run(
            *("sumo", "-c", config, "--seed", seed, "--random=false", "--tripinfo-output", Path(folder, "trips.xml")),
            *("--tripinfo-output.write-unfinished", "--tripinfo-output.write-undeparted", "--output-prefix="),
            *("--output-suffix=", "--human-readable-time=false", "--output.format=xml", *more),
            folder=folder,
        )
        return {trip.get("id"): trip.attrib for trip in ElementTree.parse(Path(folder, "trips.xml")).iter("tripinfo")}


def plain_states(config, plan_text=""):
    """By signal, the (time, state) of every step of plain `sumo`."""
    with tempfile.TemporaryDirectory() as folder:
        plan, probe, states = (Path(folder, name) for name in ("plan.xml", "probe.xml", "states.xml"))
        plan.write_text(plan_text or "<additional/>", encoding="utf-8")
        probe.write_text('<additional><timedEvent type="SaveTLSStates" dest="states.xml"/></additional>')
        plain_sumo(config, 1, plan=f"{plan},{probe}")
        seen = {}
        for step in ElementTree.parse(states).iter("tlsState"):
            seen.setdefault(step.get("id"), []).append((float(step.get("time")), step.get("state")))
        return seen


def trips_of(scenario, plan, seed=3):
    with run_sumo(scenario, plan, seed) as run:
        return list(run.trips())


def assert_same_delays(trips, plain):
    assert len(trips) == len(plain) > 0
    assert {trip.id: (trip.time_loss_s, trip.depart_delay_s) for trip in trips} == {
        vehicle: (float(trip["timeLoss"]), float(trip["departDelay"])) for vehicle, trip in plain.items()
    }


def snapshot(folder):
    return {path: path.is_file() and (path.stat().st_mtime_ns, path.read_bytes()) for path in folder.rglob("*")}


def _run(name, *arguments, folder=None):
    tool = find_tool(name)
    environment = {"SUMO_HOME": str(tool.parent.parent), **os.environ}
    result = subprocess.run([tool, *map(str, arguments)], cwd=folder, env=environment, capture_output=True)
    assert result.returncode == 0, result.stderr.decode(errors="replace")
    return result.stdout

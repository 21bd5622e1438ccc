"""Rebuild data/arterial: four signals on a two-way arterial, after the toy network of Tay and Osorio, section 3.

The layout and the flows are the paper's. The link length, speed, cycle and period are our choice.
"""

import re
import tempfile
from itertools import pairwise
from pathlib import Path

from so_pyomo.simulators.sumo.binary import error_text, find_tool, run_tool

FOLDER = Path(__file__).resolve().parents[2] / "data" / "arterial"
SIGNALS = ("1", "2", "3", "4")
LINK_M, SPEED_M_S, GREEN_S, YELLOW_S, PERIOD_S = 150, 13.89, 27, 3, 1800
# The nodes that each stream passes, and its vehicles per hour.
STREAMS = {
    "eastbound": (("west", *SIGNALS, "east"), 700),
    "westbound": (("east", *reversed(SIGNALS), "west"), 700),
    "southbound1": (("north1", "1", "south1"), 100),
    "southbound2": (("north2", "2", "south2"), 600),
    "northbound2": (("south2", "2", "north2"), 600),
    "southbound3": (("north3", "3", "south3"), 100),
    "southbound4": (("north4", "4", "south4"), 100),
}


def document(root: str, lines: list[str]) -> str:
    body = "".join(f"    {line}\n" for line in lines)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<{root}>\n{body}</{root}>\n'


def edges_of(nodes: tuple[str, ...]) -> list[str]:
    return [f"{start}-{end}" for start, end in pairwise(nodes)]


def node_lines() -> list[str]:
    places = {"west": (0, 1), "east": (5, 1)}
    for signal in SIGNALS:
        places |= {signal: (int(signal), 1), f"north{signal}": (int(signal), 2), f"south{signal}": (int(signal), 0)}
    kinds = {node: "traffic_light" if node in SIGNALS else "dead_end" for node in places}
    return [
        f'<node id="{node}" x="{x * LINK_M}" y="{y * LINK_M}" type="{kinds[node]}"/>' for node, (x, y) in places.items()
    ]


def program_lines() -> list[str]:
    """Each signal has the arterial's two links first, and then the side road's."""
    programs, links = [], []
    for signal in SIGNALS:
        passing = [nodes for nodes, _ in STREAMS.values() if signal in nodes]
        for index, nodes in enumerate(passing):
            into, out = edges_of(nodes)[nodes.index(signal) - 1 :][:2]
            links.append(
                f'<connection from="{into}" to="{out}" fromLane="0" toLane="0" tl="{signal}" linkIndex="{index}"/>'
            )
        side = len(passing) - 2
        programs += [
            f'<tlLogic id="{signal}" type="static" programID="0" offset="0">',
            f'<phase duration="{GREEN_S}" state="GG{"r" * side}" name="arterial"/>',
            f'<phase duration="{YELLOW_S}" state="yy{"r" * side}"/>',
            f'<phase duration="{GREEN_S}" state="rr{"G" * side}" name="side road"/>',
            f'<phase duration="{YELLOW_S}" state="rr{"y" * side}"/>',
            "</tlLogic>",
        ]
    return programs + links


def network() -> str:
    paths = [nodes for nodes, _ in STREAMS.values()]
    edges = [
        f'<edge id="{start}-{end}" from="{start}" to="{end}" speed="{SPEED_M_S}" priority="{len(nodes)}"/>'
        for nodes in paths
        for start, end in pairwise(nodes)
    ]
    straight = [
        f'<connection from="{into}" to="{out}" fromLane="0" toLane="0"/>'
        for nodes in paths
        for into, out in pairwise(edges_of(nodes))
    ]
    plain = {
        "node-files": document("nodes", node_lines()),
        "edge-files": document("edges", edges),
        "connection-files": document("connections", straight),
        "tllogic-files": document("tlLogics", program_lines()),
    }
    with tempfile.TemporaryDirectory() as folder:
        for option, text in plain.items():
            Path(folder, option).write_text(text, encoding="utf-8")
        inputs = [f"--{option}={option}" for option in plain]
        result = run_tool(find_tool("netconvert"), [*inputs, "--no-turnarounds", "-o", "net.xml"], Path(folder))
        if result.returncode != 0:
            raise SystemExit(error_text(result))
        return re.sub(r"<!--.*?-->\s*", "", Path(folder, "net.xml").read_text(encoding="utf-8"), flags=re.DOTALL)


def demand() -> str:
    lines = ["<!-- Poisson arrivals: exp(r) is r vehicles a second. -->"]
    for name, (nodes, per_hour) in STREAMS.items():
        lines += [
            f'<flow id="{name}" begin="0" end="{PERIOD_S}" period="exp({per_hour / 3600:.6f})" departSpeed="max">'
            f" <!-- {per_hour} veh/h -->",
            f'    <route edges="{" ".join(edges_of(nodes))}"/>',
            "</flow>",
        ]
    return document("routes", lines)


def main() -> None:
    options = {"net-file": "arterial.net.xml", "route-files": "arterial.rou.xml", "begin": 0, "end": PERIOD_S}
    config = document("configuration", [f'<{name} value="{value}"/>' for name, value in options.items()])
    FOLDER.mkdir(exist_ok=True)
    for suffix, text in (("net.xml", network()), ("rou.xml", demand()), ("sumocfg", config)):
        (FOLDER / f"arterial.{suffix}").write_text(text, encoding="utf-8", newline="")


if __name__ == "__main__":
    main()

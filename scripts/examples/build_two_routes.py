"""Rebuild data/two-routes, after the toy network of Osorio and Selvam, section 3.1.

Two streams cross at one signal, and each can take a longer bypass instead. The layout is the paper's. The lengths,
flows and cycle are our choice, and drivers use SUMO's own rerouting in place of a logit model.
"""

import re
import subprocess
import tempfile
from itertools import pairwise
from pathlib import Path

from build_arterial import SPEED_M_S, document, edges_of

from so_pyomo.simulators.sumo.binary import find_tool

FOLDER = Path(__file__).resolve().parents[2] / "data" / "two-routes"
APPROACH_M, END_M, BYPASS_M, PERIOD_S = 300, 450, 1100, 1200
PHASES_S = (16, 3, 38, 3)  # the busier stream has the shorter green, so many of its drivers take the bypass
# The nodes on each stream's direct route, its direction, and its vehicles per hour.
STREAMS = {
    "AB": (("A", "a", "centre", "b", "B"), (1, 0), 900),
    "CD": (("C", "c", "centre", "d", "D"), (0, -1), 550),
}
# Every driver looks at the last minute's speeds every 10 s, and overrates each road by a random factor.
REROUTING = {
    "device.rerouting.probability": 1,
    "device.rerouting.period": 10,
    "device.rerouting.adaptation-steps": 60,
    "weights.random-factor": 2.5,
}


def network() -> str:
    nodes, edges, turns, merges = {}, [], [], []
    for path, (east, north), _ in STREAMS.values():
        for node, along_m in zip(path, (-END_M, -APPROACH_M, 0, APPROACH_M, END_M), strict=True):
            kind = "traffic_light" if node == "centre" else "priority"
            nodes[node] = f'<node id="{node}" x="{east * along_m}" y="{north * along_m}" type="{kind}"/>'
        edges += [  # the last road has a lane for each route, so that neither yields
            f'<edge id="{a}-{b}" from="{a}" to="{b}" speed="{SPEED_M_S}" numLanes="{1 + (b == path[-1])}"/>'
            for a, b in pairwise(path)
        ]
        corners = [(along * east - 100 * north, along * north + 100 * east) for along in (-200, 200)]
        edges.append(
            f'<edge id="{path[1]}-{path[3]}" from="{path[1]}" to="{path[3]}" speed="{SPEED_M_S}" '
            f'length="{BYPASS_M}" shape="{" ".join(f"{x},{y}" for x, y in corners)}"/>'
        )
        _, into, out, last = edges_of(path)
        merges += [
            f'<connection from="{road}" to="{last}" fromLane="0" toLane="{lane}"/>'
            for lane, road in enumerate((out, f"{path[1]}-{path[3]}"))
        ]
        turns.append(f'<connection from="{into}" to="{out}" fromLane="0" toLane="0"')
    phases = zip(PHASES_S, ("Gr", "yr", "rG", "ry"), strict=True)
    program = [
        '<tlLogic id="centre" type="static" programID="0" offset="0">',
        *(f'<phase duration="{duration_s}" state="{state}"/>' for duration_s, state in phases),
        "</tlLogic>",
        *(f'{turn} tl="centre" linkIndex="{index}"/>' for index, turn in enumerate(turns)),
    ]
    connections = [f"{turn}/>" for turn in turns] + merges
    return netconvert({"n": [*nodes.values()], "e": edges, "x": connections, "i": program})


def netconvert(lines_by_flag: dict[str, list[str]]) -> str:
    with tempfile.TemporaryDirectory() as folder:
        command = [find_tool("netconvert"), "--xml-validation", "never", "--no-turnarounds", "-o", "net.xml"]
        for flag, lines in lines_by_flag.items():
            Path(folder, flag).write_text(document("plain", lines), encoding="utf-8")
            command += [f"-{flag}", flag]
        subprocess.run(command, cwd=folder, check=True)
        return re.sub(r"<!--.*?-->\s*", "", Path(folder, "net.xml").read_text(encoding="utf-8"), flags=re.DOTALL)


def demand() -> str:
    flows = [
        f'<flow id="{name}" from="{edges_of(path)[0]}" to="{edges_of(path)[-1]}" begin="0" end="{PERIOD_S}" '
        f'period="exp({per_hour / 3600:.6f})" departSpeed="max"/> <!-- {per_hour} veh/h -->'
        for name, (path, _, per_hour) in STREAMS.items()
    ]
    return document("routes", flows)


def main() -> None:
    options = {"net-file": "two-routes.net.xml", "route-files": "two-routes.rou.xml", "end": PERIOD_S, **REROUTING}
    config = document("configuration", [f'<{name} value="{value}"/>' for name, value in options.items()])
    FOLDER.mkdir(exist_ok=True)
    for suffix, text in (("net.xml", network()), ("rou.xml", demand()), ("sumocfg", config)):
        (FOLDER / f"two-routes.{suffix}").write_text(text, encoding="utf-8", newline="")


if __name__ == "__main__":
    main()

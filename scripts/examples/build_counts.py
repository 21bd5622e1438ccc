"""Rebuild data/counts: two signals on a made-up street, and two weekdays of made-up turning counts."""

import math
import re
import tempfile
from pathlib import Path

import numpy as np
from build_arterial import document

from so_pyomo.simulators.sumo.binary import error_text, find_tool, run_tool

FOLDER = Path(__file__).resolve().parents[2] / "data" / "counts"
SIDE_STREETS = {"1": "Mill Lane", "2": "School Road"}
DAYS = ("2025-03-11", "2025-03-12")
BIN_MIN = 30
# Each approach's vehicles an hour by day, and what the morning's and the evening's peak add.
FLOWS = {"EB": (130, 520, 60), "WB": (130, 60, 330), "NB": (40, 40, 330), "SB": (40, 50, 60)}
SHARES = {"EB": (0.06, 0.86, 0.08), "WB": (0.06, 0.86, 0.08), "NB": (0.2, 0.55, 0.25), "SB": (0.2, 0.55, 0.25)}


def network() -> str:
    places = {"west": (0, 200), "1": (200, 200), "2": (500, 200), "east": (700, 200)}
    streets = [(a, b, "Main Street", 2) for a, b in (("west", "1"), ("1", "2"), ("2", "east"))]
    for signal, name in SIDE_STREETS.items():
        places |= {f"north{signal}": (places[signal][0], 400), f"south{signal}": (places[signal][0], 0)}
        streets += [(f"{side}{signal}", signal, name, 1) for side in ("north", "south")]
    kinds = dict.fromkeys(places, "dead_end") | dict.fromkeys(SIDE_STREETS, "traffic_light")
    nodes = [f'<node id="{name}" x="{x}" y="{y}" type="{kinds[name]}"/>' for name, (x, y) in places.items()]
    edges = [
        f'<edge id="{a}-{b}" from="{a}" to="{b}" name="{name}" numLanes="1" priority="{rank}" speed="13.89"/>'
        for *ends, name, rank in streets
        for a, b in (ends, ends[::-1])
    ]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "n.xml").write_text(document("nodes", nodes))
        Path(folder, "e.xml").write_text(document("edges", edges))
        options = ["--no-turnarounds", "--tls.allred.time", "1", "--tls.cycle.time", "80", "--output.street-names"]
        result = run_tool(
            find_tool("netconvert"), ["-n", "n.xml", "-e", "e.xml", "-o", "o.xml", *options], Path(folder)
        )
        if result.returncode:
            raise SystemExit(error_text(result))
        return re.sub(r"<!--.*?-->\s*", "", Path(folder, "o.xml").read_text(), count=1, flags=re.DOTALL)


def counts() -> str:
    draws, lines = np.random.default_rng(1), ["junction,date,time," + ",".join(a + t for a in FLOWS for t in "LTR")]
    for street in SIDE_STREETS.values():
        for day in DAYS:
            for minute in range(0, 1440, BIN_MIN):
                hour = (minute + BIN_MIN / 2) / 60
                shape = (
                    0.04 + math.exp(-(((hour - 13.5) / 7.5) ** 6)),
                    *(math.exp(-((hour - at) ** 2)) for at in (8, 17)),
                )
                means = [np.dot(FLOWS[name], shape) * share * BIN_MIN / 60 for name in FLOWS for share in SHARES[name]]
                cells = [f"Main St & {street}", day, f"{minute // 60:02}:{minute % 60:02}", *draws.poisson(means)]
                lines.append(",".join(map(str, cells)))
    return "".join(f"{line}\n" for line in lines)


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    (FOLDER / "street.net.xml").write_text(network())
    (FOLDER / "counts.csv").write_text(counts())

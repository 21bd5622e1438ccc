"""How well an import of counts fits in plain `sumo`, how routeSampler compares, and what an import costs.

python scripts/benchmarks/counts.py DATA --out DIR

DATA holds counts/windsor, counts/chattanooga, scenarios/windsor and maps/chattanooga.osm.
"""

import argparse
import math
import os
import subprocess
import sys
import time
from collections import Counter
from itertools import pairwise, product
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import sumolib

from so_pyomo.simulators.sumo.binary import find_tool, run_tool

RAMPS = ["--match", "I75S=202568610", "--match", "I75N=202556079"]


def imported(files: list[Path], network: Path, out: Path, *more: str) -> tuple[float, float]:
    """Run the command, and give its seconds and its megabytes."""
    command = [sys.executable, "-m", "so_pyomo", "import", "counts", *files, "--network", network, "--out", out]
    started, process = (
        time.perf_counter(),
        subprocess.Popen([*command, "--overwrite", *more], stdout=subprocess.DEVNULL),
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit("The import failed.")
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def counted(folder: Path) -> dict[tuple[str, ...], float]:
    table = pd.read_csv(folder / "scenario.counts.csv", dtype=str, keep_default_na=False).replace("^'", "", regex=True)
    return {(r.road, *getattr(r, "via", "").split(), r.next_road): float(r.count_veh_h) for r in table.itertuples()}


def share_that_fits(folder: Path, seeds: int, *more: object) -> float:
    """Count each vehicle that has left a movement's last road but one by the end of the hour."""
    counts, flows, output = counted(folder), Counter(), folder / "driven.xml"
    lengths, options = set(map(len, counts)), ["--vehroute-output.exit-times", "--vehroute-output.write-unfinished"]
    for seed in range(seeds):
        arguments = ["-c", folder / "scenario.sumocfg", "--seed", seed, "--vehroute-output", output, *options, *more]
        run_tool(find_tool("sumo"), list(map(str, arguments)))
        for route in ElementTree.parse(output).iter("route"):
            roads = route.get("edges").split()[: 1 + sum(float(t) >= 0 for t in route.get("exitTimes").split())]
            flows.update(tuple(roads[n : n + size]) for size in lengths for n in range(len(roads) - size + 1))
    gehs = [geh(flows[way] / seeds, count) for way, count in counts.items()]
    return sum(each < 5 for each in gehs) / len(gehs)


def geh(flow: float, count: float) -> float:
    return math.sqrt(2 * (flow - count) ** 2 / (flow + count))


def route_sampler(folder: Path, begin_s: int) -> str:
    """Give routeSampler the shortest route between every two roads, and the hour's counts."""
    net, counts = sumolib.net.readNet(str(folder / "scenario.net.xml")), counted(folder)
    ways = filter(None, (net.getShortestPath(a, b)[0] for a, b in product(net.getEdges(), repeat=2) if a != b))
    routes = "".join(f'<route id="{n}" edges="{" ".join(e.getID() for e in way)}"/>' for n, way in enumerate(ways))
    (folder / "candidates.xml").write_text(f"<routes>{routes}</routes>")
    turns = "".join(f'<edgeRelation from="{w[0]}" to="{w[-1]}" count="{n:.0f}"/>' for w, n in counts.items())
    (folder / "turns.xml").write_text(
        f'<data><interval begin="{begin_s}" end="{begin_s + 3600}">{turns}</interval></data>'
    )
    tool = find_tool("sumo").parents[1] / "tools" / "routeSampler.py"
    options = ["-r", "candidates.xml", "-t", "turns.xml", "-o", "sampled.xml", "--attributes", 'departLane="best"']
    subprocess.run([sys.executable, tool, *options], cwd=folder, check=True, capture_output=True)
    sampled = sum(1 for _ in ElementTree.parse(folder / "sampled.xml").iter("vehicle"))
    flows = ElementTree.parse(folder / "scenario.rou.xml").iter("flow")
    ours = sum((float(f.get("end")) - float(f.get("begin"))) * float(f.get("period")[4:-1]) for f in flows)
    share = share_that_fits(folder, 3, "-r", folder / "sampled.xml")
    return f"{share:.0%} with {sampled} trips, where ours are {ours:.0f}"


def longer_street(files: list[Path], folder: Path, signals: int) -> tuple[list[Path], Path]:
    """Put copies of the counts on a street that runs north, with this many signals."""
    folder.mkdir(parents=True, exist_ok=True)
    nodes = [
        f'<node id="J{n}" x="0" y="{-300 * n}" type="{"traffic_light" if 0 < n <= signals else "dead_end"}"/>'
        for n in range(signals + 2)
    ]
    nodes += [
        f'<node id="{side}{n}" x="{x}" y="{-300 * n}"/>'
        for n in range(1, signals + 1)
        for side, x in (("w", -250), ("e", 250))
    ]
    pairs = [(f"J{a}", f"J{b}", 4) for a, b in pairwise(range(signals + 2))]
    pairs += [(f"{side}{n}", f"J{n}", 2) for n in range(1, signals + 1) for side in "we"]
    edges = [
        f'<edge id="{a}-{b}" from="{a}" to="{b}" numLanes="{n}"/>' for *own, n in pairs for a, b in (own, own[::-1])
    ]
    (folder / "n.xml").write_text(f"<nodes>{''.join(nodes)}</nodes>")
    (folder / "e.xml").write_text(f"<edges>{''.join(edges)}</edges>")
    run_tool(
        find_tool("netconvert"), ["-n", "n.xml", "-e", "e.xml", "-o", "street.net.xml", "--no-turnarounds"], folder
    )
    copies = [folder / f"J{n}.csv" for n in range(1, signals + 1)]
    for n, copy in enumerate(copies):
        lines = files[n % len(files)].read_text().splitlines(keepends=True)
        copy.write_text("".join(line for line in lines if not line.startswith(("Location", "Latitude"))))
    return copies, folder / "street.net.xml"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--out", type=Path, required=True)
    data, out = (path.absolute() for path in vars(parser.parse_args()).values())
    windsor = sorted(data.glob("counts/windsor/*.csv")), data / "scenarios/windsor/windsor.sumocfg"
    chattanooga = sorted(data.glob("counts/chattanooga/*.xls")), data / "maps/chattanooga.osm"
    for period in ("07:45-08:45", "16:45-17:45"):
        imported(*windsor, out / "windsor", "--period", period)
        print(f"Windsor {period}: GEH under 5 for {share_that_fits(out / 'windsor', 3):.0%}")
    print(f"The same by routeSampler: {route_sampler(out / 'windsor', 60 * (16 * 60 + 45))}")
    for period in ("07:00-08:00", "08:00-09:00", "12:00-13:00", "17:00-18:00", "20:00-21:00"):
        imported(*chattanooga, out / "chattanooga", "--period", period, *RAMPS)
        print(f"Chattanooga {period}: GEH under 5 for {share_that_fits(out / 'chattanooga', 3):.0%}")
    print("A month of Windsor: {:.1f} s and {:.0f} MB".format(*imported(*windsor, out / "month")))
    for signals in (3, 30):
        cost = imported(*longer_street(windsor[0], out / f"street{signals}", signals), out / f"month{signals}")
        print("A month of {} signals on one street: {:.1f} s and {:.0f} MB".format(signals, *cost))


if __name__ == "__main__":
    main()

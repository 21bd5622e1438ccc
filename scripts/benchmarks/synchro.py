"""How faithful an import is, measured with plain `sumo` and a reader of the UTDF file that shares nothing with ours.

python scripts/benchmarks/synchro.py UTDF.csv --out DIR [--nodes 35,34,36] [--seeds 3] [--no-traffic]
"""

import argparse
import csv
import math
import resource
import subprocess
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from pathlib import Path
from xml.etree import ElementTree

from so_pyomo.simulators.sumo.binary import find_tool, run_tool

SETTLED_S, END_S = 600, 1000
_COORDINATION = ("Control Type", "Cycle Length", "Reference Phase")
WARM_UP_S = 300  # the roads start empty, and SUMO starts a coordinated controller out of step


def read_cells(path: Path) -> dict[tuple[str, str, str], dict[str, str]]:
    """By section, record and node."""
    cells, section, header = defaultdict(dict), "", []
    for row in filter(any, csv.reader(path.read_text(encoding="utf-8").splitlines())):
        if row[0].startswith("["):
            section, header = row[0].strip("[]"), []
        elif row[0] == "RECORDNAME":
            header = row
        elif header:
            cells[section, *row[:2]] = {name: text for name, text in zip(header[2:], row[2:], strict=False) if text}
    return cells


def sumo(scenario: Path, *arguments: object) -> str:
    result = run_tool(find_tool("sumo"), ["-c", str(scenario), "--no-step-log", *map(str, arguments)])
    if result.returncode:
        raise SystemExit(result.stderr)
    return result.stderr


def on_maximum_recall(path: Path, target: Path) -> Path:
    rows = csv.reader(path.read_text(encoding="utf-8").splitlines())
    rows = [[*row[:2], *(cell and "3" for cell in row[2:])] if row[:1] == ["Recall"] else row for row in rows]
    with target.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    return target


def shown_states(
    scenario: Path, arguments: Sequence[object] = ("--scale", 0, "--end", END_S)
) -> dict[str, list[tuple[float, str]]]:
    saving, states = scenario.with_name("states.add.xml"), scenario.with_name("states.xml")
    saving.write_text(f'<additional><timedEvent type="SaveTLSSwitchStates" dest="{states.name}"/></additional>')
    sumo(scenario, "--additional-files", saving, *arguments)
    shown = defaultdict(list)
    for switch in ElementTree.parse(states).iter("tlsState"):
        shown[switch.get("id")].append((float(switch.get("time")), switch.get("state")))
    return shown


def telling_lights(cells: dict, scenario: Path) -> Iterator[tuple[str, str, int, str]]:
    """Yield each movement that one phase alone protects: its controller, that phase, its link, and its greens."""
    links = ElementTree.parse(scenario.with_name("synchro.net.xml")).iter("connection")
    lights = {
        (e.get("from"), e.get("to").split(".")[0]): (e.get("tl"), e.get("linkIndex")) for e in links if e.get("tl")
    }
    for node in [key[2] for key in cells if key[:2] == ("Lanes", "Phase1")]:
        for column, phase in cells["Lanes", "Phase1", node].items():
            up, dest = (cells["Lanes", record, node].get(column) for record in ("Up Node", "Dest Node"))
            signal, link = lights.get((f"{up}_{node}", f"{node}_{dest}"), (None, None))
            is_shared = any(column in cells["Lanes", record, node] for record in ("Phase2", "PermPhase2"))
            also_yields = column in cells["Lanes", "PermPhase1", node]
            if f"D{phase}" in cells["Phases", "Start", signal] and not (
                is_shared or (column[2] != "L" and also_yields)
            ):
                yield signal, phase, int(link), "G" if also_yields else "Gg"


def force_off_s(cells: dict, signal: str, phase: str) -> float:
    end, yellow, red = (float(cells["Phases", record, signal][f"D{phase}"]) for record in ("End", "Yellow", "AllRed"))
    return end - yellow - red


def green_errors_s(path: Path, scenario: Path) -> dict[tuple[str, str], float]:
    """By controller and phase, the worst start or end of a green, at a movement that this phase alone protects."""
    cells, shown, errors_s = read_cells(path), shown_states(scenario), {}
    for signal, phase, link, letters in telling_lights(cells, scenario):
        cycle_s = float(cells["Timeplans", "Cycle Length", signal]["DATA"])
        wanted_s = {
            True: float(cells["Phases", "Start", signal][f"D{phase}"]),
            False: force_off_s(cells, signal, phase),
        }
        greens = [(time_s, state[link] in letters) for time_s, state in shown[signal]]
        changes = [(time_s, now) for (_, was), (time_s, now) in pairwise(greens) if was != now and time_s >= SETTLED_S]
        own_s = [abs((time_s - wanted_s[now] + cycle_s / 2) % cycle_s - cycle_s / 2) for time_s, now in changes]
        is_every_cycle = len(changes) >= 2 * ((END_S - SETTLED_S) // cycle_s)
        errors_s[signal, phase] = max(*own_s, errors_s.get((signal, phase), 0)) if is_every_cycle else math.inf
    return errors_s


def greens_in_traffic(path: Path, scenario: Path, seed: int) -> tuple[dict[tuple[str, str], list], float]:
    """By controller and phase, each green's start and end after the warm-up. Also return when the run ends."""
    cells, shown, greens = read_cells(path), shown_states(scenario, ("--seed", seed, "--no-warnings")), {}
    end_s = float(ElementTree.parse(scenario).find("end").get("value"))
    for signal, phase, link, letters in telling_lights(cells, scenario):
        runs = groupby(shown[signal], key=lambda switch: switch[1][link] in letters)
        changes = [*((next(same)[0], is_green) for is_green, same in runs), (end_s, False)]
        spans = [(start_s, until_s) for (start_s, is_green), (until_s, _) in pairwise(changes) if is_green]
        greens.setdefault((signal, phase), [(max(a, WARM_UP_S), b) for a, b in spans if b > WARM_UP_S])
    return greens, end_s


def overrun_s(cells: dict, signal: str, phase: str, greens: list[tuple[float, float]]) -> float:
    """Return the longest time for which a phase was green after its force-off.

    Coordinated phases have none. A through phase whose lagging turn has no call may wait for the barrier.
    """
    settings = {record: cells["Timeplans", record, signal]["DATA"] for record in _COORDINATION}
    coordinated = [str(number) for number in divmod(int(settings["Reference Phase"]), 100) if number]
    if settings["Control Type"] != "3" or phase in coordinated:
        return 0.0
    cycle_s, places = float(settings["Cycle Length"]), cells["Phases", "BRP", signal]
    ring = [name[1:] for name in cells["Phases", "MaxGreen", signal] if places[name][:2] == places[f"D{phase}"][:2]]
    last = max(ring, key=lambda number: places[f"D{number}"])
    is_through = int(phase) % 2 == 0 and int(last) % 2 == 1 and last not in coordinated
    # No phase can start before the first yield point, so its time runs from there to its force-off.
    opens_s = min(
        (force_off_s(cells, signal, number) for number in coordinated),
        key=lambda time_s: (time_s - float(cells["Phases", "Start", signal][f"D{coordinated[0]}"])) % cycle_s,
    )
    limit_s = (force_off_s(cells, signal, last if is_through else phase) - opens_s) % cycle_s
    return max(((start_s - opens_s) % cycle_s + end_s - start_s - limit_s for start_s, end_s in greens), default=0.0)


def actuated_greens(path: Path, scenario: Path, seeds: int) -> dict[tuple[str, str], tuple[float, float, float]]:
    """By controller and phase: the mean green in a cycle, Synchro's ActGreen, and the worst overrun of the force-off.

    As in ActGreen, a cycle that skips the phase counts as 0. Only controllers that keep a cycle are compared.
    """
    cells, runs, found = read_cells(path), [greens_in_traffic(path, scenario, seed) for seed in range(seeds)], {}
    for signal, phase in runs[0][0]:
        if cells["Timeplans", "Control Type", signal]["DATA"] in "03":
            greens = [span for own, _ in runs for span in own[signal, phase]]
            cycles = seeds * (runs[0][1] - WARM_UP_S) / float(cells["Timeplans", "Cycle Length", signal]["DATA"])
            synchro_s = float(cells["Phases", "ActGreen", signal].get(f"D{phase}", math.nan))
            mean_s = sum(end_s - start_s for start_s, end_s in greens) / cycles
            whole = [span for span in greens if span[0] > WARM_UP_S]
            found[signal, phase] = mean_s, synchro_s, overrun_s(cells, signal, phase, whole)
    return found


def gehs(path: Path, scenario: Path) -> dict[tuple[str, str], float]:
    """Over the whole hour, from empty roads."""
    routes = scenario.with_name("driven.xml")
    warnings = sumo(
        scenario, "--vehroute-output", routes, "--vehroute-output.exit-times", "--vehroute-output.write-unfinished"
    )
    print(f"Teleports: {warnings.count('Teleporting')}, of which for a collision: {warnings.count('collision with')}")
    passed, nodes = Counter(), set()
    for _, element in ElementTree.iterparse(routes):
        if element.tag == "route":
            roads = [edge.split(".")[0] for edge in element.get("edges").split()]
            turns = zip(pairwise(roads), element.get("exitTimes", "").split(), strict=False)
            passed.update(turn for turn, time_s in turns if float(time_s) >= 0)
        element.clear()
    nodes = {e.get("id") for e in ElementTree.parse(scenario.with_name("synchro.net.xml")).iter("junction") if len(e)}
    cells, found = read_cells(path), {}
    for node in nodes:
        for column, count in cells["Lanes", "Volume", node].items():
            up, dest = (cells["Lanes", record, node].get(column) for record in ("Up Node", "Dest Node"))
            if count := float(count) * float(cells["Lanes", "Growth", node].get(column, 100)) / 100:
                flow = passed[f"{up}_{node}", f"{node}_{dest}"]
                found[node, column] = math.sqrt(2 * (flow - count) ** 2 / (flow + count))
    return found


def imported(path: Path, folder: Path, nodes: str) -> Path:
    command = ["import", "synchro", path, "--out", folder, "--overwrite", *(["--nodes", nodes] if nodes else [])]
    subprocess.run([sys.executable, "-m", "so_pyomo", *command], check=True, stdout=subprocess.DEVNULL)
    return folder / "synchro.sumocfg"


def print_actuated_greens(found: dict[tuple[str, str], tuple[float, float, float]]) -> None:
    known = {
        key: (round(ours, 1), theirs) for key, (ours, theirs, _) in sorted(found.items()) if not math.isnan(theirs)
    }
    far = {key: (ours, theirs) for key, (ours, theirs) in known.items() if abs(ours - theirs) > max(3, 0.15 * theirs)}
    print(f"Mean greens within 3 s or 15% of ActGreen: {len(known) - len(far)} of {len(known)}. The others: {far}")
    late = {key: round(late_s, 1) for key, (*_, late_s) in sorted(found.items()) if late_s > 1 + 1e-6}
    print(f"Phases that outlast their force-off by over a second: {len(late)} of {len(found)}. They are: {late}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("file", type=Path)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--nodes", default="")
    parser.add_argument("--seeds", type=int, default=3, help="runs of an hour for the mean greens")
    parser.add_argument("--no-traffic", action="store_true", help="leave out what takes long in a city")
    settings = parser.parse_args()
    started, folder = time.perf_counter(), settings.out.absolute()
    scenario = imported(settings.file, folder / "as-it-is", settings.nodes)
    peak_mb = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    print(f"Import: {time.perf_counter() - started:.1f} s, and {peak_mb:.0f} MB in the largest process")
    held = on_maximum_recall(settings.file, folder / "recall.csv")
    errors_s = green_errors_s(held, imported(held, folder / "recall", settings.nodes))
    late = {key: round(error_s, 1) for key, error_s in errors_s.items() if error_s > 1 + 1e-6}
    print(f"Greens within a second: {len(errors_s) - len(late)} of {len(errors_s)} phases. The others: {late}")
    if not settings.no_traffic:
        found = gehs(settings.file, scenario)
        poor = {key: round(geh) for key, geh in sorted(found.items()) if geh >= 5}
        print(f"GEH under 5: {len(found) - len(poor)} of {len(found)} movements. The others: {poor}")
        print_actuated_greens(actuated_greens(settings.file, scenario, settings.seeds))


if __name__ == "__main__":
    main()

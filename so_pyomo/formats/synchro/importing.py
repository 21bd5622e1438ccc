"""`import synchro`."""

import tempfile
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree.ElementTree import Element

import pandas as pd

from so_pyomo.arguments import documented
from so_pyomo.control.program import WALKING_SPEED_M_S, Program
from so_pyomo.files.output import write_csv, write_json, write_text
from so_pyomo.formats.synchro.arguments import IMPORT, MOST_SIMULATED
from so_pyomo.formats.synchro.assumptions import assumptions
from so_pyomo.formats.synchro.cabinets.calls import with_calls
from so_pyomo.formats.synchro.cabinets.network import add_cabinets
from so_pyomo.formats.synchro.demand import CountedRoutes
from so_pyomo.formats.synchro.model import Model
from so_pyomo.formats.synchro.network import NetworkDraft
from so_pyomo.formats.synchro.programs import step_s_for
from so_pyomo.formats.synchro.read.driving_side import note_driving_side
from so_pyomo.formats.synchro.read.movements import LaneGroup
from so_pyomo.formats.synchro.read.percentages import read_peak_hour_factor
from so_pyomo.scenarios.folder import NOTES, RECORD, configuration, publish, require_free, write_xml
from so_pyomo.simulators.sumo.read.counts import counts_file
from so_pyomo.simulators.sumo.read.scenario import read_scenario
from so_pyomo.simulators.sumo.simulator import SumoSimulator
from so_pyomo.traffic.counts import Count, counts_table

CONFIG, NETWORK, ROUTES = "synchro.sumocfg", "synchro.net.xml", "synchro.rou.xml"
SOURCE = "synchro.utdf"
COUNTS = counts_file(Path(CONFIG)).name
_OUTPUTS = (NETWORK, ROUTES, COUNTS, SOURCE, RECORD, NOTES, CONFIG)


@dataclass(frozen=True)
class Imported:
    scenario: Path  # the .sumocfg
    controls: dict[str, str] = field(repr=False)  # each signal's kind of control
    notes: list[str] = field(repr=False)  # what was not imported, and what looks wrong
    counts: pd.DataFrame = field(repr=False)  # a row for each counted movement


@documented(IMPORT)
def import_synchro(
    file: str | Path,
    out: str | Path,
    *,
    nodes: str | Iterable[str | int] = (),
    minutes: float = 60,
    walking_speed: float = WALKING_SPEED_M_S,
    left_hand: bool = False,
    simulate: bool = False,
    overwrite: bool = False,
) -> Imported:
    """Make a SUMO scenario from Synchro's UTDF files."""
    path, folder, minutes = Path(file), Path(out), IMPORT["minutes"].checked("--minutes", minutes)
    require_free(folder, _OUTPUTS, [path], overwrite)
    chosen = _node_ids(nodes)
    model = Model(path, chosen, IMPORT["walking_speed"].checked("--walking-speed", walking_speed), left_hand)
    note_driving_side(model.file, left_hand, model.notes)
    network, factors = NetworkDraft(model.streets, list(model.lights.values())), peak_hour_factors(model)
    demand = CountedRoutes(model.streets, model.demands_veh_h, factors)
    counts = _counts(model, network, demand)
    with tempfile.TemporaryDirectory() as temporary:
        draft = Path(temporary)
        built = network.root(draft / NETWORK, model.programs, path)
        add_cabinets(built, model.programs, model.lights, model.zones)
        write_xml(draft / NETWORK, built)
        routes = demand.root(network, 60 * minutes, model.vehicle_lengths_m)
        write_xml(draft / ROUTES, with_calls(routes, model.programs, model.lights, 60 * minutes))
        write_xml(draft / CONFIG, _configuration(60 * minutes, model.programs.values()))
        write_csv(draft / COUNTS, table := counts_table(counts, []))
        vehicles = sum(own.total() for own in demand.routes.values()) * minutes / 60
        if model.programs and counts and (simulate or vehicles <= MOST_SIMULATED):
            run = SumoSimulator(read_scenario(draft / CONFIG)).run({}, 0, "survey")
            write_csv(draft / COUNTS, table := counts_table(counts, [run]))
        (draft / SOURCE).write_bytes(model.file.rewritten({}) if model.file.separate_files else path.read_bytes())
        options = {"nodes": chosen, "minutes": minutes, "left_hand": bool(left_hand)}
        units = "metric" if model.streets.unit_m == 1 else "us"
        for_reports = {"units": units, "assumptions": assumptions(model, factors.values(), minutes)}
        write_json(draft / RECORD, {"kind": "synchro", "file": path.name} | options | for_reports)
        write_text(draft / NOTES, "".join(f"{line}\n" for line in model.notes.lines()))
        publish(draft, folder, _OUTPUTS)
    controls = {name: program.kind.name for name, program in model.programs.items()}
    return Imported(folder / CONFIG, controls, model.notes.lines(), table)


def _node_ids(nodes: str | Iterable[str | int]) -> list[str]:
    text = str(nodes) if isinstance(nodes, str | int) else ",".join(map(str, nodes))
    return list(dict.fromkeys(text.replace(",", " ").split()))


def peak_hour_factors(model: Model) -> dict[LaneGroup, float]:
    """Read each counted movement's PHF. The model leaves it out, so that no export depends on it."""
    counted = (movement for movement, veh_h in model.demands_veh_h.items() if veh_h)
    return {
        each: read_peak_hour_factor(model.file.table("Lanes", each.node), each.name, model.notes) for each in counted
    }


def _counts(model: Model, network: NetworkDraft, demand: CountedRoutes) -> list[Count]:
    movements = model.streets.movements
    for node in movements:
        if node not in demand.counted and len(model.streets.neighbours[node]) > 2:
            model.notes.add("No counts, so traffic only goes straight through. Nodes", node)
    return [
        Count(node, each.name, network.edges[each.approach][-1].id, network.edges[each.exit][0].id, each.count_veh_h)
        for node in demand.counted
        for each in movements[node]
        if each.count_veh_h
    ]


def _configuration(period_s: float, programs: Iterable[Program]) -> Element:
    step_s = min(map(step_s_for, programs), default=1.0)
    options = {
        "net-file": NETWORK,
        "route-files": ROUTES,
        "begin": 0,
        "end": f"{period_s:g}",
        "step-length": f"{step_s:g}",
    }
    return configuration(options)

"""All that is read from a UTDF file."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from so_pyomo.control.program import WALKING_SPEED, WALKING_SPEED_M_S
from so_pyomo.control.sheets.programs import can_run_as_nema
from so_pyomo.errors import InputError
from so_pyomo.formats.synchro.lights import ControllerLights
from so_pyomo.formats.synchro.programs import imported_program
from so_pyomo.formats.synchro.read.crossings import walking_speed_of, with_crossings
from so_pyomo.formats.synchro.read.detection import read_zones
from so_pyomo.formats.synchro.read.movements import LaneGroup
from so_pyomo.formats.synchro.read.notes import Notes
from so_pyomo.formats.synchro.read.plans import read_controllers, read_sheet
from so_pyomo.formats.synchro.read.streets import BEND, FOOT_M, SIGNAL, UNSIGNALISED, Streets
from so_pyomo.formats.synchro.read.utdf import Utdf
from so_pyomo.traffic.counts import MOST_LANE_VEH_H, STEADY_LANE_VEH_H

_LENGTHS_FT = {"car": ("vehLength", 25), "heavy": ("heavyvehlength", 45)}  # with the defaults that the files show


class Model:
    def __init__(
        self,
        path: Path,
        nodes: Collection[str] = (),
        walking_speed_m_s: float = WALKING_SPEED_M_S,
        left_hand: bool = False,
    ) -> None:
        """Read a UTDF file, or the corridor of some `nodes`. Its own walking speed overrules the one given."""
        self.file, self.notes = file, notes = Utdf(path), Notes()
        controllers = read_controllers(file)
        self.streets = streets = Streets(file, nodes, controllers, notes, left_hand)
        if not any(streets.movements.values()):
            raise InputError(f"{path}: has no junction with lanes. Export it again, or choose other --nodes.")
        own_speed_m_s = walking_speed_of(file, streets)
        speed_m_s = own_speed_m_s or walking_speed_m_s
        self.lights: dict[str, ControllerLights] = {}
        for name, own in controllers.items():
            if signalled := [node for node in own if node in streets.movements and streets.types[node] == SIGNAL]:
                movements = [each for node in signalled for each in streets.movements[node]]
                sheet = with_crossings(read_sheet(file, name, notes), movements, file, streets, speed_m_s, notes)
                lights = ControllerLights(sheet, signalled, streets, notes)
                self.lights |= {name: lights} if lights.links else {}
        self.zones = {
            name: read_zones(file, own.links, streets.unit_m) if can_run_as_nema(own.sheet) else []
            for name, own in self.lights.items()
        }
        self.programs = {
            name: imported_program(own, file.table("Timeplans", name), self.zones[name], notes)
            for name, own in self.lights.items()
        }
        for name, program in self.programs.items() if own_speed_m_s else ():
            self.programs[name] = replace(program, parameters=program.parameters | {WALKING_SPEED: f"{speed_m_s:g}"})
        self.vehicle_lengths_m = {
            kind: streets.unit_m
            * file.table("Network").number(record, default=feet * FOOT_M / streets.unit_m, high=200)
            for kind, (record, feet) in _LENGTHS_FT.items()
        }
        signalled = [node for own in self.lights.values() for node in own.nodes]
        for node in streets.junctions:
            if streets.types[node] not in (BEND, UNSIGNALISED) and node not in signalled:
                notes.add("Imported as plain junctions: roundabouts, and signals without a timing plan. Nodes", node)
        notes.add_not_imported(file, streets.junctions)
        self.demands_veh_h = {each: self._demand_veh_h(each) for own in streets.movements.values() for each in own}

    def _demand_veh_h(self, movement: LaneGroup) -> float:
        """Return the flow to simulate. An impossible count is cut, or its jam would spoil the counts around it."""
        lanes, count, share = len(movement.lanes), movement.count_veh_h, 1.0
        if lights := next((own for own in self.lights.values() if movement.node in own.nodes), None):
            greens_s = [lights.sheet.green_s(number) for number in movement.phases if number in lights.sheet.phases]
            share = min(sum(greens_s) / lights.sheet.cycle_s, 1.0) or 1.0
        place = f"{movement} ({count:,.0f} veh/h on {lanes} lane{'s' * (lanes > 1)})"
        if count > MOST_LANE_VEH_H * lanes:
            self.notes.add("Looks wrong: more than the lanes carry. Only what their green serves is simulated", place)
            return STEADY_LANE_VEH_H * lanes * share
        if count > MOST_LANE_VEH_H * lanes * share and not movement.turns_on_red:
            self.notes.add("Looks wrong: far more than their green serves", place)
        return count

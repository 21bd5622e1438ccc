"""The time that each phase's pedestrians need to cross."""

import math
from collections.abc import Sequence
from dataclasses import replace

from so_pyomo.arguments import WALKING_SPEEDS
from so_pyomo.control.sheets.sheet import TimingSheet
from so_pyomo.formats.synchro.read.movements import LaneGroup
from so_pyomo.formats.synchro.read.notes import Notes
from so_pyomo.formats.synchro.read.streets import FOOT_M, Streets
from so_pyomo.formats.synchro.read.utdf import Utdf

LANE_FT = 12  # the default that the files show


def walking_speed_of(file: Utdf, streets: Streets) -> float | None:
    """Return the file's PedSpeed in m/s, if it has one. The file gives it in its unit of length per second."""
    speed = file.table("Network").number("PedSpeed", default=0, high=WALKING_SPEEDS.most / streets.unit_m)
    return round(speed * streets.unit_m, 3) or None


def with_crossings(
    sheet: TimingSheet, movements: Sequence[LaneGroup], file: Utdf, streets: Streets, speed_m_s: float, notes: Notes
) -> TimingSheet:
    """Add each phase's crossing time. Its pedestrians walk beside its through traffic, across the road at its kerb."""
    lane = file.table("Network").number("DefWidth", default=LANE_FT * FOOT_M / streets.unit_m, high=100)
    phases = dict(sheet.phases)
    for number, times in sheet.phases.items():
        served = {each.approach for each in movements if each.turn == "T" and number in each.phases}
        crossed = [each for each in movements if each.turn == "R" and each.approach in served]
        if times.pedestrian_s and crossed:
            length_m = max(_lanes_across(streets, each) for each in crossed) * lane * streets.unit_m
            phases[number] = replace(times, crossing_s=length_m / speed_m_s)
            if phases[number].lacking_s > lane * streets.unit_m / speed_m_s:  # the length may be a lane out
                text = "Kept for pedestrians: green beyond Walk and DontWalk, which are short for the lanes to cross"
                notes.add(text, f"{sheet.signal} D{number}")
    return replace(sheet, phases=phases)


def _lanes_across(streets: Streets, turn: LaneGroup) -> int:
    """Count the lanes of the road that a turn enters. At this end, only the lanes that come in have turn bays."""
    coming, going = streets.links.get(turn.exit[::-1]), streets.links.get(turn.exit)
    return len(coming.lane_lengths_m if coming else ()) + sum(map(math.isinf, going.lane_lengths_m if going else ()))

"""Which controllers SUMO imitates too poorly for a search to tune them."""

import math

from so_pyomo.control.sheets.sheet import NO_RECALL
from so_pyomo.formats.synchro.lights import ControllerLights

MOST_WASTED = 0.1  # of the cycle. A judgement: about as much as a search moves between phases.


def why_left_alone(lights: ControllerLights) -> str | None:
    sheet = lights.sheet
    if not sheet.has_two_rings:
        return "it has more than two rings"
    if sheet.is_pretimed or sheet.is_nema:
        return None
    wasted_s = sum(max(sum(_wasted_s(lights, n) for n in ring) for ring in group) for group in sheet.barrier_groups)
    if wasted_s <= MOST_WASTED * sheet.cycle_s:
        return None
    return f"SUMO skips none of its phases, and gives {wasted_s:.0f} s of each cycle to those that nobody calls"


def _wasted_s(lights: ControllerLights, number: int) -> float:
    """Return the mean time in a cycle for which SUMO runs a phase that the controller would skip."""
    sheet, phase = lights.sheet, lights.sheet.phases[number]
    if phase.recall != NO_RECALL or (sheet.has_offset and number in sheet.reference):
        return 0.0
    calling = {each for each in lights.links if number in (each.protected or each.permitted)}
    calls_per_h = phase.pedestrian_calls_per_h + sum(each.count_veh_h for each in calling)
    shortest_s = max(sheet.min_green_s(number), phase.pedestrian_s if phase.pedestrian_calls_per_h else 0.0)
    return math.exp(-calls_per_h * sheet.cycle_s / 3600) * (min(shortest_s, sheet.green_s(number)) + phase.clearance_s)

"""A program's settings in the words of a timing sheet."""

from typing import Any

from so_pyomo.control.detectors import UNLIMITED_S, has_range, least_green_s, longest_green_s, parameter_of
from so_pyomo.control.nema_rings import Rings
from so_pyomo.control.program import Program

PLACES = ("place", "nema_phase", "ring", "barrier", "coordinated_phase", "yellow_s", "red_s")  # no plan changes these
SETTINGS = ("least_s", "most_s", "passage_s", "force_off_s", "jam_threshold_s", "detector_range_m")


def phase_settings(program: Program) -> list[dict[str, Any]]:
    """For each phase, every one of PLACES and SETTINGS. None where it has no such thing."""
    rows: list[dict[str, Any]] = [dict.fromkeys((*PLACES, *SETTINGS)) for _ in program.phases]
    for place, index in enumerate(dict.fromkeys(program.order)):
        rows[index]["place"] = place
    if program.untunable_because or not program.kind.has_detectors:
        return rows
    if program.kind.logic == "NEMA":
        return rows if Rings.fault_of(program) else _with_nema(rows, program)
    for row, phase in zip(rows, program.phases, strict=True):
        if has_range(phase):
            is_endless = (phase.max_duration_s or 0.0) >= UNLIMITED_S
            row |= {"least_s": least_green_s(phase), "most_s": None if is_endless else longest_green_s(phase)}
            row |= {"force_off_s": phase.latest_end_s} | _of_detectors(program)
    return rows


def _of_detectors(program: Program) -> dict[str, float | None]:
    if (logic := program.kind.logic) == "delay_based":
        return {"detector_range_m": parameter_of(program, logic, "detector_range")}
    jam_s = parameter_of(program, logic, "jam_threshold") if "jam-threshold" in program.parameters else None
    return {"passage_s": parameter_of(program, logic, "max_gap"), "jam_threshold_s": jam_s}


def _with_nema(rows: list[dict[str, Any]], program: Program) -> list[dict[str, Any]]:
    """A force-off counts from the offset."""
    rings, phases = Rings.of(program), program.phases
    ends_s, leads_s = {}, []
    for ring in range(2):
        clock_s = 0.0
        for barrier, index in ((number, index) for number, side in enumerate(rings.sides, 1) for index in side[ring]):
            phase, row = phases[index], rows[index]
            ends_s[index] = clock_s + longest_green_s(phase)
            if index in rings.coordinated:
                leads_s.append(ends_s[index] + phase.yellow_s + phase.red_s if rings.counts_to_the_end else clock_s)
            row |= {"place": round(clock_s, 3), "nema_phase": phase.number, "barrier": barrier}
            row |= {"ring": f"{row['ring']} 2" if row["ring"] else str(ring + 1)}
            row |= {"coordinated_phase": program.kind.keeps_a_cycle and index in rings.coordinated}
            row |= {"yellow_s": phase.yellow_s, "red_s": phase.red_s, "passage_s": phase.passage_s}
            row |= {"least_s": least_green_s(phase), "most_s": longest_green_s(phase)}
            clock_s = ends_s[index] + phase.yellow_s + phase.red_s
    for index, end_s in ends_s.items() if program.kind.keeps_a_cycle else ():
        rows[index]["force_off_s"] = round((end_s - min(leads_s)) % clock_s, 3)
    return rows

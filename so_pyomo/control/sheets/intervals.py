"""A sheet as a program that shows one interval at a time, and back. An interval is a time in which no ring changes.

This is how SUMO runs a pretimed controller, and one whose rings its NEMA controller cannot hold.
"""

from dataclasses import replace
from itertools import accumulate, pairwise
from typing import NamedTuple

from so_pyomo.control.controllers.coordinated import with_force_offs
from so_pyomo.control.program import GREEN, MIN_SPLIT, WALK_TIME, YELLOW, Phase, Program
from so_pyomo.control.sheets.record import SheetRecord, sheet_parameter
from so_pyomo.control.sheets.rings import offset_reference
from so_pyomo.control.sheets.sheet import MAX_RECALL, TimingSheet

COLOURS = IN_GREEN, IN_YELLOW, IN_RED = "", "y", "r"  # after a phase's number, in the name of an interval
SHORTEST_GAP_S = SHORTEST_INTERVAL_S = 1.0
# These start the parameters that each program gets afresh from its sheet.
_REBUILT: tuple[str, ...] = (
    MIN_SPLIT,
    WALK_TIME,
    "ring",
    "barrier",
    "coordinate",
    "minRecall",
    "maxRecall",
    "fixForceOff",
)
_REBUILT += ("total-cycle-length", "cycleTime", "max-gap")


class Interval(NamedTuple):
    duration_s: float
    colours: dict[int, str]  # by running phase
    state: str

    @property
    def name(self) -> str:
        """Name the interval by its phases and their colours, such as 2y+6."""
        return "+".join(f"{number}{colour}" for number, colour in self.colours.items())

    @property
    def is_green(self) -> bool:
        return set(self.colours.values()) == {IN_GREEN}


def intervals_of(sheet: TimingSheet) -> list[Interval]:
    changes_s = {sheet.cycle_s}
    for number, start_s in sheet.starts_s.items():
        yellow_at_s = start_s + sheet.green_s(number)
        changes_s |= {round(each, 3) for each in (start_s, yellow_at_s, yellow_at_s + sheet.phases[number].yellow_s)}
    intervals, links = [], range(len(next(iter(sheet.phases.values())).state))
    for start_s, end_s in pairwise(sorted(changes_s)):
        colours = _colours_at(sheet, (start_s + end_s) / 2)
        state = "".join(_letter(sheet, link, colours) for link in links)
        intervals.append(Interval(round(end_s - start_s, 3), colours, state))
    return intervals


def interval_program(sheet: TimingSheet, base: Program) -> Program:
    """Give `base` the sheet's intervals. Under detectors, each runs in every cycle."""
    intervals = intervals_of(sheet)
    parameters = {key: text for key, text in base.parameters.items() if not key.startswith(_REBUILT)}
    parameters |= sheet_parameter(sheet) | offset_reference(sheet)
    phases = [Phase(each.duration_s, each.state, name=each.name) for each in intervals]
    offset_s = sheet.on_the_clock(0) if sheet.has_offset else base.offset_s
    kind = sheet.kind._replace(has_rings=False)
    program = replace(base, phases=tuple(phases), offset_s=offset_s, kind=kind, parameters=parameters, phasing=None)
    if sheet.is_pretimed:
        return program
    greens = [index for index, each in enumerate(intervals) if each.is_green]
    anchor = max(greens, key=lambda n: (bool(intervals[n].colours.keys() & sheet.reference), phases[n].duration_s))
    ranged = [n for n in greens if all(sheet.phases[number].recall != MAX_RECALL for number in intervals[n].colours)]
    ranged += [anchor] * sheet.has_offset
    for index, min_s in enumerate(_minimums_s(sheet, intervals)):
        if index in ranged:
            phases[index] = replace(phases[index], min_duration_s=min_s, max_duration_s=phases[index].duration_s)
    parameters |= {"max-gap": f"{shared_gap_s(sheet):g}"}
    program = replace(program, phases=tuple(phases), parameters=parameters)
    yield_point_s = round(sum(each.duration_s for each in intervals[: anchor + 1]), 3)
    return with_force_offs(program, ranged, anchor, yield_point_s, 0.0) if sheet.has_offset else program


def shared_gap_s(sheet: TimingSheet) -> float:
    """SUMO's actuated controller has one passage time for all its phases."""
    return max(SHORTEST_GAP_S, *(phase.passage_s or 0.0 for phase in sheet.phases.values()))


def sheet_of_intervals(program: Program, record: SheetRecord, times_s: list[float], late_s: float = 0.0) -> TimingSheet:
    """Add up each phase's times. `times_s` follow the program's order, and start `late_s` after its offset."""
    shown = colours_by_name([program.phases[index] for index in program.order])
    clocks_s, phases, starts_s = list(accumulate(times_s, initial=program.offset_s + late_s)), {}, {}
    for number, row in record.phases.items():
        colours = [each.get(number) for each in shown]
        if IN_GREEN in colours:
            first = next((n for n, colour in enumerate(colours) if colour == IN_GREEN != colours[n - 1]), 0)
            own = list(zip(times_s, colours, strict=True))
            green_s, yellow_s, red_s = (round(sum(s for s, colour in own if colour == c), 3) for c in COLOURS)
            phases[number] = replace(row, green_s=green_s, yellow_s=yellow_s, red_s=red_s)
            starts_s[number] = clocks_s[first]
    if not (reference := tuple(number for number in record.reference if number in phases)):
        raise ValueError("its phases have lost their names")
    sheet = TimingSheet(program.id, program.kind._replace(has_rings=True), phases, reference, record.referenced_to)
    return sheet.starting_at(starts_s, sum(times_s))


def colours_by_name(phases: list[Phase]) -> list[dict[int, str]]:
    """Read each interval's colours. One without a name changes from the interval before it to the next named one."""
    named = [{int(part.rstrip("yr")): part.lstrip("0123456789") for part in _parts(phase)} for phase in phases]
    shown = []
    for place, phase in enumerate(phases):
        around = list(filter(None, named[place:] + named[:place])) or [{}]
        colour = IN_YELLOW if set(phase.state) & set(YELLOW) else IN_RED
        changing = {number: IN_GREEN if around[0].get(number) == IN_GREEN else colour for number in around[-1]}
        shown.append(named[place] or changing)
    return shown


def _parts(phase: Phase) -> list[str]:
    return [part for part in phase.name.split("+") if part.rstrip("yr").isdecimal()]


def _colours_at(sheet: TimingSheet, time_s: float) -> dict[int, str]:
    colours = {}
    for number, start_s in sheet.starts_s.items():
        if 0 <= time_s - start_s < sheet.splits_s[number]:
            past_green_s = time_s - start_s - sheet.green_s(number)
            colours[number] = COLOURS[(past_green_s >= 0) + (past_green_s >= sheet.phases[number].yellow_s)]
    return colours


def _letter(sheet: TimingSheet, link: int, colours: dict[int, str]) -> str:
    """Pick a link's light. Protected phases rule, and a green outlasts a change if what follows is no worse."""
    alone = {number: phase.state[link] for number, phase in sheet.phases.items()}
    running, letters = [number for number in colours if alone[number] in GREEN], []
    for number in (n for n in running if alone[n] == min(alone[other] for other in running)):  # G before g
        following = _colours_at(sheet, (sheet.starts_s[number] + sheet.splits_s[number] + 0.01) % sheet.cycle_s)
        goes_on = any(alone[n] <= alone[number] for n, colour in following.items() if colour == IN_GREEN)
        letters.append(alone[number] if colours[number] == IN_GREEN or goes_on else colours[number])
    letter = min(letters, key="Ggyr".index, default="r")
    turns_on_red = "s" in alone.values() and all(alone[number] != "r" for number in colours)
    return "s" if letter == "r" and turns_on_red else letter


def _minimums_s(sheet: TimingSheet, intervals: list[Interval]) -> list[float]:
    """Give each interval a minimum time, so that each phase gets its minimum green and the walks that it is sure of."""
    mins_s = [min(each.duration_s, SHORTEST_INTERVAL_S) if each.is_green else each.duration_s for each in intervals]
    own = {n: [i for i, each in enumerate(intervals) if each.colours.get(n) == IN_GREEN] for n in sheet.phases}
    for number in sorted(own, key=lambda number: len(own[number])):
        phase = sheet.phases[number]
        has_walk = phase.has_walk_recall or phase.pedestrian_calls_per_h
        need_s = max(sheet.min_green_s(number), phase.pedestrian_s if has_walk else 0.0)
        for index in sorted(own[number], key=lambda index: -intervals[index].duration_s):
            lacking_s = max(need_s - sum(mins_s[n] for n in own[number]), 0)
            mins_s[index] = round(min(mins_s[index] + lacking_s, intervals[index].duration_s), 3)
    return mins_s

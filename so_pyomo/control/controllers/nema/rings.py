"""A NEMA program's rings and barriers, and the lights that each ring goes through."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any, NamedTuple

from so_pyomo.control.controllers.detectors import least_green_s, longest_green_s
from so_pyomo.control.program import GREEN, Kind, Phase, Program

GROUP_END = "|"  # ends each barrier group of a ring that SUMO's NEMA controller cannot hold
SWITCHING = "crossPhaseSwitching:"  # followed by one phase's number; its value is another's
_OF_COORDINATION = ("coordinate-mode", "coordinatePhases", "fixForceOff")
_BY_PRIORITY = "rusoOyYgG"  # where two phases run at once, a link shows the later of their letters


class Rings(NamedTuple):
    sides: list[tuple[list[int], list[int]]]  # for each barrier group, each ring's phases by index
    coordinated: tuple[int, ...]  # one for each ring
    counts_to_the_end: bool  # Type 170 counts the offset to the end of the coordinated splits, and TS2 to their start

    @classmethod
    def of(cls, program: Program) -> "Rings":
        """Read a program's rings. As in SUMO, a ring's first two places are one barrier group, and 0 is empty."""
        index = {phase.number: place for place, phase in enumerate(program.phases)}
        halves = [
            [[index[n] for n in ring if n] for ring in group]
            for group in zip(_groups(program, "ring1"), _groups(program, "ring2"), strict=False)
        ]
        coordinated = numbers_in(program, "coordinatePhases") or numbers_in(program, "barrier2Phases")
        sides = [(first, second) for first, second in halves if first or second]
        is_type_170 = "170" in program.parameters.get("controllerType", "")
        return cls(sides, tuple(index[number] for number in coordinated), is_type_170)

    @classmethod
    def fault_of(cls, program: Program) -> str | None:
        try:
            rings = cls.of(program)
        except KeyError as missing:
            return f"its NEMA rings name the phase {missing}, which it lacks"
        if not rings.sides or not all(all(side) for side in rings.sides):
            return "one of its NEMA rings has no phase on one side of a barrier"
        in_place = (any(n in side[ring] for side in rings.sides) for ring, n in enumerate(rings.coordinated[:2]))
        if program.kind.keeps_a_cycle and not (len(rings.coordinated) == 2 and all(in_place)):
            return "its coordinated NEMA phases are not one from each ring"
        return None

    @property
    def phases(self) -> list[int]:
        return sorted({index for side in self.sides for ring in side for index in ring})


def numbers_in(program: Program, key: str) -> list[int]:
    return list(map(int, re.findall(r"\d+", program.parameters.get(key, ""))))


def for_kept_phases(program: Program, kept: Collection[int | None]) -> dict[str, str]:
    """Return new values for the parameters of detectors that name a phase, where only the `kept` phases remain."""
    new = {}
    for key, text in program.parameters.items():
        if key == "latchingDetectors":
            new[key] = ",".join(str(number) for number in sorted(set(numbers_in(program, key))) if number in kept)
        elif key.startswith(SWITCHING) and not {key.removeprefix(SWITCHING), text.strip()} <= set(map(str, kept)):
            new[key] = "0"  # SUMO takes it for no phase
    return new


def _groups(program: Program, ring: str) -> list[list[int]]:
    if GROUP_END in (text := program.parameters.get(ring, "")):
        return [list(map(int, re.findall(r"\d+", group))) for group in text.split(GROUP_END)]
    return [numbers_in(program, ring)[:2], numbers_in(program, ring)[2:]]


def split_s(phase: Phase) -> float:
    return (phase.max_duration_s or 0.0) + phase.yellow_s + phase.red_s


def phase_starts_s(program: Program) -> dict[int, float]:
    """Find when each NEMA phase starts, by index, on the clock that offsets count from. Other programs have none."""
    if not program.kind.has_rings:
        return {}
    rings, starts_s, cycle_s = Rings.of(program), dict[int, float](), 0.0
    for side in rings.sides:
        for ring in side:
            *own_s, end_s = accumulate((split_s(program.phases[index]) for index in ring), initial=cycle_s)
            starts_s |= dict(zip(ring, own_s, strict=True))
        cycle_s = end_s
    moments_s = (starts_s[n] + rings.counts_to_the_end * split_s(program.phases[n]) for n in rings.coordinated)
    shift_s = program.offset_s - min(moments_s) if program.kind.keeps_a_cycle else 0.0
    return {index: start_s + shift_s for index, start_s in starts_s.items()}


def recalled(program: Program) -> set[int]:
    """Return the indices of the phases that every cycle serves. Without the parameter, SUMO recalls them all."""
    numbers = {*numbers_in(program, "minRecall"), *numbers_in(program, "maxRecall")}
    return {n for n, p in enumerate(program.phases) if p.number in numbers or "minRecall" not in program.parameters}


def under_control(program: Program, kind: Kind) -> Program:
    """Give rings another kind of control. Those that give up their cycle rest in the phases that were coordinated."""
    if kind.keeps_a_cycle or not program.kind.keeps_a_cycle:
        return replace(program, kind=kind)
    main = [program.phases[index].number or 0 for index in Rings.of(program).coordinated]
    parameters = {key: text for key, text in program.parameters.items() if key not in _OF_COORDINATION}
    listed = {"barrier2Phases": main, "maxRecall": [n for n in numbers_in(program, "maxRecall") if n not in main]}
    if "minRecall" in parameters:
        listed["minRecall"] = sorted({*numbers_in(program, "minRecall"), *main})
    parameters |= {key: ",".join(map(str, numbers)) for key, numbers in listed.items()}
    return replace(program, kind=kind, parameters=parameters, offset_s=0.0)


def side_by_side(first: str, second: str) -> str:
    return "".join(max(pair, key=_BY_PRIORITY.find) for pair in zip(first, second, strict=False))


def steps_of(program: Program, ring: int, greens_s: Sequence[float]) -> Iterator[tuple[str, float, int | None]]:
    """Return each state, its time and its phase. The other ring is taken to show the phase in the same place."""
    shown = []
    for side in Rings.of(program).sides:
        own, others = side[ring], side[1 - ring]
        for place, index in enumerate(own):
            partner = others[place] if len(own) == len(others) else others[-1]
            shown.append((index, side_by_side(program.phases[index].state, program.phases[partner].state)))
    for (index, state), (_, following) in zip(shown, [*shown[1:], shown[0]], strict=True):
        phase = program.phases[index]
        ending = [old in GREEN and new not in GREEN for old, new in zip(state, following, strict=False)]
        yield state, greens_s[index], index
        for letter, time_s in (("y", phase.yellow_s), ("r", phase.red_s)):
            if time_s:
                yield "".join(letter if ends else old for old, ends in zip(state, ending, strict=False)), time_s, None


def sheet_of(program: Program) -> dict[int, dict[str, Any]]:
    """Return each phase's row of a timing sheet. A force-off counts from the offset."""
    rings, rows, ends_s, leads_s = Rings.of(program), dict[int, dict[str, Any]](), {}, []
    for ring in range(2):
        clock_s = 0.0
        for barrier, index in ((number, index) for number, side in enumerate(rings.sides, 1) for index in side[ring]):
            phase = program.phases[index]
            ends_s[index] = clock_s + longest_green_s(phase)
            if index in rings.coordinated:
                leads_s.append(ends_s[index] + phase.yellow_s + phase.red_s if rings.counts_to_the_end else clock_s)
            rows[index] = {
                "place": round(clock_s, 3),
                "nema_phase": phase.number,
                "ring": f"{rows[index]['ring']} 2" if index in rows else str(ring + 1),
                "barrier": barrier,
                "coordinated_phase": program.kind.keeps_a_cycle and index in rings.coordinated,
                "yellow_s": phase.yellow_s,
                "red_s": phase.red_s,
                "least_s": least_green_s(phase),
                "most_s": longest_green_s(phase),
                "passage_s": phase.passage_s,
            }
            clock_s = ends_s[index] + phase.yellow_s + phase.red_s
    for index, end_s in ends_s.items() if program.kind.keeps_a_cycle else ():
        rows[index]["force_off_s"] = round((end_s - min(leads_s)) % clock_s, 3)
    return rows

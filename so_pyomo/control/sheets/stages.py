"""The sheet of a program that has no numbered phases. Each green is a stage, with the change that follows it."""

from dataclasses import replace
from typing import NamedTuple

from so_pyomo.control.controllers.controller import Controller
from so_pyomo.control.controllers.times import Times
from so_pyomo.control.program import YELLOW, Program
from so_pyomo.control.sheets.sheet import Place, SheetPhase, TimingSheet


class Stage(NamedTuple):
    """Each part lists its phases of the program."""

    greens: list[int]
    yellows: list[int]
    reds: list[int]


def stages_of(program: Program) -> list[Stage]:
    """List the stages in their order. Greens that follow each other with the same lights are one."""
    order = [index for index in dict.fromkeys(program.order) if program.phases[index].duration_s]
    first = next((place for place, index in enumerate(order) if program.phases[index].serves_traffic), None)
    stages: list[Stage] = []
    for index in [] if first is None else order[first:] + order[:first]:
        phase, last = program.phases[index], stages[-1] if stages else None
        if last and not phase.serves_traffic:
            (last.yellows if set(phase.state) & set(YELLOW) else last.reds).append(index)
        elif last and not (last.yellows or last.reds) and program.phases[last.greens[0]].state == phase.state:
            last.greens.append(index)
        else:
            stages.append(Stage([index], [], []))
    return stages


def stage_numbers(today: Program, new: Program) -> dict[int, int]:
    """Number the stages by their first greens. Today's count from 1 in their order, and new ones follow."""
    firsts = dict.fromkeys(stage.greens[0] for program in (today, new) for stage in stages_of(program))
    return {index: number for number, index in enumerate(firsts, start=1)}


def planned_times_s(signal: Controller) -> tuple[list[float], float]:
    """Return each phase's time in running order if no green ends early, and the first one's start after the offset."""
    times_s = [step.seconds for step in signal.rings[0]]
    return times_s, signal.start_s(Times({}, signal.cycle_s, {}), 0, times_s)


def green_start_s(signal: Controller, index: int) -> float:
    """Say when a phase starts, on the clock that offsets count from, if no green ends early."""
    times_s, late_s = planned_times_s(signal)
    place = [step.phase for step in signal.rings[0]].index(index)
    return round(signal.program.offset_s + late_s + sum(times_s[:place]), 3)


def sheet_of_stages(signal: Controller, today: Program) -> TimingSheet | None:
    """`today` numbers the stages. A program with no green has no sheet."""
    program, settings, numbers = signal.program, signal.sheet(), stage_numbers(today, signal.program)
    phases, shared = {}, dict[str, float | None]()
    for position, stage in enumerate(stages := stages_of(program), start=1):
        green_s, yellow_s, red_s = (round(sum(signal.existing_s[index] for index in part), 3) for part in stage)
        row = SheetPhase(Place(1, 1, position), green_s, yellow_s, red_s, program.phases[stage.greens[0]].state)
        if extended := [index for index in stage.greens if settings[index]["least_s"] is not None]:
            shared = settings[extended[0]]
            min_s = green_s - sum(signal.existing_s[index] - settings[index]["least_s"] for index in extended)
            is_capped = signal.kind.times_splits
            cap_s = shared["most_s"] if is_capped and extended[0] not in signal.coordinated_phases else None
            row = replace(row, min_green_s=round(min_s, 3), passage_s=shared["passage_s"], max_green_s=cap_s)
        phases[numbers[stage.greens[0]]] = replace(row, indices=tuple(stage.greens))
    if not stages:
        return None
    start_s = green_start_s(signal, stages[0].greens[0])
    sheet = TimingSheet(program.id, program.kind, dict(sorted(phases.items())), (), start_s=start_s, has_stages=True)
    sheet = replace(
        sheet, jam_threshold_s=shared.get("jam_threshold_s"), detector_range_m=shared.get("detector_range_m")
    )
    held = (number for number, row in phases.items() if set(row.indices) & set(signal.coordinated_phases))
    return sheet.with_reference((next(held, numbers[stages[0].greens[0]]),))

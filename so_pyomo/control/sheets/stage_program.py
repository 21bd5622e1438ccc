"""A program of stages, changed to run another sheet."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from so_pyomo.control.controllers.added_detectors import EXACT_CYCLE
from so_pyomo.control.controllers.detectors import has_range
from so_pyomo.control.controllers.kinds import controller_of, retimed
from so_pyomo.control.controllers.settings import key_of
from so_pyomo.control.phasing.changes import ChangeBuilder
from so_pyomo.control.program import Phase, Phasing, Program, Timing
from so_pyomo.control.safety.rules import TRANSITION_S
from so_pyomo.control.sheets.sheet import SheetPhase, TimingSheet
from so_pyomo.control.sheets.stages import Stage, green_start_s, stages_of

Step = tuple[int | None, Phase]  # with its index in today's program, if it has one
SHORTEST_S = 1.0
_ENOUGH_STRETCH = 2.0  # so that the caps alone set the maximum greens


def stage_program(sheet: TimingSheet, today: Program) -> Program:
    """Stages that follow each other today, with the same lights, keep the lights of their change."""
    stages, times_s = dict(enumerate(stages_of(today), start=1)), controller_of(today).existing_s
    ((order,),), steps, greens = sheet.barrier_groups, list[Step](), dict[int, slice]()
    for number, following in zip(order, [*order[1:], order[0]], strict=True):
        row, start = sheet.phases[number], len(steps)
        own = _shared_out(today, times_s, stages[number].greens if number in stages else [], row.green_s, row.state)
        steps += [(index, replace(phase, state=row.state)) for index, phase in own]
        greens[number] = slice(start, len(steps))
        steps += _change(today, stages, sheet, number, following)
    unused = count(len(today.phases))
    indices = [next(unused) if index is None else index for index, _ in steps]
    by_index = {index: phase for index, (_, phase) in zip(indices, steps, strict=True)}
    durations_s = {index: phase.duration_s for index, phase in by_index.items()}
    settings = _settings(sheet, max(indices[greens[sheet.reference[0]]], key=durations_s.__getitem__))
    for number, places in greens.items():
        extended_s = _extended_s(today, {index: durations_s[index] for index in indices[places]})
        settings |= _limits(sheet, sheet.phases[number], extended_s)
        by_index |= {index: _with_range(by_index[index], today, index, settings) for index in extended_s}
    base = _arranged(today, indices, by_index)
    planned_s = tuple(durations_s.get(index, phase.duration_s) for index, phase in enumerate(base.phases))
    new = retimed(base, Timing(planned_s, today.offset_s, control=sheet.kind.name, settings=settings))
    if not sheet.has_offset:
        return new
    reference = sheet.reference[0]
    wanted_s = sheet.on_the_clock(sheet.starts_s[reference])
    late_s = green_start_s(controller_of(new), indices[greens[reference]][0]) - wanted_s
    return replace(new, offset_s=round((new.offset_s - late_s) % sheet.cycle_s, 3))


def _shared_out(today: Program, times_s: Sequence[float], indices: list[int], time_s: float, state: str) -> list[Step]:
    """Share a time among these phases as today's is. Without any, it is a new phase that shows `state`."""
    if not (indices and time_s):
        return [(None, Phase(time_s, state))] if time_s else []
    shares_s = [round(times_s[index] * time_s / sum(times_s[n] for n in indices), 3) for index in indices[1:]]
    own_s = [round(time_s - sum(shares_s), 3), *shares_s]
    return [(index, replace(today.phases[index], duration_s=s)) for index, s in zip(indices, own_s, strict=True)]


def _change(today: Program, stages: dict[int, Stage], sheet: TimingSheet, number: int, following: int) -> list[Step]:
    row, next_state = sheet.phases[number], sheet.phases[following].state
    states = {n: today.phases[stage.greens[0]].state for n, stage in stages.items()}
    is_kept = (states.get(number), states.get(following)) == (row.state, next_state)
    stage = stages[number] if is_kept and following == number % len(stages) + 1 else Stage([], [], [])
    built = (phase.state for phase in ChangeBuilder(today, []).between(row.state, next_state) if "y" in phase.state)
    yellow = today.phases[stage.yellows[-1]].state if stage.yellows else next(built, row.state)
    both = "".join(old if old == new else "r" for old, new in zip(row.state, next_state, strict=False))
    red = yellow.replace("y", "r").replace("Y", "r")
    times_s = [phase.duration_s for phase in today.phases]
    steps = _shared_out(today, times_s, stage.yellows, row.yellow_s, yellow)
    steps += _shared_out(today, times_s, stage.reds, row.red_s, red if red != row.state else both)
    in_turn: list[int | None] = [index for index in today.order if index in (*stage.yellows, *stage.reds)]
    return sorted(steps, key=lambda step: in_turn.index(step[0])) if all(i is not None for i, _ in steps) else steps


def _settings(sheet: TimingSheet, anchor: int) -> dict[str, float]:
    given = {"jam_threshold": sheet.jam_threshold_s, "detector_range": sheet.detector_range_m}
    given["max_gap"] = next((row.passage_s for row in sheet.phases.values() if row.passage_s is not None), None)
    settings = {name: value for name, value in given.items() if value is not None}
    return settings | {"stretch": _ENOUGH_STRETCH, "anchor": float(anchor), EXACT_CYCLE: 1.0}


def _extended_s(today: Program, greens_s: dict[int, float]) -> dict[int, float]:
    """Choose the phases of a stage that detectors extend: those that they do today, or else the longest."""
    ranged = [index for index in greens_s if index < len(today.phases) and has_range(today.phases[index])]
    chosen = ranged if today.kind.has_detectors else [n for n, s in greens_s.items() if s >= TRANSITION_S]
    return {index: greens_s[index] for index in chosen or [max(greens_s, key=greens_s.__getitem__)]}


def _limits(sheet: TimingSheet, row: SheetPhase, extended_s: dict[int, float]) -> dict[str, float]:
    """Share a stage's minimum and maximum green among the phases that are extended."""
    if sheet.is_pretimed or row.min_green_s is None:
        return {}
    held_s, whole_s = row.green_s - sum(extended_s.values()), sum(extended_s.values())
    return {
        key_of(name, index): round(max((limit_s - held_s) * own_s / whole_s, SHORTEST_S), 3)
        for name, limit_s in (("min_green", row.min_green_s), ("max_green", row.max_green_s or row.green_s))
        for index, own_s in extended_s.items()
    }


def _with_range(phase: Phase, today: Program, index: int, settings: dict[str, float]) -> Phase:
    """A controller with detectors extends only the phases that have a range."""
    min_s = settings.get(key_of("min_green", index))
    if min_s is None or not today.kind.has_detectors:
        return phase
    if index < len(today.phases) and has_range(today.phases[index]):
        return replace(phase, duration_s=today.phases[index].duration_s)
    return replace(phase, min_duration_s=min_s, max_duration_s=settings[key_of("max_green", index)])


def _arranged(today: Program, indices: list[int], by_index: dict[int, Phase]) -> Program:
    running = [index for index in dict.fromkeys(today.order) if today.phases[index].duration_s]
    if any(indices == running[start:] + running[:start] for start in range(len(running))):
        return replace(today, phases=tuple(by_index.get(index, phase) for index, phase in enumerate(today.phases)))
    chained = {n: replace(by_index[n], next=(to,)) for n, to in zip(indices, [*indices[1:], indices[0]], strict=True)}
    left_out = Phase(0.0, "r" * len(today.phases[0].state), next=(indices[0],))
    phases = tuple(chained.get(index, left_out) for index in range(max(len(today.phases), max(indices) + 1)))
    return today.with_phasing(Phasing("the stages of a timing sheet", phases))

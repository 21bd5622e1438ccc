"""A tuned SUMO program as the timing plan that gives it."""

from dataclasses import replace
from itertools import accumulate, groupby
from typing import NamedTuple

from so_pyomo.control.controllers.kinds import controller_of
from so_pyomo.control.controllers.nema.rings import numbers_in, phase_starts_s, split_s
from so_pyomo.control.controllers.times import Times
from so_pyomo.control.program import VEHICLE_MINIMUM, Phase, Program
from so_pyomo.errors import InputError
from so_pyomo.formats.synchro.lights import GREEN, RED, YELLOW, ControllerLights
from so_pyomo.formats.synchro.read.plans import MAX_RECALL, TOLERANCE_S, PhaseTimes, TimingPlan

# What a plan may set, and a UTDF file has no field for.
_NO_FIELD = ("max-gap", "jam-threshold", "detectorRange")


class Placed(NamedTuple):
    start_s: float  # on the clock that offsets count from
    times: PhaseTimes


def tuned_plan(lights: ControllerLights, old: Program, new: Program) -> TimingPlan:
    """Convert a tuned program to a timing plan, or raise InputError. `old` is what `lights` were imported as."""
    if new.kind != old.kind:
        raise InputError(f"its control changes from {old.kind.name} to {new.kind.name}. Search without --control")
    if changed := [key for key in _NO_FIELD if old.parameters.get(key) != new.parameters.get(key)]:
        raise InputError(f"its {changed[0]} changes. Search without `detectors` in --vary")
    starts_s = phase_starts_s(new)
    placed = _placed_in_rings(lights, old, new, starts_s) if starts_s else _placed_in_stages(lights, old, new)
    if lost := sorted(lights.plan.phases.keys() - placed.keys()):
        raise InputError(f"its phase {lost[0]} is left out. Search without `phases` in --vary")
    plan = _in_order(lights.plan, placed, controller_of(new).cycle_s)
    follows = all(plan.same_time(plan.on_the_clock(plan.starts_s[n]), each.start_s) for n, each in placed.items())
    if not follows or not (starts_s or _shows_the_same(lights.with_plan(plan), new)):
        raise InputError("its new stages do not fit its rings and barriers. Search without `order` and `phases`")
    return plan


def _placed_in_rings(
    lights: ControllerLights, old: Program, new: Program, starts_s: dict[int, float]
) -> dict[int, Placed]:
    was, placed = {phase.number: phase for phase in old.phases}, {}
    for index, start_s in starts_s.items():
        phase, number = new.phases[index], new.phases[index].number or 0
        if number not in was or phase.state != was[number].state:
            raise InputError(f"its phase {number} serves other movements. Search without `phases` in --vary")
        times, before = lights.plan.phases[number], was[number]
        if (phase.yellow_s, phase.red_s) != (before.yellow_s, before.red_s):
            times = replace(times, yellow_s=phase.yellow_s, red_s=phase.red_s)
        if (vehicles_s := new.seconds_of(phase, VEHICLE_MINIMUM)) is not None:  # its minDur stands in for a walk
            times = replace(times, min_s=vehicles_s)
        elif phase.min_duration_s != before.min_duration_s:
            times = replace(times, min_s=phase.min_duration_s or 0.0)
        recall = MAX_RECALL if number in numbers_in(new, "maxRecall") else times.recall
        max_s = round(split_s(phase) - times.clearance_s, 3)
        times = replace(times, max_s=max_s, passage_s=phase.passage_s or 0.0, recall=recall)
        placed[number] = Placed(start_s, times)
    return placed


def _stages(program: Program) -> list[tuple[float, float, Phase]]:
    """List a program's stages, each with its start on the clock and its longest time."""
    signal = controller_of(program)
    times_s = [step.seconds for step in signal.rings[0]]
    first_s = program.offset_s + signal.start_s(Times({}, signal.cycle_s, {}), 0, times_s)
    phases = (program.phases[index] for index in program.order)
    return list(zip(accumulate(times_s, initial=first_s), times_s, phases, strict=False))


def _placed_in_stages(lights: ControllerLights, old: Program, new: Program) -> dict[int, Placed]:
    stages, min_s = _stages(new), {phase.name: phase.min_duration_s for phase in old.phases}
    for name, min_green_s in new.min_greens_s:
        if name in min_s and min_green_s != min_s[name]:
            raise InputError(
                f"the minimum of its stage {name} changes, and the file has one for each phase. "
                "Search without `detectors` in --vary"
            )
    placed = {}
    for number, times in lights.plan.phases.items():
        colours = _colours(lights, number, [phase for *_, phase in stages])
        if GREEN not in colours:
            continue
        first = next((n for n, colour in enumerate(colours) if colour == GREEN != colours[n - 1]), 0)
        green_s, yellow_s, red_s = (
            round(sum(stage[1] for stage, own in zip(stages, colours, strict=True) if own == colour), 3)
            for colour in (GREEN, YELLOW, RED)
        )
        placed[number] = Placed(stages[first][0], replace(times, max_s=green_s, yellow_s=yellow_s, red_s=red_s))
    return placed


def _colours(lights: ControllerLights, number: int, phases: list[Phase]) -> list[str | None]:
    """Read a phase's colour in each stage from the stage's name, or from its links in a change that we wrote."""
    state, others = lights.state(number), [lights.state(n) for n in lights.plan.phases if n != number]
    own = [n for n, letter in enumerate(state) if letter in "Gg" and all(other[n] != letter for other in others)]
    colours: list[str | None] = [None]
    for phase in phases * 2:  # the first stage follows the last
        if phase.name or not own:
            colours.append(next((c for c in (GREEN, YELLOW, RED) if f"{number}{c}" in phase.name.split("+")), None))
        elif colours[-1] is None or (colours[-1] == GREEN and phase.state[own[0]] == state[own[0]]):
            colours.append(colours[-1])
        else:
            colours.append(YELLOW if phase.state[own[0]] == "y" else RED)
    return colours[-len(phases) :]


def _in_order(old: TimingPlan, placed: dict[int, Placed], cycle_s: float) -> TimingPlan:
    """Order the phases by their new starts. Each stays in its ring and its barrier group."""

    def after_s(origin_s: float, number: int) -> float:
        return (placed[number].start_s - origin_s + TOLERANCE_S) % cycle_s

    def span_s(origin_s: float, ring: tuple[int, ...]) -> float:
        return round(max(after_s(origin_s, n) + placed[n].times.max_s + placed[n].times.clearance_s for n in ring), 1)

    def start_s(ring: tuple[int, ...]) -> float:
        return min((placed[number].start_s for number in ring), key=lambda origin_s: span_s(origin_s, ring))

    origin_s = start_s(old.barrier_groups[0][0])
    barrier_groups = [
        tuple(tuple(sorted(ring, key=lambda n: after_s(origin_s, n))) for ring in side) for side in old.barrier_groups
    ]
    barrier_groups.sort(key=lambda side: after_s(origin_s, side[0][0]))
    phases = {number: placed[number].times for number in old.phases}
    return replace(old, phases=phases, barrier_groups=tuple(barrier_groups), start_s=origin_s % cycle_s)


def _shows_the_same(lights: ControllerLights, program: Program) -> bool:
    ours = [(stage.state, stage.duration_s) for stage in lights.stages()]
    theirs = [(phase.state, time_s) for _, time_s, phase in _stages(program)]
    return _by_state(ours) == _by_state(theirs)


def _by_state(stages: list[tuple[str, float]]) -> dict[str, float]:
    """Sum the time spent in each state. A turn on red counts as red."""
    states = sorted((state.replace("s", "r"), time_s) for state, time_s in stages)
    return {state: round(sum(time_s for _, time_s in own), 1) for state, own in groupby(states, lambda each: each[0])}

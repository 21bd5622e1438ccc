"""Which phases may change, and how short they may get."""

from dataclasses import replace

from so_pyomo.control.controllers.controller import Controller
from so_pyomo.control.program import MIN_SPLIT
from so_pyomo.control.safety.clearances import Clearance

TRANSITION_S = 5.0  # a judgement: a shorter phase that only overlaps its neighbours' greens is part of a change


def with_safety_rules(signal: Controller) -> Controller:
    durations, clearances, min_green_s = signal.durations_s, signal.find_clearances(), signal.min_green_s
    held = _held_phases(signal, clearances)
    least: dict[int, float] = {}
    for stage in signal.stages:
        free = sorted((index for index in stage if index not in held), key=lambda index: -durations[index])
        for index in free[1:]:
            if durations[index] < TRANSITION_S and signal.program.phases[index].min_duration_s is None:
                held[index] = f"repeats the state of phase {free[0]}"
            else:
                least[index] = _least_green_s(signal, index, min(min_green_s, durations[index]))
        if free:  # the stage as a whole must last the minimum green
            rest_s = sum(least.get(index, durations[index]) for index in stage if index != free[0])
            own_s = max(min_green_s - rest_s, min(min_green_s, durations[free[0]]))
            least[free[0]] = _least_green_s(signal, free[0], own_s)
    varying = [part for part in (_varying_part(each, signal, least) for each in clearances) if part.phases]
    shortest = dict(sorted(least.items()))
    for each in varying:
        if len(each.phases) == 1:
            shortest[each.phases[0]] = max(shortest[each.phases[0]], signal.rounded_up(each.min_s))
    return replace(signal, shortest_s=shortest, least_green_s=least, held_because=held, clearances=varying)


def _held_phases(signal: Controller, clearances: list[Clearance]) -> dict[int, str]:
    phases, durations, held = signal.program.phases, signal.durations_s, {}
    stages = signal.stages
    for index, phase in enumerate(phases):
        if not any(index in stage for stage in stages):
            held[index] = "never reached"
        elif not phase.duration_s:
            held[index] = "part of the phase before"
        elif not phase.serves_traffic:
            held[index] = "yellow" if set(phase.state) & set("yYu") else "all-red" if "r" in phase.state else "no green"
    for before, stage, after in zip(stages[-1:] + stages, stages, stages[1:] + stages, strict=False):
        around = (phases[each[0]].state for each in (before, stage, after))
        if sum(durations[index] for index in stage) < TRANSITION_S and _only_overlaps(*around):
            held = dict.fromkeys(stage, "a short transition") | held
    for rule, name in (("walk_time", "pedestrian clearance"), ("clearance", "clearance")):
        held = {index: name for each in clearances if each.rule == rule for index in each.idle} | held
    limits = {index: signal.own_limit(phase) for index, phase in enumerate(phases)}
    return {index: limit for index, limit in limits.items() if isinstance(limit, str)} | held


def _varying_part(clearance: Clearance, signal: Controller, varying: dict[int, float]) -> Clearance:
    """Return what the phases that vary must provide, beside those that are held."""
    fixed_s = sum(signal.durations_s[index] for index in clearance.phases if index not in varying)
    phases = tuple(index for index in clearance.phases if index in varying)
    return clearance._replace(phases=phases if clearance.min_s > fixed_s else (), min_s=clearance.min_s - fixed_s)


def _least_green_s(signal: Controller, index: int, min_green_s: float) -> float:
    phase = signal.program.phases[index]
    in_split_s = (signal.program.seconds_of(phase, MIN_SPLIT) or 0.0) - phase.yellow_s - phase.red_s
    kept_s = min(max(signal.program.pedestrian_green_s(phase), in_split_s), signal.durations_s[index])
    return signal.rounded_up(max(1.0, float(signal.own_limit(phase, min_green_s)), kept_s))


def _only_overlaps(before: str, state: str, after: str) -> bool:
    return all(old in "Gg" or new in "Gg" for old, now, new in zip(before, state, after, strict=False) if now in "Gg")

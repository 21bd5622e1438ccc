"""A timing plan as the SUMO controller that matches it."""

from collections.abc import Iterable
from dataclasses import replace

from so_pyomo.control.controllers.coordinated import with_force_offs
from so_pyomo.control.controllers.nema.rings import numbers_in
from so_pyomo.control.controllers.offset_reference import OffsetReference
from so_pyomo.control.program import (
    CYCLE_STEP,
    GREEN,
    KEEP_MINIMUMS,
    LOCKED,
    MASTER,
    MIN_SPLIT,
    VEHICLE_MINIMUM,
    Phase,
    Program,
    kind_with,
)
from so_pyomo.formats.synchro.lights import ControllerLights, Stage
from so_pyomo.formats.synchro.read.notes import Notes
from so_pyomo.formats.synchro.read.plans import (
    COORDINATED,
    DONT_WALK,
    END,
    FIRST_GREEN,
    LAST_GREEN,
    MAX_RECALL,
    NO_RECALL,
    BarrierGroup,
    TimingPlan,
)

MOST_NEMA_PHASE = 8
SHORT_STEP_S = 0.5  # of a scenario whose times are not whole
EXACT_STEP_S = 0.1  # the file has tenths
ROOM_S = 2 * SHORT_STEP_S  # that rounding to short steps can take from a phase


def program_of(lights: ControllerLights, detector_m: float, notes: Notes) -> Program:
    plan = lights.plan
    if is_fixed := plan.is_fixed or len(plan.phases) == 1:
        program = fixed_program(lights)
    elif barrier_groups := _nema_sides(plan):
        program = _nema(lights, barrier_groups, detector_m, notes)
    else:
        notes.add("SUMO's NEMA controller cannot hold these rings. They run as actuated stages, and skip none", plan.id)
        program = _actuated(lights)
    rules = {key: "true" for key, applies in ((LOCKED, plan.is_locked), (MASTER, plan.is_master)) if applies}
    rules |= {CYCLE_STEP: "5"}  # agencies time their cycles in multiples of 5 s
    rules |= {} if is_fixed else {KEEP_MINIMUMS: "true"}
    rules |= _offset_reference(plan, program).parameters() if is_fixed or plan.has_offset else {}
    return replace(program, parameters=program.parameters | rules)


def step_s_for(program: Program) -> float:
    """Choose the simulation step. An actuated controller rounds each time up to a step, and those errors add up.

    SUMO then skips a NEMA phase whose minimum no longer fits before its force-off.
    """
    if _are_multiples(times_s := program.stepped_times_s, 1.0):
        return 1.0
    coordinated = numbers_in(program, "coordinatePhases")
    forced_off = [phase for phase in program.phases if coordinated and phase.number not in coordinated]
    has_room = all(phase.duration_s - (phase.min_duration_s or 0.0) >= ROOM_S - 1e-6 for phase in forced_off)
    return SHORT_STEP_S if has_room or _are_multiples(times_s, SHORT_STEP_S) else EXACT_STEP_S


def _are_multiples(times_s: Iterable[float], step_s: float) -> bool:
    return not any(round(time_s, 3) % step_s for time_s in times_s)


def _offset_reference(plan: TimingPlan, program: Program) -> OffsetReference:
    if plan.referenced_to in (LAST_GREEN, FIRST_GREEN):
        point = "last-start" if plan.referenced_to == LAST_GREEN else "first-start"
        return OffsetReference(point, dict.fromkeys(plan.reference, 0.0))
    delays_s = {}
    for number in plan.reference:
        times, green_s = plan.phases[number], plan.green_s(number)
        in_sumo_s = next((phase.duration_s for phase in program.phases if phase.number == number), green_s)
        after_green_s = {END: times.clearance_s, DONT_WALK: -times.dont_walk_s}.get(plan.referenced_to, 0.0)
        delays_s[number] = round(green_s - in_sumo_s + after_green_s, 3)
    return OffsetReference("first-end", delays_s)


def fixed_program(lights: ControllerLights) -> Program:
    plan, stages = lights.plan, lights.stages()
    min_s = _shared_out(stages, {number: plan.min_s(number) for number in plan.phases}, 1.0)
    walks_s = _shared_out(stages, {number: plan.needed_s(number) for number in plan.phases}, 0.0)
    in_splits_s = {number: plan.min_split_s(number) - times.clearance_s for number, times in plan.phases.items()}
    splits_s = zip(stages, _shared_out(stages, in_splits_s, 0.0), strict=True)
    parameters = {MIN_SPLIT + stage.name: f"{split_s:g}" for stage, split_s in splits_s if stage.is_green and split_s}
    phases = []
    for stage, low_s, walk_s in zip(stages, min_s, walks_s, strict=True):
        phase = Phase(stage.duration_s, stage.state, name=stage.name)
        if stage.is_green:
            phase = replace(phase, min_duration_s=low_s, walk_s=walk_s)
        elif phase.serves_traffic:  # one ring's all-red, beside the other's green
            phase = replace(phase, min_duration_s=stage.duration_s, max_duration_s=stage.duration_s)
        phases.append(phase)
    return Program(plan.id, tuple(phases), plan.on_the_clock(0), parameters=parameters)


def _shared_out(stages: list[Stage], needs_s: dict[int, float], floor_s: float) -> list[float]:
    """Give each stage a minimum time, never above today's, so that each phase gets what it needs."""
    min_s = [min(stage.duration_s, floor_s) if stage.is_green else stage.duration_s for stage in stages]
    own = {number: [n for n, stage in enumerate(stages) if stage.colours.get(number) == ""] for number in needs_s}
    for number in sorted(own, key=lambda number: len(own[number])):
        for index in sorted(own[number], key=lambda index: -stages[index].duration_s):
            lacking_s = max(needs_s[number] - sum(min_s[n] for n in own[number]), 0)
            min_s[index] = round(min(min_s[index] + lacking_s, stages[index].duration_s), 3)
    return min_s


def _actuated(lights: ControllerLights) -> Program:
    plan, stages, fixed = lights.plan, lights.stages(), fixed_program(lights)
    greens = [index for index, stage in enumerate(stages) if stage.is_green]
    is_coordinated = plan.control_type == COORDINATED
    anchor = max(
        greens, key=lambda n: (bool(stages[n].colours.keys() & plan.reference), stages[n].duration_s), default=0
    )
    ranged = [n for n in greens if all(plan.phases[number].recall != MAX_RECALL for number in stages[n].colours)]
    ranged += [anchor] * is_coordinated
    phases = [
        replace(phase, max_duration_s=phase.duration_s) if index in ranged else phase
        for index, phase in enumerate(fixed.phases)
    ]
    for index in set(greens) - set(ranged):  # at its maximum in every cycle
        phases[index] = replace(
            phases[index], min_duration_s=None, walk_s=max(phases[index].walk_s, phases[index].min_duration_s or 0)
        )
    gap_s = max(1.0, *(phase.passage_s for phase in plan.phases.values()))
    kind = kind_with("actuated", is_coordinated)
    program = replace(fixed, phases=tuple(phases), kind=kind, parameters=fixed.parameters | {"max-gap": f"{gap_s:g}"})
    yield_point_s = round(sum(stage.duration_s for stage in stages[: anchor + 1]), 3)
    return with_force_offs(program, ranged, anchor, yield_point_s, 0.0) if is_coordinated else program


def _nema_sides(plan: TimingPlan) -> tuple[BarrierGroup, BarrierGroup] | None:
    """Arrange the phases in SUMO's two barrier groups, coordinated first, of two rings of up to two, if they fit."""
    barrier_groups = list(plan.barrier_groups)
    if all(len(side) == 1 for side in barrier_groups):  # with one ring, the barriers may lie anywhere
        ring = [number for (own,) in barrier_groups for number in own]
        first = ring.index(plan.reference[0]) - (len(ring) > 3)
        ring, cut = ring[first:] + ring[:first], 1 + (len(ring) > 3)
        barrier_groups = [(tuple(ring[:cut]),), (tuple(ring[cut:]),)]
    is_small = all(len(side) <= 2 and len(ring) <= 2 for side in barrier_groups for ring in side)
    if len(barrier_groups) != 2 or not is_small or max(plan.phases) > MOST_NEMA_PHASE:
        return None
    main, other = sorted(barrier_groups, key=lambda side: not any(plan.reference[0] in ring for ring in side))
    return (main[0], main[-1]), (other[0], other[-1])  # a ring that is empty there shows the other's phases


def _nema(
    lights: ControllerLights, barrier_groups: tuple[BarrierGroup, BarrierGroup], detector_m: float, notes: Notes
) -> Program:
    plan, (main, other) = lights.plan, barrier_groups
    is_coordinated = plan.control_type == COORDINATED
    held = [next((n for n in ring if n in plan.reference and is_coordinated), ring[-1]) for ring in main]
    phases = tuple(
        _nema_phase(lights, number, barrier_groups, is_coordinated and number not in held)
        for number in sorted(plan.phases)
    )
    unseen = _without_detectors(lights, held)
    for number in unseen:
        notes.add("SUMO has no detector for a turn that only yields, so these are on recall", f"{plan.id} D{number}")
    recalls = {number: times.recall for number, times in plan.phases.items()}
    lists = {f"ring{n + 1}": [number for side in barrier_groups for number in (0, *side[n])[-2:]] for n in range(2)} | {
        "barrierPhases": [ring[-1] for ring in other],
        "coordinatePhases" if is_coordinated else "barrier2Phases": held,
        "minRecall": sorted(n for n, recall in recalls.items() if recall != NO_RECALL or n in unseen),
        "maxRecall": sorted(n for n, recall in recalls.items() if recall == MAX_RECALL),
    }
    parameters = {key: ",".join(map(str, numbers)) for key, numbers in lists.items()}
    parameters |= dict.fromkeys(("detector-length", "detector-length-leftTurnLane"), f"{detector_m:.1f}")
    parameters["total-cycle-length"] = f"{plan.cycle_s:g}"
    for phase, (number, times) in zip(phases, sorted(plan.phases.items()), strict=True):
        if times.min_split_s:
            parameters[MIN_SPLIT + phase.name] = f"{plan.min_split_s(number):g}"
        if (phase.min_duration_s or 0.0) > times.min_s:
            parameters[VEHICLE_MINIMUM + phase.name] = f"{times.min_s:g}"
    if not is_coordinated:
        return Program(plan.id, phases, kind=kind_with("NEMA", False), parameters=parameters)
    is_fixed = any(times.holds_to_force_off for number, times in plan.phases.items() if number not in held)
    parameters |= {"coordinate-mode": "true", "fixForceOff": str(is_fixed).lower()}
    offset_s = plan.on_the_clock(min(plan.starts_s[number] for number in held))
    return Program(plan.id, phases, offset_s, kind_with("NEMA", True), parameters=parameters)


def _nema_phase(
    lights: ControllerLights, number: int, barrier_groups: tuple[BarrierGroup, BarrierGroup], is_forced_off: bool
) -> Phase:
    plan, times = lights.plan, lights.plan.phases[number]
    # SUMO ends both rings' greens together at a barrier, so the one that clears sooner gets more red.
    last = ([ring[-1] for ring in side] for side in barrier_groups)
    clearance_s = max(plan.phases[n].clearance_s for n in next((own for own in last if number in own), [number]))
    max_s = round(max(plan.splits_s[number] - clearance_s, plan.min_s(number)), 3)
    # A stand-in for a walk leaves room before the force-off, where it can. The vehicles' minimum is never cut.
    times_s = [plan.on_the_clock(0), *plan.splits_s.values(), *(each.clearance_s for each in plan.phases.values())]
    room_s = ROOM_S if is_forced_off and not _are_multiples(times_s, SHORT_STEP_S) else 0.0
    return Phase(
        max_s,
        lights.state(number),
        min_duration_s=min(plan.min_s(number), max(max_s - room_s, times.min_s, SHORT_STEP_S)),
        max_duration_s=max_s,
        number=number,
        passage_s=times.passage_s,
        yellow_s=times.yellow_s,
        red_s=round(plan.splits_s[number] - max_s - times.yellow_s, 3),
        walk_s=plan.needed_s(number),
        name=str(number),
    )


def _without_detectors(lights: ControllerLights, held: list[int]) -> list[int]:
    """List the phases that a counted lane could wait for in vain: it calls only those in which it has priority."""
    plan, states = lights.plan, {number: lights.state(number) for number in lights.plan.phases}
    lanes = [(movement.approach, lane) for movement in dict.fromkeys(lights.links) for lane in movement.lanes]
    calling = {lanes[link] for state in states.values() for link, letter in enumerate(state) if letter == "G"}
    served = {
        n
        for n, times in plan.phases.items()
        if times.recall != NO_RECALL or (n in held and plan.control_type == COORDINATED)
    }
    unseen = set()
    for link, movement in enumerate(lights.links):
        own = {number for number, state in states.items() if state[link] in GREEN}
        if movement.count_veh_h and lanes[link] not in calling and not own & served:
            unseen.add(min(own))
    return sorted(unseen)

"""A safe change from one program to another.

SUMO runs all of a signal's programs at once, and a WAUT only chooses whose lights are shown. So a change must leave one
program and enter the other while each is sure to show one long green. In between, that green is held, as in a
controller's dwell. Where the two greens differ, all traffic stops between them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, groupby
from typing import NamedTuple

from so_pyomo.control.controllers.nema.rings import Rings, phase_starts_s, side_by_side
from so_pyomo.control.controllers.nema.stand_ins import without_stand_ins
from so_pyomo.control.program import GREEN, YELLOW, Phase, Program
from so_pyomo.control.safety.audit import LEAST_YELLOW_S
from so_pyomo.simulators.sumo.build.free_rings.elements import can_stand_in
from so_pyomo.simulators.sumo.build.free_rings.logic import RingLogic

# All are judgements.
MARGIN_S = 2.0  # from either end of a green, which steps and rounding may move
LONGEST_ROUND_S = 600.0  # a program that may take longer to come round is not waited for
CYCLES_TRIED = 2  # of the old program, to find the shortest dwell
LEAST_RED_S = 2.0


class Anchor(NamedTuple):
    """An anchor is a green that a program is sure to show in each cycle."""

    state: str
    length_s: float
    start_s: float = 0.0  # on the clock, modulo the cycle
    phase: int | None = None  # in place of that, where detectors decide when it comes


@dataclass(frozen=True)
class Anchored:
    id: str
    program: Program  # as SUMO runs it
    anchor: Anchor

    @property
    def is_steered(self) -> bool:
        """Say whether SUMO must wait for the anchor to leave this program, and can set it there to enter it."""
        return self.anchor.phase is not None

    @property
    def is_free_nema(self) -> bool:
        """Say whether a stand-in runs it, which shows the anchor until a change has entered it and once one leaves."""
        return can_stand_in(self.program)

    def windows_s(self, after_s: float, count: int) -> list[tuple[float, float, float, float]]:
        """List the next anchors: each one's start, the first and last second that are sure, and its end."""
        cycle_s, (_, length_s, start_s, _) = _cycle_s(self.program), self.anchor
        margin_s = max(MARGIN_S, length_s / 4 if self.program.kind.has_detectors else 0.0)
        first = math.ceil((after_s - start_s - length_s + margin_s + 1) / cycle_s)
        starts_s = (start_s + number * cycle_s for number in range(first, first + count))
        return [(s, math.ceil(s + margin_s), math.floor(s + length_s - margin_s), s + length_s) for s in starts_s]


class Step(NamedTuple):
    time_s: float
    to: str | tuple[Phase, ...]  # a program's id, or the phases of a bridge, which stays in its last
    waits: bool = False  # for the anchor of the program that runs


def anchors_of(program: Program, step_s: float) -> list[Anchor]:
    """List a program's anchors. One without any cannot be changed safely."""
    if program.untunable_because or program.branches or program.has_conditions:
        return []
    if can_stand_in(program):
        anchors = [Anchor(RingLogic(program).resting_state, math.inf)]
    elif program.kind.has_rings:
        anchors = _of_rings(program) if program.kind.keeps_a_cycle else []
    elif program.kind.has_detectors:
        if _round_s(program) > LONGEST_ROUND_S or program.is_on("extendMaxDur"):
            return []
        own = ((index, program.phases[index]) for index in program.order)
        least_s = [p.duration_s if p.min_duration_s is None else p.min_duration_s for p in program.phases]
        anchors = [Anchor(p.state, min(least_s[n], p.duration_s), phase=n) for n, p in own]
        return [each for each in anchors if _is_green(each.state) and each.length_s >= 2 * step_s]
    else:
        phases = [program.phases[index] for index in program.order]
        starts_s = accumulate((phase.duration_s for phase in phases), initial=program.offset_s)
        anchors = [Anchor(phase.state, phase.duration_s, s) for phase, s in zip(phases, starts_s, strict=False)]
    return [each for each in anchors if _is_green(each.state) and each.length_s >= 2 * MARGIN_S + 1]


def change(old: Anchored, new: Anchored, after_s: float, street: Program, min_green_s: float) -> list[Step]:
    """Plan a change that starts no sooner than `after_s`. Its last step is at a known time, by which it is over.

    `street` is the signal's program as the scenario has it, which knows its crossings.
    """
    is_same = old.anchor.state == new.anchor.state
    between = () if is_same else _all_stop(old, new, street)
    green_s = max(min_green_s, _needed_s(old, street), _needed_s(new, street)) + MARGIN_S
    is_timed = not (new.is_steered or new.is_free_nema)
    if old.is_free_nema:
        homing_s = math.ceil(RingLogic(old.program).homing_s)
        if is_same and is_timed:  # it runs for as long as it can, so that the dwell is short
            enter_s = new.windows_s(after_s + homing_s + math.ceil(green_s), 1)[0][2]
            return [Step(enter_s - homing_s - math.ceil(green_s), old.id), Step(enter_s, new.id)]
        left_s, bridge = after_s + homing_s, _bridge(old, between, new, green_s)
        return [Step(after_s, old.id), Step(left_s, bridge), *_entry(new, left_s, between, green_s)]
    if old.is_steered:
        left_s = after_s + math.ceil(_round_s(old.program)) + 1  # by then, its anchor has come
        if is_same and new.is_steered:
            return [Step(after_s, new.id, waits=True), Step(left_s, new.id)]
        return [Step(after_s, _bridge(old, between, new, green_s), waits=True), *_entry(new, left_s, between, green_s)]
    options = []
    for start_s, first_s, last_s, _ in old.windows_s(after_s, CYCLES_TRIED):
        leave_s = max(first_s, math.ceil(after_s))
        if is_same and is_timed:
            # The green that both show together is no shorter than the shorter of theirs.
            least_s = max(green_s, min(old.anchor.length_s, new.anchor.length_s))
            windows = new.windows_s(leave_s, 2 + math.ceil(least_s / _cycle_s(new.program)))
            _, enter_s, _, end_s = next(each for each in windows if each[3] - start_s >= least_s)
            steps = [Step(leave_s, _bridge(old, (), new, 0.0))] * (enter_s > last_s)
            options.append((end_s - start_s, [*steps, Step(max(enter_s, leave_s), new.id)]))
        else:
            steps = [Step(leave_s, _bridge(old, between, new, green_s)), *_entry(new, leave_s, between, green_s)]
            options.append((steps[-1].time_s - leave_s, steps))
    return min(options, key=lambda option: round(option[0]))[1]


def _bridge(old: Anchored, between: Sequence[Phase], new: Anchored, green_s: float) -> tuple[Phase, ...]:
    held = Phase(1.0, new.anchor.state)
    return (Phase(math.ceil(green_s), old.anchor.state), *between, held) if between else (held,)


def _entry(new: Anchored, left_s: float, between: Sequence[Phase], green_s: float) -> list[Step]:
    """Enter a program from a bridge that began no later than `left_s`, once that has held its green long enough."""
    ready_s = math.ceil(left_s + sum(phase.duration_s for phase in between) + math.ceil(green_s) * (1 + bool(between)))
    if new.is_steered:
        held = (Phase(1.0, new.anchor.state),)
        return [Step(ready_s, held), Step(ready_s + 1, new.id, waits=True), Step(ready_s + 3, new.id)]
    return [Step(ready_s if new.is_free_nema else max(new.windows_s(ready_s, 1)[0][1], ready_s), new.id)]


def _all_stop(old: Anchored, new: Anchored, street: Program) -> tuple[Phase, ...]:
    """End every green together, which makes no yellow trap. Each time is the longest that either program has."""
    state, times_s = old.anchor.state, [_longest_change_s(each.program) for each in (old, new)]
    yellow_s, change_s = max(LEAST_YELLOW_S, *(own[0] for own in times_s)), max(own[1] for own in times_s)
    walks_s = {link: time_s for link, time_s in street.crossing_times_s.items() if state[link] in GREEN}
    cleared = "".join("r" if link in walks_s else letter for link, letter in enumerate(state))
    links = len(street.phases[0].state)  # any others are a cabinet's
    yellow, red = (
        "".join(to if link < links and letter in GREEN else letter for link, letter in enumerate(cleared))
        for to in "yr"
    )
    lengths_s = max(walks_s.values(), default=0.0), yellow_s, max(change_s - yellow_s, LEAST_RED_S) + 1
    return tuple(Phase(math.ceil(s), own) for s, own in zip(lengths_s, (cleared, yellow, red), strict=True) if s)


def _longest_change_s(program: Program) -> tuple[float, float]:
    """Give a program's longest yellow, and the longest time between two of its greens."""
    if program.kind.has_rings:
        return max(p.yellow_s for p in program.phases), max(p.yellow_s + p.red_s for p in program.phases)
    phases = [program.phases[index] for index in program.order] * 2
    changes = [list(own) for serves, own in groupby(phases, lambda phase: phase.serves_traffic) if not serves]
    yellows_s = (sum(p.duration_s for p in own if set(p.state) & set(YELLOW)) for own in changes)
    return max(yellows_s, default=0.0), max((sum(p.duration_s for p in own) for own in changes), default=0.0)


def _needed_s(each: Anchored, street: Program) -> float:
    """Give the least green of the anchor's traffic: its minimum, and its pedestrians' time."""
    state = each.anchor.state
    phases = (*each.program.phases, *without_stand_ins(each.program).phases)
    own = [p for p in phases if side_by_side(p.state, state) == state and set(p.state) & set(GREEN)]
    minimums_s = (p.min_duration_s or 0.0 for p in own if each.program.kind.has_detectors)
    return max(street.pedestrian_green_s(Phase(0.0, state)), *minimums_s, *(p.walk_s for p in own))


def _of_rings(program: Program) -> list[Anchor]:
    """The coordinated phases may start early, but they always run until their yield point."""
    coordinated, starts_s = Rings.of(program).coordinated, phase_starts_s(program)
    first, second = (program.phases[index] for index in coordinated)
    start_s = max(starts_s[index] for index in coordinated)
    end_s = min(starts_s[n] + (program.phases[n].max_duration_s or 0.0) for n in coordinated)
    return [Anchor(side_by_side(first.state, second.state), end_s - start_s, start_s)]


def _cycle_s(program: Program) -> float:
    return float(program.parameters["total-cycle-length"]) if program.kind.has_rings else program.cycle_s


def _round_s(program: Program) -> float:
    """Give the longest that a program with detectors may take to come round. One with force-offs may miss a cycle."""
    longest_s = [max(p.max_duration_s or 0.0, p.duration_s) for p in program.phases]
    if not program.kind.times_splits:
        return sum(longest_s)
    unforced = (s - p.duration_s for s, p in zip(longest_s, program.phases, strict=True) if p.latest_end_s is None)
    return 2 * float(program.parameters.get("cycleTime", program.cycle_s)) + sum(unforced)


def _is_green(state: str) -> bool:
    return Phase(0.0, state).serves_traffic

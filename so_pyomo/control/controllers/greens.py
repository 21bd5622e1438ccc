"""The greens that detectors really gave, from the lights that a signal showed."""

from collections.abc import Callable, Mapping, Sequence
from itertools import groupby, pairwise

from so_pyomo.control.program import Program
from so_pyomo.traffic.measurement import Greens, Switch

Span = tuple[float, float]  # when a green started, and when it ended


def summed_up(spans: Sequence[Span], maxed_out: Callable[[Span], bool] | None) -> Greens:
    """`maxed_out` is None for a phase that is held, which neither gaps out nor maxes out."""
    mean_s = round(sum(end_s - start_s for start_s, end_s in spans) / len(spans), 2)
    if maxed_out is None:
        return Greens(len(spans), mean_s, 0, 0)
    max_outs = sum(map(maxed_out, spans))
    return Greens(len(spans), mean_s, len(spans) - max_outs, max_outs)


def spans_in_turn(
    program: Program, limits_s: Mapping[int, tuple[float, float]], switches: Sequence[Switch]
) -> dict[int, list[Span]]:
    """Find the greens where one phase runs at a time. `limits_s` has the minimum and maximum of each extended one.

    Phases that follow each other with one state show as one. The first is taken to be extended first.
    """
    spans: dict[int, list[Span]] = {index: [] for index in limits_s}
    stages = {number: _stage_from(program, index) for number, index in enumerate(program.written_order)}
    for switch, following in pairwise(switches):
        stage, start_s = stages.get(switch.phase, []), switch.time_s
        ranges_s = [limits_s.get(index) or (program.phases[index].duration_s,) * 2 for index in stage]
        spare_s = following.time_s - start_s - sum(min_s for min_s, _ in ranges_s)
        last = next((index for index in reversed(stage) if index in limits_s), None)
        for index, (min_s, max_s) in zip(stage, ranges_s, strict=True):
            extra_s = spare_s if index == last else min(max(spare_s, 0.0), max_s - min_s)
            if index in spans:
                spans[index].append((start_s, start_s + min_s + extra_s))
            start_s, spare_s = start_s + min_s + extra_s, spare_s - extra_s
    return spans


def _stage_from(program: Program, first: int) -> list[int]:
    """List the phases that keep the state of `first`, or none if a branch decides which they are."""
    stage, state = [first], program.phases[first].state
    while same := [n for n in program.successors(stage[-1]) if program.phases[n].state == state and n not in stage]:
        if len(set(program.successors(stage[-1]))) > 1:
            return []
        stage += same
    return stage


def telling_links(program: Program) -> dict[int, int]:
    """Where several phases run at once, each is known by a link that only it gives priority to, if it has one."""
    links: dict[int, int] = {}
    for index, phase in enumerate(program.phases):
        others = [other.state for other in program.phases if other is not phase]
        own = [n for n, letter in enumerate(phase.state) if letter == "G" and all(state[n] != "G" for state in others)]
        links |= {index: own[0]} if own else {}
    return links


def spans_of(link: int, switches: Sequence[Switch]) -> list[Span]:
    shown = [(switch.state[link] == "G", switch.time_s) for switch in switches]
    changes = [next(same) for _, same in groupby(shown, key=lambda each: each[0])][1:]
    return [(start_s, end_s) for (is_green, start_s), (_, end_s) in pairwise(changes) if is_green]


def time_green_s(link: int, switches: Sequence[Switch], from_s: float) -> float:
    greens = ((switch.time_s, after.time_s) for switch, after in pairwise(switches) if switch.state[link] == "G")
    return sum(end_s - max(start_s, from_s) for start_s, end_s in greens if end_s > from_s)

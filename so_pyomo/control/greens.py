"""The greens that detectors really gave, from the lights that a signal showed."""

from collections.abc import Callable, Collection, Sequence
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


def spans_in_turn(program: Program, wanted: Collection[int], switches: Sequence[Switch]) -> dict[int, list[Span]]:
    """Where one phase runs at a time. Those that follow each other with one state cannot be told apart."""
    phases, order = program.phases, [index for index in program.order if program.phases[index].duration_s]
    pairs = pairwise([*order, *order[:1]])
    twins = {index for pair in pairs if phases[pair[0]].state == phases[pair[1]].state for index in pair}
    spans: dict[int, list[Span]] = {index: [] for index in wanted if index not in twins}
    written = {number: spans[index] for number, index in enumerate(program.written_order) if index in spans}
    for switch, following in pairwise(switches):
        if switch.phase in written:
            written[switch.phase].append((switch.time_s, following.time_s))
    return spans


def spans_side_by_side(program: Program, switches: Sequence[Switch]) -> dict[int, list[Span]]:
    """Where several phases run at once. Each is known by a link that no other phase gives priority to."""
    spans = {}
    for index, phase in enumerate(program.phases):
        others = [other.state for other in program.phases if other is not phase]
        own = [n for n, letter in enumerate(phase.state) if letter == "G" and all(state[n] != "G" for state in others)]
        shown = [(switch.state[own[0]] == "G", switch.time_s) for switch in switches] if own else []
        changes = [next(same) for _, same in groupby(shown, key=lambda each: each[0])][1:]
        spans[index] = [(start_s, end_s) for (is_green, start_s), (_, end_s) in pairwise(changes) if is_green]
    return spans
